// A seed algorithm. The order with the largest footprint opens a cart, which then takes the order
// with the least
//
//   (what it adds to the cart) - kOwnShare * (what it costs alone)
//
// until none fits, or it would cost less alone. Footprints make a shortlist, and as much of that
// is priced as the budget allows.
#pragma once

#include "cpu/batching/wave.h"

class Seeding {
 public:
  explicit Seeding(Wave& wave) : wave_(wave) {
    for (i32 order = 0; order < wave.size(); ++order)
      left_.push_back({wave.footprint(order), order, wave.footprint(order).size()});
  }

  std::vector<Cart> carts() {
    std::vector<Cart> carts;
    while (!left_.empty()) {
      Cart& cart = carts.emplace_back();
      footprint_ = {}, load_ = {}, lines_ = 0;
      const auto smaller = [](const Waiting& a, const Waiting& b) { return a.size < b.size; };
      for (i32 next = i32(std::max_element(left_.begin(), left_.end(), smaller) - left_.begin());
           next >= 0; next = choose(cart)) {
        const i32 order = std::exchange(left_[size_t(next)], left_.back()).order;
        left_.pop_back();
        cart.push_back(order);
        footprint_.add(wave_.footprint(order));
        load_ = load_ + wave_.load(order), lines_ += wave_.lines(order);
      }
    }
    return carts;
  }

 private:
  // In sixteenths. With 0, the large orders are left for the last carts, and 16 would be the saving
  // of Clarke and Wright. From 10 to 14 do equally well.
  static constexpr i64 kOwnShare = 12;
  // In sixteenths too, and in orders. More of either gains less than the annealing would.
  static constexpr i64 kBudgetShare = 2;
  static constexpr size_t kShortlist = 64;
  static constexpr i64 kWorkToScan = 4;

  struct Waiting {
    Footprint footprint;
    i32 order, size;
  };

  // An index into `left_`, or -1.
  i32 choose(Cart& cart) {
    const i64 placed = wave_.size() - i64(left_.size());
    const i64 allowed = wave_.budget / wave_.size() * placed * kBudgetShare / 16 - wave_.spent;
    const size_t priced = least(
        size_t(most(allowed, 0ll) / wave_.work(lines_ + lines_ / i64(cart.size()))), kShortlist);
    list(most(priced, size_t(1)));
    if (shortlist_.empty()) return -1;
    if (priced < 2) return shortlist_[0].second;
    const i64 before = wave_.price(cart);
    std::pair<i64, i32> best{0, -1};
    for (const auto& [estimate, index] : shortlist_) {
      single_[0] = cart.emplace_back(left_[size_t(index)].order);
      const i64 added = wave_.price(cart) - before, alone = wave_.price(single_);
      cart.pop_back();
      const i64 score = 16 * added - kOwnShare * alone;
      if (added <= alone && (best.second < 0 || score < best.first)) best = {score, index};
    }
    return best.second;
  }

  void list(size_t length) {
    shortlist_.clear();
    if (!wave_.fits(load_ + wave_.lightest())) return;
    wave_.spent += kWorkToScan * i64(left_.size());
    i64 worst = 1ll << 62;
    for (size_t index = 0; index < left_.size(); ++index) {
      const Waiting& other = left_[index];
      const std::pair entry{16 * footprint_.size_with(other.footprint) - kOwnShare * other.size,
                            i32(index)};
      if (entry.first >= worst || !wave_.fits(load_ + wave_.load(other.order))) continue;
      if (shortlist_.size() == length) shortlist_.pop_back();
      shortlist_.insert(std::upper_bound(shortlist_.begin(), shortlist_.end(), entry), entry);
      if (shortlist_.size() == length) worst = shortlist_.back().first;
    }
  }

  Wave& wave_;
  std::vector<Waiting> left_;
  std::vector<std::pair<i64, i32>> shortlist_;
  Cart single_{0};
  // Of the open cart.
  Footprint footprint_;
  Load load_;
  i64 lines_ = 0;
};
