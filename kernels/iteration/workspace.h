// The memory in which one replica is rebuilt. Nothing in it outlives an iteration.
//
// An iteration has these phases, each of which waits for the one before:
//
//   place_slot      for each slot     where its item is, and what the item's own terms cost
//   split_aisles    once              which aisles form a group
//   locate_slot     for each slot     the same for the terms of the tours, and its block
//   rebuild_tour    for each tour     its state, and its exact cost
//   price_member    for each member   its row of the cost table
//   BlockSwaps      for each block    the swaps
//
// Under rules or a budget of work, the phases of terms/ledger.h go with the first, the third and
// the last.
#pragma once

#include "random.h"
#include "terms/ledger.h"
#include "terms/tiers.h"

template <class Model>
struct Workspace {
  const Tables& t;
  const Partition partition;
  const Tiers tiers;
  const Model walk;
  const Ledger ledger;
  i32* const place_of_item;
  i32* const shelf_at_place;
  i32* const block;     // by slot or by shelf, whichever moves: its block, or -1
  i32* const position;  // the same: its position in that block
  // The matrix with each shelf counted once in a tour.
  i32 *const distinct_item, *const distinct_line;
  u8* const distinct_weight;

  PT_INLINE Workspace(const Tables& tables, Arena& arena)
      : t(tables),
        partition(t, arena),
        tiers(t, arena),
        walk(t, partition, arena),
        ledger(t, arena),
        place_of_item(arena.take<i32>(t.slots)),
        shelf_at_place(arena.take<i32>(t.places)),
        block(arena.take<i32>(t.slots)),
        position(arena.take<i32>(t.slots)),
        distinct_item(arena.take<i32>(t.lines)),
        distinct_line(arena.take<i32>(Model::kByLine * t.lines)),
        distinct_weight(arena.take<u8>(t.padded_lines)) {}

  // A row has the columns of the nodes, then those of the tiers, and fills whole cache lines.
  PT_INLINE static i32 row_cells(const Tables& t) {
    return (Model::columns(t) + tier_columns(t) + 15) & -16;
  }

  PT_INLINE static i64 bytes(const Tables& t) {
    Arena arena;
    const Workspace measured(t, arena);
    return arena.used();
  }
};

// One iteration of one replica, in which each SKU has one step of the budget.
struct Step {
  Iteration iteration;
  Replica replica;
  i64 temperature;
  i64 move_price;  // with the dual price, in whole units of the table
  u64 key;

  // For iteration `k` of the round. `index` counts among all replicas, on any device.
  PT_INLINE Step(const Round& round, const Replica& replica, i64 index, i64 k, const Entry& entry)
      : iteration(round.iteration[k]),
        replica(replica),
        temperature(round.temperature[entry.rung * round.iterations + k]),
        move_price(whole_units(round.move_price + entry.dual_price)),
        key(draw(round.key[index], u64(k))) {}

  // Each use of random numbers has a stream of its own.
  enum Use : u64 { kGroups, kBlocks, kLimit, kSwaps };
  PT_INLINE u64 stream(u64 use) const { return draw(key, use); }
};
