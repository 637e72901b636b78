// The primitives of scalar_lanes.h that read the same at any vector width.
#pragma once

#include <cstring>

#include "types.h"

using Cell = u8;
using LongCell = i32;

constexpr int kVecLanes = sizeof(Vec);
constexpr int kLongLanes = sizeof(Long) / sizeof(LongCell);

class Lanes {
 public:
  PT_INLINE explicit Lanes(u64 mask) : mask_(mask) {}
  PT_INLINE explicit operator bool() const { return at_ < kLanes; }
  PT_INLINE void next() { at_ += kVecLanes; }
  PT_INLINE int at() const { return at_; }
  PT_INLINE u64 bits() const { return mask_ >> at_; }

  PT_INLINE Vec load(const Cell* word) const { return *reinterpret_cast<const Vec*>(word + at_); }
  PT_INLINE void store(Cell* word, Vec value) const { *reinterpret_cast<Vec*>(word + at_) = value; }
  PT_INLINE Vec keep(Vec value) const { return keep_lanes(bits(), value); }

 private:
  u64 mask_;
  int at_ = 0;
};

// Leaves out the Longs that have no lane in the mask.
class Longs {
 public:
  PT_INLINE explicit Longs(const Lanes& lanes)
      : left_(lanes.bits() & ~0ull >> (kLanes - kVecLanes)), base_(lanes.at()) {}
  PT_INLINE explicit operator bool() const { return left_ != 0; }
  PT_INLINE void next() { left_ &= ~(((1ull << kLongLanes) - 1) << part()); }

  PT_INLINE Long widen(Vec value) const {
    Cell cells[kVecLanes];
    std::memcpy(cells, &value, sizeof value);
    return widen_cells(cells + part());
  }
  PT_INLINE Long widen(const Cell* word) const { return widen_cells(word + base_ + part()); }
  PT_INLINE Long load(const LongCell* word) const {
    return *reinterpret_cast<const Long*>(word + base_ + part());
  }
  PT_INLINE void store(LongCell* word, Long value) const {
    *reinterpret_cast<Long*>(word + base_ + part()) = value;
  }

 private:
  PT_INLINE int part() const { return trailing_zeros(left_) & -kLongLanes; }

  u64 left_;
  int base_;
};

PT_INLINE Vec splat(i32 value) { return Vec{} + u8(value); }
PT_INLINE bool surely_all(Vec) { return false; }

PT_INLINE void add_long_product(LongSum& sum, Long weight, Long value) {
  sum += even_products(LongSum(weight), LongSum(value)) +
         even_products(LongSum(weight) >> 32, LongSum(value) >> 32);
}

PT_INLINE i64 total(LongSum sum) {
  i64 all = 0;
  for (int k = 0; k < kLongLanes / 2; ++k) all += sum[k];
  return all;
}
