// A tour's two deepest picks in each of eight tracks, and the product of those with the matrix.
#pragma once

#include "terms/lines.h"

struct alignas(16) Strip {
  Depth first[kStrip], second[kStrip];  // 0 for no pick
};

// Over all tracks of a tour.
struct Reached {
  i64 bays, tracks;
};

// The strips of all tours. cpu/deepest_picks.h has a faster way to rebuild them where tracks are few.
class AnyDeepestPicks {
 public:
  PT_INLINE AnyDeepestPicks(const Tables& t, i32 group_strips, Arena& arena)
      : t_(t),
        group_strips_(group_strips),
        pick_(arena.take<Pick>(t.slots)),
        strips_(arena.take<Strip>(t.groups * group_strips * t.tours)) {}

  // By tour, then strip.
  PT_INLINE const Strip* strips(i32 group) const {
    return strips_ + i64(group) * group_strips_ * t_.tours;
  }

  // `track` counts through all groups.
  PT_INLINE void locate(i32 item, u32 track, i32 depth) const {
    const u32 strip = track / kStrip;
    pick_[item] = {strip / u32(group_strips_), u16(strip % u32(group_strips_)), u8(track % kStrip),
                   Depth(depth)};
  }

  PT_INLINE Reached rebuild(i32 tour, Picks picks) const {
    // Only the groups in which a tour has picks are read, so the others need no clearing.
    Strip* const own = strips_ + i64(tour) * group_strips_;
    const i64 in_group = group_strips_, group_stride = in_group * t_.tours;
    const Pick* const pick_of = pick_;
    for (i64 next = 0; next < in_group; ++next)
      for (i32 k = 0; k < picks.count; ++k)
        own[pick_of[picks.item[k]].group * group_stride + next] = {};
    Reached all{};
    for (i32 k = 0; k < picks.count; ++k) {
      const Pick pick = pick_of[picks.item[k]];
      Strip& strip = own[pick.group * group_stride + pick.strip];
      const i32 was = strip.first[pick.track];
      i32 first = was, second = strip.second[pick.track];
      keep_top_two(first, second, i32(pick.depth));
      strip.first[pick.track] = Depth(first);
      strip.second[pick.track] = Depth(second);
      all.bays += first - was;
      all.tracks += was == 0;
    }
    return all;
  }

 protected:
  struct Pick {
    u32 group;
    u16 strip;
    u8 track;
    Depth depth;
  };

  const Tables& t_;
  const i32 group_strips_;
  Pick* pick_;     // by item
  Strip* strips_;  // by group, tour and strip
};

// One strip of every tour, and the mover's own pick, which is to be taken out of it.
struct Strips {
  const Strip* first;
  i64 stride;
  i32 own_track;  // outside 0 to 7 if the mover is in another strip
  i32 own_depth;

  PT_INLINE const Strip& of(i32 tour) const { return first[tour * stride]; }
};

// With d the deepest other pick of a tour in a track, this writes for b = 1 to `bays`:
//
//   cells[(b - 1) * kStrip + track] = sum over the mover's tours of weight * max(b - d, 0)
//
// It makes a histogram of d, and sums that up twice. The vector paths have a faster version.
PT_INLINE void extra_bays_by_histogram(const Tables& t, const Mover& mover, const Strips& strips,
                                       i32 bays, Cost* cells) {
  for (i32 k = team::thread(); k < bays * kStrip; k += team::threads()) cells[k] = 0;
  team::sync();
  each_line(t, mover, [&](i32 tour, Cost weight) PT_LAMBDA {
    const Strip strip = strips.of(tour);
    PT_UNROLL
    for (int track = 0; track < kStrip; ++track) {
      const bool own = track == strips.own_track && strip.first[track] == strips.own_depth;
      const i32 depth = own ? strip.second[track] : strip.first[track];
      team::add(cells + least(depth, bays - 1) * kStrip + track, depth < bays ? weight : 0);
    }
  });
  team::sync();
  for (i32 track = team::thread(); track < kStrip; track += team::threads()) {
    Cost shallower = 0, extra = 0;
    for (i32 k = track; k < bays * kStrip; k += kStrip) cells[k] = extra += shallower += cells[k];
  }
  team::sync();
}

// Turns a strip's cells from bays into costs.
PT_INLINE void scale_bays(Cost* cells, i32 bays, Cost rate, const Cost (&entry)[kStrip]) {
  team::sync();
  PT_NO_UNROLL
  for (i32 bay = team::thread(); bay < bays; bay += team::threads()) {
    Cost* tracks = cells + bay * kStrip;
    PT_ACROSS_LANES
    for (int k = 0; k < kStrip; ++k) tracks[k] = tracks[k] * rate + entry[k];
  }
}
