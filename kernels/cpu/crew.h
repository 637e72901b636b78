// Threads that share out units of work. Each keeps its scratch memory from call to call.
#pragma once

#include <atomic>
#include <chrono>
#include <system_error>
#include <thread>
#include <vector>

#include "cpu/memory.h"

class Crew {
 public:
  explicit Crew(i64 threads) : workspaces_(size_t(threads)) {}

  // Does `work(unit, scratch)` from unit `first` on. It starts no unit after `seconds`, so that
  // the host can answer signals. Returns the first unit that is left.
  template <class Work>
  i64 run(i64 first, i64 units, double seconds, const ScratchSize& size, Work work) {
    using Clock = std::chrono::steady_clock;
    const auto deadline = Clock::now() + std::chrono::duration<double>(seconds);
    std::atomic<i64> next{first};
    const auto serve = [&](Scratch scratch) {
      for (i64 unit = next++; unit < units; unit = next++) {
        work(unit, scratch);
        if (Clock::now() > deadline) break;
      }
    };

    std::vector<Scratch> scratches;
    for (i64 k = 0; k < least(i64(workspaces_.size()), units - first); ++k)
      scratches.push_back(workspaces_[size_t(k)].scratch(size));
    std::vector<std::thread> others;
    others.reserve(scratches.size());
    try {
      for (size_t k = 1; k < scratches.size(); ++k) others.emplace_back(serve, scratches[k]);
    } catch (const std::system_error&) {
      // The system has no more threads to give. Those that started do all the work.
    }
    if (!scratches.empty()) serve(scratches[0]);
    for (std::thread& other : others) other.join();
    return least(next.load(), units);
  }

 private:
  std::vector<Workspace> workspaces_;
};
