// Times `extra_bays` for all rows of a matrix, and the two things that bound it: its arithmetic on
// registers, with no loads; and as many bytes read in sequence, from as much memory. Prints those
// three in seconds, and the bytes. roofline.py writes the matrix to its standard input.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <vector>

#include "cpu/team.h"
// This comes after the team.
#include "cpu/extra_bays.h"

template <class T>
std::vector<T> read(i64 count) {
  std::vector<T> values(size_t(count), T{});
  if (std::fread(values.data(), sizeof(T), values.size(), stdin) != values.size()) std::abort();
  return values;
}

// The least of many trials, since all else on the machine can only add to a time.
template <class Work>
double seconds(Work work) {
  double best = 1e9;
  for (int trial = 0; trial < 25; ++trial) {
    const auto began = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
    best = std::min(best, took.count());
  }
  return best;
}

// Keeps the compiler from knowing or dropping a value.
template <class T>
PT_INLINE void hide(T& value) {
#ifdef PT_NEON
  asm volatile("" : "+w"(value.low), "+w"(value.high));
#else
  asm volatile("" : "+v"(value));
#endif
}

template <bool kVnni>
void arithmetic(i64 vectors) {
  constexpr int kSums = 10;  // enough that none waits for the one before
  simd::Bytes sums[kSums] = {}, operand = simd::bay_numbers(1);
  for (i64 done = 0; done < vectors; done += kSums) {
    PT_UNROLL
    for (simd::Bytes& sum : sums) {
      hide(operand);
      sum = simd::add_extra<kVnni>(sum, simd::kBayNumbers.of[0], operand, operand);
    }
  }
  PT_UNROLL
  for (simd::Bytes& sum : sums) hide(sum);
}

void stream(const std::vector<u8>& memory, i64 bytes) {
  constexpr i64 kLine = 64;
  for (i64 left = bytes; left > 0; left -= i64(memory.size())) {
    const i64 end = std::min(left, i64(memory.size()) - kLine);
    for (i64 at = 0; at < end; at += kLine) {
      simd::Bytes line[kLine / sizeof(simd::Bytes)];
      PT_UNROLL
      for (size_t k = 0; k < std::size(line); ++k) {
        std::memcpy(line + k, memory.data() + at + k * sizeof *line, sizeof *line);
        hide(line[k]);
      }
    }
  }
}

int main() {
  const std::vector<i64> size = read<i64>(6);
  const i64 lines = size[1], tours = size[2], groups = size[3], strips = size[4], bays = size[5];
  const auto items = read<Item>(size[0]);
  const auto line_tour = read<i32>(lines);
  const auto line_weight = read<u8>(lines);
  Tables t{};
  t.item = items.data(), t.line_tour = line_tour.data();
  const std::vector<Strip> state(
      size_t(groups * tours * strips));  // Depths do not change the time.
  std::vector<Cost> cells(size_t((bays + 1) * kStrip));

  // A search brings items that share tours into one group of aisles.
  std::vector<i32> ordered;
  for (i32 item = 0; item < size[0]; ++item)
    if (items[size_t(item)].demand) ordered.push_back(item);
  const auto middle_tour = [&](i32 item) {
    return line_tour[size_t(items[size_t(item)].first_line + items[size_t(item)].end_line) / 2];
  };
  std::sort(ordered.begin(), ordered.end(),
            [&](i32 a, i32 b) { return middle_tour(a) < middle_tour(b); });

  const double whole = seconds([&] {
    for (size_t k = 0; k < ordered.size(); ++k) {
      const Strip* first = &state[k * size_t(groups) / ordered.size() * size_t(tours * strips)];
      for (i64 strip = 0; strip < strips; ++strip)
        extra_bays(t, {&ordered[k], 1, line_weight.data(), {}, 0}, {first + strip, strips, 0, 1},
                   i32(bays), cells.data());
    }
  });
  const i64 vectors = lines / kLinesTogether * strips * bays / simd::kBaysInVector;
  const auto compute = simd::kHasVnni ? arithmetic<true> : arithmetic<false>;
  const i64 line_bytes = sizeof(i32) + sizeof(u8);
  const i64 bytes = lines * (line_bytes + strips * i64(sizeof(Strip)));
  const std::vector<u8> memory(size_t(lines * line_bytes) + state.size() * sizeof(Strip), 1);
  std::printf("%g %g %g %lld\n", whole, seconds([&] { compute(vectors); }),
              seconds([&] { stream(memory, bytes); }), bytes);
}
