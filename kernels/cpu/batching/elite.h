// The cheapest distinct batchings of a wave that have been seen.
#pragma once

#include "cpu/batching/wave.h"

class Elite {
 public:
  Elite(const Wave& wave, i64 size) : wave_(wave), size_(size_t(size)) {}

  bool wants(i64 cost) const { return kept_.size() < size_ || cost < kept_.back().cost; }

  void offer(i64 cost, const std::vector<Cart>& carts) {
    if (!wants(cost)) return;
    u64 key = 0;
    for (const Cart& cart : carts) key += draw(wave_.key(cart), 0);
    auto at = kept_.begin();
    for (; at != kept_.end() && at->cost <= cost; ++at)
      if (at->key == key) return;
    at = kept_.insert(at, {cost, key, std::vector<i32>(size_t(wave_.size()))});
    i32 number = 0;
    for (const Cart& cart : carts) {
      for (const i32 order : cart) at->cart[size_t(order)] = number;
      number += !cart.empty();
    }
    if (kept_.size() > size_) kept_.pop_back();
  }

  // The cart of each order, in the batching of some rank. The last stands in for any beyond it.
  const std::vector<i32>& carts(i64 rank) const {
    return kept_[least(size_t(rank), kept_.size() - 1)].cart;
  }

 private:
  struct Batching {
    i64 cost;
    u64 key;
    std::vector<i32> cart;
  };

  const Wave& wave_;
  const size_t size_;
  std::vector<Batching> kept_;
};
