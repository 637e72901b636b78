// What a search takes for `optimal` beyond one block: a short route, found anew in each iteration.
// A pick's marginal cost is its cheapest insertion into the route without it.
#pragma once

#include "terms/route_model.h"

struct Insertion {
  using Model = RouteModel<Insertion>;
  static constexpr bool kReorders = true;
  // The second is twice the leg with the least detour, plus 1 if that includes entering an aisle.
  static constexpr int kWords = 2;

  PT_INLINE static void reorder(const Stops& stops, i32* route, i32 count, i32* scratch) {
    const ShortRoute<StopLengths> built({stops}, route, count, scratch);
    built.build();
    if (stops.branches && count <= kExactStops) built.make_shortest(stops.branches);
  }

  template <class Entry>
  PT_INLINE static void detours(const Pass& pass, const Columns& columns, Entry entry, u16* words,
                                i32 stride) {
    columns.each([&](i32 column, i32 stop) PT_LAMBDA {
      Shorts best = pass.leg(0).detours(stop), which{}, leg{};
      PT_NO_UNROLL
      for (i32 k = 1; k < pass.legs; ++k) {
        const Shorts cost = pass.leg(k).detours(stop);
        leg += same_shorts(2);
        which = cost < best ? leg : which;
        best = least(cost, best);
      }
      const Shorts entering = entry(stop);
      store_shorts(words + column, best + entering);
      store_shorts(words + stride + column, which + least(entering, same_shorts(1)));
    });
  }

  // Without the own stop, its two legs are one. Where one of the two was best, only that new leg is
  // tried. Keeping the runners-up gave no better plans.
  template <class Add>
  PT_INLINE static void correct(const Stops& stops, const LineOnRoute& line, const Own& own,
                                const Columns& columns, const u16* words, i32 stride, Add add) {
    const Leg past = Leg::between(stops, line.before, line.after);
    columns.each([&](i32 column, i32 stop) PT_LAMBDA {
      const Shorts second = load_shorts(words + stride + column), leg = second >> 1;
      const Shorts was = load_shorts(words + column) - (second & 1) * same_shorts(own.visit);
      const Shorts now = past.detours(stop);
      const auto gone = (leg == line.position) | (leg == u16(line.position - 1));
      add(column, (gone ? now : least(now, was)) - was);
    });
  }
};
