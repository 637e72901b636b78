// A replica is a slotting: one row of integers, which says both where each thing is and what is
// in each spot. All else is rebuilt from it in every round.
#pragma once

#include "tables.h"

template <class Int>
struct ReplicaOf {
  Int* place_of_box;
  Int* slot_of_box;
  Int* box_in_slot;
  Int* shelf_at_place;

  PT_INLINE ReplicaOf(const Tables& t, Int* rows, i64 replica)
      : place_of_box(rows + replica * (3 * t.slots + t.places)),
        slot_of_box(place_of_box + t.slots),
        box_in_slot(slot_of_box + t.slots),
        shelf_at_place(box_in_slot + t.slots) {}
};

using Replica = ReplicaOf<i32>;
using FrozenReplica = ReplicaOf<const i32>;

// Which of today's slots a slot stands in for while its shelf is at a place. That is -1 if the
// place had other containers, and so is refitted.
PT_INLINE i32 todays_slot(const Tables& t, i32 slot, i32 place) {
  const Shelf &shelf = t.shelf[t.slot[slot].shelf], &old = t.shelf[place];
  return shelf.kind == old.kind ? old.first_slot + slot - shelf.first_slot : -1;
}

// Whether a box in this slot, at this place, has left its home.
PT_INLINE bool is_away(const Tables& t, i32 box, i32 slot, i32 place) {
  return t.box[box].home >= 0 && t.box[box].home != todays_slot(t, slot, place);
}

// The weight limit belongs to the place. Only places with one limit throughout are refitted.
PT_INLINE bool bears(const Tables& t, i32 box, i32 slot, i32 place) {
  const i32 stands_for = todays_slot(t, slot, place);
  return t.box[box].weight <= t.slot[stands_for < 0 ? t.shelf[place].first_slot : stands_for].limit;
}
