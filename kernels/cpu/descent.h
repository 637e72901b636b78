// Steepest descent: the best swaps of all, by exact prices. With few moves allowed, an SKU needs
// one particular partner, which random draws seldom find.
//
// The cost table ranks all pairs. The leaders are then priced exactly, and lazily: a swap is made
// once its fresh price beats the stale ones of all others (Minoux, 1978).
#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "cpu/exact_swaps.h"

class Descent final : public AnyEngine::Ranker {
 public:
  // With `by_rate`, a swap is valued by its gain for each move or unit of work that it adds.
  Descent(const Round& round, const Replica& replica, ExactSwaps& exact, bool by_rate, i64 picks)
      : round_(round), replica_(replica), exact_(exact), by_rate_(by_rate), picks_(picks) {}

  i64 least_gain() const override {
    if (i64(heap_.size()) < kLeaders + kLeadersPerPick * picks_) return 1;
    return 1 + heap_.front().value / (by_rate_ ? kMoveWork / kLeastWork : 1) / round_.rounding;
  }

  void offer(const Swap& swap, i64 gain) override {
    const auto change = exact_.change(swap);
    if (!change) return;
    const i64 worth = value(gain * round_.rounding - change->moved * round_.move_cost, *change);
    const bool full = i64(heap_.size()) == kLeaders + kLeadersPerPick * picks_;
    if (worth <= (full ? heap_.front().value : 0)) return;
    if (full) std::pop_heap(heap_.begin(), heap_.end(), better), heap_.pop_back();
    heap_.push_back({worth, least(swap.a, swap.b), most(swap.a, swap.b), -1});
    std::push_heap(heap_.begin(), heap_.end(), better);
  }

  // Makes up to `picks` of the swaps that were offered, and returns how many.
  i64 run() {
    const auto worse = [](const Leader& x, const Leader& y) { return better(y, x); };
    std::sort(heap_.begin(), heap_.end(), better);
    const auto same = [](const Leader& x, const Leader& y) { return x.a == y.a && x.b == y.b; };
    heap_.erase(std::unique(heap_.begin(), heap_.end(), same), heap_.end());
    i64 made = 0;
    while (made < picks_ && !heap_.empty()) {
      std::pop_heap(heap_.begin(), heap_.end(), worse);
      Leader& top = heap_.back();
      const Swap swap{false, top.a, top.b};
      const auto change = exact_.change(swap);
      const bool fresh = top.priced_at == made;
      const i64 gain = change ? -exact_.rise(swap, *change, fresh ? -1 : kNever) : 0;
      if (gain > 0 && !fresh) {
        top.value = value(gain, *change), top.priced_at = made;
        std::push_heap(heap_.begin(), heap_.end(), worse);
        continue;
      }
      if (gain > 0) swap.make(replica_), ++made;
      heap_.pop_back();
    }
    return made;
  }

 private:
  // Most leaders are the same SKU with other partners, or are found again in another ranking.
  static constexpr i64 kLeaders = 1024, kLeadersPerPick = 256;
  // A swap that adds no work counts as this much. Were it free, a trifle would beat any other.
  static constexpr i64 kLeastWork = kMoveWork / 4;
  static constexpr i64 kNever = -(1ll << 62);

  struct Leader {
    i64 value;
    i32 a, b;
    i64 priced_at;  // the swaps that had been made when it was priced exactly
  };

  static bool better(const Leader& x, const Leader& y) {
    return std::tie(y.value, x.a, x.b) < std::tie(x.value, y.a, y.b);
  }

  i64 value(i64 gain, const Ledger::Change& change) const {
    const i64 work =
        most(round_.max_work >= 0 ? change.work : change.moved * kMoveWork, kLeastWork);
    return by_rate_ ? gain / work * kMoveWork + gain % work * kMoveWork / work : gain;
  }

  const Round& round_;
  const Replica replica_;
  ExactSwaps& exact_;
  const bool by_rate_;
  const i64 picks_;
  std::vector<Leader> heap_;  // the worst on top while they are offered, and then the best
};
