// The CPU's entry to the kernels. It is built into one library for each kind of lanes.
// A function that runs out of memory returns null or -1.
#include <cstring>

#include "cpu/export.h"
#include "cpu/team.h"

#if defined(PT_AVX512)
#include "cpu/avx512.h"
#elif defined(PT_AVX2)
#include "cpu/avx2.h"
#else
#include "scalar_lanes.h"
#endif

#include "cpu/crew.h"
#include "cpu/ledger.h"
#include "routings.h"  // written by CMake: includes routing/*.h, and lists them in PT_ROUTINGS
#include "sweep.h"

namespace {

template <class Model>
i64 advance(Crew& crew, const Tables& t, const Round& round, i64 first, i64 units, double seconds,
            Account* accounts) {
  i32 aisles = 0;
  for (i64 k = 0; k < round.groups; ++k) aisles = most(aisles, round.group[k].seats);
  return crew.run(first, units, seconds, scratch_size<Model>(t, aisles, t.words),
                  [&](i64 unit, Scratch scratch) {
                    accounts[unit] = Sweep<Model>(t, round, unit, scratch).run();
                  });
}

template <class Model>
i64 price(Crew& crew, const Tables& t, const i32* rows, i64 replicas, i64 parts,
          Account* accounts) {
  constexpr double kNoLimit = 1e9;
  return crew.run(0, replicas * parts, kNoLimit, scratch_size<Model>(t, t.aisles, 1),
                  [&](i64 unit, Scratch scratch) {
                    const FrozenReplica replica(t, rows, unit / parts);
                    accounts[unit] =
                        price_part<Model>(t, replica, i32(unit % parts), i32(parts), scratch);
                  });
}

template <class Model>
Ledger* open_ledger(const Tables& t, const i32* place_of_box, bool whole) {
  if (whole) return new ModelLedger<Model>(t, place_of_box);
  return new WordLedger<Model>(t, place_of_box);
}

template <class Result, class Call>
Result or_else(Result failure, Call call) {
  try {
    return call();
  } catch (const std::bad_alloc&) {
    return failure;
  }
}

}  // namespace

// The kernels of one routing.
struct Kernels {
  const char* routing;
  ScratchSize (*scratch_size)(const Tables&, i64, i64);
  i64 (*advance)(Crew&, const Tables&, const Round&, i64, i64, double, Account*);
  i64 (*price)(Crew&, const Tables&, const i32*, i64, i64, Account*);
  Ledger* (*open_ledger)(const Tables&, const i32*, bool);
};

PT_EXPORT const Kernels* pt_kernels(const char* routing) {
#define PT_KERNELS(name, Routing)                                                     \
  {name, scratch_size<Routing::Model>, advance<Routing::Model>, price<Routing::Model>, \
   open_ledger<Routing::Model>},
  static const Kernels all[] = {PT_ROUTINGS(PT_KERNELS)};
  for (const Kernels& kernels : all)
    if (std::strcmp(kernels.routing, routing) == 0) return &kernels;
  return nullptr;
}

PT_EXPORT void pt_scratch_size(const Kernels* kernels, const Tables* t, i64 aisles, i64 words,
                               ScratchSize* size) {
  *size = kernels->scratch_size(*t, aisles, words);
}

PT_EXPORT Crew* pt_open_crew(i64 threads) {
  return or_else<Crew*>(nullptr, [&] { return new Crew(threads); });
}

PT_EXPORT void pt_close_crew(Crew* crew) { delete crew; }

PT_EXPORT i64 pt_advance(const Kernels* kernels, Crew* crew, const Tables* t, const Round* round,
                         i64 first, i64 units, double seconds, Account* accounts) {
  return or_else<i64>(
      -1, [&] { return kernels->advance(*crew, *t, *round, first, units, seconds, accounts); });
}

PT_EXPORT i64 pt_price(const Kernels* kernels, Crew* crew, const Tables* t, const i32* rows,
                       i64 replicas, i64 parts, Account* accounts) {
  return or_else<i64>(-1,
                      [&] { return kernels->price(*crew, *t, rows, replicas, parts, accounts); });
}

PT_EXPORT Ledger* pt_open_ledger(const Kernels* kernels, const Tables* t, const i32* place_of_box,
                                 i64 whole) {
  return or_else<Ledger*>(nullptr,
                          [&] { return kernels->open_ledger(*t, place_of_box, whole != 0); });
}

PT_EXPORT void pt_close_ledger(Ledger* ledger) { delete ledger; }

// Prices batches of shifts in turn, and keeps those that cost at most `limit`.
PT_EXPORT i64 pt_shift(Ledger* ledger, const i64* start, i64 batches, const i32* boxes,
                       const i32* places, i64 limit, i64* changes) {
  return or_else<i64>(-1, [&] {
    for (i64 k = 0; k < batches; ++k)
      changes[k] =
          ledger->shift(boxes + start[k], places + start[k], start[k + 1] - start[k], limit);
    return batches;
  });
}
