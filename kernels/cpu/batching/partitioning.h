// The cheapest carts of a small wave: set partitioning, by a dynamic programme over its subsets.
//
//   best(S) = the least price(C) + best(S - C), over the carts C that have the first order of S
#pragma once

#include "cpu/batching/elite.h"

class Partitioning {
 public:
  explicit Partitioning(Wave& wave) : wave_(wave) {}

  // Returns false if the wave's budget is too small. Otherwise it offers the best batching with
  // each cart that the first order can have.
  bool solve(Elite& elite) {
    if (wave_.size() > kMostOrders) return false;
    i64 work = 1;  // The programme takes 3^(n - 1) / 2 steps.
    for (i32 k = 1; k < wave_.size(); ++k) work *= 3;
    if (work > wave_.budget) return false;
    list(0, 0, Load{}, 0, work);
    if (work > wave_.budget) return false;

    const u32 all = (1u << wave_.size()) - 1;
    price_.assign(all + 1, kNever);
    for (const u32 set : feasible_) price_[set] = wave_.price(cart_of(set));
    best_.assign(all + 1, 0);
    for (u32 set = 2; set < all; set += 2) best_[set] = cheapest(set).first;
    for (const u32 first : feasible_) {
      const i64 cost = price_[first] + best_[all ^ first];
      if (!(first & 1) || !elite.wants(cost)) continue;
      std::vector<Cart> carts{cart_of(first)};
      for (u32 left = all ^ first, next; left; left ^= next)
        carts.push_back(cart_of(next = cheapest(left).second));
      elite.offer(cost, carts);
    }
    return true;
  }

 private:
  static constexpr i32 kMostOrders = 17;  // whose tables have 2 MiB
  static constexpr i64 kNever = 1ll << 61;

  // Lists the carts that add later orders to a set, and adds the work of pricing them.
  void list(u32 set, i32 next, const Load& load, i64 lines, i64& work) {
    for (; next < wave_.size() && work <= wave_.budget; ++next)
      if (const Load more = load + wave_.load(next); wave_.fits(more)) {
        feasible_.push_back(set | 1u << next);
        work += wave_.work(lines + wave_.lines(next));
        list(set | 1u << next, next + 1, more, lines + wave_.lines(next), work);
      }
  }

  const Cart& cart_of(u32 set) {
    for (cart_.clear(); set; set &= set - 1) cart_.push_back(lowest_bit(set));
    return cart_;
  }

  // best(set), and its first cart.
  std::pair<i64, u32> cheapest(u32 set) const {
    const u32 others = set & (set - 1);
    std::pair<i64, u32> best{price_[set], set};
    for (u32 left = others; left; left = (left - 1) & others)
      if (const i64 cost = price_[set ^ left] + best_[left]; cost < best.first)
        best = {cost, set ^ left};
    return best;
  }

  Wave& wave_;
  Cart cart_;
  std::vector<u32> feasible_;
  std::vector<i64> price_, best_;  // by set
};
