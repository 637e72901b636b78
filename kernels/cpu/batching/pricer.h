// The walk and the lifts of a tour through any locations.
//
// The tables have one tour, which goes to every place. So its memory is enough for any other.
#pragma once

#include <utility>
#include <vector>

#include "cpu/batching/job.h"
#include "cpu/memory.h"
#include "iteration/rebuild.h"
#include "routing/insertion.h"
#include "routing/sequence.h"
#include "terms/aisle_model.h"
#include "terms/block_model.h"

class AnyPricer {
 public:
  virtual ~AnyPricer() = default;

  // In the exact unit. The locations are distinct and rising.
  virtual i64 price(const i32* locations, i32 count) = 0;
  // What that takes for so many lines. The constants are fitted to timings.
  virtual i64 work(i64 lines) const = 0;
};

template <class Routing>
i64 rebuild_work(const AisleModel<Routing>&, i64 lines) {
  return 100 + 5 * lines;
}
template <class Routing>
i64 rebuild_work(const BlockModel<Routing>&, i64 lines) {
  return 120 + 18 * lines;
}
inline i64 rebuild_work(const Insertion::Model&, i64 lines) {
  return 200 + 60 * lines + 2 * lines * lines;
}

// It rebuilds that tour, with the locations as its items.
template <class Model>
class Pricer final : public AnyPricer {
 public:
  Pricer(const Tables& t, const BatchingJob& job)
      : t_(t),
        memory_(Workspace<Model>::bytes(t)),
        scratch_(tour_bytes<Model>(t)),
        arena_(memory_.data()),
        workspace_(t_, arena_) {
    t_.tour_start = tour_start_;
    t_.stops.branches = 0;  // A proof would take as long as fifty more routes.
    workspace_.partition.split_in_order(t);
    for (i32 location = 0; location < job.locations; ++location) {
      workspace_.tiers.locate(location, t.place[job.place[location]]);
      workspace_.walk.locate(location, t.place[job.place[location]]);
    }
  }

  i64 price(const i32* locations, i32 count) override {
    t_.tour_item = locations;
    tour_start_[1] = count;
    return rebuild_tour(workspace_, Iteration{}, 0, reinterpret_cast<i32*>(scratch_.data()),
                        [](i32) { return false; });
  }

  i64 work(i64 lines) const override { return rebuild_work(workspace_.walk, lines); }

 private:
  Tables t_;
  i32 tour_start_[2] = {};
  Memory memory_, scratch_;
  Arena arena_;
  const Workspace<Model> workspace_;
};

// Rising locations are the route. A rebuild would sort them again, in n^2 steps.
template <>
class Pricer<Sequence::Model> final : public AnyPricer {
 public:
  Pricer(const Tables& t, const BatchingJob& job)
      : t_(t), track_seen_(size_t(t.passes << 16)), lift_seen_(size_t(t.lifts)) {
    for (i32 location = 0; location < job.locations; ++location) {
      const Place& place = t.place[job.place[location]];
      const i32 stop = stop_of(place);
      at_.push_back(
          {t.stops.node[stop], place.pass, place.pass << 16 | t.stops.aisle[stop], place.lift});
    }
  }

  i64 price(const i32* locations, i32 count) override {
    const Metric d = t_.stops.metric;
    i64 walk = 0, tracks = 0, lifts = 0;
    i32 node = d.start(), pass = 0;
    for (i32 k = 0; k < count; ++k) {
      const Stop& next = at_[size_t(locations[k])];
      if (std::exchange(pass, next.pass) != next.pass)
        walk += d(std::exchange(node, d.start()), d.end());
      walk += d(std::exchange(node, next.node), next.node);
    }
    const i64 now = lift_seen_[0] = ++now_;
    for (i32 k = 0; t_.exact.visit && k < count; ++k)
      tracks += std::exchange(track_seen_[size_t(at_[size_t(locations[k])].track)], now) != now;
    for (i32 k = 0; lifts < t_.lifts - 1 && k < count; ++k)
      lifts += std::exchange(lift_seen_[size_t(at_[size_t(locations[k])].lift)], now) != now;
    return (walk + d(node, d.end())) * t_.stops.unit + tracks * t_.exact.visit +
           lifts * t_.exact.lift;
  }

  i64 work(i64 lines) const override { return 80 + 6 * lines; }

 private:
  struct Stop {
    i32 node, pass, track, lift;
  };

  const Tables t_;
  std::vector<Stop> at_;  // by location
  std::vector<i64> track_seen_, lift_seen_;
  i64 now_ = 0;
};
