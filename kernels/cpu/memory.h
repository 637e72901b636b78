// Zeroed memory that begins on a cache line. The system supplies a page only when it is touched.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#include "tables.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

class Memory {
 public:
  explicit Memory(i64 bytes = 0) { reserve(bytes); }

  // Anything that it held is lost if it grows.
  u8* reserve(i64 bytes) {
    if (bytes > size_ || !block_) {
      if (block_) bytes += bytes / 4;  // so that it seldom grows again
      block_.reset(std::calloc(size_t(bytes) + 64, 1));
      size_ = block_ ? bytes : 0;
      if (!block_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE  // The kernels read all over it, which misses the TLB with small pages.
      constexpr std::uintptr_t kPage = 4096;
      const auto begin = (reinterpret_cast<std::uintptr_t>(block_.get()) + kPage - 1) & -kPage;
      if (bytes > 2 << 20)
        madvise(reinterpret_cast<void*>(begin), size_t(bytes) - kPage, MADV_HUGEPAGE);
#endif
    }
    return data();
  }

  u8* data() const {
    return static_cast<u8*>(block_.get()) + -reinterpret_cast<std::uintptr_t>(block_.get()) % 64;
  }

 private:
  struct Free {
    void operator()(void* block) const { std::free(block); }
  };
  std::unique_ptr<void, Free> block_;
  i64 size_ = 0;
};

// The scratch that is enough to rebuild any one tour.
template <class Model>
i64 tour_bytes(const Tables& t) {
  i64 longest = 0;
  for (i32 tour = 0; Model::kByLine && tour < t.tours; ++tour)
    longest = most(longest, i64(t.tour_start[tour + 1] - t.tour_start[tour]));
  return Model::tour_cells(t, 1, longest) * i64(sizeof(i32));
}
