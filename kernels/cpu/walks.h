// What the move of one pick does to the walk of one tour, for the delta evaluator.
#pragma once

#include <utility>

#include "cpu/sorted_picks.h"
#include "routing/sequence.h"
#include "terms/aisle_model.h"
#include "terms/block_model.h"

// The walk of each tour. `change` prices the move of one pick. `moved` follows such a move in the
// sorted picks, and `fill` any change to them.
template <class Model>
class Walks;

// The two deepest picks of each track price most moves, three times as fast as the sorted picks.
template <class Routing>
class Walks<AisleModel<Routing>> {
 public:
  Walks(const Tables& t, SortedPicks& picks) : t_(t), picks_(picks) {
    constexpr i64 kMostForEachLine = 16;  // With many aisles, nearly all entries would be empty.
    if (const i64 entries = t.passes * t.aisles * t.tours; entries <= kMostForEachLine * t.lines)
      deepest_.resize(size_t(entries));
  }

  PT_INLINE i64 change(i32 tour, const Place& from, const Place& to) const {
    if (deepest_.empty()) return change_by_picks(tour, from, to);
    const bool stays = same_track(from, to);
    const Deepest source = deepest_[index(tour, from)];
    const i32 left = from.bay == source.first ? source.second : source.first;
    const i32 met = stays ? left : deepest_[index(tour, to)].first;
    if (t_.crosses && !stays && !(left && met)) return change_by_picks(tour, from, to);
    return beyond(to, met) - beyond(from, left);
  }

  void moved(i32 tour, const Place& from, const Place& to) {
    if (deepest_.empty()) return;
    deepest_[index(tour, to)].add(to.bay);
    Deepest& source = deepest_[index(tour, from)];
    if (from.bay < source.second) return;
    const Nodes nodes = picks_.of(tour);
    const auto in_track = [&](i32 k) { return same_track(picks_.at(nodes.node[k]), from); };
    i32 end, unused;
    nodes.before(from.node, from.node, end, unused);
    while (end < nodes.count && in_track(end)) ++end;
    source = {};
    for (i32 k = most(end - 2, 0); k < end; ++k)
      if (in_track(k)) source.add(picks_.at(nodes.node[k]).bay);
  }

  void fill() {
    std::fill(deepest_.begin(), deepest_.end(), Deepest{});
    for (i32 tour = 0; tour < t_.tours && !deepest_.empty(); ++tour) {
      const auto [nodes, count] = picks_.of(tour);
      for (i32 k = 0; k < count; ++k)
        deepest_[index(tour, picks_.at(nodes[k]))].add(picks_.at(nodes[k]).bay);
    }
  }

 private:
  // Bays, or 0 for none.
  struct Deepest {
    Depth first, second;

    PT_INLINE void add(i32 bay) { keep_top_two(first, second, Depth(bay)); }
  };

  PT_INLINE static bool same_track(const Place& a, const Place& b) {
    return (a.pass == b.pass) & (a.aisle == b.aisle);
  }

  // By track, then tour, since an item's tours are rising.
  PT_INLINE size_t index(i32 tour, const Place& place) const {
    return size_t((place.pass * t_.aisles + place.aisle) * t_.tours + tour);
  }

  // What a pick adds to the walk in its aisle, if the others reach to `bay`.
  PT_INLINE i64 beyond(const Place& place, i32 bay) const {
    const i32 length = t_.aisle[place.aisle].length;
    const i32 reach = Routing::reach(place.bay, length) - (bay > 0) * Routing::reach(bay, length);
    return t_.exact.bay * Routing::kWalks * most(reach, 0) + (bay == 0) * t_.exact.visit;
  }

  PT_INLINE i64 change_by_picks(i32 tour, const Place& from, const Place& to) const {
    const Nodes nodes = picks_.of(tour);
    i32 own, next;
    nodes.before(from.node, to.node, own, next);
    return marginal(nodes, to, next - 1 - (next - 1 == own), next + (next == own)) -
           marginal(nodes, from, own - 1, own + 1);
  }

  // What a pick adds to a tour, between two of its picks.
  PT_INLINE i64 marginal(Nodes picks, const Place& place, i32 previous, i32 next) const {
    const i32 *nodes = picks.node, last = picks.count - 1;
    const Place &low = picks_.at(nodes[most(previous, 0)]),
                &high = picks_.at(nodes[least(next, last)]);
    const bool has_low = (previous >= 0) & (low.pass == place.pass);
    const bool has_high = (next <= last) & (high.pass == place.pass);
    const bool shallower = has_low & (low.aisle == place.aisle),
               deeper = has_high & (high.aisle == place.aisle);
    i64 cost = !deeper * beyond(place, shallower * low.bay);
    if (t_.crosses) {
      const i64* offset = t_.exact.offset;
      cost +=
          2 * !has_high * most(offset[place.aisle] - most(has_low * offset[low.aisle], 0ll), 0ll);
      cost +=
          2 * !has_low * most(least(has_high * offset[high.aisle], 0ll) - offset[place.aisle], 0ll);
    }
    return cost;
  }

  const Tables& t_;
  SortedPicks& picks_;
  std::vector<Deepest> deepest_;
};

// It keeps each tour's visits and cost, and walks it again only if a move changes a visit.
template <class Routing>
class Walks<BlockModel<Routing>> {
 public:
  Walks(const Tables& t, SortedPicks& picks)
      : t_(t), picks_(picks), tours_(size_t(t.tours)), visits_(size_t(t.visits)) {}

  i64 change(i32 tour, const Place& from, const Place& to) {
    Tour& kept = tours_[size_t(tour)];
    if (kept.cost < 0) list_visits(tour, kept);
    const Entry *begin = visits_.data() + t_.tour_visits[tour], *end = begin + kept.visits;
    const i32 source = track(from), target = track(to);
    const auto find = [&](i32 wanted) {
      return begin + std::count_if(begin, end, [&](const Entry& e) { return e.track < wanted; });
    };
    const Entry *left = find(source), *entered = find(target);
    const bool joins = entered != end && entered->track == target;
    const Entry without = edited(tour, *left, from.bay, source == target ? to.bay : 0);
    const Entry with = source == target
                           ? without
                           : edited(tour, joins ? *entered : Entry{target, 0, 0, {}}, 0, to.bay);
    if (joins && same(without, *left) && same(with, *entered)) return 0;

    scratch_.clear();
    for (const Entry* entry = begin; entry <= end; ++entry) {
      if (entry == entered) scratch_.push_back(with);
      if (entry != end && entry->track != target)
        scratch_.push_back(entry == left ? without : *entry);
    }
    return cost(scratch_.data(), scratch_.data() + scratch_.size()) - kept.cost;
  }

  void moved(i32 tour, const Place&, const Place&) { tours_[size_t(tour)].cost = -1; }
  void fill() { std::fill(tours_.begin(), tours_.end(), Tour{}); }

 private:
  struct Tour {
    i64 cost = -1;  // until its visits are listed
    i32 visits = 0;
  };
  struct Entry {
    i32 track, first_pick, end_pick;
    Visit<i32> visit;
  };

  i32 track(const Place& place) const { return place.pass * i32(t_.aisles) + place.aisle; }

  static bool same(const Entry& a, const Entry& b) {
    return a.visit.deepest == b.visit.deepest &&
           (!Routing::kLeavesGaps || (a.visit.nearest == b.visit.nearest &&
                                      a.visit.high - a.visit.low == b.visit.high - b.visit.low));
  }

  // A visit with one pick fewer in bay `removed`, and one more in bay `added`. 0 is neither.
  Entry edited(i32 tour, Entry entry, i32 removed, i32 added) const {
    VisitScan<Routing, i32> scan(i32(t_.bays) + 1);
    for (i32 k = entry.first_pick; k < entry.end_pick; ++k) {
      const i32 bay = picks_.at(picks_.of(tour).node[k]).bay;
      if (added && added <= bay) scan.add(std::exchange(added, 0), true);
      scan.add(bay, bay != removed);
      removed = bay == removed ? 0 : removed;
    }
    scan.add(added, added != 0);
    entry.visit = scan.visit();
    return entry;
  }

  void list_visits(i32 tour, Tour& kept) {
    Entry *begin = visits_.data() + t_.tour_visits[tour], *end = begin;
    const auto [nodes, count] = picks_.of(tour);
    for (i32 first = 0, next = 0; first < count; first = next) {
      const i32 own = track(picks_.at(nodes[first]));
      while (next < count && track(picks_.at(nodes[next])) == own) ++next;
      *end++ = edited(tour, {own, first, next, {}}, 0, 0);
    }
    kept = {cost(begin, end), i32(end - begin)};
  }

  i64 cost(const Entry* entry, const Entry* end) const {
    i64 total = 0;
    for (i32 first = 0; entry != end; first += i32(t_.aisles)) {
      PassCost<Routing> walk(t_);
      for (; entry != end && entry->track < first + t_.aisles; ++entry)
        if (entry->visit.deepest) walk.add(entry->track - first, entry->visit);
      total += walk.total();
    }
    return total;
  }

  const Tables& t_;
  SortedPicks& picks_;
  std::vector<Tour> tours_;
  std::vector<Entry> visits_, scratch_;
};

// The sorted picks are the route, so it keeps nothing.
template <>
class Walks<RouteModel<Sequence>> {
 public:
  Walks(const Tables& t, SortedPicks& picks) : t_(t), d_(t.stops.metric), picks_(picks) {
    for (i32 k = 0; k < t.places; ++k) {
      const Place& place = t.place[k];
      const i32 stop = stop_of(place);
      at_.resize(most(at_.size(), size_t(place.node) + 1));
      at_[size_t(place.node)] = {t.stops.node[stop], place.pass << 16 | t.stops.aisle[stop]};
    }
  }

  PT_INLINE i64 change(i32 tour, const Place& from, const Place& to) const {
    const Nodes nodes = picks_.of(tour);
    const Stop source = at_[size_t(from.node)], target = at_[size_t(to.node)];
    i32 own, next, left = 0, met = 0;
    nodes.before(from.node, to.node, own, next);
    const i64 walk = detour(nodes, target, next - 1 - (next - 1 == own), next + (next == own)) -
                     detour(nodes, source, own - 1, own + 1);
    if (!t_.exact.visit || source.track == target.track) return walk * t_.stops.unit;
    for (i32 k = 0; k < nodes.count; ++k) {
      left += at_[size_t(nodes.node[k])].track == source.track;
      met += at_[size_t(nodes.node[k])].track == target.track;
    }
    return walk * t_.stops.unit + t_.exact.visit * ((met == 0) - (left == 1));
  }

  void moved(i32, const Place&, const Place&) {}
  void fill() {}

 private:
  struct Stop {
    i32 row;    // of the metric
    i32 track;  // the aisle, with the pass above 16 bits
  };

  // What a pick adds between two of a tour's.
  PT_INLINE i64 detour(Nodes picks, Stop stop, i32 previous, i32 next) const {
    const auto on_pass = [&](i32 k, i32 otherwise) PT_LAMBDA {
      const Stop other = at_[size_t(picks.node[least(most(k, 0), picks.count - 1)])];
      const bool same = (u32(k) < u32(picks.count)) & (other.track >> 16 == stop.track >> 16);
      return same ? other.row : otherwise;
    };
    const i32 before = on_pass(previous, d_.start()), after = on_pass(next, d_.end());
    return d_.into(stop.row, before) + d_(stop.row, after) - d_(before, after);
  }

  const Tables& t_;
  const Metric& d_;
  SortedPicks& picks_;
  std::vector<Stop> at_;  // by node
};
