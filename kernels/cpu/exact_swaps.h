// Swaps that are priced exactly, one after another: the paper's Metropolis chain, and the judge of
// the final polish.
#pragma once

#include <optional>
#include <vector>

#include "cpu/engine.h"
#include "cpu/slot_delta.h"

// The delta evaluator must have the replica's items where the replica has them.
class ExactSwaps final : public AnyEngine::Judge {
 public:
  ExactSwaps(const Tables& t, const Round& round, const Replica& replica, SlotDelta& delta,
             Account& account)
      : t_(t),
        round_(round),
        replica_(replica),
        delta_(delta),
        account_(account),
        memory_(Ledger::bytes(t)),
        arena_(memory_.data()),
        ledger_(t, arena_) {
    if (!t.rules.active) return;
    Account known{};
    for (i32 slot = 0; slot < t.slots; ++slot) ledger_.place(replica, slot, known);
    ledger_.open(account);
  }

  bool confirm(const Swap& swap) override { return accept(swap, -1); }

  // What a swap adds to the moves and the work, unless a rule or a limit forbids it.
  std::optional<Ledger::Change> change(const Swap& swap) const {
    if (t_.restricted && !swap.is_allowed(t_, replica_)) return {};
    if (!t_.rules.active) {
      const i32 more = swap.more_away(t_, replica_);
      if (round_.max_moves >= 0 && account_.moved + more > round_.max_moves) return {};
      return Ledger::Change{more, 0, 0};
    }
    if (!ledger_.allows(swap, replica_)) return {};
    const Ledger::Change change = ledger_.change(swap, replica_);
    return ledger_.affords(round_, change) ? std::optional(change) : std::nullopt;
  }

  // What it adds to the objective. If that is at most `limit`, the evaluator, the ledger and the
  // account follow, and the replica must.
  i64 rise(const Swap& swap, const Ledger::Change& change, i64 limit) {
    shifts_.clear();
    swap.each_item(t_, replica_, [&](i32 item, i32, i32, i32 slot, i32 to) {
      shifts_.push_back({item, to, t_.slot[slot].kind});
    });
    const i64 aisles = t_.rules.aisle_cost * ledger_.more_aisles(swap, replica_);
    const i64 moves = change.moved * round_.move_cost;
    const i64 cost = aisles + delta_.shift(shifts_, limit - moves - aisles);
    if (cost + moves <= limit) {
      account_.cost += cost, account_.moved += change.moved, account_.work += change.work;
      if (t_.rules.active) ledger_.follow(swap, replica_, change);
    }
    return cost + moves;
  }

  // Uniform proposals, so each is as likely as its reverse. `temperature` is in the exact unit.
  void run_chain(i64 steps, i64 temperature, u64 key) {
    constexpr u32 kShelfShare = ~0u / 20;  // of the proposals, as in the paper's tests
    const Classes slots(t_.slot_blocks, t_.slots), shelves(t_.shelf_blocks, t_.places);
    if (slots.empty() && shelves.empty()) return;
    for (i64 step = 0; step < steps; ++step) {
      const u64 who = draw(key, u64(2 * step)), how = draw(key, u64(2 * step + 1));
      const bool of_shelves = slots.empty() || (!shelves.empty() && u32(how) < kShelfShare);
      const Swap swap = (of_shelves ? shelves : slots).pair(of_shelves, who);
      const u16 variate = t_.variate[(how >> 32) % kVariates];
      // In two parts, since the paper begins so hot that the whole product could overflow.
      const i64 limit = (temperature >> 2 * kFractionBits) * variate +
                        threshold(temperature & ((1 << 2 * kFractionBits) - 1), variate);
      ++account_.offered;
      if (t_.rules.layers && step % t_.slots == 0) ledger_.open(account_);
      if (swap.a != swap.b && accept(swap, limit)) {
        swap.make(replica_);
        ++account_.accepted;
      }
    }
  }

 private:
  // The slots or the shelves that may move, by compatibility class.
  class Classes {
   public:
    Classes(const Blocks* blocks, i64 count) : blocks_(blocks) {
      for (i32 k = 0; k < count; ++k) {
        if (!blocks[k].count) continue;
        free_.push_back(k);
        by_class_.resize(most(by_class_.size(), size_t(blocks[k].first) + 1));
        by_class_[size_t(blocks[k].first)].push_back(k);
      }
    }

    bool empty() const { return free_.empty(); }

    Swap pair(bool of_shelves, u64 random) const {
      const i32 one = free_[size_t(below(u32(random), i32(free_.size())))];
      const std::vector<i32>& others = by_class_[size_t(blocks_[one].first)];
      return {of_shelves, one, others[size_t(below(u32(random >> 32), i32(others.size())))]};
    }

   private:
    const Blocks* blocks_;
    std::vector<i32> free_;
    std::vector<std::vector<i32>> by_class_;
  };

  bool accept(const Swap& swap, i64 limit) {
    const auto added = change(swap);
    return added && rise(swap, *added, limit) <= limit;
  }

  const Tables& t_;
  const Round& round_;
  const Replica replica_;
  SlotDelta& delta_;
  Account& account_;
  Memory memory_;
  Arena arena_;
  const Ledger ledger_;
  std::vector<Shift> shifts_;
};
