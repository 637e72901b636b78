// The stops in the order of their numbers, by the shortest way from each to the next.
#pragma once

#include "terms/route_model.h"

struct Sequence {
  using Model = RouteModel<Sequence>;
  static constexpr bool kReorders = false;
  static constexpr int kWords = 1;

  // A new stop falls into one leg. `entry(stop)` is the time for entering its aisle.
  template <class Entry>
  PT_INLINE static void detours(const Pass& pass, const Columns& columns, Entry entry, u16* words,
                                i32 /*stride*/) {
    i32 k = 0;
    columns.each([&](i32 column, i32 stop) PT_LAMBDA {
      while (pass.stop[k + 1] < stop) ++k;
      Shorts cost = pass.leg(k).detours(stop);
      while (pass.stop[k + 1] < stop + kShorts - 1) {
        ++k;
        cost = beyond(pass.stop[k], stop) ? pass.leg(k).detours(stop) : cost;
      }
      store_shorts(words + column, cost + entry(stop));
    });
  }

  // Without the own stop, its two legs are one.
  template <class Add>
  PT_INLINE static void correct(const Stops& stops, const LineOnRoute& line, const Own& own,
                                const Columns& columns, const u16*, i32, Add add) {
    const i32 before = line.before == stops.count ? -1 : line.before;
    i32 first = own.local, end = own.local + 1;
    while (first > 0 && (columns.section[first - 1] + 1) * kSection > before) --first;
    while (end < columns.count && columns.section[end] * kSection < line.after) ++end;
    const Leg in = Leg::between(stops, line.before, own.stop),
              out = Leg::between(stops, own.stop, line.after),
              past = Leg::between(stops, line.before, line.after);
    columns.each(first, end, [&](i32 column, i32 stop) PT_LAMBDA {
      const Shorts was = beyond(own.stop, stop) ? out.detours(stop) : in.detours(stop);
      const Shorts change = beyond(before, stop) ? past.detours(stop) - was : Shorts{};
      add(column, beyond(line.after, stop) ? Shorts{} : change);
    });
  }
};
