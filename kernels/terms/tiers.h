// The terms that depend on a place's level (the paper's 4.4 and 4.5): each line pays for its pick,
// and a tour pays once for each lift that any of its picks needs. There is a column for each tier
// and kind of slot, which also has the item's restocking.
//
// A pick's marginal cost for the lift is nothing as soon as one other pick needs it, which gives a
// search no slope towards tours that need none. So an iteration may smooth it: byte k - 1 of
// `smoothing` is the share of the lift that a pick pays beside k others, or beside 7 or more.
#pragma once

#include "terms/lines.h"

class Tiers {
 public:
  PT_INLINE Tiers(const Tables& t, Arena& arena)
      : t_(t),
        needs_(arena.take<u8>((t.lifts - 1) * t.slots)),
        shares_(arena.take<u8>(2 * (t.lifts - 1) * t.tours)) {}

  // Returns the exact cost of the item's picks.
  PT_INLINE i64 locate(i32 item, const Place& place) const {
    PT_NO_UNROLL
    for (i32 lift = 1; lift < t_.lifts; ++lift) needs(lift)[item] = place.lift == lift;
    return t_.item[item].picks * t_.exact.pick[place.tier];
  }

  PT_INLINE i64 rebuild(i32 tour, Picks picks, i64 smoothing) const {
    const auto share = [&](i32 others) PT_LAMBDA {
      return u8((smoothing << 8 | 1 << kShareBits) >> 8 * least(others, 7));
    };
    i64 used = 0;
    for (i32 lift = 1; lift < t_.lifts; ++lift) {
      i32 count = 0;
      const u8* needed = needs(lift);
      PT_UNROLL_BY_4
      for (i32 k = team::thread(); k < picks.count; k += team::threads())
        count += needed[picks.item[k]];
      count = team::sum(count);
      if (team::thread() == 0) {
        shares(lift, false)[tour] = share(count);
        shares(lift, true)[tour] = share(most(count - 1, 0));
      }
      used += count > 0;
    }
    return used * t_.exact.lift;
  }

  // `refill` is by kind. A shelf has none, since its items stay in their slots.
  PT_INLINE void row(const Mover& mover, const Cost* refill, Cost* cells) const {
    const i32 kinds = i32(t_.kinds);
    i64 picks = 0;
    PT_NO_UNROLL
    for (i32 k = 0; k < mover.count; ++k) picks += t_.item[mover.item[k]].picks;
    i64 paid = 0;  // the sum over the tours of weight x share
    for (i32 tier = 0, lift = 0; tier < t_.tiers; ++tier) {
      if (t_.tier_lift[tier] != lift) {
        lift = t_.tier_lift[tier];
        const u8* share = shares(lift, mover.place.lift == lift);
        paid = 0;
        each_line(t_, mover,
                  [&](i32 tour, Cost weight) PT_LAMBDA { paid += weight * share[tour]; });
        paid = team::sum(paid);
      }
      const Cost cost =
          Cost(picks * t_.rounded.pick[tier] + (paid * t_.rounded.lift >> kShareBits));
      PT_NO_UNROLL
      for (i32 kind = team::thread(); kind < kinds; kind += team::threads())
        cells[tier * kinds + kind] = cost + (refill ? refill[kind] : 0);
    }
  }

 private:
  static constexpr int kShareBits = 6;

  // By item: whether it needs the lift.
  PT_INLINE u8* needs(i32 lift) const { return needs_ + (lift - 1) * t_.slots; }
  // By tour: the share of the lift for a mover that, where it stands, does or does not need it.
  PT_INLINE u8* shares(i32 lift, bool own) const {
    return shares_ + (2 * (lift - 1) + own) * t_.tours;
  }

  const Tables& t_;
  u8 *needs_, *shares_;
};
