// Chooses the moves of the steps, a batch at a time.
//
// A proposal is a long chain of dependent reads. The proposals of a batch do not depend on each
// other, so a CPU overlaps their chains, and a GPU gives one to each thread. An aimed proposal
// looks at the replica as it was when its batch began. It stays legal, as nothing changes its kin.
#pragma once

#include "pool.h"
#include "replica.h"

constexpr i32 kBatch = 128;

// Two boxes, or the complements (~) of two places.
struct Proposal {
  i32 a, b;
  i64 threshold;  // the most that the move may cost

  PT_INLINE bool of_shelves() const { return a < 0; }
};

// What the steps of one unit are drawn from.
struct Dealing {
  const Round& round;
  const Scope& scope;
  const Replica& replica;
  FrozenReplica before;
  u64 key;
  i64 heat;
};

class Proposer {
 public:
  PT_INLINE Proposer(const Tables& t, Scratch& scratch)
      : t_(t),
        batch_(scratch.hot.take<Proposal>(kBatch)),
        movers_(scratch.cold, t.movers, 0),
        boxes_(scratch.cold, t.free_boxes, t.box_kins),
        places_(scratch.cold, t.free_places, t.place_kins) {}

  // A barrier must follow.
  PT_INLINE void gather(const Round& round, const Scope& scope, const FrozenReplica& before) {
    const auto has_place = [&](i32 place) { return scope.has(t_.place[place]); };
    const auto has_box = [&](i32 box) { return has_place(before.place_of_box[box]); };
    movers_.gather(t_.mover, t_.movers, [&](i32 box) {
      const i64 demand = t_.box[box].demand;
      if (!has_box(box) || demand > round.busiest) return false;
      return demand >= round.quietest ||
             (round.counts_moves &&
              is_away(t_, box, before.slot_of_box[box], before.place_of_box[box]));
    });
    boxes_.gather(t_.free_box, t_.free_boxes, has_box);
    places_.gather(t_.free_place, t_.free_places, has_place);
    boxes_.mark_kins(t_.box);
    places_.mark_kins(t_.place);
  }

  PT_INLINE Proposal of_step(i32 step) const { return batch_[step % kBatch]; }

  // Draws `count` steps from `first`, which begins a batch. A barrier must follow.
  PT_OUTLINE void draw_batch(const Dealing& d, i32 first, i32 count) const {
    // Each kind of move has a run of the batch, so that the loops below have no branch to guess.
    const u64 key = draw(d.key, u64(first));
    const auto part = [&](i32 of, i64 share) { return i32((of * share + i64(key >> 48)) >> 16); };
    const i32 shelves =
        places_.empty() ? 0 : movers_.empty() ? count : part(count, d.round.shelf_share);
    const i32 near_shelves = part(shelves, d.round.near_share);
    const i32 near_boxes = shelves + part(count - shelves, d.round.near_share);
    const i32 first_home = count - part(count - shelves, d.round.home_share);
    const i32 first_peer = first_home - part(count - shelves, d.round.peer_share);

    for (i32 k = team::thread(); k < count; k += team::threads()) {
      const u64 who = draw(key, 2 * u64(k)), how = draw(key, 2 * u64(k) + 1);
      const u32 one = u32(who), other = u32(who >> 32);
      i32 a = 0, b = 0;
      if (k < shelves) {
        a = places_.any(one);
        b = places_.any_of_kin(t_.place[a].kin, other);
        if (k < near_shelves) b = place_near(d, a, b, other, u32(how));
        a = ~a;
        b = ~b;
      } else if (!movers_.empty()) {
        a = movers_.any(one);
        b = boxes_.any_of_kin(t_.box[a].kin, other);
        if (k < near_boxes) b = box_near(d, a, b, other, u32(how));
        if (k >= first_peer) b = k < first_home ? peer(a, b, other) : box_at_home(d, a, b);
        b = t_.box[b].demand > d.round.busiest ? a : b;
      }
      batch_[k] = {a, b, threshold(u32(how >> 32), d.heat)};
    }
  }

 private:
  // The places near one of a box's companions. Most often they are on the floor levels if it is.
  PT_INLINE const i32* neighbours(const Dealing& d, i32 box, u32 how) const {
    const i32 companion = t_.companion[i64(box) * kCompanions + (how >> 8) % kCompanions];
    const i32 anchor = d.scope.has(t_.place[d.before.place_of_box[companion]]) ? companion : box;
    const bool flip = (how >> 16) < d.round.flip_share;
    const bool upper = (t_.place[d.replica.place_of_box[box]].lift != 0) != flip;
    return t_.neighbour + (i64(d.replica.place_of_box[anchor]) * 2 + upper) * kNeighbours;
  }

  PT_INLINE i32 any_box_at(const Replica& replica, i32 place, u32 random) const {
    const Shelf& shelf = t_.shelf[replica.shelf_at_place[place]];
    return replica.box_in_slot[shelf.first_slot + below(random, shelf.slots)];
  }

  PT_INLINE i32 place_near(const Dealing& d, i32 place, i32 otherwise, u32 which, u32 how) const {
    const i32 near = neighbours(d, any_box_at(d.replica, place, which), how)[how % kNeighbours];
    return t_.place[near].kin == t_.place[place].kin ? near : otherwise;
  }

  PT_INLINE i32 box_near(const Dealing& d, i32 box, i32 otherwise, u32 which, u32 how) const {
    const i32* near = neighbours(d, box, how);
    for (u32 k = 0; k < least(u32(t_.box_kins), 4u); ++k) {
      const i32 other = any_box_at(d.replica, near[(how + k) % kNeighbours], which);
      const i32 fits = -i32(t_.box[other].kin == t_.box[box].kin);  // a branch would guess wrong
      otherwise ^= (otherwise ^ other) & fits;
    }
    return otherwise;
  }

  // Another of the SKUs that are worth moving.
  PT_INLINE i32 peer(i32 box, i32 otherwise, u32 which) const {
    const i32 other = movers_.any(which);
    return t_.box[other].kin == t_.box[box].kin ? other : otherwise;
  }

  // The box that is in the home slot of `box`, if they can swap.
  PT_INLINE i32 box_at_home(const Dealing& d, i32 box, i32 otherwise) const {
    const i32 home = t_.box[box].home;
    if (home < 0) return otherwise;
    const i32 place = t_.slot[home].shelf;
    if (!d.scope.has(t_.place[place])) return otherwise;
    const Shelf &old = t_.shelf[place], &shelf = t_.shelf[d.replica.shelf_at_place[place]];
    if (shelf.kind != old.kind) return otherwise;
    const i32 other = d.replica.box_in_slot[shelf.first_slot + home - old.first_slot];
    return other != box && t_.box[other].kin == t_.box[box].kin ? other : otherwise;
  }

  const Tables& t_;
  Proposal* batch_;
  Pool movers_, boxes_, places_;
};
