// The CPU's entry to the kernels. It is built into one library for each set of vector instructions.
// A function that runs out of memory returns null or -1.
#include <cstring>
#include <type_traits>

#include "cpu/export.h"
#include "cpu/team.h"
// These come after the team, and before all that uses them.
#include "cpu/byte_sums.h"
#include "cpu/deepest_picks.h"
#include "cpu/extra_bays.h"
#include "cpu/lanes.h"
#include "cpu/shorts.h"
//
#include "cpu/batching/batching.h"
#include "cpu/descent.h"
#include "cpu/kept_routes.h"
#include "cpu/revert.h"
#include "iteration/exchange.h"
#include "routings.h"  // written by the build: includes routing/*.h, and lists them in PT_ROUTINGS

// The memory that the kernels need, on any device.
struct Sizes {
  i64 workspace;      // bytes, for each replica that is worked on at once
  i64 row_cells;      // in a row of the cost table
  i64 scratch_cells;  // for each lane that works on a row
};

// The kernels of one routing.
struct Kernels {
  const char* routing;
  Sizes (*sizes)(const Tables&);
  AnyEngine* (*open_engine)(const Tables&, i32);
  AnyDeltaEvaluator* (*open_delta)(const Tables&, const i32*, bool);
  void (*batch)(const Tables&, const BatchingJob&, i64, i64);
};

namespace {

template <class Model>
constexpr Kernels kernels_of(const char* routing) {
  return {
      routing,
      [](const Tables& t) {
        return Sizes{Workspace<Model>::bytes(t), Workspace<Model>::row_cells(t),
                     Model::scratch_cells(t)};
      },
      [](const Tables& t, i32 threads) -> AnyEngine* { return new Engine<Model>(t, threads); },
      [](const Tables& t, const i32* places, [[maybe_unused]] bool exact) -> AnyDeltaEvaluator* {
        if constexpr (!std::is_same_v<Model, Insertion::Model>)
          return new DeltaEvaluator<Model>(t, places);
        else if (exact)
          return new RouteDelta<SolvedRoutes>(t, places);
        else
          return new RouteDelta<KeptRoutes>(t, places);
      },
      batch_under<Model>};
}

}  // namespace

PT_EXPORT const Kernels* pt_kernels(const char* routing) {
#define PT_KERNELS(name, Routing) kernels_of<Routing::Model>(name),
  static const Kernels all[] = {PT_ROUTINGS(PT_KERNELS)};
  for (const Kernels& kernels : all)
    if (std::strcmp(kernels.routing, routing) == 0) return &kernels;
  return nullptr;
}

PT_EXPORT void pt_sizes(const Kernels* kernels, const Tables* t, Sizes* sizes) {
  *sizes = kernels->sizes(*t);
}

PT_EXPORT AnyEngine* pt_open_engine(const Kernels* kernels, const Tables* t, i64 threads) {
  return or_else<AnyEngine*>(nullptr, [&] { return kernels->open_engine(*t, i32(threads)); });
}

PT_EXPORT void pt_close_engine(AnyEngine* engine) { delete engine; }

// Takes every `stride`th replica from `first` through some iterations of one scan. Whenever one is
// rebuilt with less energy than the account in `best` has, it is copied there and to `best_rows`.
PT_EXPORT i64 pt_iterate(AnyEngine* engine, i64 threads, const Tables* t, const Round* round,
                         i32* rows, i64 first, i64 stride, i64 scan, i64 from, i64 to,
                         i32* best_rows, Account* best) {
  return or_else<i64>(-1, [&] {
    ThreadPool pool{i32(threads)};
    const i64 cells = t->slots + t->places;
    for (i64 replica = first; replica < round->replicas; replica += stride)
      for (i64 k = from; k < to; ++k) {
        Entry& entry = round->log[scan * round->replicas + replica];
        const Step step(*round, Replica(*t, rows, replica), replica, k, entry);
        const Account now = engine->rebuild(pool, step);
        entry.account.cost = now.cost;
        entry.account.moved = now.moved;
        entry.account.work = now.work;
        if (energy(*round, now) < energy(*round, best[replica])) {
          best[replica] = now;
          std::copy_n(rows + replica * cells, cells, best_rows + replica * cells);
        }
        if (step.iteration.turns) engine->swap(pool, *round, step, entry.account, nullptr);
      }
    return 0;
  });
}

PT_EXPORT void pt_end_scan(const Round* round, i64 scan) { end_scan(*round, scan); }

// A round's first iteration for one replica, in which a swap is made only if it truly gains.
PT_EXPORT i64 pt_polish(AnyEngine* engine, SlotDelta* delta, const Tables* t, const Round* round,
                        i32* row, Account* account) {
  return or_else<i64>(-1, [&] {
    ThreadPool pool(1);
    const Step step(*round, Replica(*t, row, 0), 0, 0, *round->log);
    Account frozen = engine->rebuild(pool, step);
    *account = frozen;
    ExactSwaps judge(*t, *round, step.replica, *delta, *account);
    engine->swap(pool, *round, step, frozen, &judge);
    return frozen.accepted;
  });
}

// Up to `picks` steps of a descent, among the swaps that the round's iterations find. Each has its
// own groups of aisles. Returns how many it made.
PT_EXPORT i64 pt_descend(AnyEngine* engine, SlotDelta* delta, const Tables* t, const Round* round,
                         i32* row, i64 by_rate, i64 picks, Account* account) {
  return or_else<i64>(-1, [&] {
    ThreadPool pool(1);
    const Replica replica(*t, row, 0);
    ExactSwaps exact(*t, *round, replica, *delta, *account);
    Descent descent(*round, replica, exact, by_rate, picks);
    for (i64 k = 0; k < round->iterations; ++k) {
      const Step step(*round, replica, 0, k, *round->log);
      engine->rebuild(pool, step);
      engine->rank(step, descent);
    }
    return descent.run();
  });
}

// Reverts a replica's moves that save nothing, and returns how many changes it made. Trade k is of
// the pairs of `places` from start[k] up to start[k + 1].
PT_EXPORT i64 pt_revert(SlotDelta* delta, const Tables* t, i32* row, const i32* cost_class,
                        i64 most_lines, const i64* start, i64 trades, const i32* places) {
  return or_else<i64>(-1, [&] {
    Reverter reverter(*t, Replica(*t, row, 0), *delta, cost_class, most_lines);
    i64 made = 0;
    for (i64 k = 0; k < trades; ++k)
      made += reverter.trade(places + 2 * start[k], start[k + 1] - start[k]);
    return made + reverter.revert_items();
  });
}

// The cost table of a round's first iteration, by member and place. Tests check it.
PT_EXPORT i64 pt_table(AnyEngine* engine, const Tables* t, const Round* round, i32* row,
                       i64 elsewhere, i64* table) {
  return or_else<i64>(-1, [&] {
    ThreadPool pool(1);
    const Step step(*round, Replica(*t, row, 0), 0, 0, *round->log);
    engine->rebuild(pool, step);
    for (i32 member = 0; member < (step.iteration.shelves ? t->places : t->slots); ++member)
      engine->row(step, member, elsewhere, table + member * t->places);
    return 0;
  });
}

// Only cpu/route_delta.h has a use for being less than `exact`.
PT_EXPORT SlotDelta* pt_open_delta(const Kernels* kernels, const Tables* t,
                                   const i32* location_of_item, i64 exact) {
  const auto open = [&](const i32* places) { return kernels->open_delta(*t, places, exact); };
  return or_else<SlotDelta*>(nullptr, [&] { return new SlotDelta(*t, location_of_item, open); });
}

PT_EXPORT void pt_close_delta(SlotDelta* delta) { delete delta; }

// Prices batches of shifts in turn, and keeps those that cost at most `limit`.
PT_EXPORT i64 pt_shift(SlotDelta* delta, const i64* start, i64 batches, const i32* items,
                       const i32* locations, i64 limit, i64* changes) {
  return or_else<i64>(-1, [&] {
    std::vector<Shift> shifts;
    for (i64 k = 0; k < batches; ++k) {
      shifts.clear();
      for (i64 next = start[k]; next < start[k + 1]; ++next)
        shifts.push_back(shift_to(delta->t, items[next], locations[next]));
      changes[k] = delta->shift(shifts, limit);
    }
    return batches;
  });
}

// Steps of the paper's chain for one replica. `account` has its cost, and follows it.
PT_EXPORT i64 pt_chain(SlotDelta* delta, const Tables* t, const Round* round, i32* row, i64 steps,
                       i64 temperature, u64 key, Account* account) {
  return or_else<i64>(-1, [&] {
    ExactSwaps(*t, *round, Replica(*t, row, 0), *delta, *account)
        .run_chain(steps, temperature, key);
    return 0;
  });
}

// Batches the waves from `first` up to `end`.
PT_EXPORT i64 pt_batch(const Kernels* kernels, const Tables* t, const BatchingJob* job, i64 first,
                       i64 end) {
  return or_else<i64>(-1, [&] { return kernels->batch(*t, *job, first, end), 0; });
}
