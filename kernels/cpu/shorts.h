// Vectors of 16-bit costs, with one stop in each lane, for terms/route_model.h.
#pragma once

#include <cstring>

#include "types.h"

#if defined(PT_AVX512) || defined(PT_AVX2)
constexpr int kShorts = 16;
#else
constexpr int kShorts = 8;
#endif
using Shorts = u16 __attribute__((vector_size(kShorts * sizeof(u16))));

PT_INLINE Shorts same_shorts(i32 value) { return Shorts{} + u16(value); }
PT_INLINE Shorts load_shorts(const u16* cells) {
  Shorts values;
  std::memcpy(&values, cells, sizeof values);
  return values;
}
PT_INLINE void store_shorts(u16* cells, Shorts values) {
  std::memcpy(cells, &values, sizeof values);
}
PT_INLINE Shorts lane_numbers() {
  constexpr u16 kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return load_shorts(kNumbers);
}

// Adds the products to the cells. The values count as signed.
template <int kCount>
PT_INLINE void add_products(Cost* cells, const Shorts (&values)[kCount],
                            const Cost (&weights)[kCount]) {
  using Signed = short __attribute__((vector_size(sizeof(Shorts))));
  using Costs = Cost __attribute__((vector_size(kShorts * sizeof(Cost))));
  Costs sums;
  std::memcpy(&sums, cells, sizeof sums);
  PT_UNROLL
  for (int k = 0; k < kCount; ++k)
    sums += __builtin_convertvector(Signed(values[k]), Costs) * weights[k];
  std::memcpy(cells, &sums, sizeof sums);
}
