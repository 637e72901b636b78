// The terms and constraints that tie items to each other across the blocks: a site's rules, and a
// budget of work. Under them, a replica's swaps are made one after another.
//
// A replica keeps the hard rules from the start, so a swap is asked only about its own items.
//
// Work is what the list of moves will take: a move for each SKU that is away or new, one more for
// each closed cycle of moves, and the refits.
#pragma once

#include "replica.h"

class Ledger {
 public:
  // What a swap adds.
  struct Change {
    i64 moved, work;
    i64 cycles;  // the part of the work that opens cycles
  };

  PT_INLINE Ledger(const Tables& t, Arena& arena)
      : t_(t),
        total_(arena.take<Change>(t.rules.active)),
        cells_(
            arena.take<i32>(t.rules.active * (2 * t.slots + t.rules.aisles + 2 * t.rules.layers))) {
  }

  PT_INLINE static i64 bytes(const Tables& t) {
    Arena arena;
    const Ledger measured(t, arena);
    return arena.used();
  }

  // The three phases that fill it, each of which waits for the one before. The first two are for
  // each slot, and add to the replica's account.
  PT_INLINE void place(const Replica& replica, i32 slot, Account& account) const {
    const i32 item = replica.item_in_slot[slot];
    const i32 spot = spot_at(slot, replica.place_of_shelf[t_.slot[slot].shelf]);
    slot_of(item) = slot, spot_of(item) = spot;
    if (t_.rules.timed) account.work += work_at(item, slot, spot);
  }

  PT_INLINE void tally(const Replica& replica, i32 slot, Account& account) const {
    const i32 item = replica.item_in_slot[slot], family = t_.rules.item[item].family;
    if (family >= 0) {
      // An aisle is counted by its first member, unless that is the first of all.
      const i32* member = t_.rules.set_item + t_.rules.set_start[family];
      const bool first = *member == item;
      while (spot(spot_of(*member)).aisle != spot(spot_of(item)).aisle) ++member;
      account.cost += t_.rules.aisle_cost * (!first & (*member == item));
    }
    if (t_.rules.timed)
      account.work += cycle_work(
          item, [&](i32 other) PT_LAMBDA { return spot_of(other); },
          [&](i32 other) PT_LAMBDA { return other < item; });
  }

  // A team does it.
  PT_INLINE void open(const Account& account) const {
    if (team::thread() == 0) *total_ = {account.moved, account.work, 0};
    for (i32 k = team::thread(); k < t_.rules.aisles + 2 * t_.rules.layers; k += team::threads())
      load(k) = k < t_.rules.aisles ? 0 : 0x7FFFFFFF;
    team::sync();
    for (i32 item = team::thread(); item < t_.slots; item += team::threads()) enter(item);
    team::sync();
  }

  // Whether a swap keeps the hard rules.
  PT_INLINE bool allows(const Swap& swap, const Replica& replica) const {
    const After after(*this, swap, replica);
    if (const i32 flow = after.flow();
        flow && load(after.aisle(flow > 0)) + most(flow, -flow) > t_.rules.cap)
      return false;
    PT_NO_UNROLL
    for (i32 k = 0; k < after.count; ++k) {
      const i32 item = after.item(k);
      const ItemRules& rules = t_.rules.item[item];
      if ((rules.apart & rules.layer) < 0) continue;
      const SlotRules& to = spot(after(item));
      bool kept = true;
      each_of_set(rules.apart, [&](i32 other) PT_LAMBDA {
        return kept = other == item || spot(after(other)).bay != to.bay;
      });
      if (rules.layer >= 0) {
        kept &= rules.layer == 0 || to.rank >= -minus_last(rules.layer - 1);
        kept &= rules.layer + 1 == t_.rules.layers || to.rank <= first(rules.layer + 1);
        PT_NO_UNROLL
        for (i32 other = 0; other < after.count; ++other)  // Those bounds are from before it.
          kept &= t_.rules.item[after.item(other)].layer <= rules.layer ||
                  spot(after(after.item(other))).rank >= to.rank;
      }
      if (!kept) return false;
    }
    return true;
  }

  // How many more aisles the families are in after a swap.
  PT_INLINE i32 more_aisles(const Swap& swap, const Replica& replica) const {
    if (!t_.rules.aisle_cost) return 0;
    const After after(*this, swap, replica);
    const auto bit = [&](i32 at) PT_LAMBDA {
      return (spot(at).aisle == after.aisle(0)) + 2 * (spot(at).aisle == after.aisle(1));
    };
    i32 more = 0;
    PT_NO_UNROLL
    for (i32 k = 0; k < after.count && after.aisle(0) != after.aisle(1); ++k) {
      const i32 item = after.item(k);
      i32 old_aisles = 0, new_aisles = 0;
      each_of_set(t_.rules.item[item].family, [&](i32 other) PT_LAMBDA {
        const bool counted = other < item && after.moves(other);  // by that one
        old_aisles |= counted ? 3 : bit(spot_of(other));
        new_aisles |= counted ? 3 : bit(after(other));
        return (old_aisles & new_aisles) != 3;
      });
      more += (new_aisles + 1) / 2 - (old_aisles + 1) / 2;
    }
    return more;
  }

  // What a swap adds to the cost table's price, in its unit. Besides the families' aisles, that is
  // a penalty near the cap: a line's price rises from 0 to `line_price` over the last `margin`
  // lines. An aisle that sat at its cap could only trade SKUs with equal lines.
  PT_INLINE i64 price(const Swap& swap, const Replica& replica, i64 margin) const {
    i64 price = t_.rules.aisle_price * more_aisles(swap, replica);
    if (!margin) return price;
    const After after(*this, swap, replica);
    const i64 flow = after.flow(), soft = t_.rules.cap - margin;
    const i64 gets = most(load(after.aisle(1)) + flow - soft, 0ll),
              had = most(load(after.aisle(1)) - soft, 0ll);
    const i64 keeps = most(load(after.aisle(0)) - flow - soft, 0ll),
              held = most(load(after.aisle(0)) - soft, 0ll);
    const i64 squares = gets * gets - had * had + keeps * keeps - held * held;
    return squares ? price + (squares / (2 * margin) * t_.rules.line_price >> kFractionBits)
                   : price;
  }

  PT_INLINE Change change(const Swap& swap, const Replica& replica) const {
    Change change{swap.more_away(t_, replica), 0, 0};
    const After after(*this, swap, replica);
    PT_NO_UNROLL
    for (i32 k = 0; k < after.count && t_.rules.timed; ++k) {
      const i32 item = after.item(k);
      const auto counted = [&](i32 other) PT_LAMBDA { return other < item && after.moves(other); };
      change.work += work_at(item, after.slot(item), after(item)) -
                     work_at(item, slot_of(item), spot_of(item));
      change.cycles +=
          cycle_work(item, after, counted) -
          cycle_work(item, [&](i32 other) PT_LAMBDA { return spot_of(other); }, counted);
    }
    change.work += change.cycles;
    return change;
  }

  PT_INLINE bool affords(const Round& round, const Change& change) const {
    return (round.max_moves < 0 || total_->moved + change.moved <= round.max_moves) &&
           (round.max_work < 0 || change.work <= 0 || total_->work + change.work <= round.max_work);
  }

  // Before the replica makes it.
  PT_INLINE void follow(const Swap& swap, const Replica& replica, const Change& change) const {
    const After after(*this, swap, replica);
    PT_NO_UNROLL
    for (i32 k = 0; k < after.count; ++k) {
      const i32 item = after.item(k), slot = after.slot(item), to = after(item);
      load(spot(spot_of(item)).aisle) -= t_.rules.item[item].lines;
      slot_of(item) = slot, spot_of(item) = to;
      enter(item);
    }
    *total_ = {total_->moved + change.moved, total_->work + change.work, 0};
  }

  // Some member of an item's family, or -1.
  PT_INLINE i32 relative(i32 item, u16 uniform) const {
    const i32 family = t_.rules.item[item].family, *start = t_.rules.set_start + most(family, 0);
    return family < 0 ? -1
                      : t_.rules.set_item[start[0] + (i64(start[1] - start[0]) * uniform >> 16)];
  }

 private:
  // With no empty slot, a cycle that is longer than a group of the list is cut, by two more moves
  // each time. One beyond the second is taken for a path, which bounds the time for a swap.
  static constexpr i32 kCycleInGroup = 39, kLongestCycle = 256;

  // The replica as it would be after a swap. Side 0 is where member `a` is now.
  struct After {
    const Ledger& ledger;
    const Swap swap;
    const i32* item_in_slot;
    i32 place_a, place_b, first_a, first_b, count_a, count;

    PT_INLINE After(const Ledger& l, const Swap& s, const Replica& replica)
        : ledger(l), swap(s), item_in_slot(replica.item_in_slot) {
      const Tables& t = l.t_;
      place_a = replica.place_of_shelf[s.of_shelves ? s.a : t.slot[s.a].shelf];
      place_b = replica.place_of_shelf[s.of_shelves ? s.b : t.slot[s.b].shelf];
      first_a = s.of_shelves ? t.shelf[s.a].first_slot : s.a;
      first_b = s.of_shelves ? t.shelf[s.b].first_slot : s.b;
      count_a = s.of_shelves ? t.shelf[s.a].slots : 1;
      count = count_a + (s.of_shelves ? t.shelf[s.b].slots : 1);
    }

    // The items that move, those of side 0 first.
    PT_INLINE i32 item(i32 k) const {
      return item_in_slot[k < count_a ? first_a + k : first_b + k - count_a];
    }
    PT_INLINE bool on_a(i32 item) const {
      return u32(ledger.slot_of(item) - first_a) < u32(count_a);
    }
    PT_INLINE bool moves(i32 item) const {
      const bool on_b = u32(ledger.slot_of(item) - first_b) < u32(count - count_a);
      return on_a(item) | on_b;
    }
    // For an item that moves.
    PT_INLINE i32 slot(i32 item) const {
      return swap.of_shelves ? ledger.slot_of(item) : on_a(item) ? swap.b : swap.a;
    }
    // The spot of any item.
    PT_INLINE i32 operator()(i32 item) const {
      return moves(item) ? ledger.spot_at(slot(item), on_a(item) ? place_b : place_a)
                         : ledger.spot_of(item);
    }
    PT_INLINE i32 aisle(i32 side) const {
      return ledger.spot(i32(ledger.t_.slots) + (side ? place_b : place_a)).aisle;
    }
    // The lines that go from the aisle of side 0 to another.
    PT_INLINE i32 flow() const {
      i32 flow = 0;
      PT_NO_UNROLL
      for (i32 k = 0; k < count; ++k)
        flow += (k < count_a ? 1 : -1) * ledger.t_.rules.item[item(k)].lines;
      return aisle(0) == aisle(1) ? 0 : flow;
    }
  };

  PT_INLINE i32& slot_of(i32 item) const { return cells_[2 * item]; }
  PT_INLINE i32& spot_of(i32 item) const { return cells_[2 * item + 1]; }
  PT_INLINE i32& load(i32 aisle) const { return cells_[2 * t_.slots + aisle]; }
  // Bounds on the ranks of a layer. They only widen until the ledger is opened again.
  PT_INLINE i32& first(i32 layer) const { return load(i32(t_.rules.aisles) + 2 * layer); }
  PT_INLINE i32& minus_last(i32 layer) const { return (&first(layer))[1]; }

  PT_INLINE const SlotRules& spot(i32 index) const { return t_.rules.spot[index]; }

  PT_INLINE i32 spot_at(i32 slot, i32 place) const {
    const i32 today = todays_slot(t_, slot, place);
    return today < 0 ? i32(t_.slots) + place : today;
  }

  PT_INLINE void enter(i32 item) const {
    const ItemRules& rules = t_.rules.item[item];
    const SlotRules& at = spot(spot_of(item));
    if (rules.lines) team::add(&load(at.aisle), rules.lines);
    if (rules.layer < 0) return;
    team::lower(&first(rules.layer), at.rank);
    team::lower(&minus_last(rules.layer), -at.rank);
  }

  // Until `visit` returns false.
  template <class Visit>
  PT_INLINE void each_of_set(i32 set, Visit visit) const {
    if (set < 0) return;
    PT_NO_UNROLL
    for (i32 k = t_.rules.set_start[set]; k < t_.rules.set_start[set + 1]; ++k)
      if (!visit(t_.rules.set_item[k])) return;
  }

  // A shelf's first slot bears its refit. Of two shelves that trade their containers, one waits
  // empty for the other, so half of the SKUs on refitted shelves move twice.
  PT_INLINE i64 work_at(i32 item, i32 slot, i32 at) const {
    const i64 own = t_.rules.item[item].work;
    const i64 move = own < 0 || at == t_.item[item].home ? 0 : most(own, i64(spot(slot).work));
    if (at < t_.slots) return move;
    return move + move / 2 +
           t_.rules.refit_work * (slot == t_.shelf[t_.slot[slot].shelf].first_slot);
  }

  // The moves that open an item's cycle, if it is on one, and no other on it has `counted` it.
  template <class SpotOf, class Counted>
  PT_INLINE i64 cycle_work(i32 item, SpotOf spot_of, Counted counted) const {
    i32 work = t_.rules.item[item].work, next = spot(spot_of(item)).owner;
    if (next == item) return 0;
    const bool full = t_.rules.item[t_.slots - 1].work >= 0;  // Dummies are the last items.
    PT_NO_UNROLL
    for (i32 length = 1; next >= 0 && length <= kLongestCycle && !counted(next); ++length) {
      if (next == item) return i64(work) * (1 + 2 * full * ((length - 1) / kCycleInGroup));
      work = most(work, t_.rules.item[next].work);
      next = spot(spot_of(next)).owner;
    }
    return 0;
  }

  const Tables& t_;
  Change* const total_;
  i32* const cells_;
};
