// Runs a launch: its blocks one after another, and the threads of a block as fibers.
//
// A thread runs until it has to wait, then switches straight to a random lane of its warp. A warp
// mostly keeps the processor until it meets a barrier, so it gets far ahead of the others, which
// is what shows a missing barrier. The caller allows one launch at a time.
#include <cstdarg>
#include <deque>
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
};

namespace {

constexpr unsigned max_threads = 1024;
// Each thread that ThreadSanitizer tells apart costs about a megabyte, and slows every barrier.
constexpr unsigned max_sanitized_threads = 1024;

struct Thread {
    Fiber fiber;
    uint3 index;
    int line;  // Where it waits, or 0 once it has returned.
};

struct SharedVariable {
    const void* key;
    Guarded memory;
};

// A place for a block to run, with threads and shared memory of its own. To ThreadSanitizer, blocks
// in different seats are concurrent, and those that take the same seat follow one another.
struct Seat {
    Thread* threads;
    Warp warps[max_threads / warp_size];
    std::vector<SharedVariable> shared;
    Ordering barriers[2], block_ends[2];  // Each pair is used in turn: see Warp::orderings.
    bool barrier_turn, block_turn;
};

struct Block {
    Seat* seat;
    unsigned size, current, returned;
    unsigned ready_warps;  // A mask.
    unsigned arrived, votes, last_votes;
    int barrier_line;
};

Thread all_threads[std::max(2 * max_threads, max_sanitized_threads)];
std::deque<Seat> seats;
Launch launch;
Block block;
Fiber host;
Ordering launch_start, launch_end;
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

Thread& current() { return block.seat->threads[block.current]; }

[[noreturn]] void fail_as_stuck() {
    const Thread* threads = block.seat->threads;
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
    if (!stay || !block.seat->warps[number].ready) {
        if (!block.ready_warps) fail_as_stuck();
        number = random_bit(block.ready_warps);
    }
    Warp& warp = block.seat->warps[number];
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
        block.seat->warps[number].ready = block.seat->warps[number].lanes;
        block.ready_warps |= 1u << number;
    }
}

void run_thread() {
    Seat& seat = *block.seat;
    current().fiber.arrive();
    launch_start.acquire();
    seat.block_ends[!seat.block_turn].acquire();
    launch.entry->run(launch.arguments);
    seat.block_ends[seat.block_turn].release();
    launch_end.release();
    current().line = 0;
    if (++block.returned < block.size) pause(true);
    else current().fiber.switch_to(host);
}

void prepare_block(Seat& seat, unsigned index) {
    block = {};
    block.seat = &seat;
    block.size = volume(launch.block_size);
    seat.block_turn ^= true;
    for (unsigned i = 0; i < block.size; ++i) {
        seat.threads[i].fiber.start(run_thread, i);
        seat.threads[i].index = unflatten(i, launch.block_size);
        Warp& warp = seat.warps[i / warp_size];
        warp.lanes = ~0u >> (warp_size - 1 - i % warp_size);
        warp.waiting = 0;
    }
    wake_block();
    for (const SharedVariable& variable : seat.shared) variable.memory.spoil();
    position.block = unflatten(index, launch.grid_size);
    position.dynamic_shared = static_shared(nullptr, launch.shared_bytes);
}

void run_block(Seat& seat, unsigned index) {
    prepare_block(seat, index);
    host.switch_to(choose_thread(false));
    if (*error)
        for (unsigned i = 0; i < block.size; ++i) seat.threads[i].fiber.abandon(host, launch_end);
    for (const SharedVariable& variable : seat.shared)
        if (variable.memory.was_overrun())
            std::snprintf(error, sizeof error, "block %u wrote outside %zu bytes of shared memory",
                          index, variable.memory.size);
}

void run_grid() {
    std::vector<unsigned> order(volume(launch.grid_size));
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), std::mt19937(draw()));

    unsigned size = volume(launch.block_size);
    size_t seat_count = under_tsan() ? std::max(2u, max_sanitized_threads / size) : 1;
    seats.resize(std::max(seats.size(), std::min(seat_count, order.size())));
    for (size_t i = 0; i < order.size() && !*error; ++i) {
        Seat& seat = seats[i % seat_count];
        seat.threads = all_threads + i % seat_count * size;
        run_block(seat, order[i]);
    }
}

}  // namespace

Word meet_warp(WarpOp op, unsigned mask, Word value, unsigned source, int line) {
    unsigned number = block.current / warp_size, lane = block.current % warp_size;
    Warp& warp = block.seat->warps[number];
    if (!(mask >> lane & 1)) fail("line %d: lane %u is not in its own mask %#x", line, lane, mask);
    mask &= warp.lanes;
    current().line = line;
    warp.requests[lane] = {op, mask, source, value};
    warp.waiting |= 1u << lane;

    unsigned lowest = __builtin_ctz(mask);
    Ordering& ordering = warp.orderings[lowest][warp.turn[lowest]];
    if (op == WarpOp::sync) ordering.release();
    bool last = warp.has_met(warp.requests[lane]);
    if (last) {
        warp.answer(op, mask);
        block.ready_warps |= 1u << number;
    }
    pause(!last || draw() % 16);
    if (op == WarpOp::sync) ordering.acquire();
    return warp.results[lane];
}

int meet_block(bool vote, int line) {
    Seat& seat = *block.seat;
    if (block.arrived && line != block.barrier_line)
        fail("divergent barrier: threads wait at lines %d and %d", block.barrier_line, line);
    current().line = block.barrier_line = line;
    block.votes += vote;

    Ordering& ordering = seat.barriers[seat.barrier_turn];
    ordering.release();
    bool last = ++block.arrived == block.size;
    if (last) {
        block.last_votes = block.votes;
        block.arrived = block.votes = 0;
        seat.barrier_turn ^= true;
        wake_block();
    }
    pause(!last);
    ordering.acquire();
    return block.last_votes;
}

void yield() {
    unsigned number = block.current / warp_size;
    block.seat->warps[number].ready |= 1u << block.current % warp_size;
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
    if (!block.seat) {
        std::fputs("emulated GPU: declare __shared__ variables inside a function\n", stderr);
        std::abort();
    }
    for (const SharedVariable& variable : block.seat->shared)
        if (variable.key == key) return variable.memory.start;
    block.seat->shared.push_back({key, Guarded::allocate(size)});
    return block.seat->shared.back().memory.start;
}

// Returns what went wrong, or an empty string.
extern "C" const char* emulator_launch(const Launch* request) {
    launch = *request;
    random_state = launch.seed;
    position.grid_size = launch.grid_size;
    position.block_size = launch.block_size;
    *error = 0;
    if (under_tsan()) host.identity = __tsan_get_current_fiber();

    launch_start.release();
    run_grid();
    launch_end.acquire();

    for (Seat& seat : seats) {
        for (const SharedVariable& variable : seat.shared) variable.memory.free();
        seat.shared.clear();
    }
    block = {};
    return error;
}

}  // namespace emulator
