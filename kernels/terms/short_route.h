// Short routes by insertion. A *route* is an array: the start, `count` stops, and the end.
//
// `Lengths` gives `around(stop)`, whose `in(a)` and `out(b)` are the walks from a and to b. Being
// shortest walks, they keep the triangle inequality, so one more stop never shortens a route.
#pragma once

#include "types.h"

template <class Lengths>
class ShortRoute {
 public:
  static constexpr i32 kCells = 4;  // of scratch, for each entry of the route

  PT_INLINE ShortRoute(const Lengths& lengths, i32* route, i32 count, i32* scratch)
      : d_(lengths),
        route_(route),
        count_(count),
        order_(scratch),
        leg_(order_ + count + 2),
        gap_(leg_ + count + 2),
        trial_(gap_ + count + 2) {}

  // Farthest insertion (Rosenkrantz, Stearns and Lewis, 1977): the stop that is farthest from all
  // before it goes where it adds least. Then each stop is moved once, if that gains.
  PT_INLINE void build() const {
    i64 farthest = -1;
    for (i32 k = 0; k < count_; ++k) {
      const auto stop = d_.around(order_[k] = route_[k + 1]);
      gap_[k] = i32((stop.in(route_[0]) + stop.out(route_[count_ + 1])) / 2);
      farthest = most(farthest, i64(gap_[k]) << kIndexBits | k);
    }
    route_[1] = route_[count_ + 1];
    leg_[0] = 0;
    for (i32 done = 0; done < count_; ++done) {
      const i32 next = i32(farthest & kIndexMask), stop = order_[next];
      order_[next] = order_[done], gap_[next] = gap_[done], order_[done] = stop;
      insert(stop, done);
      const auto around = d_.around(stop);
      farthest = -1;
      PT_NO_UNROLL
      for (i32 k = done + 1; k < count_; ++k) {
        gap_[k] = i32(least(i64(gap_[k]), around.out(order_[k])));
        farthest = most(farthest, i64(gap_[k]) << kIndexBits | k);
      }
    }
    // With up to two stops it is the shortest, and the last one is in its best place already.
    for (i32 k = 0; count_ > 2 && k < count_ - 1; ++k) {
      i32 at = 1;
      while (route_[at] != order_[k]) ++at;
      leg_[at - 1] = i32(d_.around(route_[at - 1]).out(route_[at + 1]));
      PT_NO_UNROLL
      for (; at <= count_; ++at) route_[at] = route_[at + 1], leg_[at] = leg_[at + 1];
      insert(order_[k], count_ - 1);
    }
  }

  // After `build`: branch and bound over the places of the stops, in the same order. A partial
  // route's length bounds all that grow from it. Returns whether it ended within `branches`.
  PT_INLINE bool make_shortest(i64 branches) const {
    i64 best = 0, length = 0;
    for (i32 k = 0; k <= count_; ++k) best += leg_[k];
    i32* const place = gap_;
    trial_[0] = route_[0], trial_[1] = route_[count_ + 1];
    const auto detour = [&](i32 level, i32 at) PT_LAMBDA {
      const auto stop = d_.around(order_[level]);
      const i32 before = trial_[at], after = trial_[at + 1];
      return stop.in(before) + stop.out(after) - d_.around(before).out(after);
    };
    for (i32 level = 0, at = 0; count_ > 2;) {
      if (at > level) {
        if (level-- == 0) break;
        at = place[level];
        PT_NO_UNROLL
        for (i32 k = at + 1; k <= level + 1; ++k) trial_[k] = trial_[k + 1];
        length -= detour(level, at++);
      } else if (--branches < 0) {
        return false;
      } else if (const i64 longer = length + detour(level, at); longer >= best) {
        ++at;
      } else if (level == count_ - 1) {
        PT_NO_UNROLL
        for (i32 k = 1; k < count_; ++k) route_[k + (k > at)] = trial_[k];
        route_[++at] = order_[level];
        best = longer;
      } else {
        PT_NO_UNROLL
        for (i32 k = level + 1; k > at; --k) trial_[k + 1] = trial_[k];
        trial_[at + 1] = order_[level];
        place[level++] = at;
        length = longer, at = 0;
      }
    }
    return true;
  }

 private:
  static constexpr int kIndexBits = 15;  // A floor has fewer nodes.
  static constexpr i64 kIndexMask = (1 << kIndexBits) - 1;

  // Into a route that has `size` stops.
  PT_INLINE void insert(i32 stop, i32 size) const {
    const auto around = d_.around(stop);
    i64 best = 0x7FFFFFFFFFFFFFFF;
    PT_NO_UNROLL
    for (i32 k = 0; k <= size; ++k) {
      const i64 detour = around.in(route_[k]) + around.out(route_[k + 1]) - leg_[k];
      best = least(best, detour << kIndexBits | k);
    }
    const i32 at = i32(best & kIndexMask);
    // It carries each entry on, since a call of memmove would take longer than a short route.
    i32 carried = stop, leg = i32(around.out(route_[at + 1]));
    leg_[at] = i32(around.in(route_[at]));
    PT_NO_UNROLL
    for (i32 k = at + 1; k <= size + 2; ++k) {
      const i32 was = route_[k], its_leg = leg_[k];
      route_[k] = carried, leg_[k] = leg;
      carried = was, leg = its_leg;
    }
  }

  const Lengths d_;
  i32* const route_;
  const i32 count_;
  i32 *const order_, *const leg_, *const gap_, *const trial_;  // leg k leaves route[k]
};
