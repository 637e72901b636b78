// The two farthest picks of each order along a line: an aisle, or one side of the cross aisle.
// A walk along the line ends at the farthest, so these two price any one move without making it.
#pragma once

#include "types.h"

struct Farthest {
  Vec first, second;  // 0 for none

  PT_INLINE static Farthest load(const Lanes& lanes, const Cell* rows) {
    return {lanes.load(rows), lanes.load(rows + kLanes)};
  }

  PT_INLINE void store(const Lanes& lanes, Cell* rows) const {
    lanes.store(rows, first);
    lanes.store(rows + kLanes, second);
  }

  PT_INLINE Farthest with(Vec distance) const {
    return {most(first, distance), most(second, least(first, distance))};
  }
};

// The move of a pick from one line to another, or along one.
class LineShift {
 public:
  PT_INLINE LineShift(const Cell* source, i32 from, const Cell* target, i32 to)
      : source_(source),
        target_(target),
        from_(splat(from)),
        to_(splat(to)),
        same_(splat(-i32(source == target))) {}

  struct Change {
    Vec distance;
    Vec lines;  // with a pick
  };

  PT_INLINE Change change(const Lanes& lanes, i64 at) const {
    const Vec one = splat(1), second = lanes.load(source_ + at + kLanes);
    const Vec spared = excess(from_, second);  // 0 unless this pick is the farthest
    const Vec reached = lanes.load(target_ + at) - (spared & same_);
    return {excess(to_, reached) - spared, least(second, one) - least(reached, one)};
  }

 private:
  const Cell *source_, *target_;
  Vec from_, to_, same_;
};
