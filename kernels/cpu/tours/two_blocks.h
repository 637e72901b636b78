// The shortest closed walk in one or two blocks: the dynamic programme of Roodbergen and de Koster
// (European Journal of Operational Research 133, 2001), in time linear in the aisles.
//
// A walk is a connected multigraph with even degrees. The programme adds its edges column by
// column, and keeps the cheapest part for each state of the frontier: the points where the column
// meets the cross aisles. The states and their changes are enumerated here, not listed by hand.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "metric.h"

class TwoBlocks {
 public:
  explicit TwoBlocks(const Metric& d) : d_(d), rows_(i32(d.crossings)), states_{Frontier{}} {
    for (size_t from = 0; from < states_.size(); ++from) {
      const Frontier state = states_[from];
      const auto add = [&](std::vector<Change>& changes, Frontier to, i32 option) {
        changes.push_back({i32(from), number(to), option});
      };
      for (i32 row = 0; row < rows_; ++row) {
        if (!state.closed) add(at_depot_[row], state.touched(row), 0);
        for (i32 times = 0; times <= 2; ++times)
          if (Frontier next = state; next.cross(row, times)) add(across_[row], next, times);
        if (row + 1 == rows_) break;
        add(unpicked_[row], state, kNotAtAll);
        if (state.closed) continue;
        for (auto* changes : {&picked_[row], &unpicked_[row]}) {
          add(*changes, state.joined(row, 1), kOnce);
          add(*changes, state.joined(row, 2), kTwice);
        }
        add(picked_[row], state.touched(row), kFromFront);
        add(picked_[row], state.touched(row + 1), kFromRear);
        add(picked_[row], state.touched(row).touched(row + 1), kFromBoth);
      }
    }
    closed_ = number({{}, {}, true});
  }

  // The stops are rising, which is by column and then by depth.
  i64 shortest(const i32* stop, i32 count) {
    const i32* const end = stop + count;
    const i64 depot = d_.node_column[d_.start()], *y = d_.crossing_y;
    const i64 last = most(depot, d_.node_column[end[-1]]);
    cost_.assign(states_.size(), kNever);
    cost_[0] = 0;
    for (i64 column = least(depot, d_.node_column[*stop]); column <= last; ++column) {
      for (i32 row = 0; d_.is_aisle[column] && row + 1 < rows_; ++row) {
        const i64 front = y[row], rear = y[row + 1], length = rear - front;
        i64 nearest = -1, deepest = front, gap = 0;
        for (; stop < end && d_.node_column[*stop] == column && d_.node_y[*stop] <= rear; ++stop) {
          if (nearest < 0) nearest = deepest = d_.node_y[*stop];
          gap = most(gap, d_.node_y[*stop] - deepest);
          deepest = d_.node_y[*stop];
        }
        apply(nearest < 0 ? unpicked_[row] : picked_[row],
              {0, length, 2 * length, 2 * (deepest - front), 2 * (rear - nearest),
               2 * (length - gap)});
      }
      if (column == depot) apply(at_depot_[std::find(y, y + rows_, d_.node_y[d_.start()]) - y], {});
      const i64 width = column < last ? d_.column_x[column + 1] - d_.column_x[column] : kNever;
      for (i32 row = 0; row < rows_; ++row) apply(across_[row], {0, width, 2 * width});
    }
    return cost_[size_t(closed_)];
  }

 private:
  static constexpr int kMostRows = 3;
  static constexpr i64 kNever = 1ll << 60;
  enum Way : i32 { kNotAtAll, kOnce, kTwice, kFromFront, kFromRear, kFromBoth, kWays };

  struct Frontier {
    // By row. A part of the walk is named by its first row, from 1. 0 is a point with no edge.
    std::array<u8, kMostRows> part{}, odd{};
    bool closed = false;

    bool operator==(const Frontier& o) const {
      return part == o.part && odd == o.odd && closed == o.closed;
    }

    Frontier touched(i32 row) const {
      Frontier next = *this;
      if (!part[row]) next.part[row] = u8(row + 1);
      return next;
    }

    // With the aisle from this row to the next walked some times.
    Frontier joined(i32 row, i32 times) const {
      Frontier next = touched(row).touched(row + 1);
      const u8 one = next.part[row], other = next.part[row + 1];
      for (u8& each : next.part) each = each == other ? one : each;
      next.odd[row] ^= u8(times % 2), next.odd[row + 1] ^= u8(times % 2);
      return next.renamed();
    }

    // Moves a row on to the next column, with the cross aisle walked some times, if that can be.
    bool cross(i32 row, i32 times) {
      if (odd[row] != times % 2 || (closed && times)) return false;
      if (times) return *this = touched(row), true;
      const u8 left = part[row];
      part[row] = 0;
      if (left && std::count(part.begin(), part.end(), left) == 0) {
        if (part != decltype(part){}) return false;
        closed = true;
      }
      return *this = renamed(), true;
    }

    Frontier renamed() const {
      Frontier next = *this;
      for (size_t row = 0; row < kMostRows; ++row)
        if (part[row])
          next.part[row] = u8(std::find(part.begin(), part.end(), part[row]) - part.begin() + 1);
      return next;
    }
  };

  struct Change {
    i32 from, to, option;
  };

  i32 number(const Frontier& state) {
    const auto at = std::find(states_.begin(), states_.end(), state) - states_.begin();
    if (size_t(at) == states_.size()) states_.push_back(state);
    return i32(at);
  }

  void apply(const std::vector<Change>& changes, const std::array<i64, kWays>& price) {
    next_.assign(cost_.size(), kNever);
    for (const auto [from, to, option] : changes)
      next_[size_t(to)] = least(next_[size_t(to)], cost_[size_t(from)] + price[size_t(option)]);
    cost_.swap(next_);
  }

  const Metric d_;
  const i32 rows_;
  std::vector<Frontier> states_;
  i32 closed_ = 0;
  std::vector<Change> picked_[kMostRows], unpicked_[kMostRows], across_[kMostRows],
      at_depot_[kMostRows];
  std::vector<i64> cost_, next_;
};
