// The GPU's entry to the kernels. NVRTC builds it for one width of costs and one PT_ROUTING, with
// or without the ledger.
//
// The kernels from `place` to `swap` are the phases of iteration/workspace.h, and are launched in
// this order. But for `split` and `swap`, they take any number of blocks.
#include "cuda/arena.h"
#include "cuda/team.h"
// These come after the team, and before all that uses them.
#include "cuda/lanes.h"
#include "cuda/strips.h"
#include "terms/one_short.h"
//
#include "cuda/job.h"
#include "iteration/exchange.h"
#include "iteration/partition.h"
#include "iteration/rebuild.h"
#include "iteration/table.h"
#include "routings.h"

// `Columns::each` masks by the size of a team.
static_assert((PT_BLOCK_THREADS & (PT_BLOCK_THREADS - 1)) == 0);

using Model = PT_ROUTING::Model;
constexpr bool kLedger = PT_LEDGER;  // `Rules::active`

// The compiler keeps to the registers that let a multiprocessor run `blocks` at once.
#define PT_KERNEL(name, threads, blocks)                        \
  extern "C" __global__ void __launch_bounds__(threads, blocks) \
      name(const __grid_constant__ Tables t, const __grid_constant__ Job job)

namespace {

template <class>
constexpr bool kByAisle = false;
template <class Routing>
constexpr bool kByAisle<AisleModel<Routing>> = true;
constexpr int kTourThreads = kByAisle<Model> || Model::kByLine ? warp::kLanes : 1;
// As many as leave enough registers for nothing to spill.
constexpr int kRebuildBlocks = kByAisle<Model> ? 8 : 2;
constexpr int kPriceBlocks = kByAisle<Model> && sizeof(Cost) == 4 ? 4 : 2;

// Each kernel begins with this, so that the compiler knows what a team is.
PT_INLINE void assume_teams_of(int threads) {
  __builtin_assume(!team::spans_block());
  __builtin_assume(int(blockDim.x) == threads);
}

// Among those of a workspace.
PT_INLINE i32 own_team() { return i32(blockIdx.x * blockDim.y + threadIdx.y); }
PT_INLINE i32 teams() { return i32(gridDim.x * blockDim.y); }
PT_INLINE i32 own_thread() { return own_team() * i32(blockDim.x) + i32(threadIdx.x); }
PT_INLINE i32 all_threads() { return teams() * i32(blockDim.x); }

// A whole warp calls it.
PT_INLINE void add_up(i64* total, i64 value) {
  const i64 sum = warp::sum(value);
  if (warp::lane() == 0 && sum != 0) team::add(total, sum);
}

// The places of one tour, by open addressing. It is never more than half full.
class PlaceSet {
 public:
  // A team makes it.
  PT_INLINE PlaceSet(i32* cells, i32 size) : cells_(cells), size_(size) {
    PT_NO_UNROLL
    for (i32 k = team::thread(); k < size; k += team::threads()) cells[k] = -1;
    team::sync();
  }

  // Whether the place was there already. It does not matter which of a shelf's lines comes first.
  PT_INLINE bool insert(i32 place) const {
    constexpr u32 kGoldenRatio = 0x9E3779B9;
    for (i32 at = below(u32(place) * kGoldenRatio, size_);; at = at + 1 < size_ ? at + 1 : 0)
      if (const i32 held = atomicCAS(cells_ + at, -1, place); held < 0 || held == place)
        return held == place;
  }

 private:
  i32* cells_;
  i32 size_;
};

PT_INLINE bool is_best(const Task& task, const Job& job, const Account& now) {
  return energy(task.round, now) < energy(task.round, job.best[task.replica]);
}

// A row of the matrix is long if it has more lines than one warp should take.
PT_INLINE bool has_long_row(const Tables& t, const Job& job, const Step& step, i32 member) {
  const bool shelves = step.iteration.shelves;
  const i32* items = step.replica.item_in_slot + (shelves ? t.shelf[member].first_slot : member);
  i32 lines = 0;
  PT_NO_UNROLL
  for (i32 k = 0; k < (shelves ? t.shelf[member].slots : 1); ++k)
    lines += t.item[items[k]].end_line - t.item[items[k]].first_line;
  return lines > job.most_warp_lines;
}

// `locate_slot`. A member with a long row is listed, and marked in `position` until the swaps.
PT_INLINE void locate_and_list(const GpuWorkspace<Model>& w, const Job& job, const Step& step,
                               i32 slot) {
  const Tables& t = w.t;
  const i32 shelf = t.slot[slot].shelf, member = step.iteration.shelves ? shelf : slot;
  const bool leads = !step.iteration.shelves || slot == t.shelf[shelf].first_slot;
  const bool is_long = leads && has_long_row(t, job, step, member);
  locate_slot(w, step, slot);
  if (!leads) return;
  w.position[member] = is_long;
  if (is_long && w.block[member] >= 0) w.long_rows[atomicAdd(&w.header->long_rows, 1)] = member;
}

PT_INLINE void price_row(const GpuWorkspace<Model>& w, const Job& job, const Step& step,
                         i32 member) {
  extern __shared__ uint4 shared[];
  const Tables& t = w.t;
  const i32 cells = w.row_cells(t), vectors = cells / kCellsInVector;
  const i32 in_block = team::spans_block() ? 0 : i32(threadIdx.y);
  const i64 block = (i64(blockIdx.z) * gridDim.y + blockIdx.y) * gridDim.x + blockIdx.x;
  Cost* const scratch =
      job.scratch + (block * blockDim.y + in_block) * warp::kLanes * Model::scratch_cells(t);
  Cost* const row = w.table + i64(member) * cells;
  if (!job.shared_row) return price_member(w, step, member, row, scratch);
  // A call of its own, so that the compiler knows the row to be in shared memory.
  uint4* const staged = shared + in_block * vectors;
  price_member(w, step, member, reinterpret_cast<Cost*>(staged), scratch);
  team::sync();
  PT_NO_UNROLL
  for (i32 k = team::thread(); k < vectors; k += team::threads())
    reinterpret_cast<uint4*>(row)[k] = staged[k];
  team::sync();
}

// The members of one block, for a block of threads. Each warp looks through a run of them all.
class BlockMembers {
 public:
  u32 index;
  i32 size, in_lower_blocks;

  PT_INLINE BlockMembers(const i32* block, i32 count, u32 block_index)
      : index(block_index),
        block_(block),
        run_((count + team::threads() - 1) / team::threads() * warp::kLanes),
        first_(team::own_warp() * run_),
        end_(least(first_ + run_, count)) {
    i32 own = 0, lower = 0;
    _Pragma("unroll 8") for (i32 k = first_ + warp::lane(); k < end_; k += warp::kLanes) {
      own += u32(block[k]) == index;
      lower += u32(block[k]) < index;
    }
    const i32 of_warps = team::exchange(warp::sum(own));
    size = warp::sum(of_warps);
    before_ = warp::sum(warp::lane() < team::own_warp() ? of_warps : 0);
    in_lower_blocks = team::sum(lower);
  }

  // In rising order.
  PT_INLINE void list(i32* members) const {
    i32 at = before_;
    PT_UNROLL_BY_4
    for (i32 k = first_ + warp::lane(); k - warp::lane() < end_; k += warp::kLanes) {
      const bool found = k < end_ && u32(block_[k]) == index;
      const u32 lanes = __ballot_sync(warp::kAll, found);
      if (found) members[at + warp::count_lower(lanes)] = k;
      at += __popc(lanes);
    }
    team::sync();
  }

 private:
  const i32* block_;
  i32 run_, first_, end_, before_;
};

PT_INLINE void swap_block(const GpuWorkspace<Model>& w, const Job& job, const Task& task,
                          const BlockMembers& members, u8* memory) {
  const Tables& t = w.t;
  Arena arena(memory);
  const Block block(members.size, arena);
  const MemberRows rows(t, w.table, w.row_cells(t), members.size, arena);
  members.list(rows.members);
  PT_NO_UNROLL
  for (i32 k = team::thread(); k < members.size; k += team::threads()) {
    PT_NO_UNROLL
    for (i32 tier = 0; tier < rows.tier_count; ++tier)
      rows.tiers[k * rows.tier_count + tier] = rows.nodes(k)[Model::columns(t) + tier];
  }
  BlockSwaps<Model, kLedger, MemberRows> swaps(w, task.round, task.step, i32(members.index),
                                               rows.members, members.size, block, rows);
  Account& account = job.log[task.entry].account;
  add_up(&account.accepted, swaps.run(account.moved, [](const Swap&) { return true; }));
  if (team::thread() == 0) team::add(&account.offered, members.size * task.step.iteration.turns);
}

}  // namespace

// For one thread. It writes `Sizes` to `job.workspaces`.
PT_KERNEL(measure, warp::kLanes, 1) {
  Sizes& sizes = *reinterpret_cast<Sizes*>(job.workspaces);
  Arena arena(sizes.starts);
  const GpuWorkspace<Model> w(t, static_cast<Arena&&>(arena));
  sizes.workspace_bytes = arena.used();
  sizes.row_bytes = w.row_cells(t) * i64(sizeof(Cost));
  sizes.scratch_bytes = Model::scratch_cells(t) * i64(sizeof(Cost));
  sizes.block_bytes = block_bytes(t, 1);
  sizes.member_bytes = member_bytes(t);
  sizes.tour_threads = kTourThreads;
  sizes.related_cells = draws_ahead(t) * t.aisles;
}

// With one group of aisles, the host runs `split` only once, and this does the work of `locate`.
PT_KERNEL(place, PT_BLOCK_THREADS, 1) {
  assume_teams_of(1);
  const GpuWorkspace<Model> w(t, job);
  const Task task = Task::of(t, job);
  if (own_thread() == 0) w.header->task = task;
  if (task.idle) return;
  Account account{};
  PT_NO_UNROLL
  for (i32 slot = own_thread(); slot < t.slots; slot += all_threads()) {
    place_slot(w, task.step.replica, slot, account);
    if (kLedger) w.ledger.place(task.step.replica, slot, account);
    if (t.groups == 1) locate_and_list(w, job, task.step, slot);
  }
  add_up(&w.header->tally.cost, account.cost);
  add_up(&w.header->tally.moved, account.moved);
  if (kLedger) add_up(&w.header->tally.work, account.work);
}

PT_KERNEL(relate, PT_BLOCK_THREADS, 1) {
  assume_teams_of(1);
  const GpuWorkspace<Model> w(t, job);
  const Task task = w.task(job);
  if (task.idle || !task.swaps) return;
  const u64 key = task.step.stream(Step::kGroups);
  const i32 aisles = i32(t.aisles), cells = draws_ahead(t) * aisles;
  PT_NO_UNROLL
  for (i32 k = own_thread(); k < cells; k += all_threads())
    w.related[k] = related_aisle(w, task.step.replica, k % aisles, draw(key, u64(k / aisles)));
}

// One warp for each workspace. A cost is the same under any groups, so pricing takes plain runs.
PT_KERNEL(split, warp::kLanes, 1) {
  assume_teams_of(warp::kLanes);
  constexpr int kSharedBytes = 16 * 1024;  // A Partition takes 12 bytes for each aisle.
  __shared__ i32 shared[kSharedBytes / 4];
  const GpuWorkspace<Model> w(t, job);
  const Task task = w.task(job);
  const Partition& whole = w.partition;
  const i32 aisles = i32(t.aisles), width = i32(t.group_aisles), entries = i32(t.groups) * width;
  if (task.idle) return;
  if (!task.swaps) {
    for (i32 k = team::thread(); k < entries; k += warp::kLanes) {
      whole.aisle[k] = k < aisles ? k : -1;
      if (k < aisles) whole.group[k] = k / width, whole.local[k] = k % width;
    }
    return;
  }
  const u64 ahead = draws_ahead(t);
  const auto related = [&](i32 aisle, u64 k, u64 random) {
    return k < ahead ? w.related[i32(k) * aisles + aisle]
                     : related_aisle(w, task.step.replica, aisle, random);
  };
  Arena measured, arena(reinterpret_cast<u8*>(shared));
  static_cast<void>(Partition(t, measured));
  if (!job.shared_block || measured.used() > kSharedBytes)
    return split_aisles(t, whole, task.step, related);
  const Partition staged(t, arena);
  split_aisles(t, staged, task.step, related);
  team::sync();
  for (i32 k = team::thread(); k < entries; k += warp::kLanes) {
    whole.aisle[k] = staged.aisle[k];
    if (k < aisles) whole.group[k] = staged.group[k], whole.local[k] = staged.local[k];
  }
}

PT_KERNEL(locate, PT_BLOCK_THREADS, 1) {
  assume_teams_of(1);
  const GpuWorkspace<Model> w(t, job);
  const Task task = w.task(job);
  if (task.idle) return;
  PT_NO_UNROLL
  for (i32 slot = own_thread(); slot < t.slots; slot += all_threads())
    locate_and_list(w, job, task.step, slot);
}

// A team for each tour.
PT_KERNEL(rebuild, PT_BLOCK_THREADS, kRebuildBlocks) {
  assume_teams_of(kTourThreads);
  const GpuWorkspace<Model> w(t, job);
  const Task task = w.task(job);
  if (task.idle) return;
  const Iteration& iteration = task.step.iteration;
  i64 cost = 0;
  for (i32 tour = own_team(); tour < i32(t.tours); tour += teams()) {
    const i32 first = t.tour_start[tour], lines = t.tour_start[tour + 1] - first;
    const PlaceSet places(w.places_seen + 2 * i64(first), iteration.shelves ? 2 * lines : 0);
    i32* const scratch = w.tour_scratch + Model::tour_cells(t, tour, first);
    cost += rebuild_tour(w, iteration, tour, scratch,
                         [&](i32 place) { return places.insert(place); });
  }
  Account account{team::thread() == 0 ? cost : 0, 0, 0, 0, 0};
  if constexpr (kLedger) {
    PT_NO_UNROLL
    for (i32 slot = own_thread(); slot < t.slots; slot += all_threads())
      w.ledger.tally(task.step.replica, slot, account);
    add_up(&w.header->tally.work, account.work);
  }
  add_up(&w.header->tally.cost, account.cost);
}

// In the first layer, a block for each long row; in the second, a warp for each of the others.
// The replica's cost is now known, so this also keeps it if it is the best.
PT_KERNEL(price, PT_BLOCK_THREADS, kPriceBlocks) {
  __builtin_assume(blockDim.x == warp::kLanes);
  __builtin_assume(blockDim.y == PT_BLOCK_THREADS / warp::kLanes);
  const GpuWorkspace<Model> w(t, job);
  const Task task = w.task(job);
  if (task.idle) return;
  if (!team::spans_block()) {
    for (i32 member = own_team(); task.swaps && member < task.members(t); member += teams())
      if ((w.block[member] >= 0) & !w.position[member]) price_row(w, job, task.step, member);
    return;
  }
  for (i32 k = i32(blockIdx.x); task.swaps && k < w.header->long_rows; k += i32(gridDim.x))
    price_row(w, job, task.step, w.long_rows[k]);

  // The last blocks have the fewest long rows.
  const Account tally = w.header->tally;
  const i64 cells = t.slots + t.places, first = all_threads() - 1 - own_thread();
  if (first == 0) {
    job.log[task.entry].account.cost = tally.cost;
    job.log[task.entry].account.moved = tally.moved;
    job.log[task.entry].account.work = tally.work;
  }
  if (first < cells && is_best(task, job, tally))
    for (i64 k = first; k < cells; k += all_threads())
      job.best_rows[task.replica * cells + k] = job.rows[task.replica * cells + k];
}

// A block of threads for each block of members, and one more that ends the replay. With the ledger,
// one block of threads takes them all in turn.
PT_KERNEL(swap, PT_MOST_THREADS, 1) {
  __builtin_assume(!team::spans_block());
  __builtin_assume(team::threads() > warp::kLanes);
  extern __shared__ uint4 shared[];
  const GpuWorkspace<Model> w(t, job);
  const Task task = w.task(job);
  if (blockIdx.x + 1 == gridDim.x) {
    if (team::thread() > 0) return;
    if (blockIdx.y == 0) ++*job.replay;
    if (!task.idle && is_best(task, job, w.header->tally)) job.best[task.replica] = w.header->tally;
    w.header->tally = {};
    w.header->long_rows = 0;
    return;
  }
  if (task.idle || !task.swaps) return;
  if constexpr (kLedger) w.ledger.open(job.log[task.entry].account);
  PT_NO_UNROLL
  for (u32 index = blockIdx.x; index < (kLedger ? t.groups * t.blocks : blockIdx.x + 1); ++index) {
    const BlockMembers members(w.block, task.members(t), index);
    if (members.size < 2) continue;
    // Two calls, so that in the first the compiler knows the block to be in shared memory.
    if (block_bytes(t, members.size) <= job.shared_block)
      swap_block(w, job, task, members, reinterpret_cast<u8*>(shared));
    else
      swap_block(w, job, task, members, w.blocks + w.block_offset(index, members.in_lower_blocks));
  }
}

// One block, after a scan's last replay. Each card has all accounts by then, and does the same.
PT_KERNEL(exchange, PT_BLOCK_THREADS, 1) {
  assume_teams_of(PT_BLOCK_THREADS);
  static_cast<void>(t);
  const Round round = *job.round;
  const i64 scan = *job.scan;
  end_scan(round, scan);  // Its barriers come between the reads of the counter and the write.
  if (team::thread() == 0) *job.scan = scan + 1;
}
