// What the terms of a tour's cost are given. A term has three members:
//
//   locate(item, place)      notes where an item is
//   rebuild(tour, picks)     rebuilds a tour's state, and returns its exact cost
//   row(mover, cells)        writes what the mover would cost in each column, if all else stayed:
//                            the sum over its tours of weight x (the cost with the mover in that
//                            column - the cost without it)
//
// One thread does the first, and a team each of the others. BlockModel rebuilds in a team of one.
#pragma once

#include "replica.h"

// The items of a tour. When whole shelves move, it has one item from each shelf.
struct Picks {
  const i32* item;
  i32 count;
  // Only for a model that is `kByLine`:
  const i32* line;  // where each is in the matrix by item
  i32* scratch;     // of `tour_cells`
  bool for_table;   // whether rows will be asked for, and not only the cost
  // Only for AisleModel:
  bool shared = false;  // whether those rows will have a `Mover::sharing`
};

// What a row of the cost table is for: the item in one slot, or the items on one shelf.
struct Mover {
  const i32* item;
  i32 count;
  const u8* line_weight;  // 0 for a line whose tour has an earlier pick on the same shelf
  Place place;
  i32 sharing;  // `Iteration::sharing`
};

// The aisles of one replica, split into groups. An item has columns only for its own group.
struct Partition {
  i32* group;  // by aisle, as is the next
  i32* local;  // its index in its group
  i32* aisle;  // by group and local index, rising; -1 after the last

  PT_INLINE Partition(const Tables& t, Arena& arena)
      : group(arena.take<i32>(t.aisles)),
        local(arena.take<i32>(t.aisles)),
        aisle(arena.take<i32>(t.groups * t.group_aisles)) {}

  // Any groups will do for a cost without a table. One thread does it.
  PT_INLINE void split_in_order(const Tables& t) const {
    for (i32 k = 0; k < t.aisles; ++k)
      group[k] = k / i32(t.group_aisles), local[k] = k % i32(t.group_aisles);
  }
};

// A group's aisles, rounded up to whole strips.
PT_INLINE i32 padded_aisles(const Tables& t) {
  return (i32(t.group_aisles) + kStrip - 1) & -kStrip;
}

// Where an aisle's first bay is in a row. Columns go by strip of aisles, then by bay, then by
// aisle.
PT_INLINE i32 strip_column(i32 aisle, i32 bays) {
  return (aisle & -kStrip) * bays + (aisle & (kStrip - 1));
}

// What the models of one block have in common. They keep their state by tour, not by line.
struct ByTour {
  static constexpr bool kByLine = false;
  PT_INLINE static i64 tour_cells(const Tables&, i64 /*tours*/, i64 /*lines*/) { return 0; }
};

// Shares a mover's lines among the team, and calls `visit(tour, weight)` for each.
template <class Visit>
PT_INLINE void each_line(const Tables& t, const Mover& mover, Visit visit) {
  PT_NO_UNROLL
  for (i32 k = 0; k < mover.count; ++k) {
    const Item& item = t.item[mover.item[k]];
#if defined(__clang__) && !defined(__CUDACC__)  // Its gathers across lines are slower.
#pragma clang loop vectorize(disable)
#endif
    PT_NO_UNROLL
    for (i32 line = item.first_line + team::thread() * kLinesTogether; line < item.end_line;
         line += team::threads() * kLinesTogether) {
      PT_UNROLL
      for (i32 next = 0; next < kLinesTogether; ++next)
        visit(t.line_tour[line + next], Cost(mover.line_weight[line + next]));
    }
  }
}

// The two largest of some values are enough to tell the largest once any one is taken out.
template <class T>
PT_INLINE void keep_top_two(T& first, T& second, T value) {
  const T was = first;
  second = most(second, least(was, value));
  first = most(was, value);
}

// From the two largest of each thread to those of the team.
PT_INLINE void share_top_two(i32& first, i32& second) {
  const i32 all = team::highest(first), others = team::highest(first == all ? second : first);
  second = team::sum(i32(first == all)) > 1 ? all : others;
  first = all;
}
