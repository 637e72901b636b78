// Vector types, loads and atomics. Atomics are relaxed, as on a card: they order nothing else.
#pragma once

#define EMULATOR_VECTOR2(name, T)                          \
    struct alignas(2 * sizeof(T)) name##2 { T x, y; };     \
    inline name##2 make_##name##2(T x, T y) { return {x, y}; }
#define EMULATOR_VECTORS(name, T)                          \
    EMULATOR_VECTOR2(name, T)                              \
    struct alignas(4 * sizeof(T)) name##4 { T x, y, z, w; }; \
    inline name##4 make_##name##4(T x, T y, T z, T w) { return {x, y, z, w}; }
EMULATOR_VECTORS(char, signed char)
EMULATOR_VECTORS(uchar, unsigned char)
EMULATOR_VECTORS(short, short)
EMULATOR_VECTORS(ushort, unsigned short)
EMULATOR_VECTORS(int, int)
EMULATOR_VECTORS(uint, unsigned)
EMULATOR_VECTOR2(longlong, long long)
EMULATOR_VECTOR2(ulonglong, unsigned long long)

template <class T>
T __ldg(const T* address) { return *address; }
template <class T>
T __ldcg(const T* address) { return *address; }

namespace emulator {

// Loops, because ThreadSanitizer is told to ignore the C library's functions.
inline void* copy(void* to, const void* from, Size size) {
    for (Size i = 0; i < size; ++i) static_cast<char*>(to)[i] = static_cast<const char*>(from)[i];
    return to;
}
inline void* fill(void* to, int byte, Size size) {
    for (Size i = 0; i < size; ++i) static_cast<char*>(to)[i] = byte;
    return to;
}

template <class T>
struct Exactly {  // Keeps a parameter out of template deduction, so that it converts.
    using Type = T;
};

}  // namespace emulator

#define memcpy(...) emulator::copy(__VA_ARGS__)
#define memset(...) emulator::fill(__VA_ARGS__)

// These take any integer type. NVRTC has refused those that CUDA lacks.
#define EMULATOR_ATOMIC(name, builtin)                               \
    template <class T>                                               \
    T name(T* address, typename emulator::Exactly<T>::Type value) {  \
        return builtin(address, value, __ATOMIC_RELAXED);            \
    }
EMULATOR_ATOMIC(atomicAdd, __atomic_fetch_add)
EMULATOR_ATOMIC(atomicSub, __atomic_fetch_sub)
EMULATOR_ATOMIC(atomicAnd, __atomic_fetch_and)
EMULATOR_ATOMIC(atomicOr, __atomic_fetch_or)
EMULATOR_ATOMIC(atomicXor, __atomic_fetch_xor)
EMULATOR_ATOMIC(atomicExch, __atomic_exchange_n)

// No other thread runs between the load and the exchange.
template <class T>
T atomicMin(T* address, typename emulator::Exactly<T>::Type value) {
    return atomicExch(address, min(__atomic_load_n(address, __ATOMIC_RELAXED), value));
}
template <class T>
T atomicMax(T* address, typename emulator::Exactly<T>::Type value) {
    return atomicExch(address, max(__atomic_load_n(address, __ATOMIC_RELAXED), value));
}

template <class T>
T atomicCAS(T* address, typename emulator::Exactly<T>::Type expected,
            typename emulator::Exactly<T>::Type value) {
    emulator::yield();
    __atomic_compare_exchange_n(address, &expected, value, false, __ATOMIC_RELAXED,
                                __ATOMIC_RELAXED);
    return expected;
}
