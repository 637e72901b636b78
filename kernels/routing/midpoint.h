// The front half of an inner aisle is picked from the front, and the rest from the rear.
#pragma once

#include "cost/circuit.h"

struct Midpoint : Circuit {
  using Model = TourModel<Midpoint>;
  using Circuit::Circuit;

  PT_INLINE static Vec skipped(Vec low, Vec high, i32 through) {
    const Vec middle = splat(through / 2);
    return low <= middle ? (high > middle ? high - low : Vec{}) : Vec{};
  }
};
