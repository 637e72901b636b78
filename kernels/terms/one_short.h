// The members of cpu/shorts.h with one lane: for a GPU's thread.
#pragma once

#include "types.h"

constexpr int kShorts = 1;
using Shorts = i32;

PT_INLINE Shorts same_shorts(i32 value) { return value; }
PT_INLINE Shorts load_shorts(const u16* cells) { return *cells; }
PT_INLINE void store_shorts(u16* cells, Shorts value) { *cells = u16(value); }
PT_INLINE Shorts lane_numbers() { return 0; }

template <int kCount>
PT_INLINE void add_products(Cost* cell, const Shorts (&values)[kCount],
                            const Cost (&weights)[kCount]) {
  Cost sum = *cell;
  PT_UNROLL
  for (int k = 0; k < kCount; ++k) sum += values[k] * weights[k];
  *cell = sum;
}
