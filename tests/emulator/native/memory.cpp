// Global memory, for memory.py.
#include "guarded.h"

using emulator::Guarded;

extern "C" {
void* emulator_allocate(size_t size) { return Guarded::allocate(size).start; }
void emulator_free(unsigned char* start) { Guarded{start}.free(); }
bool emulator_was_overrun(unsigned char* start, size_t size) {
    return Guarded{start, size}.was_overrun();
}
}
