// The inner loop of the mean-field start (pt_slap/search/mean_field.py).
//
// Each float is made by the same operations in the same sequence at any vector width, and the
// build forbids fused multiply-add, so the results do not depend on the instructions.
#include <cstddef>
#include <new>
#include <vector>

#include "cpu/export.h"
#include "types.h"

namespace {

#if defined(PT_AVX512)
using Chances = float __attribute__((vector_size(64)));
#elif defined(PT_AVX2)
using Chances = float __attribute__((vector_size(32)));
#elif defined(__GNUC__)
using Chances = float __attribute__((vector_size(16)));
#else
using Chances = float;
#endif

constexpr i64 kTogether = sizeof(Chances) / sizeof(float);  // stretches in one pass over the orders
constexpr float kTiny = 1e-20f;  // keeps products clear of the slow subnormal numbers

void add_orders(const i64* start, const i32* sku, const float* weight, i64 orders,
                const Chances* absent, Chances* unused) {
  for (i64 order = 0; order < orders; ++order) {
    const i64 begin = start[order], end = start[order + 1];
    Chances none = Chances{} + weight[order];
    i64 line = begin;
    for (; line + 1 < end; line += 2)
      none = none * (absent[sku[line]] * absent[sku[line + 1]]) + kTiny;
    if (line < end) none *= absent[sku[line]];
    for (line = begin; line < end; ++line) unused[sku[line]] += none;
  }
}

}  // namespace

// `absent[stretch][sku]` is the chance that an SKU does not make a picker walk a stretch. This
// writes the expected weight of the SKU's orders in which no other SKU does either.
PT_EXPORT i64 pt_coverage(const i64* start, const i32* sku, const float* weight, i64 orders,
                          i64 skus, i64 stretches, const float* absent, float* alone) {
  try {
    std::vector<Chances> by_sku(static_cast<std::size_t>(skus)), unused(by_sku.size());
    float* const in = reinterpret_cast<float*>(by_sku.data());
    const float* const out = reinterpret_cast<const float*>(unused.data());
    for (i64 first = 0; first < stretches; first += kTogether) {
      const i64 count = least(kTogether, stretches - first);
      for (i64 s = 0; s < skus; ++s)
        for (i64 k = 0; k < count; ++k) in[s * kTogether + k] = absent[(first + k) * skus + s];
      unused.assign(unused.size(), Chances{});
      add_orders(start, sku, weight, orders, by_sku.data(), unused.data());
      for (Chances& sum : unused) sum /= by_sku[std::size_t(&sum - unused.data())];
      for (i64 s = 0; s < skus; ++s)
        for (i64 k = 0; k < count; ++k) alone[(first + k) * skus + s] = out[s * kTogether + k];
    }
    return 0;
  } catch (const std::bad_alloc&) {
    return -1;
  }
}
