// The lift term (the paper's 4.4 and 4.5): an order pays once for each lift that any pick needs.
#pragma once

#include "cost/scratch.h"

class Lifts {
 public:
  PT_INLINE Lifts(const Tables& t, const Scope& scope, Scratch& scratch)
      : flags_(scratch.hot, t.lifts, scope.words, 2),
        counts_(scratch.cold, t.lifts, scope.words, 2),
        lifts_(i32(t.lifts)) {}

  // Lift 0 is the floor. It looks as if every order always used it twice, so it costs nothing.
  PT_INLINE void clear(i32 word) const {
    for (i32 lift = 0; lift < lifts_; ++lift) {
      fill(flags_.at(lift, word), 2, lift == 0);
      fill(counts_.at(lift, word), 2, 0);
    }
  }

  PT_INLINE void add(const Lanes& lanes, i32 word, i32 lift) const {
    if (lift == 0) return;
    const Cell* count = counts_.at(lift, word);
    const Vec low = lanes.load(count) + lanes.keep(splat(1));
    set(lanes, word, lift, low, lanes.load(count + kLanes) + excess(low, splat(kLow)));
  }

  PT_INLINE void move(const Lanes& lanes, i32 word, i32 from, i32 to) const {
    if (from == to) return;
    add(lanes, word, to);
    if (from == 0) return;
    const Cell* count = counts_.at(from, word);
    const Vec low = lanes.load(count), one = lanes.keep(splat(1));
    set(lanes, word, from, low - one, lanes.load(count + kLanes) - excess(one, low));
  }

  // The rows that price a move from one lift to another.
  struct Shift {
    const Cell* twice_at_source;
    const Cell* once_at_target;

    // The change in the number of lifts that each order uses.
    PT_INLINE Vec change(const Lanes& lanes, i64 at) const {
      return lanes.load(twice_at_source + at) - lanes.load(once_at_target + at);
    }
  };

  PT_INLINE Shift shift(i32 from, i32 to) const {
    const i32 differ = -i32(from != to);
    return {flags_.at(from & differ, 0) + kLanes, flags_.at(to & differ, 0)};
  }

  PT_INLINE void add_up(const Lanes& lanes, i32 word, Vec weight, Sum& uses) const {
    for (i32 lift = 1; lift < lifts_; ++lift)
      add_product(uses, weight, lanes.load(flags_.at(lift, word)));
  }

 private:
  // An order may have more picks than a byte can count, so a count has two digits, in base 128.
  static constexpr i32 kLow = 127;

  PT_INLINE void set(const Lanes& lanes, i32 word, i32 lift, Vec low, Vec high) const {
    const Vec one = splat(1);
    Cell *count = counts_.at(lift, word), *flags = flags_.at(lift, word);
    low &= splat(kLow);
    lanes.store(count, low);
    lanes.store(count + kLanes, high);
    lanes.store(flags, least(low | high, one));
    lanes.store(flags + kLanes, least(excess(low, one) | high, one));
  }

  Grid<Cell> flags_;  // whether the count is at least one, and at least two
  Grid<Cell> counts_;
  i32 lifts_;
};

// Where a word's two rows begin, in a grid of two rows.
PT_INLINE i64 two_rows(i32 word) { return i64(word) * 2 * kLanes; }
