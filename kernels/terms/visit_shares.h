// Smooths the cost of visiting a track. It only guides the search, and is no part of any cost.
//
// A pick's marginal cost for a visit is nothing as soon as one other pick is in the track. So SKUs
// that are ordered together hold each other in any aisle, and none has a slope to follow. Here a
// pick beside k > 0 others also pays an equal share, 1 / (k + 1), which draws it to the tracks that
// have most of its tours' picks. `Iteration::sharing` fades that out.
#pragma once

#include "terms/lines.h"

class VisitShares {
 public:
  // A byte for each track of a strip, in 256ths: beside all of a tour's picks, and all but one.
  struct alignas(16) Shares {
    u64 others, less_one;
  };

  PT_INLINE VisitShares(const Tables& t, i32 group_strips, Arena& arena)
      : t_(t),
        group_strips_(group_strips),
        track_(arena.take<Track>(t.shares_visits * t.slots)),
        shares_(arena.take<Shares>(t.shares_visits * t.groups * group_strips * t.tours)) {}

  // `track` is within the group.
  PT_INLINE void locate(i32 item, i32 group, i32 track) const {
    if (t_.shares_visits)
      track_[item] = {u32(group * t_.tours * group_strips_ + track / kStrip),
                      u16(track % kStrip * 8), u16(group % 64)};
  }

  PT_INLINE void rebuild(i32 tour, Picks picks) const {
    Shares* const own = shares_ + i64(tour) * group_strips_;
    const Track* const track_of = track_;
    // Only the groups in which a tour has picks are read. Among many, it pays to find those.
    u64 groups = t_.groups <= kFewGroups ? ~u64(0) : 0;
    PT_NO_UNROLL
    for (i32 k = 0; k < (t_.groups <= kFewGroups ? 0 : picks.count); ++k)
      groups |= u64(1) << track_of[picks.item[k]].group;
    each_strip(own, groups, [](Shares& strip) PT_LAMBDA { strip = {}; });
    if (picks.count > kMostPicks) return;
    team::sync();
    PT_NO_UNROLL
    for (i32 k = team::thread(); k < picks.count; k += team::threads()) {
      const Track track = track_of[picks.item[k]];
      team::add(&own[track.strip].others, u64(1) << track.bit);
    }
    team::sync();
    const u8* const share = t_.equal_share;
    each_strip(own, groups, [&](Shares& strip) PT_LAMBDA {
      const u64 counts = strip.others;
      if (!counts) return;
      u64 others = 0, less_one = 0;
      PT_UNROLL
      for (int bit = 0; bit < 64; bit += 8) {
        others |= u64(share[u8(counts >> bit) + 1]) << bit;
        less_one |= u64(share[u8(counts >> bit)]) << bit;
      }
      strip = {others, less_one};
    });
  }

  // Adds the mover's shares of visits that cost `rate` to `cells`, for one strip of its group.
  // `own_track` is outside 0 to 7 if the mover is in another.
  PT_INLINE void row(const Mover& mover, i32 group, i32 strip, i32 own_track, i64 rate,
                     Cost (&cells)[kStrip]) const {
    const Shares* const first = shares_ + group * t_.tours * group_strips_ + strip;
    const u64 own = u32(own_track) < kStrip ? u64(0xFF) << 8 * own_track : 0;
    i32 sums[kStrip];
    sum_bytes(t_, mover, sums, [&](i32 tour) PT_LAMBDA {
      const Shares shares = first[u32(tour) * u32(group_strips_)];
      return shares.others ^ ((shares.others ^ shares.less_one) & own);
    });
    PT_UNROLL
    for (int k = 0; k < kStrip; ++k) cells[k] += Cost(sums[k] * rate * mover.sharing >> 16);
  }

 private:
  static constexpr i32 kMostPicks = 255;  // A count is a byte. A longer tour is not smoothed.
  static constexpr i32 kFewGroups = 8;    // A tour then has picks in most of them.

  struct alignas(8) Track {
    u32 strip;  // in `shares_`, for the first tour
    u16 bit;    // of its byte
    u16 group;  // modulo 64
  };

  template <class Visit>
  PT_INLINE void each_strip(Shares* own, u64 groups, Visit visit) const {
    PT_NO_UNROLL
    for (i32 group = team::thread(); group < t_.groups; group += team::threads()) {
      if (!(groups >> group % 64 & 1)) continue;
      PT_NO_UNROLL
      for (i32 k = 0; k < group_strips_; ++k) visit(own[group * t_.tours * group_strips_ + k]);
    }
  }

  const Tables& t_;
  const i32 group_strips_;
  Track* track_;    // by item
  Shares* shares_;  // by group, tour and strip
};
