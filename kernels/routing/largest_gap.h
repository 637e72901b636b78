// An inner aisle is walked but for its largest gap.
#pragma once

#include "cost/circuit.h"

struct LargestGap : Circuit {
  using Model = TourModel<LargestGap>;
  using Circuit::Circuit;

  PT_INLINE static Vec skipped(Vec low, Vec high, i32) { return high - low; }
};
