// Barriers, shuffles, votes and reductions. As on a card, only the barriers order memory.
#pragma once

#define EMULATOR_LINE int line = __builtin_LINE()

inline void __syncthreads(EMULATOR_LINE) { emulator::meet_block(false, line); }
inline int __syncthreads_count(int vote, EMULATOR_LINE) { return emulator::meet_block(vote, line); }
inline int __syncthreads_or(int vote, EMULATOR_LINE) { return !!emulator::meet_block(vote, line); }
inline int __syncthreads_and(int vote, EMULATOR_LINE) { return !emulator::meet_block(!vote, line); }

inline void __syncwarp(unsigned mask = ~0u, EMULATOR_LINE) {
    emulator::meet_warp(emulator::WarpOp::sync, mask, 0, 0, line);
}
inline unsigned __ballot_sync(unsigned mask, int vote, EMULATOR_LINE) {
    return emulator::meet_warp(emulator::WarpOp::ballot, mask, vote != 0, 0, line);
}
inline int __any_sync(unsigned mask, int vote, EMULATOR_LINE) {
    return __ballot_sync(mask, vote, line) != 0;
}
inline int __all_sync(unsigned mask, int vote, EMULATOR_LINE) {
    return __ballot_sync(mask, !vote, line) == 0;
}

namespace emulator {

inline unsigned lane() {
    return (threadIdx.x + blockDim.x * (threadIdx.y + blockDim.y * threadIdx.z)) % warpSize;
}

template <class T>
Word to_word(T value) {
    static_assert(sizeof value <= sizeof(Word));
    Word word = 0;
    __builtin_memcpy(&word, &value, sizeof value);
    return word;
}

// The value of lane `source`, or this lane's own if `source` is not `in_range`.
template <class T>
T shuffle(unsigned mask, T value, unsigned source, bool in_range, int width, int line) {
    if (width < 1 || width > warpSize || (width & (width - 1)))
        fail("line %d: a shuffle's width of %d is no power of two up to 32", line, width);
    Word word = meet_warp(WarpOp::shuffle, mask, to_word(value), in_range ? source : lane(), line);
    __builtin_memcpy(&value, &word, sizeof value);
    return value;
}

}  // namespace emulator

// `+value` promotes narrow types, as CUDA's overloads do. A card reads five bits of a lane number.
template <class T>
auto __shfl_sync(unsigned mask, T value, int source, int width = warpSize, EMULATOR_LINE) {
    unsigned first = emulator::lane() & -width;
    return emulator::shuffle(mask, +value, first + (source & (width - 1)), true, width, line);
}
template <class T>
auto __shfl_up_sync(unsigned mask, T value, unsigned delta, int width = warpSize, EMULATOR_LINE) {
    unsigned lane = emulator::lane(), step = delta % warpSize;
    return emulator::shuffle(mask, +value, lane - step, step <= (lane & (width - 1)), width, line);
}
template <class T>
auto __shfl_down_sync(unsigned mask, T value, unsigned delta, int width = warpSize, EMULATOR_LINE) {
    unsigned lane = emulator::lane(), source = lane + delta % warpSize;
    return emulator::shuffle(mask, +value, source, source <= (lane | (width - 1)), width, line);
}
template <class T>
auto __shfl_xor_sync(unsigned mask, T value, int bits, int width = warpSize, EMULATOR_LINE) {
    unsigned lane = emulator::lane(), source = (lane ^ bits) % warpSize;
    return emulator::shuffle(mask, +value, source, source <= (lane | (width - 1)), width, line);
}

template <class T>
unsigned __match_any_sync(unsigned mask, T value, EMULATOR_LINE) {
    return emulator::meet_warp(emulator::WarpOp::match, mask, emulator::to_word(value), 0, line);
}

#if __CUDA_ARCH__ >= 800
#define EMULATOR_REDUCE(T, name, op)                                            \
    inline T __reduce_##name##_sync(unsigned mask, T value, EMULATOR_LINE) {    \
        return emulator::meet_warp(emulator::WarpOp::op, mask, value, 0, line); \
    }
EMULATOR_REDUCE(int, add, add)
EMULATOR_REDUCE(int, min, min)
EMULATOR_REDUCE(int, max, max)
EMULATOR_REDUCE(unsigned, add, add)
EMULATOR_REDUCE(unsigned, min, min)
EMULATOR_REDUCE(unsigned, max, max)
EMULATOR_REDUCE(unsigned, and, bit_and)
EMULATOR_REDUCE(unsigned, or, bit_or)
EMULATOR_REDUCE(unsigned, xor, bit_xor)
#endif
