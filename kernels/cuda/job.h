// What a kernel works on. pt_slap/backends/cuda/source.py mirrors `Job` and `Sizes`.
//
// A card has several workspaces, and blockIdx.y picks one. Each replay of a CUDA graph takes one
// replica in each workspace through one iteration. Replays and scans are counted on the card, so
// that the graph's arguments never change.
#pragma once

#include "iteration/swaps.h"

struct Job {
  const Round* round;
  i64* replay;  // the one under way. Its first kernel reads this, and its last adds 1
  i64* scan;    // the same, which `exchange` advances
  i32 *rows, *best_rows;
  Account* best;
  Entry* log;  // `Round::log`, which the compiler knows from here to be in global memory
  u8* workspaces;
  Cost* scratch;        // for each thread that prices rows
  i64 first, replicas;  // this card's run of them
  i64 workspace_bytes;
  i64 most_warp_lines;  // a member with more is priced by a whole block
  i64 shared_row;       // whether a row of the cost table is made in shared memory
  i64 shared_block;     // the bytes of shared memory for a block's swaps
  Starts starts;        // of a workspace's pieces
};

struct Sizes {
  i64 workspace_bytes, row_bytes, scratch_bytes;
  i64 block_bytes, member_bytes;  // a block's swaps need at most the first, and the second for each
  i64 tour_threads;               // in a team that rebuilds a tour
  i64 related_cells;
  Starts starts;
};

// `BlockRows` of iteration/swaps.h on a GPU. The table has a row for each member of the replica.
// The block has a copy of its members' tiers, since a scattered read of global memory takes a warp
// 32 passes through the L1 cache. The host keeps the table under 2^32 cells.
struct MemberRows {
  const Cost* table;
  i32* members;
  Cost* tiers;
  i32 cells, tier_count;

  PT_INLINE MemberRows(const Tables& t, const Cost* table, i32 cells, i64 capacity, Arena& arena)
      : table(table),
        members(arena.take<i32>(capacity)),
        tiers(arena.take<Cost>(capacity * tier_columns(t))),
        cells(cells),
        tier_count(tier_columns(t)) {}

  PT_INLINE i32 row(i32 k) const { return k; }
  PT_INLINE const Cost* nodes(i32 row) const { return table + u32(members[row]) * u32(cells); }
  PT_INLINE Cost at(i32 row, i32 column, i32 tier) const {
    return table[u32(members[row]) * u32(cells) + column] + tiers[row * tier_count + tier];
  }
};

PT_INLINE i64 block_bytes(const Tables& t, i64 members) {
  Arena arena;
  [[maybe_unused]] const Block block(members, arena);
  [[maybe_unused]] const MemberRows rows(t, nullptr, 0, members, arena);
  return arena.used();
}

// An Arena rounds up to 64 bytes, so 64 members leave no padding.
PT_INLINE i64 member_bytes(const Tables& t) {
  return (block_bytes(t, 64) - block_bytes(t, 0)) / 64;
}

// A split is a chain of draws, and each draw a chain of ten loads. So its likely draws are made
// ahead, for every aisle that they could start from.
PT_INLINE i32 draws_ahead(const Tables& t) {
  constexpr i32 kForEachAisle = 8;     // half of what an aisle can take
  constexpr i32 kMostCells = 1 << 20;  // beyond this, more time goes into them than they spare
  return t.groups > 1 ? least(kForEachAisle * i32(t.aisles), kMostCells / i32(t.aisles)) : 0;
}

// One workspace's part of a replay. The last replay of an iteration may leave some idle.
struct Task {
  Round round;
  Step step;
  u32 entry;    // in the log
  u32 replica;  // among this card's
  bool idle;
  bool swaps;

  PT_INLINE static Task of(const Tables& t, const Job& job) {
    const u32 replays = (u32(job.replicas) - 1) / gridDim.y + 1, replay = u32(*job.replay);
    const u32 iteration = replay / replays, replica = replay % replays * gridDim.y + blockIdx.y;
    const bool idle = replica >= job.replicas;
    const Round round = *job.round;
    const i64 own = idle ? 0 : replica, index = job.first + own;
    const u32 entry = u32(*job.scan * round.replicas + index);
    const Step step(round, Replica(t, job.rows, own), index, iteration, job.log[entry]);
    return {round, step, entry, replica, idle, step.iteration.turns > 0};
  }

  PT_INLINE i32 members(const Tables& t) const {
    return i32(step.iteration.shelves ? t.places : t.slots);
  }
};

// What a GPU needs besides the CPU's workspace. The host clears it once.
template <class Model>
struct GpuWorkspace : Workspace<Model> {
  struct Header {
    Task task;  // as the first kernel of the replay found it, which spares the others three waits
    // The last kernel of a replay clears the next two.
    Account tally;  // the sums of the rebuild
    i32 long_rows;  // how many are listed
  };

  Header* const header;
  i32* const long_rows;  // the members that a whole block is to price, in no set order
  i32* const related;    // by draw and aisle: `related_aisle`, for the first draws of a split
  Cost* const table;
  i32* const places_seen;  // a hash set for each tour, with two cells for each line
  i32* const tour_scratch;
  u8* const blocks;  // for those that do not fit in shared memory

  PT_INLINE GpuWorkspace(const Tables& t, Arena&& arena)
      : Workspace<Model>(t, arena),
        header(arena.take<Header>(1)),
        long_rows(arena.take<i32>(t.slots)),
        related(arena.take<i32>(draws_ahead(t) * t.aisles)),
        table(arena.take<Cost>(t.slots * this->row_cells(t))),
        places_seen(arena.take<i32>(2 * t.lines)),
        tour_scratch(arena.take<i32>(Model::tour_cells(t, t.tours, t.lines))),
        blocks(arena.take<u8>(block_offset(t.groups * t.blocks, t.slots))) {}

  PT_INLINE GpuWorkspace(const Tables& t, const Job& job)
      : GpuWorkspace(t, Arena(job.workspaces + blockIdx.y * job.workspace_bytes, job.starts)) {}

  PT_INLINE Task task(const Job& job) const {
    Task task = header->task;
    // So that the compiler knows these pointers to be into global memory.
    task.step.replica = Replica(this->t, job.rows, task.replica);
    return task;
  }

  // The 64 bytes make up for rounding down to the Arena's alignment.
  PT_INLINE i64 block_offset(i64 index, i64 members_before) const {
    const Tables& t = this->t;
    return index * (block_bytes(t, 1) + 64) + (members_before * member_bytes(t) & -64ll);
  }
};
