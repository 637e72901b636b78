// Device memory, global or shared: it starts as junk and lies between two guards.
//
// AddressSanitizer stops at any access to a guard. Without it, a write shows when they are checked.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "sanitizers.h"

namespace emulator {

struct Guarded {
    static constexpr size_t alignment = 256, guard_bytes = 4096;
    static constexpr unsigned char junk = 0xCD, guard_byte = 0xA7;

    unsigned char* start = nullptr;
    size_t size = 0;

    static Guarded allocate(size_t size) {
        void* base;
        if (posix_memalign(&base, alignment, size + 2 * guard_bytes)) return {};
        Guarded memory{static_cast<unsigned char*>(base) + guard_bytes, size};
        std::memset(memory.start, junk, size);
        for (unsigned char* guard : {memory.start - guard_bytes, memory.start + size}) {
            std::memset(guard, guard_byte, guard_bytes);
            forbid(guard, guard_bytes);
        }
        return memory;
    }

    void free() const { std::free(start - guard_bytes); }

    // Says whether a guard was written to, and mends it.
    bool was_overrun() const {
        unsigned char damage = 0;
        for (unsigned char* guard : {start - guard_bytes, start + size}) {
            for (size_t i = 0; i < guard_bytes; ++i) damage |= guard[i] ^ guard_byte;
            if (damage) std::fill_n(guard, guard_bytes, guard_byte);
        }
        return damage;
    }
};

}  // namespace emulator
