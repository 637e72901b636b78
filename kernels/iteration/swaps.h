// The swaps of a block, from its rows of the cost table. A team does it all.
//
// With all tours frozen, a block is a linear assignment problem. In each of several turns, every
// position draws a partner, and the pair meets the Metropolis test. A pair that passes claims both
// positions with its index, and swaps if it has the lowest claim on each. So the result does not
// depend on the order in which the pairs are tried.
//
// Most draws are aimed at the aisle that suits the position's holder best. A random partner is
// nearly always in an aisle that none of its tours visits.
#pragma once

#include "iteration/workspace.h"

// Where member k of a block began, and who is there now.
struct alignas(16) Position {
  Cost cost;  // of the holder, here
  i32 row;    // the holder's, in the cost table
  u8 target;  // twice the index of the holder's best aisle in the group, plus 1 if it needs a lift
  u8 away;    // how many of the holder's SKUs have left home, up to 255
  u16 tier;   // its column among those of the tiers and kinds
  i32 column;
};

// The working memory of a block.
struct Block {
  static constexpr i32 kMostBuckets = 2 * kMostGroupAisles;

  i32* bucket_start;  // a bucket is the floor levels of an aisle, or its upper ones
  i64* aisle_cost;
  i32* share;  // by aisle: its part of that cost, or -1 if it has no position
  Position* at;
  i32 *member, *holder, *partner, *claim, *passed;  // by position, but for the last

  PT_INLINE Block(i64 capacity, Arena& arena)
      : bucket_start(arena.take<i32>(kMostBuckets + 2)),
        aisle_cost(arena.take<i64>(kMostGroupAisles)),
        share(arena.take<i32>(kMostGroupAisles)),
        at(arena.take<Position>(capacity)),
        member(arena.take<i32>(capacity)),
        holder(arena.take<i32>(capacity)),
        partner(arena.take<i32>(capacity)),
        claim(arena.take<i32>(capacity)),
        passed(arena.take<i32>(capacity)) {}
};

// A block's part of the moves that the limit still allows. They are handed out from a random block
// on, in lumps that are enough for one swap: of two items, or of two shelves of up to 32.
PT_INLINE i32 spare_moves(const Tables& t, const Round& round, const Step& step, i64 moved,
                          i32 block) {
  const i64 blocks = t.groups * t.blocks, spare = round.max_moves - moved;
  const i64 lump = most((spare + blocks - 1) / blocks, step.iteration.shelves ? 64ll : 2ll);
  const i64 turn = (block + below(u32(step.stream(Step::kLimit)), i32(blocks))) % blocks;
  return i32(most(least(spare - turn * lump, lump), 0ll));
}

// A block's rows of the cost table, one after another. A GPU has another form, with these members.
struct BlockRows {
  const Cost *table, *tiers;  // the first row, and where its tiers begin
  i32 cells;

  PT_INLINE i32 row(i32 k) const { return k * cells; }
  PT_INLINE const Cost* nodes(i32 row) const { return table + row; }
  PT_INLINE Cost at(i32 row, i32 column, i32 tier) const {
    return table[row + column] + tiers[row + tier];
  }
};

// With `kLedger`, the replica's ledger is open, and no other block runs at the same time.
template <class Model, bool kLedger, class Rows = BlockRows>
class BlockSwaps {
 public:
  // `members` are in rising order, and that of `rows.row(k)` is members[k].
  PT_INLINE BlockSwaps(const Workspace<Model>& w, const Round& round, const Step& step, i32 index,
                       const i32* members, i32 size, const Block& block, const Rows& rows)
      : w_(w),
        t_(w.t),
        round_(round),
        step_(step),
        b_(block),
        rows_(rows),
        index_(index),
        size_(size),
        shelves_(step.iteration.shelves),
        counts_moves_(round.max_moves >= 0 || round.max_work >= 0 || step.move_price > 0) {
    team::sort(
        size, 2 * i32(t_.group_aisles), b_.bucket_start,
        [&](i32 k) PT_LAMBDA {
          const Place& place = place_of(members[k]);
          return 2 * w_.partition.local[place.aisle] + (place.lift > 0);
        },
        b_.partner,
        [&](i32 k, i32 position) PT_LAMBDA {
          const Place& place = place_of(members[k]);
          b_.member[position] = b_.holder[position] = members[k];
          b_.claim[position] = 0;
          w_.position[members[k]] = position;
          Position& at = b_.at[position];
          const i32 kind = shelves_ ? 0 : t_.slot[members[k]].kind;
          at = {0,
                rows_.row(k),
                place.lift > 0,
                away(position),
                u16(place.tier * i32(t_.kinds) + kind),
                w_.walk.column(place)};
          at.cost = price(at, at);
        });
    aim();
  }

  // `moved` counts the SKUs that are away in the whole replica, and `confirm(swap)` has the last
  // word. Returns this thread's accepted swaps.
  template <class Confirm>
  PT_INLINE i32 run(i64 moved, Confirm confirm) {
    const u64 key = step_.stream(Step::kSwaps + u64(index_));
    const bool limited = !kLedger && round_.max_moves >= 0;
    i32 spare = limited ? spare_moves(t_, round_, step_, moved, index_) : 0, accepted = 0;
    for (i32 turn = 0; turn < step_.iteration.turns; ++turn) {
      const u64 random = draw(key, u64(turn));
      const u16* variate = t_.variate + (random >> 40) % kVariates;
      draw_partners(random);
      if (kLedger && t_.rules.aisle_cost && !shelves_ && turn % kFamilyEvery == 0)
        aim_at_families(random);
      const auto winners = claim(turn, counts_moves_ ? test<true>(variate) : test<false>(variate));
      // A limit on moves is a sum over the swaps, so under one they are made in turn.
      winners.each(limited || kLedger, [&](i32 x) PT_LAMBDA {
        const i32 y = b_.partner[x];
        const Swap swap = swap_of(x, y);
        if (t_.restricted && !swap.is_allowed(t_, step_.replica)) return;
        if constexpr (kLedger) {
          const Ledger& ledger = w_.ledger;
          if (!ledger.allows(swap, step_.replica)) return;
          const Ledger::Change change = ledger.change(swap, step_.replica);
          // A chain begins as a cycle of two, so the full price of that would be a barrier.
          const i64 priced = change.work - change.cycles * 3 / 4;
          const i64 price = t_.rules.timed ? priced * step_.move_price / kMoveWork
                                           : change.moved * step_.move_price;
          if (slack(x, y, variate[x % kVariates]) <= price || !ledger.affords(round_, change) ||
              !confirm(swap))
            return;
          ledger.follow(swap, step_.replica, change);
          trade(swap, x, y);
          ++accepted;
          return;
        }
        const i32 more = counts_moves_ ? swap.more_away(t_, step_.replica) : 0;
        if (counts_moves_ && (slack(x, y, variate[x % kVariates]) <= more * step_.move_price ||
                              (limited && more > spare)))
          return;
        if (!confirm(swap)) return;
        trade(swap, x, y);
        spare -= more;
        ++accepted;
      });
      team::sync();
    }
    return accepted;
  }

 private:
  // One turn in this many aims each member of a family at the aisle of another.
  static constexpr i32 kFamilyEvery = 4;

  // One bay of each aisle of a strip.
  struct alignas(16) Bay {
    Cost cost[kStrip];
  };

  PT_INLINE const Place& place_of(i32 member) const {
    return t_.place[step_.replica.place_of_shelf[shelves_ ? member : t_.slot[member].shelf]];
  }

  // What the holder of one position would cost at another.
  PT_INLINE Cost price(const Position& of, const Position& at) const {
    return rows_.at(of.row, at.column, at.tier);
  }

  // By how much a swap passes the Metropolis test.
  PT_INLINE i64 slack(i32 one, i32 other, u16 variate) const {
    const Position &x = b_.at[one], &y = b_.at[other];
    i64 rise = i64(price(x, y) - x.cost) + (price(y, x) - y.cost);
    if (kLedger && (t_.rules.aisle_cost | step_.iteration.margin))
      rise += w_.ledger.price(swap_of(one, other), step_.replica, step_.iteration.margin);
    return threshold(step_.temperature, variate) - rise;
  }

  PT_INLINE Swap swap_of(i32 x, i32 y) const {
    const i32* name = shelves_ ? b_.holder : b_.member;
    return {shelves_, name[x], name[y]};
  }

  PT_INLINE u8 away(i32 position) const {
    if (!counts_moves_) return 0;
    const i32 shelf = shelves_ ? b_.holder[position] : t_.slot[b_.member[position]].shelf;
    const i32 first = shelves_ ? t_.shelf[shelf].first_slot : b_.member[position];
    i32 count = 0;
    PT_NO_UNROLL
    for (i32 slot = first; slot < first + (shelves_ ? t_.shelf[shelf].slots : 1); ++slot)
      count +=
          is_away(t_, step_.replica.item_in_slot[slot], slot, step_.replica.place_of_shelf[shelf]);
    return u8(least(count, 255));
  }

  // Some aisles suit everyone, and their places are taken by those that they suit most. So a
  // member's target is the aisle a with the least c(a) - share(a) * sum of c over the aisles, where
  // c is its cost at `Model::aim_column`, and share(a) is that aisle's part of all members' c.
  PT_INLINE void aim() {
    const i32 aisles = i32(t_.group_aisles);
    const auto in_first_aisle = [&](i32 k) PT_LAMBDA {
      const i32 own = w_.partition.local[place_of(b_.member[k]).aisle];
      return rows_.nodes(b_.at[k].row) + Model::aim_column(t_, b_.at[k].column, own);
    };
    constexpr int kShareBits = 12;
    const auto strip_at = [&](const Cost* cells, i32 first) PT_LAMBDA {
      return reinterpret_cast<const Bay&>(cells[Model::aisle_column(t_, first)]);
    };
    for (i32 first = 0; first < aisles; first += kStrip) {
      i64 sum[kStrip] = {};
      PT_NO_UNROLL
      for (i32 k = team::thread(); k < size_; k += team::threads()) {
        const Bay bay = strip_at(in_first_aisle(k), first);
        PT_ACROSS_LANES
        for (int a = 0; a < kStrip; ++a) sum[a] += bay.cost[a];
      }
      team::sum_each(sum, b_.aisle_cost + first);
    }
    const auto aisle_cost = [&](i32 a) PT_LAMBDA { return most(b_.aisle_cost[a], 0ll); };
    i64 all = 0;
    PT_NO_UNROLL
    for (i32 a = team::thread(); a < aisles; a += team::threads())
      all += has_positions(a) ? aisle_cost(a) : 0;
    all = team::sum(all) + 1;
    PT_NO_UNROLL
    for (i32 a = team::thread(); a < kMostGroupAisles; a += team::threads())
      b_.share[a] = has_positions(a)
                        ? i32(step_.iteration.balanced * aisle_cost(a) / ((all >> kShareBits) + 1))
                        : -1;
    team::sync();

    PT_NO_UNROLL
    for (i32 k = team::thread(); k < size_; k += team::threads()) {
      const Cost* cells = in_first_aisle(k);
      i64 total = 0, best = 0x7FFFFFFFFFFFFFFF;
      const auto each_aisle = [&](auto visit) PT_LAMBDA {
        PT_NO_UNROLL
        for (i32 first = 0; first < aisles; first += kStrip) {
          const Bay bay = strip_at(cells, first);
          PT_ACROSS_LANES
          for (int a = 0; a < kStrip; ++a) visit(first + a, bay.cost[a], b_.share[first + a]);
        }
      };
      each_aisle([&](i32, Cost cost, i32 share) PT_LAMBDA { total += share < 0 ? 0 : cost; });
      // The low bits name the aisle, and differ by member so that ties are spread.
      const i32 turned = k % kMostGroupAisles;
      each_aisle([&](i32 a, Cost cost, i32 share) PT_LAMBDA {
        const i64 excess = cost - (share * total >> kShareBits);
        best = share < 0 ? best : least(best, excess * kMostGroupAisles + (a ^ turned));
      });
      b_.at[k].target |= u8(2 * ((best & (kMostGroupAisles - 1)) ^ turned));
    }
    team::sync();
  }

  PT_INLINE bool has_positions(i32 aisle) const {
    return aisle < t_.group_aisles && b_.bucket_start[2 * aisle] < b_.bucket_start[2 * aisle + 2];
  }

  // A turn aims all draws in one way. A position that draws itself offers nothing.
  PT_INLINE void draw_partners(u64 random) {
    const Iteration& it = step_.iteration;
    const u16* uniform = t_.uniform + (random >> 20) % kVariates;
    const i32 kind = i32(random % 65536), size = size_, flip = kind < it.flipped;
    const Position* at = b_.at;
    const i32* start = b_.bucket_start;
    i32* partner = b_.partner;
    if (kind < it.aimed) {
      PT_NO_UNROLL
      for (i32 x = team::thread(); x < size; x += team::threads()) {
        const i32* bucket = start + (at[x].target ^ flip);
        const i32 count = bucket[1] - bucket[0],
                  within = i32(i64(count) * uniform[x % kVariates] >> 16);
        partner[x] = count ? bucket[0] + within : i32(i64(size) * uniform[x % kVariates] >> 16);
      }
    } else if (counts_moves_ && kind % 2) {
      PT_NO_UNROLL
      for (i32 x = team::thread(); x < size; x += team::threads())
        partner[x] = at[x].away ? home_of(x) : x;
    } else {
      PT_NO_UNROLL
      for (i32 x = team::thread(); x < size; x += team::threads())
        partner[x] = i32(i64(size) * uniform[x % kVariates] >> 16);
    }
  }

  // The larger part of a split family draws more of its members, and so takes over.
  PT_INLINE void aim_at_families(u64 random) const {
    const u16* uniform = t_.uniform + (random >> 52) % kVariates;
    const i32 group = index_ / i32(t_.blocks);
    PT_NO_UNROLL
    for (i32 x = team::thread(); x < size_; x += team::threads()) {
      const u16 drawn = uniform[x % kVariates];
      const i32 other = w_.ledger.relative(step_.replica.item_in_slot[b_.member[x]], drawn);
      const i32 aisle = t_.place[w_.place_of_item[most(other, 0)]].aisle;
      if (other < 0 || w_.partition.group[aisle] != group) continue;
      const i32* bucket = b_.bucket_start + 2 * w_.partition.local[aisle];
      if (const i32 count = bucket[2] - bucket[0])
        b_.partner[x] = bucket[0] + i32(i64(count) * uniform[(x + 1) % kVariates] >> 16);
    }
  }

  // The position that is the holder's home, if the block has it.
  PT_INLINE i32 home_of(i32 x) const {
    i32 member = shelves_ ? w_.shelf_at_place[b_.holder[x]] : -1;
    if (!shelves_) {
      const i32 home = t_.item[step_.replica.item_in_slot[b_.member[x]]].home,
                place = t_.slot[home].shelf;
      const Shelf &old = t_.shelf[place], &shelf = t_.shelf[w_.shelf_at_place[place]];
      if (shelf.type != old.type) return x;
      member = shelf.first_slot + home - old.first_slot;
    }
    return w_.block[member] == index_ ? w_.position[member] : x;
  }

  // The positions whose pairs pass. Where moves count, the test allows for all that the swap
  // could undo, and is made exactly later. Otherwise a swap between equal places is no swap.
  template <bool kCountsMoves>
  PT_OUTLINE team::Subset test(const u16* variate) const {
    const BlockSwaps own = *this;  // so that the loop's stores cannot seem to change it
    // Under a budget of work, a swap may also undo the opening of a cycle.
    const i64 price = step_.move_price * (1 + (kLedger && t_.rules.timed));
    return team::Subset::of(size_, b_.passed, [&](i32 k) PT_LAMBDA {
      const i32 partner = own.b_.partner[k];
      const Position &x = own.b_.at[k], &y = own.b_.at[partner];
      const i64 slack = own.slack(k, partner, variate[u32(k) % kVariates]);
      if (kCountsMoves) return (slack + price * (x.away + y.away) > 0) & (k != partner);
      return (slack > 0) &
             ((x.column != y.column) | (x.tier != y.tier) | (kLedger & (k != partner)));
    });
  }

  // Keeps the winners. A later turn's claims are lower than any earlier.
  PT_INLINE team::Subset claim(i32 turn, const team::Subset& passed) const {
    const i32 base = -(turn + 1) * size_;
    const Block b = b_;
    passed.each(false, [&](i32 x) PT_LAMBDA {
      team::lower(b.claim + x, base + x);
      team::lower(b.claim + b.partner[x], base + x);
    });
    team::sync();
    return passed.keep([&](i32 x) PT_LAMBDA {
      return (b.claim[x] == base + x) & (b.claim[b.partner[x]] == base + x);
    });
  }

  PT_INLINE void trade(const Swap& swap, i32 x, i32 y) const {
    const Position one = b_.at[x], other = b_.at[y];
    const Cost here = price(other, one), there = price(one, other);
    swap.make(step_.replica);
    const i32 holder = b_.holder[x];
    b_.holder[x] = b_.holder[y];
    b_.holder[y] = holder;
    const i32 levels = (one.target ^ other.target) & 1;  // which stay with the positions
    b_.at[x] = {here, other.row, u8(other.target ^ levels), away(x), one.tier, one.column};
    b_.at[y] = {there, one.row, u8(one.target ^ levels), away(y), other.tier, other.column};
  }

  const Workspace<Model>& w_;
  const Tables& t_;
  const Round& round_;
  const Step step_;
  const Block b_;
  const Rows rows_;
  const i32 index_, size_;
  const bool shelves_, counts_moves_;
};
