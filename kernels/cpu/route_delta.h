// The delta evaluator for `optimal` beyond one block, where a move may change a whole route.
//
// It prices each tour of a batch once. `Routes` gives a tour's walk, in the exact unit:
//
//   renew(tour)          from nothing
//   draft(tour)          with the items where they now are. Drafts pile up until `begin`
//   keep(tour)           takes the next draft. Returns false if the tour is to be renewed
//   begin(), fetch(tour) before a batch, and before each tour of it
#pragma once

#include <algorithm>
#include <vector>

#include "cpu/delta.h"
#include "cpu/tours/router.h"

// Where an item is.
struct Spot {
  i32 stop;
  u16 aisle;
  u8 pass, lift;
  bool moved;  // to another stop or pass, by the batch at hand
};

template <class Routes>
class RouteDelta final : public AnyDeltaEvaluator {
 public:
  RouteDelta(const Tables& t, const i32* place_of_item)
      : t_(t),
        place_(place_of_item, place_of_item + t.slots),
        spot_(size_t(t.slots)),
        routes_(t_, spot_.data()),
        tours_(size_t(t.tours)),
        track_seen_(size_t(t.passes) << 16),
        lift_seen_(size_t(t.lifts)) {
    for (i32 item = 0; item < t.slots; ++item) put(item, place_[size_t(item)], false);
  }

  i64 shift(const std::vector<Shift>& shifts, i64 limit) override {
    touch(shifts);
    i64 change = 0;
    bool counts_change = false;
    sources_.clear();
    for (const Shift& s : shifts) {
      const Spot was = spot_[size_t(s.item)];
      const Place &from = t_.place[sources_.emplace_back(place_[size_t(s.item)])],
                  &to = t_.place[s.place];
      change += t_.item[s.item].picks * (t_.exact.pick[to.tier] - t_.exact.pick[from.tier]);
      const Spot now = put(s.item, s.place, was.moved || from.node != to.node);
      counts_change |= (t_.exact.lift && was.lift != now.lift) ||
                       (t_.exact.visit && (was.aisle != now.aisle || was.pass != now.pass));
    }
    routes_.begin();
    for (Touched& each : touched_) {
      Tour& tour = tours_[size_t(each.index)];
      tour.touched = false;
      each.walk = routes_.draft(each.index);
      each.rest = counts_change ? aisles_and_lifts(each.index) : tour.rest;
      change += t_.tour_weight[each.index] * (each.walk + each.rest - tour.walk - tour.rest);
    }
    const bool kept = change <= limit;
    for (size_t k = 0; kept && k < touched_.size(); ++k) {
      const Touched& each = touched_[k];
      tours_[size_t(each.index)] = {routes_.keep(each.index) ? each.walk : -1, each.rest};
    }
    for (size_t k = shifts.size(); k-- > 0;)
      put(shifts[k].item, kept ? place_[size_t(shifts[k].item)] : sources_[k], false);
    return change;
  }

 private:
  struct Tour {
    i64 walk = -1;  // until it is first needed
    i64 rest = 0;
    bool touched = false;
  };
  struct Touched {
    i32 index;
    i64 walk, rest;
  };

  Spot put(i32 item, i32 index, bool moved) {
    const Place& place = t_.place[place_[size_t(item)] = index];
    const i32 stop = stop_of(place);
    return spot_[size_t(item)] = {stop, t_.stops.aisle[stop], u8(place.pass), u8(place.lift),
                                  moved};
  }

  // The tours are scattered, so all are fetched before any is read.
  void touch(const std::vector<Shift>& shifts) {
    const auto each_tour = [&](auto visit) {
      for (const Shift& s : shifts)
        for (i32 line = t_.item[s.item].first_line; line < t_.item[s.item].end_line; ++line)
          if (t_.line_weight[line]) visit(t_.line_tour[line], tours_[size_t(t_.line_tour[line])]);
    };
    each_tour([&](i32 index, const Tour& tour) { prefetch(&tour), routes_.fetch(index); });
    touched_.clear();
    each_tour([&](i32 index, Tour& tour) {
      if (tour.walk < 0) tour = {routes_.renew(index), aisles_and_lifts(index)};
      if (!std::exchange(tour.touched, true)) touched_.push_back({index, 0, 0});
    });
  }

  i64 aisles_and_lifts(i32 tour) {
    i64 aisles = 0, lifts = 0;
    const i64 now = lift_seen_[0] = ++now_;
    for (i32 line = t_.tour_start[tour]; line < t_.tour_start[tour + 1]; ++line) {
      const Spot& at = spot_[size_t(t_.tour_item[line])];
      aisles += std::exchange(track_seen_[size_t(at.pass << 16 | at.aisle)], now) != now;
      lifts += std::exchange(lift_seen_[at.lift], now) != now;
    }
    return aisles * t_.exact.visit + lifts * t_.exact.lift;
  }

  const Tables t_;
  std::vector<i32> place_, sources_;
  std::vector<Spot> spot_;
  Routes routes_;
  std::vector<Tour> tours_;
  std::vector<Touched> touched_;
  std::vector<i64> track_seen_, lift_seen_;
  i64 now_ = 0;
};

// Exact: it solves a tour again for each change, as the scorer would.
class SolvedRoutes {
 public:
  SolvedRoutes(const Tables& t, const Spot* spot) : t_(t), spot_(spot), router_(t.stops.metric) {}

  i64 renew(i32 tour) {
    i64 length = 0;
    for (i32 pass = 0; pass < t_.passes; ++pass) {
      nodes_.clear();
      for (i32 line = t_.tour_start[tour]; line < t_.tour_start[tour + 1]; ++line)
        if (const Spot& at = spot_[t_.tour_item[line]]; at.pass == pass)
          nodes_.push_back(t_.stops.node[at.stop]);
      std::sort(nodes_.begin(), nodes_.end());
      const auto end = std::unique(nodes_.begin(), nodes_.end());
      length += router_.shortest(nodes_.data(), i32(end - nodes_.begin()));
    }
    return length * t_.stops.unit;
  }
  i64 draft(i32 tour) { return renew(tour); }
  bool keep(i32) { return true; }
  void begin() {}
  void fetch(i32) {}

 private:
  const Tables& t_;
  const Spot* spot_;
  Router router_;
  std::vector<i32> nodes_;
};
