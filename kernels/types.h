// Integer types and helpers, with no standard header: NVRTC has none.
#pragma once

#if defined(__CUDACC__)
#define PT_INLINE __forceinline__
#define PT_OUTLINE __forceinline__  // a call would put the sweep's state in local memory
#elif defined(_MSC_VER)
#define PT_INLINE __forceinline
#define PT_OUTLINE __declspec(noinline)
#else
#define PT_INLINE inline __attribute__((always_inline))
#define PT_OUTLINE __attribute__((noinline))  // for rare work, to keep the hot loop small
#endif

using u8 = unsigned char;
using i32 = int;
using u32 = unsigned;
using i64 = long long;
using u64 = unsigned long long;

// Orders are packed in words, one to each lane.
constexpr int kLanes = 64;

// These work on numbers, and lane by lane on vectors.
template <class T>
PT_INLINE T least(T a, T b) {
  return a < b ? a : b;
}

template <class T>
PT_INLINE T most(T a, T b) {
  return a > b ? a : b;
}

template <class T, class... More>
PT_INLINE T least(T a, T b, T c, More... more) {
  return least(least(a, b), c, more...);
}
