// The team of cpu/team.h on a GPU: the threads of a block that have the same threadIdx.y. That is
// one thread, one warp, or a whole block of several warps. A block has whole warps.
//
// A launch with two layers of blocks has two sizes of team: in the first, all threads of a block
// are one team, whatever their threadIdx.y.
#pragma once

#include "tables.h"

PT_INLINE int trailing_zeros(u32 bits) { return __ffs(int(bits)) - 1; }
PT_INLINE void prefetch(const void*) {}

namespace warp {

constexpr int kLanes = 32;
constexpr u32 kAll = ~0u;

PT_INLINE int lane() { return int((threadIdx.y * blockDim.x + threadIdx.x) % kLanes); }
PT_INLINE int count_lower(u32 lanes) { return __popc(lanes & ((1u << lane()) - 1)); }

template <class Unsigned>
PT_INLINE Unsigned sum_by_shuffles(Unsigned value) {
  PT_UNROLL
  for (int gap = kLanes / 2; gap > 0; gap /= 2) value += __shfl_xor_sync(kAll, value, gap);
  return value;
}

#if __CUDA_ARCH__ >= 800
PT_INLINE i32 sum(i32 value) { return i32(__reduce_add_sync(kAll, u32(value))); }
PT_INLINE i32 highest(i32 value) { return __reduce_max_sync(kAll, value); }

// The hardware adds 32 bits. Digits of 27 leave room for the carries of 32 lanes.
PT_INLINE i64 sum(i64 value) {
  u64 all = 0;
  PT_UNROLL
  for (int low = 0; low < 64; low += 27)
    all += u64(__reduce_add_sync(kAll, u32(u64(value) >> low) % (1u << 27))) << low;
  return i64(all);
}
#else
PT_INLINE i32 sum(i32 value) { return i32(sum_by_shuffles(u32(value))); }
PT_INLINE i64 sum(i64 value) { return i64(sum_by_shuffles(u64(value))); }

PT_INLINE i32 highest(i32 value) {
  PT_UNROLL
  for (int gap = kLanes / 2; gap > 0; gap /= 2)
    value = most(value, __shfl_xor_sync(kAll, value, gap));
  return value;
}
#endif

}  // namespace warp

namespace team {

constexpr int kMostWarps = PT_MOST_THREADS / warp::kLanes;

PT_INLINE bool spans_block() { return blockIdx.z + 1 < gridDim.z; }
PT_INLINE int thread() { return int(threadIdx.x + (spans_block() ? threadIdx.y * blockDim.x : 0)); }
PT_INLINE int threads() { return int(blockDim.x * (spans_block() ? blockDim.y : 1)); }
PT_INLINE int own_warp() { return int(u32(thread()) / warp::kLanes); }
PT_INLINE int warps() { return int(u32(threads()) / warp::kLanes); }

PT_INLINE void sync() {
  if (threads() > warp::kLanes)
    __syncthreads();
  else if (threads() > 1)
    __syncwarp();
}

// Each warp gives a value, and lane k of every warp gets that of warp k, or 0.
template <class T>
PT_INLINE T exchange(T value) {
  if (threads() <= warp::kLanes) return warp::lane() == 0 ? value : 0;
  __shared__ T by_warp[kMostWarps];
  if (warp::lane() == 0) by_warp[own_warp()] = value;
  __syncthreads();
  const T given = warp::lane() < warps() ? by_warp[warp::lane()] : 0;
  __syncthreads();
  return given;
}

template <class T>
PT_INLINE T sum(T value) {
  if (threads() == 1) return value;
  const T own = warp::sum(value);
  return threads() <= warp::kLanes ? own : warp::sum(exchange(own));
}

// For a team that is a whole block.
template <int kCount>
PT_INLINE void sum_each(const i64 (&values)[kCount], i64* sums) {
  __shared__ i64 by_warp[kCount][kMostWarps];
  PT_UNROLL
  for (int k = 0; k < kCount; ++k)
    if (const i64 own = warp::sum(values[k]); warp::lane() == 0) by_warp[k][own_warp()] = own;
  sync();
  PT_NO_UNROLL
  for (int k = own_warp(); k < kCount; k += warps())
    if (const i64 all = warp::sum(warp::lane() < warps() ? by_warp[k][warp::lane()] : 0ll);
        warp::lane() == 0)
      sums[k] = all;
  sync();
}

// For a team of one warp at most.
PT_INLINE i32 highest(i32 value) { return threads() == 1 ? value : warp::highest(value); }

PT_INLINE void add(i32* cell, i32 value) { atomicAdd(cell, value); }
PT_INLINE void add(u64* cell, u64 value) { atomicAdd(cell, value); }
PT_INLINE void add(i64* cell, i64 value) { atomicAdd(reinterpret_cast<u64*>(cell), u64(value)); }
PT_INLINE void lower(i32* cell, i32 value) { atomicMin(cell, value); }

// For a team that is a whole block. Each warp counts the keys of a run of the numbers.
template <class Key, class Put>
PT_INLINE void sort(i32 count, i32 keys, i32* start, Key key, i32* scratch, Put put) {
  constexpr int kMostKeys = 2 * kMostGroupAisles;
  __shared__ i32 counts[kMostWarps][kMostKeys];
  __shared__ i32 totals[kMostKeys];
  if (keys > kMostKeys) __trap();
  i32* const own = counts[own_warp()];
  const i32 run = (count + threads() - 1) / threads() * warp::kLanes, first = own_warp() * run;
  const i32 end = least(first + run, count);
  for (i32 k = warp::lane(); k < keys; k += warp::kLanes) own[k] = 0;
  __syncwarp();
  for (i32 k = first + warp::lane(); k < end; k += warp::kLanes)
    add(own + (scratch[k] = key(k)), 1);
  sync();
  for (i32 k = thread(); k < keys; k += threads()) {
    i32 total = 0;
    for (int other = 0; other < warps(); ++other) {
      const i32 counted = counts[other][k];
      counts[other][k] = total;
      total += counted;
    }
    totals[k] = total;
  }
  sync();
  for (i32 k = thread(); k <= keys; k += threads()) {
    i32 before = 0;
    for (i32 other = 0; other < k; ++other) before += totals[other];
    start[k] = before;
  }
  sync();
  for (i32 k = first + warp::lane(); k - warp::lane() < end; k += warp::kLanes) {
    const i32 mine = k < end ? scratch[k] : -1;
    const u32 alike = __match_any_sync(warp::kAll, mine);
    const i32 rank = k < end ? start[mine] + own[mine] + warp::count_lower(alike) : 0;
    __syncwarp();
    if (k < end && warp::count_lower(alike) == 0) own[mine] += __popc(alike);
    __syncwarp();
    if (k < end) put(k, rank);
  }
  sync();
}

// For a team of one warp at most.
template <class Wanted>
PT_INLINE i32 select(i32 count, i32* chosen, Wanted wanted) {
  i32 size = 0;
  PT_NO_UNROLL
  for (i32 k = thread(); k - thread() < count; k += threads()) {
    const bool found = k < count && wanted(k);
    const u32 lanes = threads() == 1 ? 0 : __ballot_sync(warp::kAll, found);
    if (found) chosen[size + warp::count_lower(lanes)] = k;
    size += threads() == 1 ? found : __popc(lanes);
  }
  sync();
  return size;
}

// A flag for each number, which only its own thread touches. That keeps its first in a register.
struct Subset {
  i32* flags;
  i32 count;
  bool first;

  template <class Wanted>
  PT_INLINE static Subset of(i32 count, i32* cells, Wanted wanted) {
    const bool first = thread() < count && wanted(thread());
    PT_NO_UNROLL
    for (i32 k = thread() + threads(); k < count; k += threads()) cells[k] = wanted(k);
    return {cells, count, first};
  }

  template <class Wanted>
  PT_INLINE Subset keep(Wanted wanted) const {
    each_later([&](i32 k) { flags[k] = wanted(k); });
    return {flags, count, first && wanted(thread())};
  }

  template <class Visit>
  PT_INLINE void each(bool in_turn, Visit visit) const {
    if (!in_turn) {
      if (first) visit(thread());
      return each_later(visit);
    }
    if (thread() < count) flags[thread()] = first;
    sync();
    if (own_warp() > 0) return;
    PT_NO_UNROLL
    for (i32 k = thread(); k - thread() < count; k += warp::kLanes)
      for (u32 set = __ballot_sync(warp::kAll, k < count && flags[k]); set && thread() == 0;
           set &= set - 1)
        visit(k + trailing_zeros(set));
  }

 private:
  template <class Visit>
  PT_INLINE void each_later(Visit visit) const {
    PT_NO_UNROLL
    for (i32 k = thread() + threads(); k < count; k += threads())
      if (flags[k]) visit(k);
  }
};

}  // namespace team
