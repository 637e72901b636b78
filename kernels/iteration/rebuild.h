// From a slotting to the state of its tours. One thread does a slot, and a team a tour.
#pragma once

#include "iteration/workspace.h"

// Adds the cost of the item's picks and refills, and whether it has moved, to `account`.
template <class Model>
PT_INLINE void place_slot(const Workspace<Model>& w, const Replica& replica, i32 slot,
                          Account& account) {
  const Tables& t = w.t;
  const i32 item = replica.item_in_slot[slot], shelf = t.slot[slot].shelf;
  const i32 place = replica.place_of_shelf[shelf];
  w.place_of_item[item] = place;
  if (slot == t.shelf[shelf].first_slot) w.shelf_at_place[place] = shelf;
  account.cost += w.tiers.locate(item, t.place[place]) +
                  t.exact.refill[item * i32(t.kinds) + t.slot[slot].kind];
  account.moved += is_away(t, item, slot, place);
}

// A block is the members of one compatibility class in one group, or a random part of them.
template <class Model>
PT_INLINE void locate_slot(const Workspace<Model>& w, const Step& step, i32 slot) {
  const Tables& t = w.t;
  const Iteration& it = step.iteration;
  const i32 item = step.replica.item_in_slot[slot], shelf = t.slot[slot].shelf;
  const Place& place = t.place[w.place_of_item[item]];
  const i64 demand = t.item[item].demand;
  if (demand > 0) w.walk.locate(item, place);
  if (it.shelves && slot != t.shelf[shelf].first_slot) return;

  const i32 member = it.shelves ? shelf : slot;
  const Blocks blocks = it.shelves ? t.shelf_blocks[shelf] : t.slot_blocks[slot];
  const u64 random = draw(step.stream(Step::kBlocks), u64(member));
  const i64 share = it.shelves || demand > 0 ? it.share : it.dummies;
  const i32 block = w.partition.group[place.aisle] * i32(t.blocks) + blocks.first +
                    below(u32(random), blocks.count);
  w.block[member] = blocks.count > 0 && i64(random >> 48) < share ? block : -1;
}

// Returns the tour's exact cost, times its weight. `seen(place)` says whether it has been asked
// about that place for this tour before. `scratch` has `Model::tour_cells`.
template <class Model, class Seen>
PT_INLINE i64 rebuild_tour(const Workspace<Model>& w, const Iteration& it, i32 tour, i32* scratch,
                           Seen seen) {
  const Tables& t = w.t;
  const i32 first = t.tour_start[tour], end = t.tour_start[tour + 1];
  const u8 weight = t.tour_weight[tour];
  Picks picks{t.tour_item + first, end - first, t.tour_line + first, scratch, it.turns > 0};
  picks.shared = it.sharing;
  if (it.shelves) {
    const i32 *item_of = t.tour_item, *line_of = t.tour_line, *place_of = w.place_of_item;
    i32* const distinct = w.distinct_item + first;
    u8* const weights = w.distinct_weight;
    const i32 count = team::select(end - first, distinct, [&](i32 k) PT_LAMBDA {
      const bool fresh = !seen(place_of[item_of[first + k]]);
      weights[line_of[first + k]] = u8(weight & -i32(fresh));
      return fresh;
    });
    for (i32 k = team::thread(); k < count; k += team::threads()) {
      if (Model::kByLine) w.distinct_line[first + k] = line_of[first + distinct[k]];
      distinct[k] = item_of[first + distinct[k]];
    }
    team::sync();
    picks.item = distinct, picks.count = count;
    if (Model::kByLine) picks.line = w.distinct_line + first;
  }
  return weight * (w.walk.rebuild(tour, picks) + w.tiers.rebuild(tour, picks, it.smoothing));
}
