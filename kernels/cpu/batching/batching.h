// Order batching: the carts that cost least under one slotting. docs/batching.md has the method.
#pragma once

#include "cpu/batching/annealing.h"
#include "cpu/batching/partitioning.h"
#include "cpu/batching/seeding.h"

inline void batch_waves(const BatchingJob& job, AnyPricer& pricer, i64 first, i64 end) {
  Wave wave(job, pricer);
  for (const i64* start = job.wave_start + first; start < job.wave_start + end; ++start) {
    wave.open(start[0], start[1]);
    Elite elite(wave, job.candidates);
    if (!job.work)
      elite.offer(0, Seeding(wave).carts());
    else if (!Partitioning(wave).solve(elite))
      Annealing(wave, Seeding(wave).carts()).run(elite);
    for (i64 rank = 0; rank < job.candidates; ++rank)
      std::copy_n(elite.carts(rank).begin(), wave.size(), job.cart + rank * job.orders + *start);
  }
}

template <class Model>
void batch_under(const Tables& t, const BatchingJob& job, i64 first, i64 end) {
  Pricer<Model> pricer(t, job);
  batch_waves(job, pricer, first, end);
}
