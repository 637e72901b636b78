// For each byte of `word(tour)`, its sum by weight over a mover's tours. cuda/strips.h has the
// same.
#pragma once

#include "terms/lines.h"

// A byte is at most 128 and a weight 64, so four lines add up in 16 bits.
template <class Word>
PT_INLINE void sum_bytes(const Tables& t, const Mover& mover, i32 (&sums)[kStrip], Word word) {
  typedef u64 Words __attribute__((vector_size(16)));
  typedef u16 Shorts __attribute__((vector_size(16)));
  typedef u32 Ints __attribute__((vector_size(16)));
  Ints all[2] = {};
  for (i32 next = 0; next < mover.count; ++next) {
    const Item& item = t.item[mover.item[next]];
    for (i32 line = item.first_line; line < item.end_line; line += kLinesTogether) {
      Shorts four{};
      PT_UNROLL
      for (i32 k = 0; k < kLinesTogether; ++k) {
        const u64 bytes = word(t.line_tour[line + k]);
        four += (Shorts(Words{bytes, bytes >> 8}) & 0xFF) * u16(mover.line_weight[line + k]);
      }
      all[0] += Ints(four) & 0xFFFF;
      all[1] += Ints(four) >> 16;
    }
  }
  // Lane k of `four` has byte 2k of the word if k < 4, and otherwise byte 2k - 7.
  PT_UNROLL
  for (int k = 0; k < kStrip; ++k) sums[k % 4 * 2 + k / 4] = i32(all[k % 2][k / 2]);
}
