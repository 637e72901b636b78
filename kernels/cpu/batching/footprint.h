// The regions of the floor that some picks touch, a bit to each. Their number estimates the cost of
// a tour in a few nanoseconds. pt_slap/model/footprints.py draws the regions.
#pragma once

#include "types.h"

// Compilers make one instruction of this, where the processor has it.
PT_INLINE i32 count_bits(u64 bits) {
  bits -= bits >> 1 & 0x5555555555555555;
  bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
  return i32(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
}

PT_INLINE i32 lowest_bit(u64 bits) { return __builtin_ctzll(bits); }

struct Footprint {
  static constexpr i32 kWords = 8;
  u64 word[kWords] = {};

  PT_INLINE void add(const u64* other) {
    for (i32 k = 0; k < kWords; ++k) word[k] |= other[k];
  }
  PT_INLINE void add(const Footprint& other) { add(other.word); }

  // Of the union.
  PT_INLINE i32 size_with(const Footprint& other) const {
    i32 count = 0;
    PT_UNROLL
    for (i32 k = 0; k < kWords; ++k) count += count_bits(word[k] | other.word[k]);
    return count;
  }
  PT_INLINE i32 size() const { return size_with(*this); }
};
