// The hot loop: Metropolis steps for one replica in one group of aisles.
//
// The group sees the other aisles as they were when the round began. The warps of a team screen
// consecutive steps side by side. The first step that passes is then priced exactly, and made, by
// all warps together; the steps after it are screened again. So the result is that of one step
// after another, whatever the size of the team.
#pragma once

#include "moves.h"
#include "price.h"
#include "proposer.h"

// How far a unit has come. With its scratch memory, this is enough to go on from.
struct Bookmark {
  i32 word, step;
  Account account;
};

template <class Model>
class Sweep {
 public:
  // `unit` counts the groups of each replica in turn.
  PT_INLINE Sweep(const Tables& t, const Round& round, i64 unit, Scratch& scratch)
      : t_(t),
        round_(round),
        index_(i32(unit / round.groups)),
        group_(i32(unit % round.groups)),
        scope_{round.seat_of_aisle, round.aisle_in_seat, round.group[group_].first_seat,
               round.group[group_].seats, i32(t.words)},
        replica_(t, round.now, index_),
        model_(t, scope_, scratch),
        proposer_(t, scratch),
        spare_((round.spare[index_] + group_) / round.groups) {}

  PT_INLINE Account run() {
    Bookmark mark{};
    go_on(mark, [] { return false; });
    tear_down();
    return account_;
  }

  // Returns true when done, or false once it is `late`. The counts are left as they are.
  template <class Late>
  PT_INLINE bool go_on(Bookmark& mark, Late&& late) {
    mark.word = build(mark.word, late);
    if (mark.word < t_.words) return false;
    account_ = mark.account;
    const Dealing dealing{round_, scope_, replica_, FrozenReplica(t_, round_.before, index_),
                          draw(round_.key[index_], u64(group_)), round_.heat[index_]};
    const i32 steps = round_.group[group_].steps + (group_ == 0 && index_ < round_.odd_steps);
    i32 step = mark.step;
    while (step < steps && !late()) {
      const i32 end = least(steps, (step | (kBatch - 1)) + 1), mine = step + team::warp();
      if (step % kBatch == 0) {
        proposer_.draw_batch(dealing, step, end - step);
        team::sync();
      }
      Proposal proposal = proposer_.of_step(least(mine, end - 1));
      const int first = team::first_warp(mine < end && passes_screen(proposal), proposal);
      step = least(step + least(first + 1, team::warps()), end);
      if (first == team::warps()) continue;
      if (proposal.of_shelves())
        attempt(ShelfSwap(t_, replica_, ~proposal.a, ~proposal.b), proposal.threshold);
      else
        attempt(BoxSwap(replica_, proposal.a, proposal.b), proposal.threshold);
    }
    mark = {mark.word, step, account_};
    return step >= steps;
  }

 private:
  using Tally = typename Model::Tally;

  template <class Late>
  PT_OUTLINE i32 build(i32 word, Late& late) {
    const FrozenReplica before(t_, round_.before, index_);
    proposer_.gather(round_, scope_, before);
    for (; word < t_.words && !late(); word += team::warps())
      if (const i32 mine = word + team::warp(); mine < t_.words)
        build_word(t_, model_, before.place_of_box, mine, mine);
    team::sync();
    return word;
  }

  PT_OUTLINE void tear_down() const {
    const FrozenReplica before(t_, round_.before, index_);
    for (i32 box = 0; box < t_.slots; ++box) {
      if (!scope_.has(t_.place[before.place_of_box[box]])) continue;
      const Place& place = t_.place[replica_.place_of_box[box]];
      each_pair<Words::kOwn>(t_, t_.box[box],
                             [&](i32 word, u64 mask) { model_.forget(word, mask, place); });
    }
  }

  // Adds what a shift would cost if it were the only one. Returns the part for the picks.
  template <Words which>
  PT_INLINE i64 price(const Shift& s, Tally& tally) const {
    model_.template price<which>(t_.box[s.box], t_.place[s.from], t_.place[s.to], tally);
    return pick_change(t_, s.box, s.from, s.to);
  }

  // Checks the rules, and takes the cost of moving SKUs off the threshold.
  template <class Move>
  PT_INLINE bool allowed(const Move& move, i64& threshold) const {
    if (t_.weighed && !keeps_weight_limits(t_, move)) return false;
    if (!round_.counts_moves) return true;
    const i32 more = more_away(t_, move);
    threshold -= more * round_.move_cost;
    return account_.moved + more <= spare_;
  }

  PT_INLINE bool passes_screen(const Proposal& proposal) const {
    const i32 a = proposal.a, b = proposal.b;
    if (proposal.of_shelves())
      return a != b && screen_shelves(ShelfSwap(t_, replica_, ~a, ~b), proposal.threshold);
    if (a == b) return false;
    // Within a shelf, a swap changes nothing but who is at home.
    if (!round_.counts_moves && replica_.place_of_box[a] == replica_.place_of_box[b]) return false;
    return screen_boxes(BoxSwap(replica_, a, b), proposal.threshold);
  }

  // Prices each box as if the other stayed. That is exact for an order with one of them. An order
  // with both does not change, and this can only make it look cheaper. So no good swap is lost.
  PT_INLINE bool screen_boxes(const BoxSwap& swap, i64 threshold) const {
    if (!allowed(swap, threshold)) return false;
    Tally tally;
    i64 picks = price<Words::kAll>(swap.shift(0), tally);
    picks += price<Words::kAll>(swap.shift(1), tally);
    return picks + team::warp_sum(model_.value(tally)) <= threshold;
  }

  // The same for two shelves. Boxes that travel together share their walk, so this is only an
  // estimate, and it gets a margin.
  PT_OUTLINE bool screen_shelves(const ShelfSwap& swap, i64 threshold) const {
    if (!allowed(swap, threshold)) return false;
    if (round_.shelf_margin < 0) return true;
    i64 picks = 0, walks = 0;
    for (i32 k = 0; k < swap.shifts(); ++k) {
      Tally tally;
      picks += price<Words::kAll>(swap.shift(k), tally);
      walks += model_.value(tally);
    }
    return picks + team::warp_sum(walks) <= most(threshold, 3 * threshold) + round_.shelf_margin;
  }

  // Prices a move exactly, by making all but its last shift. Then it goes on, or goes back.
  template <class Move>
  PT_OUTLINE void attempt(const Move& move, i64 threshold) {
    const i32 last = move.shifts() - 1, more = round_.counts_moves ? more_away(t_, move) : 0;
    i64 picks = 0, walks = 0;
    for (i32 k = 0; k <= last; ++k) {
      const Shift s = move.shift(k);
      Tally tally;
      picks += price<Words::kOwn>(s, tally);
      walks += model_.value(tally);
      if (k < last) carry(s.box, s.from, s.to);
    }
    const i64 change = picks + team::sum(walks);
    const bool kept = change + more * round_.move_cost <= threshold;
    if (kept) {
      if (team::thread() == team::threads() - 1) move.write(replica_);
      account_ = {account_.cost + change, account_.moved + more, account_.accepted + 1};
    }
    for (i32 k = kept ? last : 0; k < last + kept; ++k) {
      const Shift s = move.shift(k);
      carry(s.box, kept ? s.from : s.to, kept ? s.to : s.from);
    }
  }

  PT_INLINE void carry(i32 box, i32 from, i32 to) const {
    model_.move(t_.box[box], t_.place[from], t_.place[to]);
    team::sync();
  }

  const Tables& t_;
  const Round& round_;
  const i32 index_, group_;
  const Scope scope_;
  const Replica replica_;
  const Model model_;
  Proposer proposer_;
  const i64 spare_;  // this group's share of the SKUs that may still leave home
  Account account_{};
};
