// The delta evaluator: the exact change in cost of any moves, one after another.
//
// A move looks only at the tours of its item and, in each, at the picks around two nodes.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "cpu/memory.h"
#include "cpu/walks.h"
#include "iteration/rebuild.h"

struct Shift {
  i32 item, place;
  i32 kind;  // of slot, for cpu/slot_delta.h
};

class AnyDeltaEvaluator {
 public:
  virtual ~AnyDeltaEvaluator() = default;

  // Moves items to places, and returns the change in cost. They stay only if it is at most `limit`.
  virtual i64 shift(const std::vector<Shift>& shifts, i64 limit) = 0;
};

template <class Model>
class DeltaEvaluator final : public AnyDeltaEvaluator {
 public:
  DeltaEvaluator(const Tables& t, const i32* place_of_item)
      : t_(t),
        place_(place_of_item, place_of_item + t.slots),
        picks_(t_),
        walks_(t_, picks_),
        counts_(size_t(t.tours * t.lifts)) {
    fill();
  }

  i64 shift(const std::vector<Shift>& shifts, i64 limit) override {
    i64 lines = 0;
    for (const Shift& s : shifts) lines += t_.item[s.item].end_line - t_.item[s.item].first_line;
    const bool many = lines * kLinesRebuiltForOneMoved > t_.lines + t_.slots;
    const i64 change = many ? change_of_whole(shifts) : change_by_lines(shifts);
    if (change > limit) return change;
    for (const Shift& s : shifts) {
      const Place& from = t_.place[std::exchange(place_[size_t(s.item)], s.place)];
      if (!many) each_tour(s.item, [&](i32 tour, i64) { carry(tour, from, t_.place[s.place]); });
    }
    if (many) fill();
    if (total_) *total_ += change;
    return change;
  }

 private:
  // In the time that one line of a large batch takes, the table's kernels rebuild this many.
  static constexpr i64 kLinesRebuiltForOneMoved = 24;

  struct Made {
    i32 tour, from, to;
  };

  template <class Visit>
  PT_INLINE void each_tour(i32 item, Visit visit) {
    constexpr i32 kAhead = 4;  // tours whose picks are fetched while this one is priced
    for (i32 line = t_.item[item].first_line, end = t_.item[item].end_line; line < end; ++line) {
      prefetch(picks_.of(t_.line_tour[least(line + kAhead, end - 1)]).node);
      if (t_.line_weight[line]) visit(t_.line_tour[line], t_.line_weight[line]);
    }
  }

  // Entry k > 0 is the tour's picks that need lift k. Entry 0 is the items of the batch at hand
  // that it has, and that are still to move.
  i32* counts(i32 tour) { return counts_.data() + tour * t_.lifts; }

  void fill() {
    picks_.fill(place_.data());
    std::fill(counts_.begin(), counts_.end(), 0);
    walks_.fill();
    for (i32 item = 0; item < t_.slots; ++item)
      if (const i32 lift = t_.place[place_[size_t(item)]].lift)
        for (i32 line = t_.item[item].first_line; line < t_.item[item].end_line; ++line)
          counts(t_.line_tour[line])[lift] += t_.line_weight[line] > 0;
  }

  void carry(i32 tour, const Place& from, const Place& to) {
    counts(tour)[from.lift] -= from.lift > 0;
    counts(tour)[to.lift] += to.lift > 0;
    if (from.node == to.node) return;
    picks_.of(tour).move(from.node, to.node);
    walks_.moved(tour, from, to);
  }

  // A tour that has only one of the items is priced as it stands. The others are changed as the
  // items move, and changed back.
  i64 change_by_lines(const std::vector<Shift>& shifts) {
    for (const Shift& s : shifts)
      for (i32 line = t_.item[s.item].first_line; line < t_.item[s.item].end_line; ++line)
        *counts(t_.line_tour[line]) += t_.line_weight[line] > 0;
    i64 change = 0;
    made_.clear();
    sources_.clear();
    for (const Shift& s : shifts) {
      const i32 source = sources_.emplace_back(std::exchange(place_[size_t(s.item)], s.place));
      const Place from = t_.place[source], to = t_.place[s.place];
      change += t_.item[s.item].picks * (t_.exact.pick[to.tier] - t_.exact.pick[from.tier]);
      const i64 lift_rate = from.lift != to.lift ? t_.exact.lift : 0;
      each_tour(s.item, [&](i32 tour, i64 weight) PT_LAMBDA {
        i32* count = counts(tour);
        const i32 lifts =
            ((to.lift > 0) & (count[to.lift] == 0)) - ((from.lift > 0) & (count[from.lift] == 1));
        change += weight *
                  (lift_rate * lifts + (from.node != to.node ? walks_.change(tour, from, to) : 0));
        if (--*count == 0) return;
        carry(tour, from, to);
        made_.push_back({tour, source, s.place});
      });
    }
    for (size_t k = made_.size(); k-- > 0;)
      carry(made_[k].tour, t_.place[made_[k].to], t_.place[made_[k].from]);
    for (size_t k = shifts.size(); k-- > 0;) place_[size_t(shifts[k].item)] = sources_[k];
    return change;
  }

  i64 change_of_whole(const std::vector<Shift>& shifts) {
    if (!workspace_) {
      Arena arena(memory_.reserve(Workspace<Model>::bytes(t_)));
      workspace_.emplace(t_, arena).partition.split_in_order(t_);
      scratch_.reserve(tour_bytes<Model>(t_));
      total_ = total(place_);
    }
    std::vector<i32> after = place_;
    for (const Shift& s : shifts) after[size_t(s.item)] = s.place;
    return total(after) - *total_;
  }

  i64 total(const std::vector<i32>& place_of_item) const {
    i64 cost = 0;
    for (i32 item = 0; item < t_.slots; ++item) {
      if (!t_.item[item].demand) continue;
      const Place& place = t_.place[place_of_item[size_t(item)]];
      cost += workspace_->tiers.locate(item, place);
      workspace_->walk.locate(item, place);
    }
    for (i32 tour = 0; tour < t_.tours; ++tour)
      cost += rebuild_tour(*workspace_, Iteration{}, tour, reinterpret_cast<i32*>(scratch_.data()),
                           [](i32) { return false; });
    return cost;
  }

  const Tables t_;
  std::vector<i32> place_, sources_;
  SortedPicks picks_;
  Walks<Model> walks_;
  std::vector<i32> counts_;
  std::vector<Made> made_;
  // These are made for the first large batch.
  Memory memory_, scratch_;
  std::optional<Workspace<Model>> workspace_;
  std::optional<i64> total_;
};
