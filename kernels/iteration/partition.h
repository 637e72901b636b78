// Splits the aisles into groups, anew in each iteration, so that the cost table stays narrow.
// An item gains most in the aisles that its tours visit, so a group grows along shared tours.
#pragma once

#include "iteration/workspace.h"

// Failures after which a group takes a random aisle. Early on most draws succeed; late, the aisles
// that are left share few tours with any group.
constexpr int kDrawsForAnAisle = 16;

// The aisle of a random pick, in a random tour of a random item in the given aisle.
template <class Model>
PT_INLINE i32 related_aisle(const Workspace<Model>& w, const Replica& replica, i32 aisle, u64 key) {
  const Tables& t = w.t;
  const u64 one = draw(key, 0), other = draw(key, 1);
  const i32 place =
      t.aisle_place[t.aisle[aisle].first_place + below(u32(one), t.aisle[aisle].places)];
  const Shelf& shelf = t.shelf[w.shelf_at_place[place]];
  const Item& item =
      t.item[replica.item_in_slot[shelf.first_slot + below(u32(one >> 32), shelf.slots)]];
  if (item.demand == 0) return aisle;
  const i32 tour =
      t.line_tour[item.first_line + below(u32(other), item.end_line - item.first_line)];
  const i32 first = t.tour_start[tour];
  const i32 line = first + below(u32(other >> 32), t.tour_start[tour + 1] - first);
  return t.place[w.place_of_item[t.tour_item[line]]].aisle;
}

// A team does it, and makes as many draws at once as it has threads. `related(aisle, k, random)` is
// `related_aisle` for draw number k, which is `random`.
template <class Related>
PT_INLINE void split_aisles(const Tables& t, const Partition& p, const Step& step,
                            Related related) {
  const i32 aisles = i32(t.aisles), groups = i32(t.groups), width = i32(t.group_aisles);
  const u64 key = step.stream(Step::kGroups);
  constexpr int kAisleBits = 26;
  u64 drawn = 0;
  for (i32 aisle = team::thread(); aisle < aisles; aisle += team::threads())
    p.group[aisle] = groups - 1;
  team::sync();
  for (i32 group = 0; group < groups - 1; ++group) {
    i32* members = p.aisle + group * width;
    for (i32 size = 0, full = (aisles + group) / groups; size < full; ++size) {
      // The draws that are left after the first success, above the bits of its aisle.
      i32 found = -1;
      for (i32 done = 0; size > 0 && done < kDrawsForAnAisle && found < 0;
           done += team::threads()) {
        const i32 k = least(done + team::thread(), kDrawsForAnAisle - 1);
        const u64 random = draw(key, drawn + u64(k));
        const i32 aisle = related(members[below(u32(random), size)], drawn + u64(k), random);
        found = team::highest(
            p.group[aisle] == groups - 1 ? (kDrawsForAnAisle - 1 - k) << kAisleBits | aisle : -1);
      }
      if (size > 0) drawn += u64(kDrawsForAnAisle - (most(found, 0) >> kAisleBits));
      i32 aisle = found & ((1 << kAisleBits) - 1);
      if (found < 0)
        for (aisle = below(u32(draw(key, drawn++)), aisles); p.group[aisle] != groups - 1;)
          aisle = aisle + 1 < aisles ? aisle + 1 : 0;
      team::sync();
      if (team::thread() == 0) p.group[members[size] = aisle] = group;
      team::sync();
    }
  }
  for (i32 group = team::thread(); group < groups; group += team::threads()) {
    i32 *members = p.aisle + group * width, local = 0;
    for (i32 aisle = 0; aisle < aisles; ++aisle)
      if (p.group[aisle] == group) members[p.local[aisle] = local++] = aisle;
    while (local < width) members[local++] = -1;
  }
}

template <class Model>
PT_INLINE void split_aisles(const Workspace<Model>& w, const Step& step) {
  split_aisles(w.t, w.partition, step, [&](i32 aisle, u64, u64 random) PT_LAMBDA {
    return related_aisle(w, step.replica, aisle, random);
  });
}
