// Iterated local search for a long route (Martin, Otto and Felten, 1991).
//
// A descent tries 2-opt moves, and the 3-opt move that trades two neighbouring stretches without
// turning either, which suits one-way paths. It looks only at a stop's nearest neighbours, and only
// where the route has changed. Then a double bridge kicks the route, and it descends again.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "metric.h"
#include "random.h"

class LocalSearch {
 public:
  explicit LocalSearch(const Metric& metric) : metric_(metric) {}

  // The route has at least 4 stops. The result depends on nothing else.
  void improve(i32* route, i32 count) {
    node_.assign(route, route + count + 2);
    end_ = count + 1;
    size_ = count + 2;
    lengths_.clear();
    for (const i32 from : node_)
      for (const i32 to : node_) lengths_.push_back(metric_(from, to));
    list_neighbours();
    route_.resize(node_.size());
    std::iota(route_.begin(), route_.end(), 0);
    at_ = queue_ = route_;
    queued_.assign(node_.size(), true);
    descend();
    best_ = route_;
    for (i32 k = 0; k < kKicksForEachStop * count; ++k) {
      const i64 longer = kick(draw(1, u64(k)));
      if (descend() >= longer) {
        best_ = route_;
      } else {
        route_ = best_;
        renumber(1, end_);
      }
    }
    for (i32 k = 0; k <= end_; ++k) route[k] = node_[route_[k]];
  }

 private:
  static constexpr i32 kNeighbours = 8;
  static constexpr i32 kKicksForEachStop = 2;  // docs/floors.md has the gap that this leaves
  static constexpr i32 kLongestStretch = 30;   // in a kick, so that it stays a local change

  struct Neighbour {
    i64 length;
    i32 stop;
  };

  i64 d(i32 from, i32 to) const { return lengths_[from * size_ + to]; }

  void list_neighbours() {
    near_count_ = least(kNeighbours, end_ - 1);
    near_.clear();
    for (i32 from = 0; from < end_; ++from) {
      i64 nearest[kNeighbours];  // with the stop in the low 16 bits
      std::fill_n(nearest, kNeighbours, ~0ull >> 1);
      for (i32 to = 1; to <= end_ - (from == 0); ++to) {
        if (to == from) continue;
        i64 other = d(from, to) << 16 | to;
        PT_UNROLL  // It is inserted without a branch, which would be mispredicted.
        for (i64& kept : nearest) other = most(other, std::exchange(kept, least(kept, other)));
      }
      for (i32 k = 0; k < near_count_; ++k)
        near_.push_back({nearest[k] >> 16, i32(u16(nearest[k]))});
    }
  }

  void renumber(i32 first, i32 end) {
    for (i32 k = first; k < end; ++k) at_[route_[k]] = k;
  }

  // Queues the two ends of the leg into a position.
  void wake(i32 position) {
    for (const i32 stop : {route_[position - 1], route_[position]})
      if (!queued_[stop]) queued_[stop] = true, queue_.push_back(stop);
  }

  // Returns the gain.
  i64 descend() {
    i64 gain = 0;
    while (!queue_.empty()) {
      const i32 stop = queue_.back();
      queue_.pop_back();
      queued_[stop] = false;
      if (stop != end_) gain += improve_at(stop);
    }
    return gain;
  }

  // Makes the first move that gains and that joins `a` to a neighbour. Returns the gain.
  i64 improve_at(i32 a) {
    const i32 i = at_[a] + 1, b = route_[i];
    const i64 out = d(a, b), in = a ? d(route_[i - 2], a) : 0;
    for (const Neighbour *c = &near_[a * near_count_], *last = c + near_count_; c < last; ++c) {
      if (c->length >= most(out, in)) break;
      const i32 j = at_[c->stop];
      if (c->length < in)
        if (const i64 gain = turn(i - 1, j)) return gain;
      if (c->length >= out) continue;
      if (j < end_)
        if (const i64 gain = turn(i, j + 1)) return gain;
      const i32 before = route_[j - 1];
      const i64 opened = out - c->length + d(before, c->stop);
      const Neighbour* e = &near_[before * near_count_];
      for (const Neighbour* stop = e + near_count_; e < stop && e->length < opened; ++e) {
        const i32 k = at_[e->stop], other = route_[k - 1];
        if (!(i < j ? j < k || k < i : j < k && k < i)) continue;
        if (const i64 gain = opened - e->length + d(other, e->stop) - d(other, b); gain > 0) {
          i32 cut[] = {i, j, k};
          std::sort(cut, cut + 3);
          for (const i32 each : cut) wake(each);
          std::rotate(&route_[cut[0]], &route_[cut[1]], &route_[cut[2]]);
          renumber(cut[0], cut[2]);
          return gain;
        }
      }
    }
    return 0;
  }

  // Turns the stretch between two positions round, if that gains. Returns the gain.
  i64 turn(i32 one, i32 other) {
    const i32 first = least(one, other), end = most(one, other), *r = route_.data();
    if (end - first < 2) return 0;
    i64 gain = d(r[first - 1], r[first]) + d(r[end - 1], r[end]) - d(r[first - 1], r[end - 1]) -
               d(r[first], r[end]);
    if (gain <= 0) return 0;
    for (i32 k = first + 1; k < end && !metric_.symmetric; ++k)
      gain += d(r[k - 1], r[k]) - d(r[k], r[k - 1]);
    if (gain <= 0) return 0;
    wake(first), wake(end);
    std::reverse(&route_[first], &route_[end]);
    renumber(first, end);
    return gain;
  }

  // Three stretches in a row, B C D, become D C B. Returns how much longer the route is.
  i64 kick(u64 random) {
    const i32 longest = least(kLongestStretch, (end_ - 1) / 3);
    i32 cut[4] = {};
    for (i32 k = 1; k < 4; ++k) cut[k] = cut[k - 1] + 1 + below(u32(draw(random, u64(k))), longest);
    const i32 first = 1 + below(u32(random), end_ - cut[3]);
    const auto length = [&] {
      i64 sum = 0;
      for (i32 k = first; k <= cut[3]; ++k) sum += d(route_[k - 1], route_[k]);
      return sum;
    };
    for (i32& each : cut) wake(each += first);
    const i64 before = length();
    for (i32 k = 3, to = first; k > 0; to += cut[k] - cut[k - 1], --k)
      std::copy(&best_[cut[k - 1]], &best_[cut[k]], &route_[to]);
    renumber(first, cut[3]);
    return length() - before;
  }

  const Metric metric_;
  i32 end_ = 0, near_count_ = 0;
  i64 size_ = 0;
  // Stops are numbered by their positions at first.
  std::vector<i32> node_, route_, best_, at_, queue_;
  std::vector<i32> queued_;
  std::vector<i64> lengths_;
  std::vector<Neighbour> near_;
};
