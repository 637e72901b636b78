// Integer intrinsics. Those for floating point are left out: a CPU would not give a card's bits.
#pragma once

template <class A, class B>
auto min(A a, B b) {
    decltype(a + b) x = a, y = b;
    return y < x ? y : x;
}
template <class A, class B>
auto max(A a, B b) {
    decltype(a + b) x = a, y = b;
    return x < y ? y : x;
}
extern "C" int abs(int) noexcept;
extern "C" long long llabs(long long) noexcept;

inline int __popc(unsigned x) { return __builtin_popcount(x); }
inline int __popcll(unsigned long long x) { return __builtin_popcountll(x); }
inline int __ffs(int x) { return __builtin_ffs(x); }
inline int __ffsll(long long x) { return __builtin_ffsll(x); }
inline int __clz(int x) { return x ? __builtin_clz(x) : 32; }
inline int __clzll(long long x) { return x ? __builtin_clzll(x) : 64; }

inline unsigned __brev(unsigned x) {
    unsigned reversed = 0;
    for (int bit = 0; bit < 32; ++bit) reversed |= (x >> bit & 1) << (31 - bit);
    return reversed;
}

inline int __mulhi(int a, int b) { return static_cast<long long>(a) * b >> 32; }
inline unsigned __umulhi(unsigned a, unsigned b) { return emulator::Word{a} * b >> 32; }
inline long long __mul64hi(long long a, long long b) { return static_cast<__int128>(a) * b >> 64; }
inline unsigned long long __umul64hi(unsigned long long a, unsigned long long b) {
    return static_cast<unsigned __int128>(a) * b >> 64;
}

inline unsigned __funnelshift_l(unsigned low, unsigned high, unsigned shift) {
    return (emulator::Word{high} << 32 | low) << shift % 32 >> 32;
}
inline unsigned __funnelshift_r(unsigned low, unsigned high, unsigned shift) {
    return (emulator::Word{high} << 32 | low) >> shift % 32;
}

inline unsigned __byte_perm(unsigned low, unsigned high, unsigned selectors) {
    emulator::Word bytes = emulator::Word{high} << 32 | low;
    unsigned result = 0;
    for (int i = 0; i < 4; ++i) result |= (bytes >> 8 * (selectors >> 4 * i & 7) & 255) << 8 * i;
    return result;
}

inline unsigned __dp4a(unsigned a, unsigned b, unsigned sum) {
    for (int at = 0; at < 32; at += 8) sum += (a >> at & 255) * (b >> at & 255);
    return sum;
}
inline int __dp4a(int a, int b, int start) {
    unsigned sum = start;
    for (int at = 0; at < 32; at += 8)
        sum += static_cast<signed char>(a >> at) * static_cast<signed char>(b >> at);
    return sum;
}

// An intrinsic that applies `formula` to each pair (a, b) of bytes or half-words.
#define EMULATOR_PACKED(name, Part, formula)                                      \
    inline unsigned name(unsigned left, unsigned right) {                         \
        constexpr int bits = 8 * sizeof(Part), ones = (1 << bits) - 1;            \
        unsigned result = 0;                                                      \
        for (int at = 0; at < 32; at += bits) {                                   \
            int a = static_cast<Part>(left >> at), b = static_cast<Part>(right >> at); \
            result |= static_cast<unsigned>((formula) & ones) << at;              \
        }                                                                         \
        return result;                                                            \
    }
#define EMULATOR_SIMD(name, sign, formula)          \
    EMULATOR_PACKED(name##4, sign char, formula)    \
    EMULATOR_PACKED(name##2, sign short, formula)
#define EMULATOR_COMPARE(name, sign, test)              \
    EMULATOR_SIMD(__vcmp##name, sign, (test) ? ones : 0) \
    EMULATOR_SIMD(__vset##name, sign, (test) ? 1 : 0)

EMULATOR_SIMD(__vadd, unsigned, a + b)
EMULATOR_SIMD(__vsub, unsigned, a - b)
EMULATOR_SIMD(__vaddus, unsigned, min(a + b, ones))
EMULATOR_SIMD(__vsubus, unsigned, max(a - b, 0))
EMULATOR_SIMD(__vaddss, signed, max(min(a + b, ones / 2), ~(ones / 2)))
EMULATOR_SIMD(__vsubss, signed, max(min(a - b, ones / 2), ~(ones / 2)))
EMULATOR_SIMD(__vmaxu, unsigned, max(a, b))
EMULATOR_SIMD(__vminu, unsigned, min(a, b))
EMULATOR_SIMD(__vmaxs, signed, max(a, b))
EMULATOR_SIMD(__vmins, signed, min(a, b))
EMULATOR_SIMD(__vavgu, unsigned, (a + b + 1) / 2)
EMULATOR_SIMD(__vhaddu, unsigned, (a + b) / 2)
EMULATOR_SIMD(__vabsdiffu, unsigned, max(a - b, b - a))
EMULATOR_SIMD(__vabsdiffs, signed, max(a - b, b - a))
EMULATOR_COMPARE(eq, unsigned, a == b)
EMULATOR_COMPARE(ne, unsigned, a != b)
EMULATOR_COMPARE(gtu, unsigned, a > b)
EMULATOR_COMPARE(geu, unsigned, a >= b)
EMULATOR_COMPARE(ltu, unsigned, a < b)
EMULATOR_COMPARE(leu, unsigned, a <= b)
EMULATOR_COMPARE(gts, signed, a > b)
EMULATOR_COMPARE(ges, signed, a >= b)
EMULATOR_COMPARE(lts, signed, a < b)
EMULATOR_COMPARE(les, signed, a <= b)

inline unsigned __vsadu4(unsigned a, unsigned b) {
    return __dp4a(__vabsdiffu4(a, b), 0x01010101u, 0u);
}
