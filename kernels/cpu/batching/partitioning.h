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
    i64 work = 2ll << wave_.size();  // to fill the tables
    list(0, 0, Load{}, 0, work);
    if (work > wave_.budget) return false;

    const u32 all = (1u << wave_.size()) - 1;
    price_.assign(all + 1, kNever);
    for (const u32 set : feasible_) price_[set] = wave_.price(cart_of(set));
    best_.assign(all + 1, kNever);
    best_[0] = 0;
    // Carts are listed by their first order, so the sets of later orders are done before each.
    for (auto cart = feasible_.rbegin(); !(*cart & 1); ++cart) {
      const u32 set = *cart, others = later_than(set);
      const i64 price = price_[set];
      best_[set] = least(best_[set], price);
      for (u32 rest = others; rest; rest = (rest - 1) & others)
        best_[set | rest] = least(best_[set | rest], price + best_[rest]);
    }
    for (const u32 first : feasible_) {
      const i64 cost = price_[first] + best_[all ^ first];
      if (!(first & 1) || !elite.wants(cost)) continue;
      std::vector<Cart> carts{cart_of(first)};
      for (u32 left = all ^ first, next; left; left ^= next)
        carts.push_back(cart_of(next = first_cart(left)));
      elite.offer(cost, carts);
    }
    return true;
  }

 private:
  static constexpr i32 kMostOrders = 20;  // whose tables have 16 MiB
  static constexpr i64 kNever = 1ll << 61;

  // Lists the carts that add later orders to a set, and adds the work that they will take.
  void list(u32 set, i32 next, const Load& load, i64 lines, i64& work) {
    for (; next < wave_.size() && work <= wave_.budget; ++next)
      if (const Load more = load + wave_.load(next); wave_.fits(more)) {
        feasible_.push_back(set | 1u << next);
        work += wave_.work(lines + wave_.lines(next));
        if (!(feasible_.back() & 1)) work += 2ll << count_bits(later_than(feasible_.back()));
        list(set | 1u << next, next + 1, more, lines + wave_.lines(next), work);
      }
  }

  // The orders that are not in a set, and come after its first.
  u32 later_than(u32 set) const { return ((1u << wave_.size()) - (1u << lowest_bit(set))) & ~set; }

  const Cart& cart_of(u32 set) {
    for (cart_.clear(); set; set &= set - 1) cart_.push_back(lowest_bit(set));
    return cart_;
  }

  // Of best(set).
  u32 first_cart(u32 set) const {
    const u32 others = set & (set - 1);
    std::pair<i64, u32> best{price_[set], set};
    for (u32 left = others; left; left = (left - 1) & others)
      if (const i64 cost = price_[set ^ left] + best_[left]; cost < best.first)
        best = {cost, set ^ left};
    return best.second;
  }

  Wave& wave_;
  Cart cart_;
  std::vector<u32> feasible_;
  std::vector<i64> price_, best_;  // by set
};
