// The primitives of scalar_lanes.h for AVX2: a Vec is half a word.
#pragma once

#include <immintrin.h>

#include "types.h"

using Vec = u8 __attribute__((vector_size(32)));
using Sum = i32 __attribute__((vector_size(32)));
using Long = Sum;
using LongSum = i64 __attribute__((vector_size(32)));

PT_INLINE Vec keep_lanes(u64 mask, Vec value) {
  // Give each lane the byte of the mask that has its bit, then test that bit.
  constexpr i64 kEach = 0x0101010101010101;
  const __m256i bytes = _mm256_shuffle_epi8(_mm256_set1_epi32(i32(mask)),
                                            _mm256_setr_epi64x(0, kEach, 2 * kEach, 3 * kEach));
  const __m256i bits = _mm256_set1_epi64x(i64(0x8040201008040201));
  return Vec(_mm256_cmpeq_epi8(_mm256_and_si256(bytes, bits), bits)) & value;
}

PT_INLINE Long widen_cells(const u8* cells) {
  return Long(_mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(cells))));
}

PT_INLINE Vec excess(Vec a, Vec b) { return Vec(_mm256_subs_epu8(__m256i(a), __m256i(b))); }
PT_INLINE Vec capped_sum(Vec a, Vec b) { return Vec(_mm256_adds_epu8(__m256i(a), __m256i(b))); }
PT_INLINE bool any(Vec value) { return !_mm256_testz_si256(__m256i(value), __m256i(value)); }

PT_INLINE void add_product(Sum& sum, Vec weight, Vec value) {
  const __m256i pairs = _mm256_maddubs_epi16(__m256i(weight), __m256i(value));  // 2 * 127^2 fits
  sum += Sum(_mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
}

// The 64-bit products of the even lanes.
PT_INLINE LongSum even_products(LongSum a, LongSum b) {
  return LongSum(_mm256_mul_epi32(__m256i(a), __m256i(b)));
}

PT_INLINE i64 total(Sum sum) {
  const __m256i all = __m256i(sum);
  __m128i part = _mm_add_epi32(_mm256_castsi256_si128(all), _mm256_extracti128_si256(all, 1));
  part = _mm_add_epi32(part, _mm_unpackhi_epi64(part, part));
  return _mm_cvtsi128_si32(_mm_add_epi32(part, _mm_shuffle_epi32(part, 1)));
}

#include "cpu/vector_lanes.h"
