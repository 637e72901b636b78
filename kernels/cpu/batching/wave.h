// The orders of one wave, numbered from 0: which fit a cart, and what a cart costs.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "cpu/batching/pricer.h"

using Cart = std::vector<i32>;  // its orders

struct Load {
  std::array<i64, kMostCapacities> of{};

  PT_INLINE Load operator+(Load other) const {
    for (size_t k = 0; k < of.size(); ++k) other.of[k] = of[k] + other.of[k];
    return other;
  }
  PT_INLINE Load operator-(Load other) const {
    for (size_t k = 0; k < of.size(); ++k) other.of[k] = of[k] - other.of[k];
    return other;
  }
};

class Wave {
 public:
  Wave(const BatchingJob& job, AnyPricer& pricer)
      : job_(job),
        pricer_(pricer),
        memo_(kMemo),
        picked_(size_t(job.locations / 64 + 1)),
        touched_(picked_.size() / 64 + 1),
        locations_(size_t(job.locations)) {
    std::copy_n(job.capacity, job.capacities, capacity_.of.begin());
  }

  void open(i64 first, i64 end) {
    lines_ = job_.line_start[end] - job_.line_start[first];
    spent = 0, budget = (end - first) * job_.work;
    orders_.clear(), words_.clear(), footprints_.clear(), loads_.clear();
    for (i64 order = first; order < end; ++order) {
      std::copy_n(job_.load + order * job_.capacities, job_.capacities,
                  loads_.emplace_back().of.begin());
      Footprint& footprint = footprints_.emplace_back();
      for (i64 line = job_.line_start[order]; line < job_.line_start[order + 1]; ++line) {
        footprint.add(job_.marks + job_.location[line] * i64(Footprint::kWords));
        pick({job_.location[line] / 64, 1ull << job_.location[line] % 64});
      }
      const i32 first_word = i32(words_.size());
      take_picks([&](Word word) { words_.push_back(word); });
      orders_.push_back({draw(1, u64(order)), first_word, i32(words_.size()),
                         job_.line_start[order + 1] - job_.line_start[order]});
    }
    lightest_ = capacity_;
    for (const Load& load : loads_)
      for (size_t k = 0; k < load.of.size(); ++k)
        lightest_.of[k] = least(lightest_.of[k], load.of[k]);
  }

  i32 size() const { return i32(orders_.size()); }
  const Footprint& footprint(i32 order) const { return footprints_[size_t(order)]; }
  const Load& load(i32 order) const { return loads_[size_t(order)]; }
  // No order takes less of any capacity.
  const Load& lightest() const { return lightest_; }
  i64 lines() const { return lines_; }
  i64 lines(i32 order) const { return orders_[size_t(order)].lines; }

  PT_INLINE bool fits(const Load& load) const {
    bool fits = true;
    for (size_t k = 0; k < load.of.size(); ++k) fits &= load.of[k] <= capacity_.of[k];
    return fits;
  }

  // For the price of a cart with so many lines.
  i64 work(i64 lines) const {
    return estimating ? 5 * kWorkToRecall : lines + pricer_.work(least(lines, job_.locations));
  }

  // A number that tells one set of orders from another.
  u64 key(const Cart& cart) const {
    u64 key = 0;
    for (const i32 order : cart) key ^= orders_[size_t(order)].key;
    return key;
  }

  // In ticks or, while it is `estimating`, in an arbitrary unit.
  i64 price(const Cart& cart) {
    if (cart.empty()) return 0;
    if (estimating) return estimate(cart);
    const u64 key = this->key(cart);
    Known& known = memo_[key % kMemo];
    spent += kWorkToRecall + i64(cart.size());
    if (known.key == key) return known.price;
    i64 lines = 0;
    for (const i32 each : cart) {
      const Order& order = orders_[size_t(each)];
      for (i32 k = order.first_word; k < order.end_word; ++k) pick(words_[size_t(k)]);
      lines += order.lines;
    }
    i32* next = locations_.data();
    take_picks([&](Word word) PT_LAMBDA {
      for (; word.bits; word.bits &= word.bits - 1)
        *next++ = 64 * word.index + lowest_bit(word.bits);
    });
    spent += work(lines);
    known = {key, pricer_.price(locations_.data(), i32(next - locations_.data())) * job_.unit +
                      job_.tour};
    return known.price;
  }

  i64 spent = 0, budget = 0;  // of work
  bool estimating = false;

 private:
  static constexpr size_t kMemo = 1 << 15;  // prices, which then stay in a core's L2 cache
  static constexpr i64 kWorkToRecall = 20;

  // 64 consecutive locations.
  struct Word {
    i32 index;
    u64 bits;
  };
  struct Order {
    u64 key;
    i32 first_word, end_word;
    i64 lines;
  };
  struct Known {
    u64 key;
    i64 price;
  };

  // A tour counts as an eighth of all regions, so that fewer are better.
  i64 estimate(const Cart& cart) {
    Footprint all;
    for (const i32 order : cart) all.add(footprint(order));
    spent += kWorkToRecall + 4 * i64(cart.size());
    return (all.size() + 64 * Footprint::kWords / 8) << 16;
  }

  PT_INLINE void pick(Word word) {
    picked_[size_t(word.index)] |= word.bits;
    touched_[size_t(word.index) / 64] |= 1ull << size_t(word.index) % 64;
  }

  // Visits the words that were picked, rising, and clears them.
  template <class Visit>
  PT_INLINE void take_picks(Visit visit) {
    for (size_t k = 0; k < touched_.size(); ++k)
      for (u64 bits = std::exchange(touched_[k], 0); bits; bits &= bits - 1) {
        const i32 index = i32(64 * k) + lowest_bit(bits);
        visit(Word{index, std::exchange(picked_[size_t(index)], 0)});
      }
  }

  const BatchingJob job_;
  AnyPricer& pricer_;
  Load capacity_, lightest_;
  i64 lines_ = 0;
  std::vector<Order> orders_;
  std::vector<Word> words_;
  std::vector<Footprint> footprints_;
  std::vector<Load> loads_;
  std::vector<Known> memo_;
  std::vector<u64> picked_, touched_;  // a bit for each location, and one for each word of those
  std::vector<i32> locations_;
};
