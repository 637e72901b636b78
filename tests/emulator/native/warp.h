// A warp's state, and what its collective operations compute.
#pragma once

#include <algorithm>

#include "../include/interface.h"
#include "sanitizers.h"

namespace emulator {

constexpr unsigned warp_size = 32;

template <class Visit>
void for_each_bit(unsigned mask, Visit visit) {
    for (; mask; mask &= mask - 1) visit(__builtin_ctz(mask));
}

inline long long combine(WarpOp op, long long a, long long b) {
    switch (op) {
        case WarpOp::add: return a + b;
        case WarpOp::min: return std::min(a, b);
        case WarpOp::max: return std::max(a, b);
        case WarpOp::bit_and: return a & b;
        case WarpOp::bit_xor: return a ^ b;
        default: return a | b;
    }
}

struct Warp {
    struct Request {
        WarpOp op;
        unsigned mask, source;
        Word value;
    };

    unsigned lanes;    // As masks: the lanes that exist,
    unsigned ready;    // those that can run,
    unsigned waiting;  // and those that wait with a request.
    Request requests[warp_size];
    Word results[warp_size];

    // A __syncwarp uses one of the two orderings of its lowest lane, in turn. With only one, a slow
    // lane would leave a barrier after what a fast lane did on its way to the next.
    Ordering orderings[warp_size][2];
    bool turn[warp_size];

    // Whether all lanes of the request's mask have made that request.
    bool has_met(const Request& request) const {
        if (request.mask & ~waiting) return false;
        bool same = true;
        for_each_bit(request.mask, [&](int lane) {
            same &= requests[lane].op == request.op && requests[lane].mask == request.mask;
        });
        return same;
    }

    // Gives the lanes that have met their results, and lets them run.
    void answer(WarpOp op, unsigned mask) {
        if (op == WarpOp::sync) {
            turn[__builtin_ctz(mask)] ^= true;
        } else if (op == WarpOp::shuffle) {
            for_each_bit(mask, [&](int i) { results[i] = read(requests[i].source, mask); });
        } else if (op == WarpOp::match) {
            for_each_bit(mask, [&](int i) { results[i] = holders(requests[i].value, mask); });
        } else {
            Word result = op == WarpOp::ballot ? holders(true, mask) : reduce(op, mask);
            for_each_bit(mask, [&](int i) { results[i] = result; });
        }
        waiting &= ~mask;
        ready |= mask;
    }

private:
    // CUDA leaves the value of a lane outside the mask undefined.
    Word read(unsigned lane, unsigned mask) const {
        return mask >> lane & 1 ? requests[lane].value : 0xCDCDCDCDCDCDCDCD;
    }

    unsigned holders(Word value, unsigned mask) const {
        unsigned found = 0;
        for_each_bit(mask, [&](int i) { found |= unsigned{requests[i].value == value} << i; });
        return found;
    }

    Word reduce(WarpOp op, unsigned mask) const {
        long long total = requests[__builtin_ctz(mask)].value;
        for_each_bit(mask & (mask - 1), [&](int lane) {
            total = combine(op, total, requests[lane].value);
        });
        return total;
    }
};

}  // namespace emulator
