// Which vector instructions this processor and its operating system support. The lists match the
// flags in hatch_build.py. `__builtin_cpu_supports` will not do: under Zig it finds none.
#pragma once

#include "types.h"

#if defined(__x86_64__)
#include <cpuid.h>

namespace features {

struct Leaf {
  u32 eax = 0, ebx = 0, ecx = 0, edx = 0;
  explicit Leaf(u32 number) { __get_cpuid_count(number, 0, &eax, &ebx, &ecx, &edx); }
};

inline bool all(u32 bits, u32 wanted) { return (bits & wanted) == wanted; }

// XCR0: the registers that the operating system saves.
inline u32 saved_registers() {
  u32 low = 0, high = 0;
  if (all(Leaf(1).ecx, bit_OSXSAVE | bit_AVX))
    asm volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}

inline bool avx2() {
  constexpr u32 kXmmAndYmm = 0x06;
  return all(saved_registers(), kXmmAndYmm) && all(Leaf(7).ebx, bit_AVX2 | bit_BMI | bit_BMI2);
}

inline bool avx512() {
  constexpr u32 kMasksAndZmm = 0xE0;
  return avx2() && all(saved_registers(), kMasksAndZmm) &&
         all(Leaf(7).ebx, bit_AVX512F | bit_AVX512BW | bit_AVX512VL | bit_AVX512DQ);
}

inline bool vnni() { return all(Leaf(7).ecx, bit_AVX512VNNI); }

inline const char* vector_paths() {
  return avx512() ? "portable avx2 avx512" : avx2() ? "portable avx2" : "portable";
}

}  // namespace features
#elif defined(__aarch64__)
#if defined(__linux__)
#include <sys/auxv.h>
#elif defined(_WIN32)
extern "C" __declspec(dllimport) int IsProcessorFeaturePresent(unsigned long);
#endif

namespace features {

// Every ARM64 processor has NEON, but only those from about 2018 on have its dot product.
inline bool dot_product() {
#if defined(__linux__)
  constexpr u64 kAsimdDp = 1 << 20;  // HWCAP_ASIMDDP, which the headers of old systems lack
  return getauxval(AT_HWCAP) & kAsimdDp;
#elif defined(_WIN32)
  return IsProcessorFeaturePresent(43);  // PF_ARM_V82_DP_INSTRUCTIONS_AVAILABLE
#elif defined(__APPLE__)
  return true;  // from the M1 on
#else
  return false;
#endif
}

inline const char* vector_paths() { return dot_product() ? "portable neon" : "portable"; }

}  // namespace features
#else
namespace features {
inline const char* vector_paths() { return "portable"; }
}  // namespace features
#endif
