// Fibers: stacks that take turns on one host thread. A switch makes no system call.
#pragma once

#include <sys/mman.h>

#include <cstdio>
#include <cstdlib>

#include "sanitizers.h"

#ifndef __x86_64__
#error "The emulated GPU needs x86-64."
#endif

// Pushes the registers that a callee must keep, changes stacks, and pops the other fiber's.
extern "C" [[gnu::visibility("hidden")]] void swap_stacks(void** save, void* load);
asm(R"(
    .pushsection .text
swap_stacks:
    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
    ret
    .popsection
)");

namespace emulator {

struct Fiber {
    static constexpr size_t page = 4096, stack_bytes = 256 * 1024;

    void* top = nullptr;
    const void* stack = nullptr;
    size_t size = 0;
    void* identity = nullptr;  // The thread that ThreadSanitizer takes this fiber for.

    // Makes the next switch to this fiber call `body`, which must not return.
    void start(void (*body)(), unsigned number) {
        if (!stack) map_stack();
        size_t stagger = number % 32 * 320;  // Or all stacks would share a few cache sets.
        void** frame = reinterpret_cast<void**>((char*)stack + size - stagger) - 8;
        for (int i = 0; i < 8; ++i) frame[i] = nullptr;
        frame[6] = reinterpret_cast<void*>(body);  // Above the six registers.
        top = frame;
    }

    void switch_to(Fiber& next) {
        if (next.identity != identity) become(next.identity);
        if (under_asan()) __sanitizer_start_switch_fiber(&fake_stack, next.stack, next.size);
        previous = this;
        swap_stacks(&top, next.top);
        arrive();
    }

    // The first thing that a fiber does after a switch. The host's stack is learnt here.
    void arrive() {
        if (under_asan())
            __sanitizer_finish_switch_fiber(fake_stack, &previous->stack, &previous->size);
    }

    // Makes the sanitizers forget all that happened on the stack, by mapping it afresh. That takes
    // ThreadSanitizer long for each page, so it leaves out those that were never reached.
    void clear_stack() {
        allow(stack, size);
        unsigned char resident[stack_bytes / page] = {};
        size_t unused = 0;
        if (mincore((void*)stack, size, resident) == 0)
            while (unused < size && !(resident[unused / page] & 1)) unused += page;
        if (unused < size) map((char*)stack + unused, size - unused, MAP_FIXED);
    }

private:
    static inline Fiber* previous;
    void* fake_stack = nullptr;

    static char* map(void* at, size_t bytes, int flags, int access = PROT_READ | PROT_WRITE) {
        void* start = mmap(at, bytes, access, flags | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (start == MAP_FAILED) {
            std::perror("emulated GPU: no memory for a stack");
            std::abort();
        }
        return static_cast<char*>(start);
    }

    // The page below it is a guard.
    void map_stack() {
        stack = map(map(nullptr, page + stack_bytes, 0, PROT_NONE) + page, stack_bytes, MAP_FIXED);
        size = stack_bytes;
    }
};

}  // namespace emulator
