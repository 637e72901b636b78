// A replica is a slotting, as one row of integers. All else is rebuilt from it in each iteration.
#pragma once

#include "tables.h"

struct Replica {
  i32* item_in_slot;  // a shelf takes its slots along when it moves
  i32* place_of_shelf;

  PT_INLINE Replica(const Tables& t, i32* rows, i64 replica)
      : item_in_slot(rows + replica * (t.slots + t.places)),
        place_of_shelf(item_in_slot + t.slots) {}
};

// Which of today's slots a slot is, while its shelf is at a place. That is -1 if the place had
// other containers, and so is refitted.
PT_INLINE i32 todays_slot(const Tables& t, i32 slot, i32 place) {
  const Shelf &shelf = t.shelf[t.slot[slot].shelf], &old = t.shelf[place];
  return shelf.type == old.type ? old.first_slot + slot - shelf.first_slot : -1;
}

// Whether an item in this slot, at this place, has left its home.
PT_INLINE bool is_away(const Tables& t, i32 item, i32 slot, i32 place) {
  return t.item[item].home >= 0 && t.item[item].home != todays_slot(t, slot, place);
}

// The weight limit belongs to the place. Only places with one limit throughout are refitted.
PT_INLINE bool bears(const Tables& t, i32 item, i32 slot, i32 place) {
  const i32 today = todays_slot(t, slot, place);
  return t.item[item].weight <= t.slot[today < 0 ? t.shelf[place].first_slot : today].limit;
}

// Whether an item may be in a slot of its compatibility class, at this place.
PT_INLINE bool suits(const Tables& t, i32 item, i32 slot, i32 place) {
  return bears(t, item, slot, place) &
         (t.rounded.refill[item * i32(t.kinds) + t.slot[slot].kind] < Cost(t.barred));
}

// The paper's two moves (section 4.2): the items in two slots trade them, or two shelves trade
// places. Locks need no check, since both are of one compatibility class.
struct Swap {
  bool of_shelves;
  i32 a, b;

  // Calls `visit(item, from_slot, from_place, to_slot, to_place)` for each item that moves.
  template <class Visit>
  PT_INLINE void each_item(const Tables& t, const Replica& replica, Visit visit) const {
    PT_UNROLL
    for (int side = 0; side < 2; ++side) {
      const i32 one = side ? b : a, other = side ? a : b;
      const i32 from = replica.place_of_shelf[of_shelves ? one : t.slot[one].shelf];
      const i32 to = replica.place_of_shelf[of_shelves ? other : t.slot[other].shelf];
      const i32 first = of_shelves ? t.shelf[one].first_slot : one;
      PT_NO_UNROLL
      for (i32 slot = first; slot < first + (of_shelves ? t.shelf[one].slots : 1); ++slot)
        visit(replica.item_in_slot[slot], slot, from, of_shelves ? slot : other, to);
    }
  }

  PT_INLINE bool is_allowed(const Tables& t, const Replica& replica) const {
    bool kept = true;
    each_item(t, replica, [&](i32 item, i32, i32, i32 slot, i32 place) PT_LAMBDA {
      kept &= suits(t, item, slot, place);
    });
    return kept;
  }

  // How many more SKUs are away from home after it.
  PT_INLINE i32 more_away(const Tables& t, const Replica& replica) const {
    i32 more = 0;
    each_item(t, replica, [&](i32 item, i32 old_slot, i32 from, i32 slot, i32 to) PT_LAMBDA {
      more += is_away(t, item, slot, to) - is_away(t, item, old_slot, from);
    });
    return more;
  }

  PT_INLINE void make(const Replica& replica) const {
    i32* cells = of_shelves ? replica.place_of_shelf : replica.item_in_slot;
    const i32 held = cells[a];
    cells[a] = cells[b];
    cells[b] = held;
  }
};
