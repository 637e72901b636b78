// A tour, a row of the cost table or a block's swaps is a team's work. On a CPU that is one thread.
#pragma once

#include "types.h"

PT_INLINE void prefetch(const void* address) { __builtin_prefetch(address); }
PT_INLINE int trailing_zeros(u32 bits) { return __builtin_ctz(bits); }

namespace team {

constexpr int thread() { return 0; }
constexpr int threads() { return 1; }

// A barrier.
PT_INLINE void sync() {}
// The sum over all threads.
template <class T>
constexpr T sum(T value) {
  return value;
}
// The same for each of some values. It writes the sums, and ends with a barrier.
template <int kCount>
PT_INLINE void sum_each(const i64 (&values)[kCount], i64* sums) {
  for (int k = 0; k < kCount; ++k) sums[k] = values[k];
}
// The largest over all threads.
constexpr i32 highest(i32 value) { return value; }
// Adds to a cell that other threads may add to as well.
template <class T>
PT_INLINE void add(T* cell, T value) {
  *cell += value;
}
// The same, to lower it.
PT_INLINE void lower(i32* cell, i32 value) { *cell = least(*cell, value); }

// A stable counting sort of the numbers below `count`, by `key(k)`, which is below `keys`. It
// writes where each key begins and where the last ends to `start`, which has room for one more, and
// calls `put(k, rank)`. `scratch` has `count` cells. It ends with a barrier.
template <class Key, class Put>
PT_INLINE void sort(i32 count, i32 keys, i32* start, Key key, i32* scratch, Put put) {
  for (i32 k = 0; k < keys + 2; ++k) start[k] = 0;
  for (i32 k = 0; k < count; ++k) ++start[(scratch[k] = key(k)) + 2];
  for (i32 k = 2; k < keys + 2; ++k) start[k] += start[k - 1];
  for (i32 k = 0; k < count; ++k) put(k, start[scratch[k] + 1]++);
}

// Calls `visit(k)` for the numbers below `count` that are `wanted`, rising. It goes by way of bits,
// since a branch on each would be mispredicted, and a store to a place that depends on each would
// hold up the loads for the next.
template <class Wanted, class Visit>
PT_INLINE void each_wanted(i32 count, Wanted wanted, Visit visit) {
  for (i32 first = 0; first < count; first += 64) {
    u64 bits = 0;
    for (i32 k = least(first + 64, count); k-- > first;) bits = 2 * bits + wanted(k);
    for (; bits; bits &= bits - 1) visit(first + __builtin_ctzll(bits));
  }
}

// Lists the numbers below `count` that are `wanted`, rising, and returns how many there are.
// It ends with a barrier.
template <class Wanted>
PT_INLINE i32 select(i32 count, i32* chosen, Wanted wanted) {
  i32 size = 0;
  for (i32 k = 0; k < count; ++k) {
    chosen[size] = k;
    size += wanted(k);
  }
  return size;
}

// Some of the numbers below a count. A number belongs to the thread that has it in a loop from
// `thread()` in steps of `threads()`, and no member but `each` has a barrier.
struct Subset {
  i32* cells;
  i32 size;

  template <class Wanted>
  PT_INLINE static Subset of(i32 count, i32* cells, Wanted wanted) {
    i32 size = 0;
    each_wanted(count, wanted, [&](i32 k) PT_LAMBDA { cells[size++] = k; });
    return {cells, size};
  }

  // The result takes its place.
  template <class Wanted>
  PT_INLINE Subset keep(Wanted wanted) const {
    i32 kept = 0;
    each_wanted(
        size, [&](i32 k) PT_LAMBDA { return wanted(cells[k]); },
        [&](i32 k) PT_LAMBDA { cells[kept++] = cells[k]; });
    return {cells, kept};
  }

  // If `in_turn`, one thread visits them all after a barrier, rising.
  template <class Visit>
  PT_INLINE void each(bool /*in_turn*/, Visit visit) const {
    for (i32 k = 0; k < size; ++k) visit(cells[k]);
  }
};

}  // namespace team
