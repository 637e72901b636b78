// The primitives of scalar_lanes.h for AVX-512 with VNNI: a Vec is a whole word.
#pragma once

#include <immintrin.h>

#include "types.h"

using Vec = u8 __attribute__((vector_size(64)));
using Sum = i32 __attribute__((vector_size(64)));
using Long = Sum;
using LongSum = i64 __attribute__((vector_size(64)));

PT_INLINE Vec keep_lanes(u64 mask, Vec value) {
  return Vec(_mm512_maskz_mov_epi8(mask, __m512i(value)));
}

PT_INLINE Long widen_cells(const u8* cells) {
  const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(cells));
  return Long(_mm512_maskz_cvtepu8_epi32(0xFFFF, bytes));
}

PT_INLINE Vec excess(Vec a, Vec b) { return Vec(_mm512_subs_epu8(__m512i(a), __m512i(b))); }
PT_INLINE Vec capped_sum(Vec a, Vec b) { return Vec(_mm512_adds_epu8(__m512i(a), __m512i(b))); }
PT_INLINE bool any(Vec value) { return _mm512_test_epi8_mask(__m512i(value), __m512i(value)) != 0; }

PT_INLINE void add_product(Sum& sum, Vec weight, Vec value) {
  sum = Sum(_mm512_dpbusd_epi32(__m512i(sum), __m512i(weight), __m512i(value)));
}

// The 64-bit products of the even lanes.
PT_INLINE LongSum even_products(LongSum a, LongSum b) {
  return LongSum(_mm512_maskz_mul_epi32(0xFF, __m512i(a), __m512i(b)));
}

PT_INLINE i64 total(Sum sum) {
  const __m256i half = _mm256_add_epi32(_mm512_maskz_extracti64x4_epi64(15, __m512i(sum), 0),
                                        _mm512_maskz_extracti64x4_epi64(15, __m512i(sum), 1));
  __m128i part = _mm_add_epi32(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
  part = _mm_add_epi32(part, _mm_unpackhi_epi64(part, part));
  return _mm_cvtsi128_si32(_mm_add_epi32(part, _mm_shuffle_epi32(part, 1)));
}

#include "cpu/vector_lanes.h"
