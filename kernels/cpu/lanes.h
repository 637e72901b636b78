// Vectors with one tour in each lane, for terms/block_model.h. cuda/lanes.h has the same members.
//
// These are the compiler's own vector types, which it maps to any processor's instructions. Wide
// costs get one lane.
#pragma once

#include <cstring>

#include "terms/lines.h"

#if defined(PT_AVX512) || defined(PT_AVX2)
#include <immintrin.h>
#elif defined(PT_NEON)
#include <arm_neon.h>
#endif

#ifdef PT_WIDE
constexpr int kLanes = 1;
using Vec = Cost;
PT_INLINE Cost lane(Vec vector, int) { return vector; }
#else
#if defined(PT_AVX512)
constexpr int kLanes = 16;
#elif defined(PT_AVX2)
constexpr int kLanes = 8;
#else
constexpr int kLanes = 4;
#endif
using Vec = Cost __attribute__((vector_size(kLanes * sizeof(Cost))));
PT_INLINE Cost lane(Vec vector, int k) { return vector[k]; }
#endif

PT_INLINE Vec splat(i64 value) { return Vec{} + Cost(value); }

// The vector whose lane k is `value(k)`.
template <class Value>
PT_INLINE Vec by_lane(Value value) {
  Cost values[kLanes];
  for (int k = 0; k < kLanes; ++k) values[k] = Cost(value(k));
  Vec vector;
  std::memcpy(&vector, values, sizeof vector);
  return vector;
}

// `any(mask)` is whether a comparison holds in any lane.
// `gather(cells, at, wanted, otherwise)` reads cells[at] in the lanes that are wanted.
// `pair_sums(a, b)` adds each two neighbouring lanes of a, and then of b.
#if defined(PT_AVX512)
PT_INLINE __mmask16 bits(Vec mask) { return _mm512_movepi32_mask(__m512i(mask)); }
PT_INLINE bool any(Vec mask) { return bits(mask); }
PT_INLINE Vec gather(const i32* cells, Vec at, Vec wanted, Vec otherwise) {
  return Vec(_mm512_mask_i32gather_epi32(__m512i(otherwise), bits(wanted), __m512i(at), cells, 4));
}
PT_INLINE Vec pair_sums(Vec a, Vec b) {
  const Vec even{0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
  return Vec(_mm512_permutex2var_epi32(__m512i(a), __m512i(even), __m512i(b))) +
         Vec(_mm512_permutex2var_epi32(__m512i(a), __m512i(even + 1), __m512i(b)));
}
#elif defined(PT_AVX2)
PT_INLINE bool any(Vec mask) { return _mm256_movemask_epi8(__m256i(mask)); }
PT_INLINE Vec gather(const i32* cells, Vec at, Vec wanted, Vec otherwise) {
  return Vec(
      _mm256_mask_i32gather_epi32(__m256i(otherwise), cells, __m256i(at), __m256i(wanted), 4));
}
PT_INLINE Vec pair_sums(Vec a, Vec b) {
  return Vec(_mm256_permute4x64_epi64(_mm256_hadd_epi32(__m256i(a), __m256i(b)), 0xD8));
}
#else
template <class T>
PT_INLINE Vec gather(const T* cells, Vec at, Vec wanted, Vec otherwise) {
  return by_lane([&](int k) { return lane(wanted, k) ? cells[lane(at, k)] : lane(otherwise, k); });
}
#ifdef PT_NEON
PT_INLINE bool any(Vec mask) { return vmaxvq_u32(uint32x4_t(mask)); }
PT_INLINE Vec pair_sums(Vec a, Vec b) { return Vec(vpaddq_s32(int32x4_t(a), int32x4_t(b))); }
#else
PT_INLINE bool any(Vec mask) {
  Cost all = 0;
  for (int k = 0; k < kLanes; ++k) all |= lane(mask, k);
  return all;
}
PT_INLINE Vec pair_sums(Vec a, Vec b) {
  return by_lane([&](int k) {
    const Vec from = 2 * k < kLanes ? a : b;
    return lane(from, 2 * k % kLanes) + lane(from, (2 * k + 1) % kLanes);
  });
}
#endif
#endif

// Calls `visit(tours, weights)` for a mover's lines, a lane to each. Spare lanes have weight 0.
template <class Visit>
PT_INLINE void each_batch(const Tables& t, const Mover& mover, Visit visit) {
  Cost tours[2 * kLanes] = {}, weights[2 * kLanes] = {};
  i32 held = 0;
  const auto flush = [&] {
    visit(by_lane([&](int k) { return tours[k]; }),
          by_lane([&](int k) { return k < held ? weights[k] : 0; }));
    held = 0;
  };
  each_line(t, mover, [&](i32 tour, Cost weight) PT_LAMBDA {
    tours[held] = tour;
    weights[held] = weight;
    if ((held += weight != 0) == kLanes) flush();
  });
  if (held) flush();
}

// Adds up some columns over all lanes and batches. There is a multiple of 16 of them.
class ColumnSums {
 public:
  static i64 scratch_cells(i32 columns) { return columns; }

  ColumnSums(Cost* cells, i32 columns, Vec* scratch)
      : cells_(cells), columns_(columns), sums_(scratch) {
    std::memset(sums_, 0, size_t(columns) * sizeof(Vec));
  }

  PT_INLINE void add(i32 column, Vec values) { sums_[column] += values; }

  void finish() {
    for (i32 column = 0; column < columns_; column += kLanes) {
      const Vec sums = total<kLanes>(sums_ + column);
      std::memcpy(cells_ + column, &sums, sizeof sums);
    }
  }

 private:
  template <int kCount>
  PT_INLINE static Vec total(const Vec* sums) {
    if constexpr (kCount == 1)
      return *sums;
    else
      return pair_sums(total<kCount / 2>(sums), total<kCount / 2>(sums + kCount / 2));
  }

  Cost* cells_;
  i32 columns_;
  Vec* sums_;
};
