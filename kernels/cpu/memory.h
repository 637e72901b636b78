// Scratch memory on the host.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#include "proposer.h"

struct ScratchSize {
  i64 hot, cold, counts;
};

// Enough for a model of so many aisles and words, and for a proposer.
template <class Model>
ScratchSize scratch_size(const Tables& t, i64 aisles, i64 words) {
  Scratch scratch;
  const Model model(t, Scope{nullptr, nullptr, 0, i32(aisles), i32(words)}, scratch);
  const Proposer proposer(t, scratch);
  return {scratch.hot.used(), scratch.cold.used(), scratch.counts.used()};
}

// Zeroed memory that grows on demand. Pages that are never touched cost nothing.
class Buffer {
 public:
  Arena arena(i64 size) {
    if (size > size_) {
      memory_.reset();
      size_ = -1;
      memory_.reset(static_cast<u8*>(std::calloc(size_t(size) + kAlign, 1)));
      if (!memory_) throw std::bad_alloc();
      size_ = size;
    }
    return Arena(memory_.get() + kAlign - reinterpret_cast<std::uintptr_t>(memory_.get()) % kAlign);
  }

 private:
  static constexpr size_t kAlign = 64;
  struct Free {
    void operator()(u8* memory) const { std::free(memory); }
  };

  std::unique_ptr<u8, Free> memory_;
  i64 size_ = -1;
};

class Workspace {
 public:
  Scratch scratch(const ScratchSize& size) {
    return {hot_.arena(size.hot), cold_.arena(size.cold), counts_.arena(size.counts)};
  }

 private:
  Buffer hot_, cold_, counts_;
};
