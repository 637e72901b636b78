// The team of cpu/team.h on a GPU: one block, of 32 threads times a power of two.
#pragma once

#include "types.h"

PT_INLINE int leading_zeros(u32 bits) { return __clz(int(bits)); }
PT_INLINE int trailing_zeros(u64 bits) { return __ffsll(i64(bits)) - 1; }

namespace team {

constexpr int kWarp = 32, kMostWarps = PT_MOST_THREADS / kWarp;
constexpr u32 kWholeWarp = ~0u;

PT_INLINE int thread() { return int(threadIdx.x); }
PT_INLINE int threads() { return int(blockDim.x); }
PT_INLINE int warp() { return int(threadIdx.x / kWarp); }
PT_INLINE int warps() { return int(blockDim.x / kWarp); }
PT_INLINE int in_warp() { return int(threadIdx.x % kWarp); }

PT_INLINE u64 own_lanes() { return (1ull << kWarp | 1) << in_warp(); }

struct Share {
  i32 first, stride;
  u64 lanes;
};

// Entry k has every 2^k-th lane.
__constant__ const u64 kEvery[] = {
    0xFFFFFFFFFFFFFFFF, 0x5555555555555555, 0x1111111111111111, 0x0101010101010101,
    0x0001000100010001, 0x0000000100000001, 0x0000000000000001};

// Each pair gets as many threads as there are to spare, so that the pairs' loads wait side by side.
// Neighbouring threads take neighbouring lanes.
PT_INLINE Share share(i32 pairs, bool all_warps) {
  const int me = all_warps ? thread() : in_warp(), crowd = all_warps ? threads() : kWarp;
  const int spare = leading_zeros(u32(most(pairs - 1, 0))) - leading_zeros(u32(crowd - 1));
  const int log_each = least(most(spare, 0), 6);
  return {me >> log_each, crowd >> log_each, kEvery[log_each] << (me & ((1 << log_each) - 1))};
}

PT_INLINE void sync() { __syncthreads(); }

PT_INLINE i64 warp_sum(i64 value) {
#if __CUDA_ARCH__ >= 800
  // The hardware adds 32 bits. Digits of 27 leave room for the carries of 32 threads.
  u64 all = 0;
  for (int low = 0; low < 64; low += 27)
    all += u64(__reduce_add_sync(kWholeWarp, u32(u64(value) >> low) % (1u << 27))) << low;
  return i64(all);
#else
  for (int gap = kWarp / 2; gap > 0; gap /= 2) value += __shfl_xor_sync(kWholeWarp, value, gap);
  return value;
#endif
}

// What the first thread of each warp posts, for all to read. A barrier must lie between the reads
// and the next post.
template <class Value>
PT_INLINE const Value* post(const Value& value) {
  __shared__ Value board[kMostWarps];
  if (in_warp() == 0) board[warp()] = value;
  __syncthreads();
  return board;
}

PT_INLINE i64 sum(i64 value) {
  const i64 own = warp_sum(value);
  sync();
  const i64* board = post(own);
  return warp_sum(in_warp() < warps() ? board[in_warp()] : 0);
}

template <class Value>
PT_INLINE int first_warp(bool yes, Value& value) {
  struct Vote {
    Value value;
    bool yes;
  };
  if (!__syncthreads_or(yes)) return warps();
  const Vote* votes = post(Vote{value, yes});
  const u32 ballot = __ballot_sync(kWholeWarp, in_warp() < warps() && votes[in_warp()].yes);
  const int first = __ffs(int(ballot)) - 1;
  value = votes[first].value;
  return first;
}

template <class Wanted>
PT_INLINE i32 select(const i32* items, i32 count, i32* chosen, Wanted wanted) {
  i32 size = 0;
  for (i32 k = thread(); k - thread() < count; k += threads()) {
    const bool yes = k < count && wanted(items[k]);
    const u32 ballot = __ballot_sync(kWholeWarp, yes);
    const i32* found = post(i32(__popc(ballot)));
    i32 at = size + __popc(ballot & ((1u << in_warp()) - 1));
#pragma unroll 1
    for (int other = 0; other < warps(); ++other) {
      at += other < warp() ? found[other] : 0;
      size += found[other];
    }
    if (yes) chosen[at] = items[k];
    sync();
  }
  return size;
}

}  // namespace team
