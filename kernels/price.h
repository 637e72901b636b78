// Builds a model's words from a slotting, and prices a slotting afresh.
#pragma once

#include "cost/scratch.h"
#include "replica.h"

// Goes through the picks of some lanes of a word.
template <class Pick>
PT_INLINE void each_pick(const Tables& t, const i32* place_of_box, i32 word, u64 lanes, Pick pick) {
  for (i32 pair = t.row_start[word]; pair < t.row_start[word + 1]; ++pair)
    if (const u64 mask = t.row_mask[pair] & lanes & team::own_lanes())
      pick(mask, t.place[place_of_box[t.row_box[pair]]]);
}

// Builds the model's word `into` from the orders of `word`. This is one warp's work.
template <class Model>
PT_INLINE void build_word(const Tables& t, const Model& model, const i32* place_of_box, i32 word,
                          i32 into, u64 lanes = ~0ull) {
  model.clear(into);
  each_pick(t, place_of_box, word, lanes,
            [&](u64 mask, const Place& place) { model.add(into, mask, place); });
  model.settle(into);
}

// This thread's share of what a word's orders cost, their picks aside. The model has all aisles
// and one word.
template <class Model>
PT_INLINE i64 price_word(const Tables& t, const Model& model, const i32* place_of_box, i32 word,
                         u64 lanes = ~0ull) {
  build_word(t, model, place_of_box, word, 0, lanes);
  const i64 cost = model.cost_of_word(0, weights_of(t, word));
  each_pick(t, place_of_box, word, lanes,
            [&](u64 mask, const Place& place) { model.forget(0, mask, place); });
  return cost;
}

// The cost and the moved SKUs of one of several parts of a replica. The team is one warp.
template <class Model>
PT_INLINE Account price_part(const Tables& t, const FrozenReplica& replica, i32 part, i32 parts,
                             Scratch scratch) {
  const Model model(t, Scope::all_aisles(t, 1), scratch);
  i64 cost = 0, moved = 0;
  for (i32 word = part; word < t.words; word += parts)
    cost += price_word(t, model, replica.place_of_box, word);
  const i32 begin = i32(t.slots * part / parts), end = i32(t.slots * (part + 1) / parts);
  for (i32 box = begin + team::thread(); box < end; box += team::threads()) {
    const i32 place = replica.place_of_box[box];
    cost += t.box[box].demand * t.place[place].pick;
    moved += is_away(t, box, replica.slot_of_box[box], place);
  }
  return {team::warp_sum(cost), team::warp_sum(moved), 0};
}
