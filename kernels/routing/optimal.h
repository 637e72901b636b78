// The shortest closed walk, by the dynamic programme of Ratliff and Rosenthal (Operations Research
// 31, 1983). It keeps the cheapest partial tour for each way of crossing to the next aisle.
#pragma once

#include "cost/tour_model.h"

class Optimal {
 public:
  using Model = TourModel<Optimal>;
  PT_INLINE static Vec skipped(Vec low, Vec high, i32) { return high - low; }

  PT_INLINE explicit Optimal(Block block) : block_(block) {}

  PT_INLINE void pass(const Visit<Long>& visit, LongCell offset) {
    if (!past_depot_ && offset >= 0) pass_depot();
    cross_to(offset);
    pick(visit);
  }

  PT_INLINE Long cost() {
    if (!past_depot_) pass_depot();
    return closed_;
  }

 private:
  // The host makes sure that no tour costs as much as this, so that it can still be added to.
  PT_INLINE static Long never() { return Long{} + (LongCell(1) << (8 * sizeof(LongCell) - 2)); }

  PT_INLINE void cross_to(LongCell offset) {
    const LongCell twice = started_ ? 2 * (offset - at_) : 0;
    at_ = offset;
    started_ = true;
    once_each_ += twice;
    front_ = least(front_, joined_) + twice;
    rear_ = least(rear_, joined_) + twice;
    joined_ += 2 * twice;
    apart_ += 2 * twice;
  }

  PT_INLINE void pass_depot() {
    cross_to(0);
    past_depot_ = true;
    front_ = least(front_, unstarted_);
    apart_ = least(apart_, rear_);
    closed_ = least(front_, joined_);
    unstarted_ = rear_ = never();
  }

  PT_INLINE void pick(const Visit<Long>& visit) {
    const LongCell through = block_.through * block_.bay, both_ways = 2 * block_.bay;
    const Long best = (block_.through - visit.skipped) * both_ways;
    const Long loose = least(unstarted_, front_, rear_, apart_);
    const Long joined = least(once_each_ + through, joined_ + best, loose + 2 * through);
    once_each_ = least(once_each_ + best, least(loose, joined_) + through);
    joined_ = joined;
    apart_ = loose + best;
    front_ = least(front_, unstarted_) + visit.deepest * both_ways;
    rear_ = least(rear_, unstarted_) + (block_.through - visit.nearest) * both_ways;
    const auto picked = visit.deepest != 0;
    unstarted_ = picked ? never() : unstarted_;
    closed_ = least(picked ? never() : closed_, front_, rear_, joined_);
  }

  Block block_;
  LongCell at_ = 0;
  bool started_ = false, past_depot_ = false;

  // Partial tours, by the cross aisles on which they go on.
  Long unstarted_{};
  Long once_each_ = never();
  Long front_ = never(), rear_ = never();  // twice along that one
  Long joined_ = never();                  // twice along each, in one piece
  Long apart_ = never();                   // twice along each, in two pieces that must still meet
  Long closed_ = never();
};
