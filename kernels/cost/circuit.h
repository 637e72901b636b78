// The walk that midpoint and largest gap share: through the first and the last visited aisle, and
// into each one between from both ends. A lone aisle is entered from the front.
#pragma once

#include "cost/tour_model.h"

class Circuit {
 public:
  PT_INLINE explicit Circuit(Block block) : block_(block) {}

  PT_INLINE void pass(const Visit<Long>& visit, LongCell offset) {
    span_.pass(visit, offset);
    // Until another comes, this aisle is the last. The first is walked through, and so is the last.
    const auto picked = visit.deepest != 0;
    const auto first = bays_ == 0;
    const Long as_inner = first ? Long{} + block_.through : block_.through - visit.skipped;
    bays_ = picked ? (first ? visit.deepest : if_more_) : bays_;
    if_more_ += picked ? as_inner : Long{};
  }

  PT_INLINE Long cost() const { return 2 * block_.bay * bays_ + span_.cost(); }

 private:
  Block block_;
  Span span_;
  Long bays_{}, if_more_{};  // half the bays walked, as things stand and if one more aisle comes
};
