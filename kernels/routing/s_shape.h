// Through each visited aisle, but in and out of the last one if their number is odd.
#pragma once

#include "cost/tour_model.h"

class SShape {
 public:
  using Model = TourModel<SShape>;
  PT_INLINE static Vec skipped(Vec, Vec, i32) { return Vec{}; }

  PT_INLINE explicit SShape(Block block) : block_(block) {}

  PT_INLINE void pass(const Visit<Long>& visit, LongCell offset) {
    span_.pass(visit, offset);
    aisles_ += least(visit.deepest, Long{} + 1);
    last_ = visit.deepest != 0 ? visit.deepest : last_;
  }

  PT_INLINE Long cost() const {
    const Long odd = aisles_ & 1;
    return block_.bay * ((aisles_ - odd) * block_.through + odd * 2 * last_) + span_.cost();
  }

 private:
  Block block_;
  Span span_;
  Long aisles_{}, last_{};
};
