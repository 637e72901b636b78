// Prices given moves one after another, for the host to tidy a plan and to list its moves.
#pragma once

#include <vector>

#include "cpu/memory.h"
#include "moves.h"
#include "price.h"

class Ledger {
 public:
  virtual ~Ledger() = default;

  // Moves boxes to places, and returns the change in cost. They stay only if it is at most `limit`.
  virtual i64 shift(const i32* boxes, const i32* places, i64 count, i64 limit) = 0;
};

// Keeps a model of the whole warehouse, and so prices a shift as fast as the search does.
template <class Model>
class ModelLedger final : public Ledger {
 public:
  ModelLedger(const Tables& t, const i32* place_of_box)
      : t_(t),
        place_(place_of_box, place_of_box + t.slots),
        scratch_(workspace_.scratch(scratch_size<Model>(t, t.aisles, t.words))),
        model_(t_, Scope::all_aisles(t, t.words), scratch_) {
    for (i32 word = 0; word < t.words; ++word) build_word(t_, model_, place_.data(), word, word);
  }

  i64 shift(const i32* boxes, const i32* places, i64 count, i64 limit) override {
    i64 change = 0;
    sources_.clear();
    for (i64 k = 0; k < count; ++k) {
      const i32 box = boxes[k], from = place_[size_t(box)];
      typename Model::Tally tally;
      model_.template price<Words::kAll>(t_.box[box], t_.place[from], t_.place[places[k]], tally);
      change += model_.value(tally) + pick_change(t_, box, from, places[k]);
      if (k == count - 1 && change > limit) break;
      sources_.push_back(from);
      carry(box, places[k]);
    }
    if (change > limit)
      for (size_t k = sources_.size(); k-- > 0;) carry(boxes[k], sources_[k]);
    return change;
  }

 private:
  void carry(i32 box, i32 to) {
    model_.move(t_.box[box], t_.place[place_[size_t(box)]], t_.place[to]);
    place_[size_t(box)] = to;
  }

  const Tables t_;
  std::vector<i32> place_, sources_;
  Workspace workspace_;
  Scratch scratch_;
  const Model model_;
};

// For problems whose whole model is too large: prices the orders of the moved boxes afresh.
template <class Model>
class WordLedger final : public Ledger {
 public:
  WordLedger(const Tables& t, const i32* place_of_box)
      : t_(t),
        place_(place_of_box, place_of_box + t.slots),
        lanes_(size_t(t.words)),
        scratch_(workspace_.scratch(scratch_size<Model>(t, t.aisles, 1))),
        model_(t_, Scope::all_aisles(t, 1), scratch_) {}

  i64 shift(const i32* boxes, const i32* places, i64 count, i64 limit) override {
    for (i64 k = 0; k < count; ++k)
      each_pair<Words::kAll>(t_, t_.box[boxes[k]], [&](i32 word, u64 mask) {
        if (!lanes_[size_t(word)]) words_.push_back(word);
        lanes_[size_t(word)] |= mask;
      });
    i64 change = -price_touched();
    sources_.clear();
    for (i64 k = 0; k < count; ++k) {
      i32& place = place_[size_t(boxes[k])];
      change += pick_change(t_, boxes[k], place, places[k]);
      sources_.push_back(place);
      place = places[k];
    }
    change += price_touched();
    if (change > limit)
      for (size_t k = sources_.size(); k-- > 0;) place_[size_t(boxes[k])] = sources_[k];
    for (const i32 word : words_) lanes_[size_t(word)] = 0;
    words_.clear();
    return change;
  }

 private:
  i64 price_touched() const {
    i64 cost = 0;
    for (const i32 word : words_)
      cost += price_word(t_, model_, place_.data(), word, lanes_[size_t(word)]);
    return cost;
  }

  const Tables t_;
  std::vector<i32> place_, sources_, words_;
  std::vector<u64> lanes_;  // by word: the orders that the moved boxes are in
  Workspace workspace_;
  Scratch scratch_;
  const Model model_;
};
