// The paper's two moves (section 4.2). Each is a list of shifts, and knows how to write itself
// into a replica. Sizes, zones and locks need no check here: they decide who is kin.
#pragma once

#include "replica.h"

// One box goes to another place, or to another slot, or both.
struct Shift {
  i32 box;
  i32 from, to;
  i32 from_slot, to_slot;
};

// Two boxes of one kin trade slots.
class BoxSwap {
 public:
  PT_INLINE BoxSwap(const Replica& replica, i32 a, i32 b)
      : a_{a, replica.place_of_box[a], replica.place_of_box[b], replica.slot_of_box[a],
           replica.slot_of_box[b]},
        b_{b, a_.to, a_.from, a_.to_slot, a_.from_slot} {}

  PT_INLINE i32 shifts() const { return 2; }
  PT_INLINE Shift shift(i32 k) const { return k == 0 ? a_ : b_; }

  // For one thread.
  PT_INLINE void write(const Replica& replica) const {
    for (i32 k = 0; k < 2; ++k) {
      const Shift s = shift(k);
      replica.place_of_box[s.box] = s.to;
      replica.slot_of_box[s.box] = s.to_slot;
      replica.box_in_slot[s.to_slot] = s.box;
    }
  }

 private:
  Shift a_, b_;
};

// The shelves at two places of one kin trade places. If they are of one kind, this is the same as
// trading their contents.
class ShelfSwap {
 public:
  PT_INLINE ShelfSwap(const Tables& t, const Replica& replica, i32 place_a, i32 place_b)
      : box_in_slot_(replica.box_in_slot),
        place_a_(place_a),
        place_b_(place_b),
        a_(t.shelf[replica.shelf_at_place[place_a]]),
        b_(t.shelf[replica.shelf_at_place[place_b]]) {}

  PT_INLINE i32 shifts() const { return a_.slots + b_.slots; }

  PT_INLINE Shift shift(i32 k) const {
    const bool on_a = k < a_.slots;
    const i32 slot = on_a ? a_.first_slot + k : b_.first_slot + k - a_.slots;
    return {box_in_slot_[slot], on_a ? place_a_ : place_b_, on_a ? place_b_ : place_a_, slot, slot};
  }

  PT_INLINE void write(const Replica& replica) const {
    for (i32 k = 0; k < shifts(); ++k) replica.place_of_box[shift(k).box] = shift(k).to;
    const i32 shelf = replica.shelf_at_place[place_a_];
    replica.shelf_at_place[place_a_] = replica.shelf_at_place[place_b_];
    replica.shelf_at_place[place_b_] = shelf;
  }

 private:
  const i32* box_in_slot_;
  i32 place_a_, place_b_;
  Shelf a_, b_;
};

template <class Move>
PT_INLINE bool keeps_weight_limits(const Tables& t, const Move& move) {
  for (i32 k = 0; k < move.shifts(); ++k) {
    const Shift s = move.shift(k);
    if (!bears(t, s.box, s.to_slot, s.to)) return false;
  }
  return true;
}

// How many more SKUs are away from home after a move.
template <class Move>
PT_INLINE i32 more_away(const Tables& t, const Move& move) {
  i32 more = 0;
  for (i32 k = 0; k < move.shifts(); ++k) {
    const Shift s = move.shift(k);
    more += is_away(t, s.box, s.to_slot, s.to) - is_away(t, s.box, s.from_slot, s.from);
  }
  return more;
}

// The change in the time of the picks themselves (the paper's 4.4).
PT_INLINE i64 pick_change(const Tables& t, i32 box, i32 from, i32 to) {
  return t.box[box].demand * (t.place[to].pick - t.place[from].pick);
}
