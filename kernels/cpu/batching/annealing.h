// Simulated annealing of a wave's carts. A trial takes one order, and estimates by footprints its
// move to the cart of each of some others, and its swap with each. Only the best of those is
// priced.
#pragma once

#include "cpu/batching/elite.h"

class Annealing {
 public:
  Annealing(Wave& wave, const std::vector<Cart>& carts)
      : wave_(wave), carts_(size_t(wave.size())), state_(carts_.size()), member_(carts_.size()) {
    for (size_t k = 0; k < carts.size(); ++k) assign(i32(k), carts[k], wave.price(carts[k]));
    for (size_t k = carts_.size(); k-- > carts.size();) unused_.push_back(i32(k));
    // The mean scan is a quarter of the longest, and then takes half as long as its two prices.
    const i64 pricing = 2 * wave.work(wave.lines() / i64(carts.size()));
    longest_scan_ = i32(least(2 * pricing / kWorkToEstimate, i64(wave.size() / 2)));
  }

  void run(Elite& elite) {
    elite.offer(cost_, carts_);
    const i64 work = wave_.budget - wave_.spent;
    while (wave_.spent < wave_.budget) {
      const i32 order = random(wave_.size());
      const Move move = propose(order);
      if (move.to < 0) continue;
      const i32 from = member_[size_t(order)].cart;
      draft(order, move);
      const i64 source = wave_.price(source_), target = wave_.price(target_);
      const i64 rise = source + target - state_[size_t(from)].price - state_[size_t(move.to)].price;
      if (rise > 0) {
        mean_rise_ += (rise - mean_rise_) / kRisesAveraged;
        if (rise > temperature(work) * exponential() / 256) continue;
      }
      if (carts_[size_t(move.to)].empty()) unused_.pop_back();
      if (source_.empty()) unused_.push_back(from);
      assign(from, source_, source), assign(move.to, target_, target);
      if (wave_.size() <= kMostOrdersToTrack && elite.wants(cost_)) {
        wave_.spent += 4 * wave_.size();
        elite.offer(cost_, carts_);
      }
    }
    elite.offer(cost_, carts_);
  }

  std::vector<Cart> carts() const {
    std::vector<Cart> used;
    for (const Cart& cart : carts_)
      if (!cart.empty()) used.push_back(cart);
    return used;
  }

 private:
  // The temperature follows the mean of the latest rises, so no scale of cost is needed. As a share
  // of it in 1024ths, it falls linearly with the work, and to 0 in the last 3%. Half or twice the
  // heat gives carts 0.4% costlier.
  static constexpr i64 kRisesAveraged = 64, kHottest = 84, kCoolest = 16;
  // In a larger wave, the last state is as good as the best, which would take long to copy.
  static constexpr i32 kMostOrdersToTrack = 256;
  // Under some routings, orders cost less apart than together, but that is rare.
  static constexpr i32 kTrialsForANewCart = 64;
  static constexpr i64 kWorkToPropose = 100, kWorkToEstimate = 7, kWorkToCheck = 35,
                       kWorkToAssign = 25;

  struct State {
    Load load;
    i64 price = 0;
  };
  struct Member {
    Footprint rest;  // of the other orders of its cart
    i32 cart;
    i32 cart_size, rest_size;  // of the footprints
  };
  // The order goes to a cart, and `partner` comes from there unless it is -1. If one of the two
  // carts is then too full, `extra` goes from it to the other.
  struct Move {
    i32 to = -1, partner = -1, extra = -1;
  };

  i32 random(i32 count) { return below(u32(draw(2, ++draws_)), count); }

  i64 temperature(i64 work) const {
    const i64 left = most(wave_.budget - wave_.spent, 0ll) / (work / 1024 + 1);
    const i64 share = least(kCoolest + (kHottest - kCoolest) * left / 1024, left * kCoolest / 32);
    return mean_rise_ * share / 1024;
  }

  // -log2(u) for a uniform u, in 256ths, and linear between the powers of 2.
  i64 exponential() {
    const u64 bits = draw(2, ++draws_);
    return 256 * lowest_bit(bits | 1 << 20) + i64(bits >> 56);
  }

  Move propose(i32 order) {
    const Member& own = member_[size_t(order)];
    const Cart& cart = carts_[size_t(own.cart)];
    wave_.spent += kWorkToPropose;
    if (cart.size() > 1 && random(kTrialsForANewCart) == 0) return {unused_.back()};
    const i32 n = wave_.size();
    // A short scan lets through the moves that footprints misjudge, and a long one finds rare ones.
    const i32 count = 1 + random(1 + random(longest_scan_));
    // Neighbours in the wave are alike, so three scans in four are beside an order of this cart.
    const i32 middle =
        random(4) ? cart[size_t(random(i32(cart.size())))] + random(2 * count) - count : random(n);
    const i32 first = (middle - count / 2 + 2 * n) % n;
    wave_.spent += kWorkToEstimate * count;

    const Footprint& footprint = wave_.footprint(order);
    const Load load = wave_.load(order), rest = state_[size_t(own.cart)].load - load;
    Move best;
    i32 least_rise = 1 << 30;
    for (i32 k = 0, other = first; k < count; ++k, other = other + 1 < n ? other + 1 : 0) {
      const Member& theirs = member_[size_t(other)];
      if (theirs.cart == own.cart) continue;
      const i32 before = own.cart_size + theirs.cart_size;
      const i32 there = theirs.rest.size_with(footprint) - before;
      if (there + own.rest_size >= least_rise) continue;  // a bound on either move
      wave_.spent += kWorkToCheck;
      const Load joined = state_[size_t(theirs.cart)].load + load;
      if (wave_.fits(joined)) {
        Footprint all = theirs.rest;
        all.add(wave_.footprint(other));
        const i32 rise = own.rest_size + all.size_with(footprint) - before;
        // Half are passed over, or carts with room would seldom swap.
        if (rise < least_rise && random(2)) least_rise = rise, best = {theirs.cart};
      }
      const i32 rise = there + own.rest.size_with(wave_.footprint(other));
      if (rise >= least_rise) continue;
      const Load source = rest + wave_.load(other), target = joined - wave_.load(other);
      const bool source_fits = wave_.fits(source), target_fits = wave_.fits(target);
      if (source_fits && target_fits) {
        least_rise = rise, best = {theirs.cart, other};
      } else if (source_fits != target_fits) {
        wave_.spent += kWorkToCheck;
        const Cart& full = source_fits ? carts_[size_t(theirs.cart)] : cart;
        const i32 extra = full[size_t(random(i32(full.size())))];
        const Load moved = source_fits ? wave_.load(extra) : Load{} - wave_.load(extra);
        if (extra != order && extra != other && wave_.fits(source + moved) &&
            wave_.fits(target - moved))
          least_rise = rise, best = {theirs.cart, other, extra};
      }
    }
    return best;
  }

  // Makes the two carts as the move would leave them.
  void draft(i32 order, const Move& move) {
    source_.clear(), target_.clear();
    for (const i32 each : carts_[size_t(member_[size_t(order)].cart)])
      (each == order || each == move.extra ? target_ : source_).push_back(each);
    for (const i32 each : carts_[size_t(move.to)])
      (each == move.partner || each == move.extra ? source_ : target_).push_back(each);
  }

  void assign(i32 number, const Cart& cart, i64 price) {
    State& state = state_[size_t(number)];
    cost_ += price - state.price;
    carts_[size_t(number)] = cart;
    state = {{}, price};
    Footprint earlier, later;
    for (const i32 order : cart) {
      state.load = state.load + wave_.load(order);
      member_[size_t(order)].rest = earlier;
      earlier.add(wave_.footprint(order));
    }
    const i32 size = earlier.size();
    for (auto order = cart.rbegin(); order != cart.rend(); ++order) {
      Member& member = member_[size_t(*order)];
      member.rest.add(later);
      member.cart = number, member.cart_size = size, member.rest_size = member.rest.size();
      later.add(wave_.footprint(*order));
    }
    wave_.spent += kWorkToAssign * i64(cart.size());
  }

  Wave& wave_;
  std::vector<Cart> carts_;     // as many as orders, and most are empty
  std::vector<State> state_;    // by cart
  std::vector<Member> member_;  // by order
  std::vector<i32> unused_;     // the empty carts
  Cart source_, target_;
  i64 cost_ = 0, mean_rise_ = 0;
  i32 longest_scan_ = 0;
  u64 draws_ = 0;
};
