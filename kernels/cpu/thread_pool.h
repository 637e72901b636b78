// Threads that share out the phases of an iteration. A phase takes a fraction of a millisecond, so
// they spin between phases instead of sleeping.
#pragma once

#include <atomic>
#include <system_error>
#include <thread>
#include <vector>

#include "types.h"

class ThreadPool {
 public:
  // The caller is thread 0. If the system has fewer threads to give, those that start do the work.
  explicit ThreadPool(i32 threads) {
    try {
      others_.reserve(size_t(threads));
      for (i32 k = 1; k < threads; ++k)
        others_.emplace_back([this, k] { wait([&] { return (serve(k), closed_.load()); }); });
    } catch (const std::system_error&) {
    }
  }

  ~ThreadPool() {
    closed_ = true;
    for (std::thread& other : others_) other.join();
  }

  // Calls `work(task, thread)` for each task, and returns when all are done. It waits for tasks and
  // not for threads, so a thread that the system has set aside holds up nobody.
  template <class Work>
  void run(i32 tasks, Work work) {
    if (others_.empty() || tasks <= 1) {
      for (i32 task = 0; task < tasks; ++task) work(task, 0);
      return;
    }
    work_ = &work;
    call_ = [](void* erased, i32 task, i32 thread) { (*static_cast<Work*>(erased))(task, thread); };
    unfinished_ = tasks_ = tasks;
    untaken_ = tasks;
    serve(0);
    wait([&] { return unfinished_ == 0; });
  }

  template <class Done>
  static void wait(Done done) {
    constexpr int kSpinsBeforeYielding = 2000;  // a few microseconds
    for (int spins = 0; !done(); ++spins)
      if (spins == kSpinsBeforeYielding) {
        std::this_thread::yield();
        spins = 0;
      }
  }

 private:
  void serve(i32 thread) {
    for (i32 left = untaken_; left > 0;)
      if (untaken_.compare_exchange_weak(left, left - 1)) {
        call_(work_, tasks_ - left, thread);
        --unfinished_;
        left = untaken_;
      }
  }

  std::vector<std::thread> others_;
  void* work_ = nullptr;
  void (*call_)(void*, i32, i32) = nullptr;
  i32 tasks_ = 0;
  alignas(64) std::atomic<i32> untaken_{0};
  std::atomic<bool> closed_{false};
  alignas(64) std::atomic<i32> unfinished_{0};
};
