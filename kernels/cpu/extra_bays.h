// `extra_bays` of terms/strip.h for each kind of CPU.
//
// The vector paths take four lines at a time, with the four depths of a track in one 32-bit
// lane. A saturating subtraction gives max(b - d, 0), and a dot product with the four weights adds
// it up. That is four instructions for each bay with AVX2 or NEON, and for each two with AVX-512,
// where VNNI makes it two. Without VNNI, two products add up in 16 bits, so a weight is at most 64.
#pragma once

#include <cstdlib>
#include <cstring>

#include "cpu/features.h"
#include "terms/strip.h"

#if defined(PT_AVX512) || defined(PT_AVX2) || defined(PT_NEON)
#ifdef PT_NEON
#include <arm_neon.h>
#else
#include <immintrin.h>
#endif

namespace simd {

#ifndef PT_NEON
PT_INLINE __m128i load(const Strip& strip) {
  return _mm_load_si128(reinterpret_cast<const __m128i*>(&strip));
}

// Transposes 4 by 4 bytes.
PT_INLINE __m128i transposition() {
  return _mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
}
#endif

#if defined(PT_AVX512)
using Bytes = __m512i;
constexpr int kBaysInVector = 2, kMostVectors = 12;

PT_INLINE Bytes own_pick(u64 own) { return _mm512_set1_epi64(i64(own)); }
PT_INLINE Bytes four_weights(i32 weights) { return _mm512_set1_epi32(weights); }
PT_INLINE Bytes bay_numbers(i32 first) {
  return _mm512_mask_set1_epi8(_mm512_set1_epi8(char(first)), ~0ull << 32, char(first + 1));
}

PT_INLINE Bytes four_depths(const Strips& strips, const i32* tours, Bytes own) {
  Bytes all = _mm512_maskz_broadcast_i32x4(0x000F, load(strips.of(tours[0])));
  all = _mm512_mask_broadcast_i32x4(all, 0x00F0, load(strips.of(tours[1])));
  all = _mm512_mask_broadcast_i32x4(all, 0x0F00, load(strips.of(tours[2])));
  all = _mm512_mask_broadcast_i32x4(all, 0xF000, load(strips.of(tours[3])));
  all = _mm512_mask_mov_epi8(all, _mm512_cmpeq_epi8_mask(all, own), _mm512_bsrli_epi128(all, 8));
  const Bytes by_track = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 0, 4, 8, 12, 1, 5, 9, 13);
  return _mm512_shuffle_epi8(_mm512_maskz_permutexvar_epi32(0xFFFF, by_track, all),
                             _mm512_maskz_broadcast_i32x4(0xFFFF, transposition()));
}

// In assembly, so that the compiler cannot use VNNI anywhere else.
template <bool kVnni>
PT_INLINE Bytes add_extra(Bytes sum, Bytes bays, Bytes depths, Bytes weights) {
  const Bytes extra = _mm512_subs_epu8(bays, depths);
  if constexpr (kVnni) {
    asm("vpdpbusd %2, %1, %0" : "+v"(sum) : "v"(extra), "v"(weights));
    return sum;
  }
  const Bytes pairs = _mm512_maddubs_epi16(extra, weights);
  return _mm512_add_epi32(sum, _mm512_madd_epi16(pairs, _mm512_set1_epi16(1)));
}

// Tests set the variable, to reach both forms on one processor.
inline const bool kHasVnni = features::vnni() && !std::getenv("PT_SLAP_NO_VNNI");

PT_INLINE void store(Cost* cells, Bytes sums, i32 bays) {
  _mm512_mask_storeu_epi32(cells, bays > 1 ? 0xFFFF : 0x00FF, sums);
}
#elif defined(PT_AVX2)
using Bytes = __m256i;
constexpr int kBaysInVector = 1, kMostVectors = 10;

PT_INLINE Bytes own_pick(u64 own) { return _mm256_set1_epi64x(i64(own)); }
PT_INLINE Bytes four_weights(i32 weights) { return _mm256_set1_epi32(weights); }
PT_INLINE Bytes bay_numbers(i32 first) { return _mm256_set1_epi8(char(first)); }

PT_INLINE Bytes four_depths(const Strips& strips, const i32* tours, Bytes own) {
  const Bytes even = _mm256_set_m128i(load(strips.of(tours[2])), load(strips.of(tours[0])));
  const Bytes odd = _mm256_set_m128i(load(strips.of(tours[3])), load(strips.of(tours[1])));
  const Bytes first = _mm256_unpacklo_epi64(even, odd), second = _mm256_unpackhi_epi64(even, odd);
  const Bytes all = _mm256_blendv_epi8(first, second, _mm256_cmpeq_epi8(first, own));
  const Bytes by_track = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7);
  return _mm256_shuffle_epi8(_mm256_permutevar8x32_epi32(all, by_track),
                             _mm256_broadcastsi128_si256(transposition()));
}

constexpr bool kHasVnni = false;

template <bool>
PT_INLINE Bytes add_extra(Bytes sum, Bytes bays, Bytes depths, Bytes weights) {
  const Bytes pairs = _mm256_maddubs_epi16(_mm256_subs_epu8(bays, depths), weights);
  return _mm256_add_epi32(sum, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
}

PT_INLINE void store(Cost* cells, Bytes sums, i32) {
  _mm256_storeu_si256(reinterpret_cast<Bytes*>(cells), sums);
}
#else
struct Bytes {
  uint8x16_t low, high;  // four tracks in each
};
constexpr int kBaysInVector = 1, kMostVectors = 10;

PT_INLINE Bytes twice(uint8x16_t half) { return {half, half}; }
PT_INLINE Bytes own_pick(u64 own) {
  const uint8x16_t tracks = vreinterpretq_u8_u64(vdupq_n_u64(own));
  return twice(vzip1q_u8(tracks, tracks));
}
PT_INLINE Bytes four_weights(i32 weights) {
  return twice(vreinterpretq_u8_s32(vdupq_n_s32(weights)));
}
PT_INLINE Bytes bay_numbers(i32 first) { return twice(vdupq_n_u8(u8(first))); }

PT_INLINE Bytes four_depths(const Strips& strips, const i32* tours, Bytes own) {
  const auto two_depths = [&](const i32* two) PT_LAMBDA {
    const uint8x16_t a = vld1q_u8(reinterpret_cast<const u8*>(&strips.of(two[0])));
    const uint8x16_t b = vld1q_u8(reinterpret_cast<const u8*>(&strips.of(two[1])));
    const uint8x16_t first = vzip1q_u8(a, b), second = vzip2q_u8(a, b);
    return vreinterpretq_u16_u8(vbslq_u8(vceqq_u8(first, own.low), second, first));
  };
  const uint16x8_t a = two_depths(tours), b = two_depths(tours + 2);
  return {vreinterpretq_u8_u16(vzip1q_u16(a, b)), vreinterpretq_u8_u16(vzip2q_u16(a, b))};
}

constexpr bool kHasVnni = false;

template <bool>
PT_INLINE Bytes add_extra(Bytes sum, Bytes bays, Bytes depths, Bytes weights) {
  const auto half = [&](uint8x16_t so_far, uint8x16_t tracks) PT_LAMBDA {
    return vreinterpretq_u8_u32(
        vdotq_u32(vreinterpretq_u32_u8(so_far), vqsubq_u8(bays.low, tracks), weights.low));
  };
  return {half(sum.low, depths.low), half(sum.high, depths.high)};
}

PT_INLINE void store(Cost* cells, Bytes sums, i32) { std::memcpy(cells, &sums, sizeof sums); }
#endif

// The numbers of all bays, as vectors, so that they need no registers.
struct BayNumbers {
  Bytes of[256 / kBaysInVector];
  BayNumbers() {
    for (int k = 0; k < 256 / kBaysInVector; ++k) of[k] = bay_numbers(k * kBaysInVector + 1);
  }
};
inline const BayNumbers kBayNumbers;

// The bays from `done` on, as many as fit in `kVectors`, whose sums stay in registers.
template <int kVectors, bool kVnni>
PT_OUTLINE void some_bays(const Tables& t, const Mover& mover, const Strips strips, i32 done,
                          i32 bays, Cost* cells) {
  const Bytes own =
      own_pick(u32(strips.own_track) < kStrip ? u64(strips.own_depth) << 8 * strips.own_track : 0);
  const Bytes* numbers = kBayNumbers.of + done / kBaysInVector;
  Bytes sums[kVectors];
  PT_UNROLL
  for (int k = 0; k < kVectors; ++k) sums[k] = Bytes{};
  for (i32 next = 0; next < mover.count; ++next) {
    const Item& item = t.item[mover.item[next]];
    for (i32 line = item.first_line; line < item.end_line; line += kLinesTogether) {
      i32 four;
      std::memcpy(&four, mover.line_weight + line, sizeof four);
      const Bytes depths = four_depths(strips, t.line_tour + line, own),
                  weights = four_weights(four);
      PT_UNROLL
      for (int k = 0; k < kVectors; ++k)
        sums[k] = add_extra<kVnni>(sums[k], numbers[k], depths, weights);
    }
  }
  PT_UNROLL
  for (int k = 0; k < kVectors; ++k)
    if (const i32 bay = done + k * kBaysInVector; bay < bays)
      store(cells + bay * kStrip, sums[k], bays - bay);
}

template <bool kVnni>
PT_INLINE void all_bays(const Tables& t, const Mover& mover, const Strips& strips, i32 bays,
                        Cost* cells) {
  for (i32 done = 0; done < bays; done += kMostVectors * kBaysInVector) {
    const i32 vectors = (bays - done + kBaysInVector - 1) / kBaysInVector;
    (vectors <= 1    ? some_bays<1, kVnni>
     : vectors <= 4  ? some_bays<4, kVnni>
     : vectors <= 7  ? some_bays<7, kVnni>
     : vectors <= 10 ? some_bays<10, kVnni>
                     : some_bays<kMostVectors, kVnni>)(t, mover, strips, done, bays, cells);
  }
}

}  // namespace simd

PT_INLINE void extra_bays(const Tables& t, const Mover& mover, const Strips& strips, i32 bays,
                          Cost* cells) {
  if (simd::kHasVnni) return simd::all_bays<true>(t, mover, strips, bays, cells);
  simd::all_bays<false>(t, mover, strips, bays, cells);
}
#else
PT_INLINE void extra_bays(const Tables& t, const Mover& mover, const Strips& strips, i32 bays,
                          Cost* cells) {
  extra_bays_by_histogram(t, mover, strips, bays, cells);
}
#endif
