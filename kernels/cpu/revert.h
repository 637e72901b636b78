// Reverts the moves that save nothing. A change is some swaps, and is *free* if it keeps all rules
// and raises neither the cost nor the families' aisles.
//
// Slots of one *group* have the same kind and cost class, so moves within it are not priced.
#pragma once

#include <algorithm>
#include <vector>

#include "cpu/memory.h"
#include "cpu/slot_delta.h"
#include "terms/ledger.h"

class Reverter {
 public:
  // `cost_class` is by place. Of the changes that are seldom free, those with more than
  // `most_lines` to price are not tried.
  Reverter(const Tables& t, const Replica& replica, SlotDelta& delta, const i32* cost_class,
           i64 most_lines)
      : t_(t),
        r_(replica),
        delta_(delta),
        cost_class_(cost_class),
        most_lines_(most_lines),
        memory_(Ledger::bytes(t)),
        arena_(memory_.data()),
        ledger_(t, arena_),
        slot_of_(size_t(t.slots)),
        shelf_at_(size_t(t.places)),
        owner_(size_t(t.slots), -1),
        class_places_(size_t(t.places)) {
    Account unused{};
    for (i32 k = 0; k < t.slots; ++k) {
      slot_of_[size_t(r_.item_in_slot[k])] = k;
      if (t.item[k].home >= 0) owner_[size_t(t.item[k].home)] = k;
      if (t.rules.active) ledger_.place(r_, k, unused);
    }
    for (i32 k = 0; k < t.places; ++k) {
      shelf_at_[size_t(r_.place_of_shelf[k])] = k;
      class_places_[size_t(cost_class[k])].push_back(k);
    }
    if (t.rules.active) ledger_.open(unused);
  }

  // The shelves at some pairs of places trade them, if that brings more SKUs to their shelves of
  // today or spares refits, and adds no refit.
  bool trade(const i32* places, i64 pairs) {
    std::vector<Swap> swaps;
    i32 returned = 0, spared = 0;
    for (const i32* at = places; at < places + 2 * pairs; at += 2) {
      swaps.push_back({true, shelf_at_[size_t(at[0])], shelf_at_[size_t(at[1])]});
      for (int side = 0; side < 2; ++side) {
        const i32 shelf = shelf_at_[size_t(at[side])], from = at[side], to = at[1 - side];
        returned += at_home(shelf, to) - at_home(shelf, from);
        spared += (t_.shelf[shelf].type == t_.shelf[to].type) -
                  (t_.shelf[shelf].type == t_.shelf[from].type);
      }
    }
    return spared >= 0 && (returned > 0 || (returned == 0 && spared > 0)) &&
           attempt(swaps, pairs > 1 ? kAnyLines : most_lines_);
  }

  // Whole cycles and paths of moves, then single SKUs until none can swap back. Returns how many
  // changes it made.
  i64 revert_items() {
    i64 made = 0;
    std::vector<bool> seen(size_t(t_.slots));
    for (const bool paths : {true, false})
      for (i32 item = 0; item < t_.slots; ++item) {
        const i32 spot = todays_slot(t_, slot(item), place(slot(item)));
        if (paths && spot >= 0 && owner_[size_t(spot)] >= 0) continue;  // Its path begins earlier.
        // Each swap sends one home, and brings the next to the first one's slot.
        std::vector<Swap> swaps;
        for (i32 next = item, to; !seen[size_t(next)] && (to = home(next)) >= 0 && to != slot(item);
             next = r_.item_in_slot[to])
          seen[size_t(next)] = true, swaps.push_back({false, slot(item), to});
        made += swaps.size() > 1 && attempt(swaps, most_lines_);
      }
    // Swaps of busy SKUs are slow to price and seldom free, so they wait until no other is.
    for (bool all = false;;) {
      const i64 before = made;
      if (t_.rules.layers) ledger_.open({});
      for (i32 item = 0; item < t_.slots; ++item)
        made += bring_home(item, all ? kAnyLines : most_lines_);
      if (all && made == before) break;
      all = made == before;
    }
    return made;
  }

 private:
  static constexpr i64 kAnyLines = 1ll << 62;
  static constexpr i32 kMostScanned = 64;  // of a cost class's places, for a slot to step aside to

  i32 slot(i32 item) const { return slot_of_[size_t(item)]; }
  i32 place(i32 slot) const { return r_.place_of_shelf[t_.slot[slot].shelf]; }
  i64 group(i32 slot) const { return i64(t_.slot[slot].kind) << 32 | cost_class_[place(slot)]; }

  // The slot that is an item's home, or -1 if it has none or that is refitted.
  i32 home(i32 item) const {
    const i32 today = t_.item[item].home;
    if (today < 0) return -1;
    const Shelf &old = t_.shelf[t_.slot[today].shelf],
                &now = t_.shelf[shelf_at_[size_t(t_.slot[today].shelf)]];
    return old.type == now.type ? now.first_slot + today - old.first_slot : -1;
  }

  // The SKUs of a shelf that could be at home, if it stood at a place.
  i32 at_home(i32 shelf, i32 at) const {
    i32 count = 0;
    for (i32 k = 0; k < t_.shelf[shelf].slots && t_.shelf[shelf].type == t_.shelf[at].type; ++k) {
      const i32 today = t_.item[r_.item_in_slot[t_.shelf[shelf].first_slot + k]].home;
      count += today >= 0 && t_.slot[today].shelf == at;
    }
    return count;
  }

  // The item in its home takes its slot. Or that one steps aside within its group, and a third
  // takes the slot: one that has no orders, or that came from that slot's group.
  bool bring_home(i32 item, i64 most_lines) {
    const i32 from = slot(item), to = home(item);
    if (to < 0 || to == from) return false;
    if (attempt({{false, from, to}}, most_lines)) return true;
    const std::vector<i32>& places = class_places_[size_t(cost_class_[place(to)])];
    bool tried[2] = {};
    for (size_t k = 0; k < least(places.size(), size_t(kMostScanned)); ++k) {
      const Shelf& shelf = t_.shelf[shelf_at_[size_t(places[k])]];
      for (i32 beside = shelf.first_slot; beside < shelf.first_slot + shelf.slots; ++beside) {
        const i32 third = r_.item_in_slot[beside], its = home(third);
        const bool idle = !t_.item[third].demand;
        if (beside == from || beside == to || beside == its || group(beside) != group(to) ||
            tried[idle] || t_.slot_blocks[beside].first != t_.slot_blocks[to].first ||
            !(idle || (its >= 0 && group(its) == group(from))))
          continue;
        if (attempt({{false, to, beside}, {false, from, to}}, most_lines_)) return true;
        tried[idle] = true;
      }
    }
    return false;
  }

  void make(const Swap& swap) {
    if (t_.rules.active) ledger_.follow(swap, r_, {});
    swap.make(r_);
    for (const i32 k : {swap.a, swap.b})
      if (swap.of_shelves)
        shelf_at_[size_t(r_.place_of_shelf[k])] = k;
      else
        slot_of_[size_t(r_.item_in_slot[k])] = k;
  }

  // Makes some swaps, and undoes them unless they are free.
  bool attempt(const std::vector<Swap>& swaps, i64 most_lines) {
    moved_.clear(), shifts_.clear();
    i64 aisles = 0, lines = 0;
    size_t made = 0;
    for (const Swap& swap : swaps) {
      const Blocks* blocks = swap.of_shelves ? t_.shelf_blocks : t_.slot_blocks;
      const Blocks &a = blocks[swap.a], &b = blocks[swap.b];
      if (!a.count || !b.count || a.first != b.first ||
          (t_.rules.active && !ledger_.allows(swap, r_)))
        break;
      aisles += ledger_.more_aisles(swap, r_);
      swap.each_item(t_, r_, [&](i32 item, i32 from, i32, i32, i32) {
        moved_.emplace_back(item, group(from));
      });
      make(swap), ++made;
    }
    bool free = made == swaps.size() && aisles <= 0;
    std::stable_sort(moved_.begin(), moved_.end(),
                     [](auto x, auto y) { return x.first < y.first; });
    for (size_t k = 0; free && k < moved_.size(); ++k) {
      const i32 item = moved_[k].first, to = slot(item);
      free = suits(t_, item, to, place(to));
      if ((k && moved_[k - 1].first == item) || !t_.item[item].demand ||
          moved_[k].second == group(to))
        continue;
      shifts_.push_back({item, place(to), t_.slot[to].kind});
      lines += t_.item[item].end_line - t_.item[item].first_line;
    }
    if (free && lines <= most_lines && (shifts_.empty() || delta_.shift(shifts_, 0) <= 0))
      return true;
    while (made) make(swaps[--made]);
    return false;
  }

  const Tables& t_;
  const Replica r_;
  SlotDelta& delta_;
  const i32* const cost_class_;
  const i64 most_lines_;
  Memory memory_;
  Arena arena_;
  const Ledger ledger_;
  std::vector<i32> slot_of_, shelf_at_, owner_;  // by item, by place, and by today's slot
  std::vector<std::vector<i32>> class_places_;
  std::vector<std::pair<i32, i64>> moved_;  // items, and their groups before a swap
  std::vector<Shift> shifts_;
};
