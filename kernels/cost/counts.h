// How many picks each order has at each bay of each track.
#pragma once

#include "cost/scratch.h"

class Counts {
 public:
  PT_INLINE Counts(const Tables& t, const Scope& scope, Scratch& scratch)
      : grid_(scratch.counts, t.walks * scope.aisles, scope.words, t.bays) {}

  PT_INLINE Cell* at(i32 track, i32 word, i32 bay) const {
    return grid_.at(track, word) + (bay - 1) * kLanes;
  }

  PT_INLINE void add(const Lanes& lanes, i32 track, i32 word, i32 bay) const {
    Cell* count = at(track, word, bay);
    lanes.store(count, lanes.load(count) + lanes.keep(splat(1)));
  }

  PT_INLINE void remove(const Lanes& lanes, i32 track, i32 word, i32 bay) const {
    Cell* count = at(track, word, bay);
    lanes.store(count, lanes.load(count) - lanes.keep(splat(1)));
  }

  // Done for every pick, this leaves the counts at zero.
  PT_INLINE void forget(u64 mask, i32 track, i32 word, i32 bay) const {
    for (Lanes lanes(mask); lanes; lanes.next()) lanes.store(at(track, word, bay), Vec{});
  }

 private:
  Grid<Cell> grid_;
};
