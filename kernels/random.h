// Counter-based random numbers and the Metropolis threshold, in integers: they are the same on
// every device, and any step's numbers can be drawn without those before it.
#pragma once

#include "types.h"

// The output function of SplitMix64 (Steele, Lea and Flood, 2014).
PT_INLINE u64 draw(u64 key, u64 counter) {
  u64 x = key + counter * 0x9E3779B97F4A7C15ull;
  x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9ull;
  x = (x ^ x >> 27) * 0x94D049BB133111EBull;
  return x ^ x >> 31;
}

// A number from 0 to count - 1.
PT_INLINE i32 below(u32 random, i32 count) { return i32(u64(random) * u32(count) >> 32); }

// The largest rise in cost to accept: -T ln(u), for u uniform in (0, 1). This is Metropolis's rule,
// solved for the rise. `heat` is T ln 2 in 65536ths.
PT_INLINE i64 threshold(u32 random, i64 heat) {
  // u is (1 + x) / 2^halvings. log2(1 + x) is x + x (1 - x) (0.43807 - 0.23669 x + 0.08031 x^2)
  // to within 0.00012.
  const int halvings = leading_zeros(random | 1) + 1;
  const u32 x = u32(u64(random) << halvings) >> 16;
  const u32 bend = 28709 - ((15512 - (5263 * x >> 16)) * x >> 16);
  const u64 log = (u32(halvings) << 16) - x - ((x * (65536 - x) >> 16) * bend >> 16);
  return i64((u64(heat) >> 32) * log + (u32(heat) * log >> 32));
}
