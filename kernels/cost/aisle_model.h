// The cost of orders under a routing that walks each aisle without regard to the others:
//
//   visit_rate * (tracks with a pick) + bay_rate * kWalks * (sum of each track's farthest reach)
//     + cross_rate * (sum of the farthest aisle on each side, for each pass) + lift_rate * (lifts)
//
// This is the paper's 4.3 to 4.5. A Routing gives `reach(bay, length)`, which either rises with
// every bay or is constant, and `kWalks`.
#pragma once

#include "cost/counts.h"
#include "cost/farthest.h"
#include "cost/lifts.h"

template <class Routing>
class AisleModel {
 public:
  // Weighted sums of each term, over the lanes of this thread.
  struct Tally {
    Sum reach{}, visits{}, cross{}, lifts{};
  };

  PT_INLINE AisleModel(const Tables& t, const Scope& scope, Scratch& scratch)
      : t_(t),
        scope_(scope),
        tracks_(scratch.hot, t.walks * scope.aisles, scope.words, 2),
        sides_(scratch.hot, t.cross_rate ? 2 * t.walks : 0, scope.words, 2),
        fixed_sides_(scratch.cold, t.cross_rate ? 2 * t.walks : 0, scope.words, 1),
        lifts_(t, scope, scratch),
        counts_(t, scope, scratch) {}

  // A word is built by clear, add for each of its picks, and settle.
  PT_INLINE void clear(i32 word) const {
    for (i32 track = 0; track < t_.walks * scope_.aisles; ++track)
      fill(tracks_.at(track, word), 2, 0);
    for (i32 side = 0; side < sides(); ++side) {
      fill(sides_.at(side, word), 2, 0);
      fill(fixed_sides_.at(side, word), 1, 0);
    }
    lifts_.clear(word);
  }

  PT_INLINE void add(i32 word, u64 mask, const Place& place) const {
    for (Lanes lanes(mask); lanes; lanes.next()) {
      lifts_.add(lanes, word, place.lift);
      if (scope_.has(place))
        enter(lanes, word, place);
      else if (t_.cross_rate)
        fix_on_side(lanes, word, place);
    }
  }

  PT_INLINE void settle(i32) const {}

  PT_INLINE void forget(i32 word, u64 mask, const Place& place) const {
    counts_.forget(mask, scope_.track(place), word, place.bay);
  }

  // What the orders of a word cost, their picks aside.
  PT_INLINE i64 cost_of_word(i32 word, const Cell* weights) const {
    i64 cost = 0;
    for (Lanes lanes(team::own_lanes()); lanes; lanes.next()) {
      const Vec weight = lanes.load(weights);
      Tally tally;
      for (i32 track = 0; track < t_.walks * scope_.aisles; ++track) {
        const Vec reach = lanes.load(tracks_.at(track, word));
        add_product(tally.reach, weight, reach);
        add_product(tally.visits, weight, least(reach, splat(1)));
      }
      for (i32 side = 0; side < sides(); ++side)
        add_product(tally.cross, weight, lanes.load(sides_.at(side, word)));
      lifts_.add_up(lanes, word, weight, tally.lifts);
      cost += value(tally);
    }
    return cost;
  }

  // Adds what it would cost to move one box, and nothing else.
  template <Words which>
  PT_INLINE void price(const Box& box, const Place& from, const Place& to, Tally& tally) const {
    const LineShift along(tracks_.at(scope_.track(from), 0), reach(from),
                          tracks_.at(scope_.track(to), 0), reach(to));
    const Lifts::Shift up = lifts_.shift(from.lift, to.lift);
    each_pair<which>(t_, box, [&](i32 word, u64 mask) {
      for (Lanes lanes(mask); lanes; lanes.next()) {
        const Vec weight = lanes.keep(lanes.load(weights_of(t_, word)));
        const LineShift::Change change = along.change(lanes, two_rows(word));
        add_product(tally.reach, weight, change.distance);
        add_product(tally.visits, weight, change.lines);
        add_product(tally.lifts, weight, up.change(lanes, two_rows(word)));
      }
    });
    if (!t_.cross_rate) return;
    const LineShift across(sides_.at(side(from), 0), far(from), sides_.at(side(to), 0), far(to));
    each_pair<which>(t_, box, [&](i32 word, u64 mask) {
      for (Lanes lanes(mask); lanes; lanes.next()) {
        const Vec weight = lanes.keep(lanes.load(weights_of(t_, word)));
        add_product(tally.cross, weight, across.change(lanes, two_rows(word)).distance);
      }
    });
  }

  PT_INLINE i64 value(const Tally& tally) const {
    return t_.bay_rate * Routing::kWalks * total(tally.reach) +
           t_.visit_rate * total(tally.visits) + t_.lift_rate * total(tally.lifts) +
           (t_.cross_rate ? t_.cross_rate * total(tally.cross) : 0);
  }

  // The team shares out the work. A barrier must follow.
  PT_OUTLINE void move(const Box& box, const Place& from, const Place& to) const {
    const bool walks = from.bay != to.bay || scope_.track(from) != scope_.track(to);
    each_pair<Words::kOwn>(t_, box, [&](i32 word, u64 mask) {
      for (Lanes lanes(mask); lanes; lanes.next()) {
        lifts_.move(lanes, word, from.lift, to.lift);
        if (!walks) continue;
        leave(lanes, word, from);
        enter(lanes, word, to);
      }
    });
  }

 private:
  PT_INLINE i32 sides() const { return t_.cross_rate ? 2 * i32(t_.walks) : 0; }
  PT_INLINE i32 far(const Place& place) const { return t_.aisle[place.aisle].far; }
  PT_INLINE i32 side(const Place& place) const {
    return 2 * place.walk + (t_.aisle[place.aisle].offset < 0);
  }
  PT_INLINE i32 reach(const Place& place) const {
    return Routing::reach(place.bay, t_.aisle[place.aisle].length);
  }

  PT_INLINE static void push(const Lanes& lanes, Cell* rows, i32 distance) {
    Farthest::load(lanes, rows).with(lanes.keep(splat(distance))).store(lanes, rows);
  }

  PT_INLINE void enter(const Lanes& lanes, i32 word, const Place& place) const {
    const i32 track = scope_.track(place);
    counts_.add(lanes, track, word, place.bay);
    push(lanes, tracks_.at(track, word), reach(place));
    if (t_.cross_rate) push(lanes, sides_.at(side(place), word), far(place));
  }

  // A pick outside the scope never leaves, so it counts as two.
  PT_INLINE void fix_on_side(const Lanes& lanes, i32 word, const Place& place) const {
    Cell* fixed = fixed_sides_.at(side(place), word);
    lanes.store(fixed, most(lanes.load(fixed), lanes.keep(splat(far(place)))));
    push(lanes, sides_.at(side(place), word), far(place));
    push(lanes, sides_.at(side(place), word), far(place));
  }

  PT_INLINE void leave(const Lanes& lanes, i32 word, const Place& place) const {
    const i32 track = scope_.track(place);
    counts_.remove(lanes, track, word, place.bay);
    Cell* rows = tracks_.at(track, word);
    const Farthest was = Farthest::load(lanes, rows);
    const Vec gone = lanes.keep(splat(reach(place)));
    Farthest now{gone == was.first ? was.second : was.first, was.second};
    const Vec stale = gone >= was.second ? was.second : Vec{};
    if (any(stale)) {
      const Vec beyond = least(excess(was.first, gone), splat(1));
      now.second = stale != 0 ? second_from(lanes, word, place, beyond) : was.second;
    }
    now.store(lanes, rows);
    if (t_.cross_rate) leave_side(lanes, word, place);
  }

  // The second farthest reach on a place's track, given the number of picks `seen` beyond it.
  PT_INLINE Vec second_from(const Lanes& lanes, i32 word, const Place& place, Vec seen) const {
    const i32 track = scope_.track(place), length = t_.aisle[place.aisle].length;
    Vec second{};
    for (i32 bay = reach(place) == Routing::reach(length, length) ? length : place.bay;
         bay > 0 && !surely_all(second); --bay) {
      seen = capped_sum(seen, lanes.load(counts_.at(track, word, bay)));
      second = most(second, seen > 1 ? splat(Routing::reach(bay, length)) : Vec{});
    }
    return second;
  }

  PT_INLINE void leave_side(const Lanes& lanes, i32 word, const Place& place) const {
    Cell* rows = sides_.at(side(place), word);
    const Vec gone = lanes.keep(splat(far(place)));
    if (!any(gone >= lanes.load(rows + kLanes) ? gone : Vec{})) return;
    const Vec fixed = lanes.load(fixed_sides_.at(side(place), word));
    Farthest now{fixed, fixed};
    for (i32 rank = 0; rank < scope_.aisles; ++rank) {
      const Aisle& aisle = t_.aisle[scope_.aisle(rank)];
      const Vec far = splat((aisle.offset < 0) == (side(place) & 1) ? aisle.far : 0);
      const auto picks = Farthest::load(lanes, tracks_.at(place.walk * scope_.aisles + rank, word));
      now = now.with(picks.first != 0 ? far : Vec{}).with(picks.second != 0 ? far : Vec{});
    }
    now.store(lanes, rows);
  }

  const Tables& t_;
  const Scope scope_;
  const Grid<Cell> tracks_, sides_;  // each a Farthest
  const Grid<Cell> fixed_sides_;     // the farthest pick outside the scope
  const Lifts lifts_;
  const Counts counts_;
};
