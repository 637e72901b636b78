// Lanes, one at a time: the plain form of the primitives that the cost models are written in.
// The vector forms in cpu/ have the same names and give the same results.
//
// Narrow cells are bytes, and the host uses them only where the problem fits. Define PT_WIDE for
// cells that fit any problem.
#pragma once

#include "types.h"

#ifdef PT_WIDE
using Cell = i32;
using LongCell = i64;
#else
using Cell = u8;
using LongCell = i32;
#endif

using Vec = i32;        // some lanes of cells
using Sum = LongCell;   // a weighted sum of Vecs
using Long = LongCell;  // some lanes of whole tours' costs
using LongSum = i64;    // a weighted sum of Longs

// Goes through the lanes of a mask. A Vec may hold lanes outside the mask too, so code must
// store back for those what it loaded.
class Lanes {
 public:
  PT_INLINE explicit Lanes(u64 mask) : left_(mask) {}
  PT_INLINE explicit operator bool() const { return left_ != 0; }
  PT_INLINE void next() { left_ &= left_ - 1; }
  PT_INLINE int at() const { return trailing_zeros(left_); }

  PT_INLINE Vec load(const Cell* word) const { return word[at()]; }
  PT_INLINE void store(Cell* word, Vec value) const { word[at()] = Cell(value); }
  // The value in the lanes of the mask, and 0 in the others.
  PT_INLINE Vec keep(Vec value) const { return value; }

 private:
  u64 left_;
};

// Goes through the lanes of one Vec, a Long at a time.
class Longs {
 public:
  PT_INLINE explicit Longs(const Lanes& lanes) : at_(lanes.at()) {}
  PT_INLINE explicit operator bool() const { return !done_; }
  PT_INLINE void next() { done_ = true; }

  PT_INLINE Long widen(Vec value) const { return value; }
  PT_INLINE Long widen(const Cell* word) const { return word[at_]; }
  PT_INLINE Long load(const LongCell* word) const { return word[at_]; }
  PT_INLINE void store(LongCell* word, Long value) const { word[at_] = value; }

 private:
  int at_;
  bool done_ = false;
};

PT_INLINE Vec splat(i32 value) { return value; }
// How far a is above b, or 0.
PT_INLINE Vec excess(Vec a, Vec b) { return most(a - b, 0); }
// A sum that may stop at 255.
PT_INLINE Vec capped_sum(Vec a, Vec b) { return a + b; }
PT_INLINE bool any(Vec value) { return value != 0; }
// True only if no lane is 0. It may be false anyway, where asking would cost more than it saves.
#ifdef __CUDACC__
PT_INLINE bool surely_all(Vec) { return false; }  // a loop that asks waits for each load in turn
#else
PT_INLINE bool surely_all(Vec value) { return value != 0; }
#endif

// In narrow cells, the weight is at most 127 and the value lies within 127 of 0.
PT_INLINE void add_product(Sum& sum, Vec weight, Vec value) { sum += Sum(weight) * value; }
PT_INLINE void add_long_product(LongSum& sum, Long weight, Long value) {
  sum += i64(weight) * value;
}
PT_INLINE i64 total(i64 sum) { return sum; }
