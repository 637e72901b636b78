// Chooses the move of each step. It only reads, so several warps can choose at once.
#pragma once

#include "pool.h"
#include "replica.h"

struct Proposal {
  enum Kind { kNothing, kBoxes, kShelves } kind;
  i32 a, b;       // two boxes, or two places
  i64 threshold;  // the most that the move may cost
};

class Proposer {
 public:
  PT_INLINE Proposer(const Tables& t, Arena& arena)
      : t_(t),
        movers_(arena, t.movers, 0),
        boxes_(arena, t.free_boxes, t.box_kins),
        places_(arena, t.free_places, t.place_kins) {}

  // A barrier must follow.
  PT_INLINE void gather(const Scope& scope, const FrozenReplica& before) {
    const auto has_place = [&](i32 place) { return scope.has(t_.place[place]); };
    const auto has_box = [&](i32 box) { return has_place(before.place_of_box[box]); };
    movers_.gather(t_.mover, t_.movers, has_box);
    boxes_.gather(t_.free_box, t_.free_boxes, has_box);
    places_.gather(t_.free_place, t_.free_places, has_place);
    boxes_.mark_kins(t_.box);
    places_.mark_kins(t_.place);
  }

  // Every step has two random numbers of its own, whatever it does with them.
  PT_INLINE Proposal propose(const Round& round, const Scope& scope, const Replica& replica,
                             u64 key, i64 heat, i32 step) const {
    const u64 what = draw(key, 2 * u64(step)), who = draw(key, 2 * u64(step) + 1);
    const i64 kind = what & 0xFFFF, limit = threshold(u32(what >> 32), heat);
    const u32 first = u32(who), second = u32(who >> 32);

    if (kind < round.shelf_share && !places_.empty()) {
      const i32 a = places_.any(first), b = places_.any_of_kin(t_.place[a].kin, second);
      return {a == b ? Proposal::kNothing : Proposal::kShelves, a, b, limit};
    }
    if (movers_.empty()) return {Proposal::kNothing, 0, 0, limit};
    const i32 a = movers_.any(first);
    i32 b = boxes_.any_of_kin(t_.box[a].kin, second);
    if (0xFFFF - kind < round.home_share) b = box_at_home(scope, replica, a, b);
    // Within a shelf, a swap changes nothing but who is at home.
    const bool idle = round.counts_moves ? a == b
                                         : replica.place_of_box[a] == replica.place_of_box[b];
    return {idle ? Proposal::kNothing : Proposal::kBoxes, a, b, limit};
  }

 private:
  // The box that is in the home slot of `box`, if they can swap.
  PT_INLINE i32 box_at_home(const Scope& scope, const Replica& replica, i32 box,
                            i32 otherwise) const {
    const i32 home = t_.box[box].home;
    if (home < 0) return otherwise;
    const i32 place = t_.slot[home].shelf;
    if (!scope.has(t_.place[place])) return otherwise;
    const Shelf &old = t_.shelf[place], &shelf = t_.shelf[replica.shelf_at_place[place]];
    if (shelf.kind != old.kind) return otherwise;
    const i32 other = replica.box_in_slot[shelf.first_slot + home - old.first_slot];
    return other != box && t_.box[other].kin == t_.box[box].kin ? other : otherwise;
  }

  const Tables& t_;
  Pool movers_, boxes_, places_;
};
