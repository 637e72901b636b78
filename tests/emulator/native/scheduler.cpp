// Runs a launch: its blocks one after another, and the threads of a block as fibers.
//
// A thread runs until it has to wait, then switches straight to a random lane of its warp. A warp
// mostly keeps the processor until it meets a barrier, so it gets far ahead of the others, which
// is what shows a missing barrier. The caller allows one launch at a time.
//
// ThreadSanitizer tells only about 250 threads apart, too few for a grid. So it watches either the
// threads of each block, with the blocks in sequence, or the blocks, each as a single thread.
#include <cstdarg>
#include <numeric>
#include <random>
#include <vector>

#include "fiber.h"
#include "guarded.h"
#include "warp.h"

namespace emulator {

Position position;

struct Launch {
    const Entry* entry;
    void** arguments;
    uint3 grid_size, block_size;
    Size shared_bytes;
    Word seed;
    bool watch_blocks;
};

namespace {

constexpr unsigned max_threads = 1024;
constexpr size_t max_watched_blocks = 200;

struct Thread {
    Fiber fiber;
    uint3 index;
    int line;  // Where it waits, or 0 once it has returned.
};

struct SharedVariable {
    const void* key;
    Guarded memory;
};

struct Block {
    unsigned size, current, returned;
    unsigned ready_warps;  // A mask.
    unsigned arrived, votes, last_votes;
    int barrier_line;
    bool barrier_turn;
    std::vector<SharedVariable> shared;
};

Thread threads[max_threads];
Warp warps[max_threads / warp_size];
Ordering barriers[2];  // Used in turn: see Warp::orderings.
Identities identities;
Launch launch;
Block block;
Fiber host;
Word random_state;
char error[512];

unsigned draw() {  // Knuth's MMIX generator.
    random_state = random_state * 6364136223846793005 + 1442695040888963407;
    return random_state >> 40;
}

unsigned random_bit(unsigned mask) {
    unsigned shift = draw() % 32;
    return (__builtin_ctz(mask >> shift | mask << (-shift % 32)) + shift) % 32;
}

unsigned volume(uint3 size) { return size.x * size.y * size.z; }

uint3 unflatten(unsigned index, uint3 size) {
    return {index % size.x, index / size.x % size.y, index / size.x / size.y};
}

Thread& current() { return threads[block.current]; }

[[noreturn]] void fail_as_stuck() {
    unsigned first = 0;
    while (!threads[first].line) ++first;
    for (unsigned other = 0; other < block.size; ++other) {
        if (threads[other].line == threads[first].line) continue;
        if (!threads[other].line)
            fail("divergent barrier: thread %u waits at line %d, but thread %u has returned", first,
                 threads[first].line, other);
        fail("divergent barrier: thread %u waits at line %d, but thread %u at line %d", first,
             threads[first].line, other, threads[other].line);
    }
    fail("divergent barrier: the lanes at line %d disagree on their mask", threads[first].line);
}

// Takes a ready thread, of the current warp if it may `stay` and has one.
Fiber& choose_thread(bool stay) {
    unsigned number = block.current / warp_size;
    if (!stay || !warps[number].ready) {
        if (!block.ready_warps) fail_as_stuck();
        number = random_bit(block.ready_warps);
    }
    Warp& warp = warps[number];
    unsigned lane = random_bit(warp.ready);
    warp.ready &= ~(1u << lane);
    if (!warp.ready) block.ready_warps &= ~(1u << number);
    block.current = number * warp_size + lane;
    position.thread = current().index;
    return current().fiber;
}

void pause(bool stay) {
    Fiber& self = current().fiber;
    Fiber& next = choose_thread(stay);
    if (&next != &self) self.switch_to(next);
}

void wake_block() {
    for (unsigned number = 0; number * warp_size < block.size; ++number) {
        warps[number].ready = warps[number].lanes;
        block.ready_warps |= 1u << number;
    }
}

void run_thread() {
    current().fiber.arrive();
    launch.entry->run(launch.arguments);
    current().line = 0;
    if (++block.returned < block.size) pause(true);
    else current().fiber.switch_to(host);
}

void start_block(unsigned index, unsigned turn) {
    block.size = volume(launch.block_size);
    for (unsigned i = 0; i < block.size; ++i) {
        threads[i].fiber.start(run_thread, i);
        threads[i].fiber.identity = identities[launch.watch_blocks ? turn : i];
        threads[i].index = unflatten(i, launch.block_size);
        Warp& warp = warps[i / warp_size];
        warp.lanes = ~0u >> (warp_size - 1 - i % warp_size);
        warp.waiting = 0;
    }
    wake_block();
    position.block = unflatten(index, launch.grid_size);
    position.dynamic_shared = static_shared(nullptr, launch.shared_bytes);
}

void finish_block(unsigned index) {
    // A failed block leaves frames behind, and a watched one would seem to race with the next.
    if (*error || launch.watch_blocks)
        for (unsigned i = 0; i < block.size; ++i) threads[i].fiber.clear_stack();
    for (const SharedVariable& variable : block.shared) {
        if (variable.memory.was_overrun())
            std::snprintf(error, sizeof error, "block %u wrote outside %zu bytes of shared memory",
                          index, variable.memory.size);
        variable.memory.free();
    }
    block = {};
}

void run_grid() {
    std::vector<unsigned> order(volume(launch.grid_size));
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), std::mt19937(draw()));

    if (launch.watch_blocks) identities.fork(std::min(order.size(), max_watched_blocks));
    for (unsigned turn = 0; turn < order.size() && !*error; ++turn) {
        if (!launch.watch_blocks) identities.fork(volume(launch.block_size));
        start_block(order[turn], turn);
        host.switch_to(choose_thread(false));
        if (!launch.watch_blocks) identities.join();
        finish_block(order[turn]);
    }
    if (launch.watch_blocks) identities.join();
}

}  // namespace

Word meet_warp(WarpOp op, unsigned mask, Word value, unsigned source, int line) {
    unsigned number = block.current / warp_size, lane = block.current % warp_size;
    Warp& warp = warps[number];
    if (!(mask >> lane & 1)) fail("line %d: lane %u is not in its own mask %#x", line, lane, mask);
    mask &= warp.lanes;
    current().line = line;
    warp.requests[lane] = {op, mask, source, value};
    warp.waiting |= 1u << lane;

    unsigned lowest = __builtin_ctz(mask);
    Ordering& ordering = warp.orderings[lowest][warp.turn[lowest]];
    bool orders = op == WarpOp::sync && !launch.watch_blocks;
    if (orders) ordering.release();
    bool last = warp.has_met(warp.requests[lane]);
    if (last) {
        warp.answer(op, mask);
        block.ready_warps |= 1u << number;
    }
    pause(!last || draw() % 16);
    if (orders) ordering.acquire();
    return warp.results[lane];
}

int meet_block(bool vote, int line) {
    if (block.arrived && line != block.barrier_line)
        fail("divergent barrier: threads wait at lines %d and %d", block.barrier_line, line);
    current().line = block.barrier_line = line;
    block.votes += vote;

    Ordering& ordering = barriers[block.barrier_turn];
    if (!launch.watch_blocks) ordering.release();
    bool last = ++block.arrived == block.size;
    if (last) {
        block.last_votes = block.votes;
        block.arrived = block.votes = 0;
        block.barrier_turn ^= true;
        wake_block();
    }
    pause(!last);
    if (!launch.watch_blocks) ordering.acquire();
    return block.last_votes;
}

void yield() {
    unsigned number = block.current / warp_size;
    warps[number].ready |= 1u << block.current % warp_size;
    block.ready_warps |= 1u << number;
    pause(false);
}

void fail(const char* format, ...) {
    uint3 at = position.block;
    int used = std::snprintf(error, sizeof error, "block (%u, %u, %u): ", at.x, at.y, at.z);
    va_list values;
    va_start(values, format);
    std::vsnprintf(error + used, sizeof error - used, format, values);
    va_end(values);
    current().fiber.switch_to(host);
    __builtin_unreachable();
}

void* static_shared(const void* key, Size size) {
    if (!block.size) {
        std::fputs("emulated GPU: declare __shared__ variables inside a function\n", stderr);
        std::abort();
    }
    for (const SharedVariable& variable : block.shared)
        if (variable.key == key) return variable.memory.start;
    block.shared.push_back({key, Guarded::allocate(size)});
    return block.shared.back().memory.start;
}

// Returns what went wrong, or an empty string.
extern "C" const char* emulator_launch(const Launch* request) {
    launch = *request;
    random_state = launch.seed;
    position.grid_size = launch.grid_size;
    position.block_size = launch.block_size;
    *error = 0;
    if (under_tsan()) {
        host.identity = __tsan_get_current_fiber();
        __tsan_flush_memory();  // With the history of earlier launches, newer runtimes miss races.
    }
    run_grid();
    return error;
}

}  // namespace emulator
