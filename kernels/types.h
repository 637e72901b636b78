// Integer types and helpers, with no standard header: NVRTC has none.
#pragma once

#if defined(__CUDACC__)
#define PT_INLINE __forceinline__
#define PT_OUTLINE __forceinline__  // a call would put its arguments in local memory
#define PT_LAMBDA
#define PT_UNROLL _Pragma("unroll")
#define PT_UNROLL_BY_4 _Pragma("unroll 4")
#define PT_ACROSS_LANES PT_UNROLL
// For a loop in which a team takes a trip or two, so that unrolling only adds a division.
#define PT_NO_UNROLL _Pragma("unroll 1")
#else
#define PT_INLINE inline __attribute__((always_inline))
#define PT_OUTLINE __attribute__((noinline))  // gives a hot loop all the registers
#define PT_LAMBDA __attribute__((always_inline))
#define PT_UNROLL _Pragma("GCC unroll 16")
#define PT_UNROLL_BY_4 _Pragma("GCC unroll 4")
// For a short loop that is to become one vector. No trip may read what another writes to memory.
#ifdef __clang__
#define PT_ACROSS_LANES \
  _Pragma("clang loop vectorize(assume_safety) vectorize_width(8) interleave_count(1)")
#else
#define PT_ACROSS_LANES _Pragma("GCC unroll 1")
#endif
#define PT_NO_UNROLL
#endif

using u8 = unsigned char;
using u16 = unsigned short;
using i32 = int;
using u32 = unsigned;
using i64 = long long;
using u64 = unsigned long long;

// A `Cost` is an entry of the cost table, and a `Depth` is a number of bays. The host chooses the
// wide types for a problem that does not fit the narrow ones.
#ifdef PT_WIDE
using Cost = i64;
using Depth = u16;
#else
using Cost = i32;
using Depth = u8;
#endif

// These work on numbers, and lane by lane on vectors.
template <class T>
PT_INLINE T least(T a, T b) {
  return a < b ? a : b;
}

template <class T>
PT_INLINE T most(T a, T b) {
  return a > b ? a : b;
}

#ifndef __CUDACC__  // A GPU has cuda/arena.h.
// Hands out pieces of a block of memory, each on its own cache lines. With no memory, it measures.
class Arena {
 public:
  PT_INLINE explicit Arena(u8* base = nullptr) : base_(base) {}
  PT_INLINE i64 used() const { return used_; }

  template <class T>
  PT_INLINE T* take(i64 count) {
    T* piece = base_ ? reinterpret_cast<T*>(base_ + used_) : nullptr;
    used_ += (count * i64(sizeof(T)) + 63) & -64ll;
    return piece;
  }

 private:
  u8* base_;
  i64 used_ = 0;
};
#endif
