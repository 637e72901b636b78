// The walk under a routing that treats each aisle without regard to the others (the paper's 4.3):
//
//   visit * (tracks with a pick) + bay * kWalks * (sum of the tracks' reaches) + cross aisle
//
// A Routing gives `kWalks` and `reach(bay, length)`. That is the bay itself if `kByBay`, and
// otherwise the same for all bays of an aisle.
#pragma once

#include "terms/cross_aisle.h"
#include "terms/visit_shares.h"

template <class Routing>
class AisleModel : public ByTour {
 public:
  PT_INLINE AisleModel(const Tables& t, const Partition& partition, Arena& arena)
      : t_(t),
        partition_(partition),
        cross_(t, arena),
        deepest_(t, strips(t), arena),
        shares_(t, strips(t), arena) {}

  // The columns of a row are by strip, bay and track.
  PT_INLINE static i32 columns(const Tables& t) { return strips(t) * bays(t) * kStrip; }
  PT_INLINE static i64 scratch_cells(const Tables&) { return 0; }

  PT_INLINE i32 column(const Place& place) const {
    return aisle_column(t_, track(place)) + (Routing::kByBay ? place.bay - 1 : 0) * kStrip;
  }
  PT_INLINE static i32 aisle_column(const Tables& t, i32 local) {
    return strip_column(local, bays(t));
  }

  // A member aims by its own bay of each aisle. This is that of the first.
  PT_INLINE static i32 aim_column(const Tables& t, i32 column, i32 local) {
    return column - aisle_column(t, local);
  }

  PT_INLINE void locate(i32 item, const Place& place) const {
    const i32 group = partition_.group[place.aisle];
    deepest_.locate(item, group * strips(t_) * kStrip + track(place), reach(place));
    shares_.locate(item, group, track(place));
    if (t_.crosses) cross_.locate(item, place);
  }

  PT_INLINE i64 rebuild(i32 tour, Picks picks) const {
    if (picks.shared) shares_.rebuild(tour, picks);
    const Reached all = deepest_.rebuild(tour, picks);
    return t_.exact.bay * Routing::kWalks * all.bays + t_.exact.visit * all.tracks +
           (t_.crosses ? cross_.rebuild(tour, picks) : 0);
  }

  PT_INLINE void row(const Mover& mover, Cost* cells, Cost* /*scratch*/) const {
    const i32 group = partition_.group[mover.place.aisle], depth = bays(t_);
    const Cost bay_rate = Cost(t_.rounded.bay * Routing::kWalks),
               visit_rate = Cost(t_.rounded.visit);
    Strips own{deepest_.strips(group), strips(t_), track(mover.place), reach(mover.place)};
    for (i32 pass = 0; pass < t_.passes; ++pass)
      for (i32 first = 0; first < t_.group_aisles; first += kStrip) {
        extra_bays(t_, mover, own, depth, cells);
        // The first bay's entry is the weight of the tours that do not enter the aisle otherwise.
        Cost entry[kStrip];
        for (int k = 0; k < kStrip; ++k) entry[k] = cells[k] * visit_rate;
        // Where entering an aisle is nearly free, the walk to its first quarter stands in for it.
        if (mover.sharing)
          shares_.row(mover, group, (pass * padded_aisles(t_) + first) / kStrip, own.own_track,
                      most(visit_rate, bay_rate * i32(t_.bays) / 4), entry);
        if (t_.crosses || !Routing::kByBay) {
          Cost offset[kStrip];
          PT_UNROLL
          for (int k = 0; k < kStrip; ++k) {
            const i32 local = least(first + k, i32(t_.group_aisles) - 1);
            const i32 aisle = most(partition_.aisle[group * t_.group_aisles + local], 0);
            offset[k] = t_.rounded.offset[aisle];
            entry[k] += cells[k] * bay_rate * (Routing::reach(1, t_.aisle[aisle].length) - 1);
          }
          if (t_.crosses) cross_.row(mover, pass, offset, entry);
        }
        scale_bays(cells, depth, bay_rate, entry);
        cells += depth * kStrip;
        ++own.first;
        own.own_track -= kStrip;
      }
  }

  // Where the state of the tours is, for a row in some aisle.
  PT_INLINE const void* state(i32 aisle, i32 tour) const {
    return deepest_.strips(partition_.group[aisle]) + i64(tour) * strips(t_);
  }

 private:
  PT_INLINE static i32 bays(const Tables& t) { return Routing::kByBay ? i32(t.bays) : 1; }
  PT_INLINE static i32 strips(const Tables& t) {
    return i32(u32(t.passes * padded_aisles(t)) / kStrip);
  }

  // Within its group.
  PT_INLINE i32 track(const Place& place) const {
    return place.pass * padded_aisles(t_) + partition_.local[place.aisle];
  }
  PT_INLINE i32 reach(const Place& place) const {
    return Routing::reach(place.bay, t_.aisle[place.aisle].length);
  }

  const Tables& t_;
  const Partition partition_;
  const CrossAisle cross_;
  const DeepestPicks deepest_;
  const VisitShares shares_;
};
