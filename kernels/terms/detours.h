// What a routing of terms/route_model.h works with. Lengths are 16 bits, in the table's unit.
#pragma once

#include "terms/lines.h"

// The walks between a stop and all others: the `Around` of terms/short_route.h.
struct StopRows {
  const u16 *into, *from;

  PT_INLINE i64 in(i32 stop) const { return into[stop]; }
  PT_INLINE i64 out(i32 stop) const { return from[stop]; }
};

struct StopLengths {
  const Stops& stops;

  PT_INLINE i32 row(i32 stop) const { return stops.node[stop] * i32(stops.count + kSection); }
  PT_INLINE StopRows around(i32 stop) const {
    return {stops.into + row(stop), stops.from + row(stop)};
  }
};

// A walk from one stop to the next.
struct Leg {
  const u16 *from, *into;  // the rows of its two ends
  i32 length;

  PT_INLINE static Leg between(const Stops& stops, i32 first, i32 second) {
    const u16* from = StopLengths{stops}.around(first).from;
    return {from, StopLengths{stops}.around(second).into, from[second]};
  }

  // d(first, v) + d(v, second) - d(first, second), for the stops v from `stop` on.
  PT_INLINE Shorts detours(i32 stop) const {
    return load_shorts(from + stop) + load_shorts(into + stop) - same_shorts(length);
  }
};

// The route of one pass.
struct Pass {
  const Stops& stops;
  const i32 *stop, *row, *length;  // by position, from the start's
  i32 legs;

  PT_INLINE Leg leg(i32 k) const {
    return {stops.from + row[k], stops.into + row[k + 1], length[k]};
  }
};

// Where a line's pick is on its tour.
struct alignas(16) LineOnRoute {
  i32 detours;        // which row of them is its tour's, in its group
  i32 before, after;  // the stops beside it
  u16 position;       // 0 if its stop would be made without it
  u16 enters_aisle;   // whether no other pick of the pass is in its aisle
};

// Of the mover of a row.
struct Own {
  i32 stop;
  i32 local;  // the index of its section in the group
  i32 visit;  // the time for entering an aisle
};

// The columns of one pass in one group: kSection for each section.
struct Columns {
  const i32* section;
  i32 count;

  PT_INLINE i32 stop(i32 column) const {
    return section[u32(column) / kSection] * kSection + i32(u32(column) % kSection);
  }

  // Calls `visit(column, stop)` for each vector of this thread's, from section `first` up to `end`.
  // A column always belongs to the same thread, so a row needs no barrier.
  template <class Visit>
  PT_INLINE void each(i32 first, i32 end, Visit visit) const {
    const i32 stride = team::threads() * kShorts, from = first * kSection;
    PT_NO_UNROLL
    for (i32 column = from + ((team::thread() * kShorts - from) & (stride - 1));
         column < end * kSection; column += stride)
      visit(column, stop(column));
  }
  template <class Visit>
  PT_INLINE void each(Visit visit) const {
    each(0, count, visit);
  }
};

// The lanes whose stops come after `stop`, if the first lane has `first`.
PT_INLINE auto beyond(i32 stop, i32 first) {
  return lane_numbers() >= same_shorts(least(most(stop + 1 - first, 0), kShorts));
}
