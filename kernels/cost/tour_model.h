// The cost of orders under a routing that couples the aisles. Each track is summed up in a Visit,
// and a pass is priced by walking through its Visits in aisle order. The scope is all aisles.
//
// A Routing is built from a Block, is shown each aisle with `pass(visit, offset)`, and then gives
// its `cost()`. Its `skipped(low, high, through)` says how many bays it can leave out between two
// neighbouring stops in an aisle. A pass must not get cheaper when a pick is added.
#pragma once

#include "cost/counts.h"
#include "cost/lifts.h"

// The picks of each order in one aisle, in bays. `deepest` is 0 where there are none.
template <class V>
struct Visit {
  V nearest, deepest;
  V skipped;  // the most that the routing leaves out between two stops, the aisle's ends included
};

struct Block {
  LongCell bay;      // the cost of walking past one
  LongCell through;  // bays from the front cross aisle to the rear one
};

// The walk along the cross aisles: twice the span of the depot and the visited aisles.
class Span {
 public:
  PT_INLINE void pass(const Visit<Long>& visit, LongCell offset) {
    const Long at = visit.deepest != 0 ? Long{} + offset : Long{};
    low_ = least(low_, at);
    high_ = most(high_, at);
  }

  PT_INLINE Long cost() const { return 2 * (high_ - low_); }

 private:
  Long low_{}, high_{};
};

template <class Routing>
class TourModel {
 public:
  struct Tally {
    LongSum tours{};
    Sum lifts{};
  };

  PT_INLINE TourModel(const Tables& t, const Scope& scope, Scratch& scratch)
      : t_(t),
        scope_(scope),
        visits_(scratch.hot, t.walks * scope.aisles, scope.words, 3),
        tours_(scratch.hot, t.walks, scope.words, 1),
        lifts_(t, scope, scratch),
        counts_(t, scope, scratch) {}

  // The members do what those of AisleModel do.
  PT_INLINE void clear(i32 word) const { lifts_.clear(word); }

  PT_INLINE void add(i32 word, u64 mask, const Place& place) const {
    for (Lanes lanes(mask); lanes; lanes.next()) {
      lifts_.add(lanes, word, place.lift);
      counts_.add(lanes, scope_.track(place), word, place.bay);
    }
  }

  PT_INLINE void settle(i32 word) const {
    for (Lanes lanes(team::own_lanes()); lanes; lanes.next())
      for (i32 walk = 0; walk < t_.walks; ++walk) {
        for (i32 aisle = 0; aisle < scope_.aisles; ++aisle) renew_visit(lanes, word, walk, aisle);
        renew_tour(lanes, word, walk);
      }
  }

  PT_INLINE void forget(i32 word, u64 mask, const Place& place) const {
    counts_.forget(mask, scope_.track(place), word, place.bay);
  }

  PT_INLINE i64 cost_of_word(i32 word, const Cell* weights) const {
    Tally tally;
    for (Lanes lanes(team::own_lanes()); lanes; lanes.next()) {
      lifts_.add_up(lanes, word, lanes.load(weights), tally.lifts);
      for (i32 walk = 0; walk < t_.walks; ++walk)
        for (Longs longs(lanes); longs; longs.next())
          add_long_product(tally.tours, longs.widen(weights), longs.load(tours_.at(walk, word)));
    }
    return value(tally);
  }

  template <Words which>
  PT_OUTLINE void price(const Box& box, const Place& from, const Place& to, Tally& tally) const {
    const Lifts::Shift up = lifts_.shift(from.lift, to.lift);
    each_pair<which>(t_, box, [&](i32 word, u64 mask) {
      for (Lanes lanes(mask); lanes; lanes.next()) {
        const Vec weight = lanes.keep(lanes.load(weights_of(t_, word)));
        add_product(tally.lifts, weight, up.change(lanes, two_rows(word)));
        price_tours(lanes, word, from, to, tally.tours);
      }
    });
  }

  PT_INLINE i64 value(const Tally& tally) const {
    return total(tally.tours) + t_.lift_rate * total(tally.lifts);
  }

  PT_OUTLINE void move(const Box& box, const Place& from, const Place& to) const {
    each_pair<Words::kOwn>(t_, box, [&](i32 word, u64 mask) {
      for (Lanes lanes(mask); lanes; lanes.next()) {
        lifts_.move(lanes, word, from.lift, to.lift);
        counts_.remove(lanes, scope_.track(from), word, from.bay);
        counts_.add(lanes, scope_.track(to), word, to.bay);
        renew_visit(lanes, word, from.walk, from.aisle);
        renew_visit(lanes, word, to.walk, to.aisle);
        renew_tour(lanes, word, from.walk);
        if (to.walk != from.walk) renew_tour(lanes, word, to.walk);
      }
    });
  }

 private:
  // A track as it would be after a move.
  struct Altered {
    i32 track;
    Visit<Vec> visit;
  };

  // Sums up a track, with one pick less at bay `less` and one more at `more`. 0 is no bay.
  PT_INLINE Altered survey(const Lanes& lanes, i32 word, i32 walk, i32 aisle, i32 less,
                           i32 more) const {
    const i32 track = walk * scope_.aisles + aisle, through = i32(t_.bays) + 1;
    const Vec one = lanes.keep(splat(1)), rear = splat(through);
    Visit<Vec> visit{rear, Vec{}, Vec{}};
    Vec here{};
    for (i32 bay = 1; bay <= t_.aisle[aisle].length; ++bay) {
      here += splat(1);
      const Vec change = (here == splat(more) ? one : Vec{}) - (here == splat(less) ? one : Vec{});
      const auto picked = lanes.load(counts_.at(track, word, bay)) + change != 0;
      const Vec skipped = Routing::skipped(visit.deepest, here, through);
      visit.skipped = picked ? most(visit.skipped, skipped) : visit.skipped;
      visit.nearest = picked ? least(visit.nearest, here) : visit.nearest;
      visit.deepest = picked ? here : visit.deepest;
    }
    visit.skipped = most(visit.skipped, Routing::skipped(visit.deepest, rear, through));
    return {track, visit};
  }

  PT_INLINE static Visit<Long> widen(const Longs& longs, const Visit<Vec>& visit) {
    return {longs.widen(visit.nearest), longs.widen(visit.deepest), longs.widen(visit.skipped)};
  }

  PT_INLINE Long tour(const Longs& longs, i32 word, i32 walk, const Altered& a,
                      const Altered& b) const {
    const Visit<Long> at_a = widen(longs, a.visit), at_b = widen(longs, b.visit);
    Routing routing(Block{LongCell(t_.bay_rate), LongCell(t_.bays + 1)});
    Long visits{};
    for (i32 aisle = 0; aisle < scope_.aisles; ++aisle) {
      const i32 track = walk * scope_.aisles + aisle;
      const Cell* rows = visits_.at(track, word);
      Visit<Long> visit{longs.widen(rows), longs.widen(rows + kLanes),
                        longs.widen(rows + 2 * kLanes)};
      if (track == a.track) visit = at_a;
      if (track == b.track) visit = at_b;
      routing.pass(visit, LongCell(t_.aisle[aisle].offset));
      visits += least(visit.deepest, Long{} + 1);
    }
    return routing.cost() + visits * LongCell(t_.visit_rate);
  }

  PT_INLINE void price_tours(const Lanes& lanes, i32 word, const Place& from, const Place& to,
                             LongSum& sum) const {
    const bool same = scope_.track(from) == scope_.track(to);
    const Altered left = survey(lanes, word, from.walk, from.aisle, from.bay, same ? to.bay : 0);
    const Altered joined = same ? left : survey(lanes, word, to.walk, to.aisle, 0, to.bay);
    for (i32 end = 0; end < (from.walk == to.walk ? 1 : 2); ++end) {
      const i32 walk = end ? to.walk : from.walk;
      for (Longs longs(lanes); longs; longs.next())
        add_long_product(sum, longs.widen(weights_of(t_, word)),
                         tour(longs, word, walk, left, joined) - longs.load(tours_.at(walk, word)));
    }
  }

  PT_OUTLINE void renew_visit(const Lanes& lanes, i32 word, i32 walk, i32 aisle) const {
    const Altered now = survey(lanes, word, walk, aisle, 0, 0);
    Cell* rows = visits_.at(now.track, word);
    lanes.store(rows, now.visit.nearest);
    lanes.store(rows + kLanes, now.visit.deepest);
    lanes.store(rows + 2 * kLanes, now.visit.skipped);
  }

  PT_OUTLINE void renew_tour(const Lanes& lanes, i32 word, i32 walk) const {
    const Altered none{-1, {}};
    for (Longs longs(lanes); longs; longs.next())
      longs.store(tours_.at(walk, word), tour(longs, word, walk, none, none));
  }

  const Tables& t_;
  const Scope scope_;
  const Grid<Cell> visits_;
  const Grid<LongCell> tours_;  // the cost of each pass
  const Lifts lifts_;
  const Counts counts_;
};
