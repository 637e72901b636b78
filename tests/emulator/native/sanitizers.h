// The sanitizers' entry points. They are weak, so each is null unless its runtime is loaded.
//
// Nothing in native/ is instrumented, so the scheduler's own work hides no race and causes none.
#pragma once

#include <cstddef>
#include <vector>

extern "C" {
[[gnu::weak]] void* __tsan_get_current_fiber();
[[gnu::weak]] void* __tsan_create_fiber(unsigned flags);
[[gnu::weak]] void __tsan_switch_to_fiber(void* fiber, unsigned flags);
[[gnu::weak]] void __tsan_flush_memory();
[[gnu::weak]] void __tsan_acquire(void* key);
[[gnu::weak]] void __tsan_release(void* key);
[[gnu::weak]] void __asan_poison_memory_region(const void* start, size_t size);
[[gnu::weak]] void __asan_unpoison_memory_region(const void* start, size_t size);
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** save, const void* stack, size_t size);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* save, const void** stack, size_t* size);
}

namespace emulator {

inline bool under_tsan() { return __tsan_create_fiber; }
inline bool under_asan() { return __asan_poison_memory_region; }

// What a thread did before release() comes before what another does after a later acquire().
struct alignas(8) Ordering {
    void release() { if (under_tsan()) __tsan_release(this); }
    void acquire() { if (under_tsan()) __tsan_acquire(this); }
};

// Makes ThreadSanitizer take what follows for the work of `identity`, and orders nothing.
inline void become(void* identity) {
    constexpr unsigned without_ordering = 1;
    if (identity) __tsan_switch_to_fiber(identity, without_ordering);
}

// The threads that ThreadSanitizer tells apart. Between fork() and join() they are concurrent.
class Identities {
public:
    void fork(size_t count) {
        if (!under_tsan()) return;
        while (all.size() < count) all.push_back(__tsan_create_fiber(0));
        active = count;
        start.release();
        as_each([&] { start.acquire(); });
    }

    void join() {
        if (!under_tsan()) return;
        as_each([&] { end.release(); });
        end.acquire();
    }

    void* operator[](size_t number) const { return active ? all[number % active] : nullptr; }

private:
    std::vector<void*> all;
    size_t active = 0;
    Ordering start, end;

    template <class Action>
    void as_each(Action action) {
        void* self = __tsan_get_current_fiber();
        for (size_t i = 0; i < active; ++i) {
            become(all[i]);
            action();
        }
        become(self);
    }
};

inline void forbid(const void* start, size_t size) {
    if (under_asan()) __asan_poison_memory_region(start, size);
}
inline void allow(const void* start, size_t size) {
    if (under_asan()) __asan_unpoison_memory_region(start, size);
}

}  // namespace emulator
