// A unit of work is done by a team of warps. On a CPU, that is one warp of one thread.
#pragma once

#include "types.h"

#ifdef _MSC_VER
#include <intrin.h>

PT_INLINE int leading_zeros(u32 bits) {
  unsigned long index;
  _BitScanReverse(&index, bits);
  return 31 - int(index);
}

PT_INLINE int trailing_zeros(u64 bits) {
  unsigned long index;
  _BitScanForward64(&index, bits);
  return int(index);
}
#else
PT_INLINE int leading_zeros(u32 bits) { return __builtin_clz(bits); }
PT_INLINE int trailing_zeros(u64 bits) { return __builtin_ctzll(bits); }
#endif

namespace team {

constexpr int thread() { return 0; }
constexpr int threads() { return 1; }
constexpr int warp() { return 0; }
constexpr int warps() { return 1; }

// The lanes that this thread looks after, when its warp works on a whole word.
constexpr u64 own_lanes() { return ~0ull; }

// This thread's share of a box's pairs: some lanes of every `stride`th.
struct Share {
  i32 first, stride;
  u64 lanes;
};

// Shares out so many pairs among this warp, or among all warps.
constexpr Share share(i32 /*pairs*/, bool /*all_warps*/) { return {0, 1, ~0ull}; }

// A barrier for the team.
PT_INLINE void sync() {}
// The sum over the threads of this warp.
constexpr i64 warp_sum(i64 value) { return value; }
// The sum over all threads. It is a barrier too.
constexpr i64 sum(i64 value) { return value; }
// The first warp that says yes, or warps(). All threads get its `value`. It is a barrier too.
template <class Value>
PT_INLINE int first_warp(bool yes, Value& /*value*/) {
  return yes ? 0 : 1;
}

// Copies the items that are `wanted`, in order, and returns their number. It ends with a barrier.
template <class Wanted>
PT_INLINE i32 select(const i32* items, i32 count, i32* chosen, Wanted wanted) {
  i32 size = 0;
  for (i32 k = 0; k < count; ++k) {
    chosen[size] = items[k];
    size += wanted(items[k]);
  }
  return size;
}

}  // namespace team
