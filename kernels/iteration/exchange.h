// What ends a scan: replica exchange, and a step of the dual price. A team does it all.
//
// Replicas stay where they are, and trade rungs. The host has solved the Metropolis test of each
// pair for its gap in energy, and offers no rung two partners: see pt_slap/search/ladder.py.
#pragma once

#include "tables.h"

// The rule is in pt_slap/search/move_limit.py. A price is at most 2^58, and a factor below 2^15.
PT_INLINE i64 next_dual_price(const Round& round, i64 price, i64 factor, bool over) {
  constexpr i64 kOne = 1 << kFractionBits;
  const i64 by = over ? factor : i32(kOne * kOne) / i32(factor);
  const i64 next = (price >> kFractionBits) * by + ((price & (kOne - 1)) * by >> kFractionBits);
  return least(most(next, round.least_price), round.most_price);
}

// Reads a scan's accounts, and writes its gaps, and the next scan's ladder and price.
PT_INLINE void end_scan(const Round& round, i64 scan) {
  const i32 rungs = i32(round.replicas);
  Entry *const now = round.log + scan * rungs, *const next = now + rungs;
  const i64* const tolerance = round.tolerance + scan * rungs;
  const i64 price = now->dual_price;
  i64 moved = 0, work = 0;
  PT_NO_UNROLL
  for (i32 rung = team::thread(); rung < rungs; rung += team::threads()) {
    const Account &low = now[now[rung].replica].account,
                  &high = now[now[least(rung + 1, rungs - 1)].replica].account;
    now[rung].gap = (energy(round, high) - energy(round, low)) / round.rounding +
                    whole_units(price) * (high.moved - low.moved);
    moved += low.moved, work += low.work;
  }
  moved = team::sum(moved), work = team::sum(work);
  const bool over = moved > round.target || work > round.work_target;
  const i64 next_price = next_dual_price(round, price, round.factor[scan], over);
  team::sync();
  const auto trades = [&](i32 low) PT_LAMBDA {
    return low >= 0 && low + 1 < rungs && now[low].gap < tolerance[low];
  };
  PT_NO_UNROLL
  for (i32 rung = team::thread(); rung < rungs; rung += team::threads()) {
    const i64 replica = now[rung + trades(rung) - trades(rung - 1)].replica;
    next[rung].replica = replica;
    next[rung].dual_price = next_price;
    next[replica].rung = rung;
  }
}
