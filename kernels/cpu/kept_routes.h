// The `Routes` of cpu/route_delta.h that only estimate, in n steps for a pick of a tour of n.
//
// It keeps a route for each tour, takes the moved picks out, and inserts each where it adds least.
// Its lengths are the table's, whose rows stay in the cache from one of an item's tours to the
// next.
#pragma once

#include <algorithm>
#include <vector>

#include "cpu/route_delta.h"
#include "terms/detours.h"

class KeptRoutes {
 public:
  KeptRoutes(const Tables& t, const Spot* spot)
      : t_(t),
        spot_(spot),
        d_{t.stops},
        start_(i32(t.stops.count)),
        routes_(size_t(t.lines + t.tours * t.passes)),
        edits_(size_t(t.tours)) {}

  i64 renew(i32 tour) {
    i64 length = 0;
    Entry* entry = route(tour);
    for (i32 pass = 0; pass < t_.passes; ++pass) {
      picks_.assign(1, i64(start_ + 1) << 32 | ~0u);
      for (i32 line = t_.tour_start[tour]; line < t_.tour_start[tour + 1]; ++line)
        if (const i32 item = t_.tour_item[line]; spot_[item].pass == pass)
          picks_.push_back(i64(spot_[item].stop) << 32 | item);
      std::sort(picks_.begin(), picks_.end());
      stops_.assign(1, start_);
      for (const i64 pick : picks_)
        if (stops_.back() != pick >> 32) stops_.push_back(i32(pick >> 32));
      scratch_.resize(ShortRoute<StopLengths>::kCells * stops_.size());
      ShortRoute(d_, stops_.data(), i32(stops_.size()) - 2, scratch_.data()).build();
      for (size_t k = 1; k < stops_.size(); ++k) {
        i32 leg = i32(d_.around(stops_[k - 1]).out(stops_[k]));
        length += leg;
        auto pick = std::lower_bound(picks_.begin(), picks_.end(), i64(stops_[k]) << 32);
        for (; pick < picks_.end() && *pick >> 32 == stops_[k]; ++pick)
          *entry++ = {i32(*pick), stops_[k], std::exchange(leg, 0)};
      }
    }
    edits_[size_t(tour)] = 0;
    return length * t_.stops.rounding;
  }

  void begin() { drafted_ = kept_ = 0; }

  void fetch(i32 tour) {
    for (i32 k = 0; k < least(size(tour), 32); k += 4) prefetch(route(tour) + k);
  }

  // A draft is the number of edits, in an entry of its own, and then the route.
  i64 draft(i32 tour) {
    const i32 count = size(tour);
    if (drafts_.size() < drafted_ + size_t(count) + 1)
      drafts_.resize(2 * (drafted_ + size_t(count) + 1));
    Entry *const first = &drafts_[drafted_ + 1], *end = first;
    drafted_ += size_t(count) + 1;
    i64 length = 0;
    stops_.clear();
    for (const Entry *old = route(tour), *last = old + count; old < last; ++old) {
      if (old->item >= 0 && spot_[old->item].moved) {
        do stops_.push_back(old++->item);
        while (old->item >= 0 && spot_[old->item].moved);
        const i32 previous = end > first && end[-1].item >= 0 ? end[-1].stop : start_;
        *end = {old->item, old->stop, i32(d_.around(previous).out(old->stop))};
      } else {
        *end = *old;
      }
      length += end++->leg;
    }
    first[-1].leg = i32(stops_.size());
    for (const i32 item : stops_) length += insert(item, first, end++);
    return length * t_.stops.rounding;
  }

  // Edits make a route worse, so it is renewed once half of its picks have moved.
  bool keep(i32 tour) {
    const i32 edits = edits_[size_t(tour)] += drafts_[kept_].leg;
    std::copy_n(&drafts_[kept_ + 1], size(tour), route(tour));
    kept_ += size_t(size(tour)) + 1;
    return 2 * edits <= size(tour) + 2;
  }

 private:
  // A route has the picks of each pass, and then its end, whose item is -1.
  struct Entry {
    i32 item, stop, leg;  // the leg leads to it
  };

  i32 size(i32 tour) const {
    return t_.tour_start[tour + 1] - t_.tour_start[tour] + i32(t_.passes);
  }
  Entry* route(i32 tour) { return routes_.data() + t_.tour_start[tour] + tour * t_.passes; }

  // Returns the detour.
  i64 insert(i32 item, Entry* first, Entry* end) const {
    const Spot to = spot_[item];
    const StopRows around = d_.around(to.stop);
    for (i32 pass = 0; pass < to.pass; ++first) pass += first->item < 0;
    i64 best = 0x7FFFFFFFFFFFFFFF;
    for (i32 k = 0, previous = start_; previous != start_ + 1; previous = first[k++].stop)
      best =
          least(best, (around.in(previous) + around.out(first[k].stop) - first[k].leg) << 32 | k);
    Entry* const next = first + i32(best);
    next->leg = i32(around.out(next->stop));
    std::copy_backward(next, end, end + 1);
    *next = {item, to.stop, i32(around.in(next > first ? next[-1].stop : start_))};
    return best >> 32;
  }

  const Tables& t_;
  const Spot* spot_;
  const StopLengths d_;
  const i32 start_;
  std::vector<Entry> routes_, drafts_;
  size_t drafted_ = 0, kept_ = 0;
  std::vector<i32> edits_, stops_, scratch_;
  std::vector<i64> picks_;
};
