// Order batching: the carts that cost least under one slotting. docs/batching.md has the method.
#pragma once

#include "cpu/batching/annealing.h"
#include "cpu/batching/partitioning.h"
#include "cpu/batching/seeding.h"

// Long tours may leave only a few prices for each order. A third of the work then goes into
// annealing the footprints alone. That gains up to 3% in a small wave, and nothing in a large one,
// whose seeding has more to choose from.
constexpr i64 kFewPrices = 150, kSmallWave = 200;

inline void anneal(Wave& wave, Elite& elite) {
  std::vector<Cart> carts = Seeding(wave).carts();
  const i64 whole = wave.budget;
  const i64 prices = whole / wave.work(wave.lines() / i64(carts.size()));
  if (wave.size() <= kSmallWave && prices < kFewPrices * wave.size()) {
    wave.estimating = true, wave.budget = whole / 3;
    Elite unused(wave, 1);
    Annealing rough(wave, carts);
    rough.run(unused);
    carts = rough.carts();
    wave.estimating = false, wave.budget = whole;
  }
  Annealing(wave, carts).run(elite);
}

inline void batch_waves(const BatchingJob& job, AnyPricer& pricer, i64 first, i64 end) {
  Wave wave(job, pricer);
  for (const i64* start = job.wave_start + first; start < job.wave_start + end; ++start) {
    wave.open(start[0], start[1]);
    Elite elite(wave, job.candidates);
    if (!job.work)
      elite.offer(0, Seeding(wave).carts());
    else if (!Partitioning(wave).solve(elite))
      anneal(wave, elite);
    for (i64 rank = 0; rank < job.candidates; ++rank)
      std::copy_n(elite.carts(rank).begin(), wave.size(), job.cart + rank * job.orders + *start);
  }
}

template <class Model>
void batch_under(const Tables& t, const BatchingJob& job, i64 first, i64 end) {
  Pricer<Model> pricer(t, job);
  batch_waves(job, pricer, first, end);
}
