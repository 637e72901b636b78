// The GPU's entry to the kernels. NVRTC builds it for one kind of cells and one PT_ROUTING.
#include "cuda/team.h"
#include "scalar_lanes.h"

#include "routings.h"
#include "sweep.h"

using Model = PT_ROUTING::Model;

// The structs of this file are mirrored in pt_slap/backends/cuda/source.py.

// Scratch memory, with so many bytes of each kind for each block.
struct Arenas {
  u8 *hot, *cold, *counts;
  i64 hot_size, cold_size, counts_size;

  PT_INLINE u8* own_hot() const { return hot + blockIdx.x * hot_size; }
  PT_INLINE u8* own_counts() const { return counts + blockIdx.x * counts_size; }
  PT_INLINE Scratch scratch(u8* hot_in_use) const {
    return {Arena(hot_in_use), Arena(cold + blockIdx.x * cold_size), Arena(own_counts())};
  }
};

// What a block keeps from one launch to the next. It is all zero when a round begins.
struct Desk {
  i64 done;  // units
  Bookmark mark;
};

struct Advance {
  Desk* desk;        // by block
  Account* account;  // by unit, from the first
  i64 first_unit, units;
  i64 shared;  // whether hot scratch is used in shared memory
  i64 cycles;  // after which the launch ends
};

struct Price {
  const i32* rows;
  Account* account;  // by block
  i64 first_part;    // over all rows
  i64 parts;         // of a row
};

namespace {

// Tells a block when its time is up. It says no the first time, so that every launch gets further.
class Timer {
 public:
  PT_INLINE explicit Timer(i64 cycles) : began_(u32(clock64())), cycles_(u32(cycles)) {}

  PT_INLINE bool operator()() {
    const bool late = asked_ && team::thread() == 0 && u32(clock64()) - began_ >= cycles_;
    asked_ = true;
    return __syncthreads_or(late);
  }

 private:
  u32 began_, cycles_;
  bool asked_ = false;
};

// Arenas are multiples of 64 bytes. With no source, this writes zeros. It ends with a barrier.
PT_INLINE void copy(u8* target, const u8* source, i64 size) {
  const auto* from = reinterpret_cast<const uint4*>(source);
  for (i64 k = team::thread(); k < size / i64(sizeof(uint4)); k += team::threads())
    reinterpret_cast<uint4*>(target)[k] = from ? from[k] : uint4{};
  team::sync();
}

}  // namespace

// Each block does every gridDim-th unit of a round, as far as its time allows.
extern "C" __global__ void __launch_bounds__(PT_MOST_THREADS, 1)
    advance(const __grid_constant__ Tables t, const __grid_constant__ Round round,
            const __grid_constant__ Arenas arenas, const __grid_constant__ Advance job) {
  extern __shared__ uint4 shared[];
  u8* const hot = job.shared ? reinterpret_cast<u8*>(shared) : arenas.own_hot();
  Timer late(job.cycles);
  Desk desk = job.desk[blockIdx.x];
  if (job.shared && desk.mark.word) copy(hot, arenas.own_hot(), arenas.hot_size);

  for (i64 unit; (unit = blockIdx.x + desk.done * gridDim.x) < job.units;) {
    if (!desk.mark.word) copy(arenas.own_counts(), nullptr, arenas.counts_size);
    Scratch scratch = arenas.scratch(hot);
    if (!Sweep<Model>(t, round, job.first_unit + unit, scratch).go_on(desk.mark, late)) {
      if (job.shared) copy(arenas.own_hot(), hot, arenas.hot_size);
      break;
    }
    if (team::thread() == 0) job.account[unit] = desk.mark.account;
    desk = {desk.done + 1, {}};
  }
  team::sync();
  if (team::thread() == 0) job.desk[blockIdx.x] = desk;
}

// Each block is one warp, and prices one part of a row.
extern "C" __global__ void __launch_bounds__(team::kWarp)
    price(const __grid_constant__ Tables t, const __grid_constant__ Arenas arenas,
          const __grid_constant__ Price job) {
  const i64 part = job.first_part + blockIdx.x;
  const Account account =
      price_part<Model>(t, FrozenReplica(t, job.rows, part / job.parts), i32(part % job.parts),
                        i32(job.parts), arenas.scratch(arenas.own_hot()));
  if (team::thread() == 0) job.account[blockIdx.x] = account;
}
