// The shortest route by the dynamic programme of Held and Karp (1962), in 2^n n^2 steps.
#pragma once

#include <array>
#include <vector>

#include "metric.h"

class HeldKarp {
 public:
  // Reorders the stops of a route, which has at most kExactStops.
  void solve(const Metric& d, i32* route, i32 count) {
    const std::vector<i32> stop(route + 1, route + 1 + count);
    Row from[kExactStops] = {};
    reach_.resize(size_t(1) << count);
    for (i32 to = 0; to < count; ++to) {
      reach_[0][to] = double(d(route[0], stop[to]));
      for (i32 k = 0; k < count; ++k) from[k][to] = double(d(stop[k], stop[to]));
    }
    for (i32 set = 1; set < 1 << count; ++set) {
      Row best;
      best.fill(kNever);
      i32 members[kExactStops + 1], size = 0;
      for (i32 k = 0; k < count; ++k) members[size] = k, size += set >> k & 1;
      for (i32 k = 0; k < size; ++k) {
        const i32 last = members[k];
        const double so_far = reach_[set ^ 1 << last][last];
        PT_UNROLL
        for (i32 to = 0; to < kExactStops; ++to)
          best[to] = least(best[to], so_far + from[last][to]);
      }
      reach_[set] = best;
    }
    for (i32 set = (1 << count) - 1, at = count; at > 0; --at) {
      double best = kNever;
      i32 last = 0;
      for (i32 k = 0; k < count; ++k) {
        const double via = reach_[set ^ 1 << k][k] + double(d(stop[k], route[at + 1]));
        if (set >> k & 1 && via < best) best = via, last = k;
      }
      route[at] = stop[last];
      set ^= 1 << last;
    }
  }

 private:
  // Doubles hold these sums exactly, and every processor has their minimum in vectors.
  using Row = std::array<double, kExactStops>;
  static constexpr double kNever = 1e30;

  std::vector<Row> reach_;  // by set and stop: from the start through the set, and on to the stop
};
