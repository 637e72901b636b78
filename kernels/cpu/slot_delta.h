// Adds restocking to a delta evaluator, which knows only places.
//
// The host gives a place and a kind of slot as one *location*: place + places * kind.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "cpu/delta.h"

inline Shift shift_to(const Tables& t, i32 item, i32 location) {
  return {item, location % i32(t.places), location / i32(t.places)};
}

class SlotDelta {
 public:
  // `open(place_of_item)` makes the delta evaluator.
  template <class Open>
  SlotDelta(const Tables& t, const i32* location_of_item, Open open) : t(t) {
    std::vector<i32> places;
    for (i32 item = 0; item < t.slots; ++item) {
      const Shift start = shift_to(t, item, location_of_item[item]);
      places.push_back(start.place), kind_.push_back(start.kind);
    }
    places_.reset(open(places.data()));
  }

  // As `AnyDeltaEvaluator::shift`.
  i64 shift(const std::vector<Shift>& shifts, i64 limit) {
    if (t.kinds == 1) return places_->shift(shifts, limit);
    i64 refills = 0;
    sources_.clear();
    for (const Shift& s : shifts) {
      const i64* cost = t.exact.refill + s.item * t.kinds;
      refills += cost[s.kind] - cost[sources_.emplace_back(std::exchange(kind(s), s.kind))];
    }
    const i64 change = refills + places_->shift(shifts, limit - refills);
    for (size_t k = shifts.size(); change > limit && k-- > 0;) kind(shifts[k]) = sources_[k];
    return change;
  }

  const Tables t;

 private:
  i32& kind(const Shift& s) { return kind_[size_t(s.item)]; }

  std::unique_ptr<AnyDeltaEvaluator> places_;
  std::vector<i32> kind_, sources_;
};
