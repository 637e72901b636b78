// What the host hands to the batching. pt_slap/batching/job.py mirrors it.
//
// A *location* is the places that are the same to a tour: they have one node and one lift.
// A *wave* is some orders that are batched together. *Work* is counted, not timed: one unit is
// about a nanosecond of one core of 2025.
#pragma once

#include "cpu/batching/footprint.h"

constexpr i32 kMostCapacities = 5;

struct BatchingJob {
  const i64* wave_start;  // by wave, with one more for the end: its first order
  const i64* line_start;  // by order, with one more for the end
  const i32* location;    // by line
  const i64* load;        // by order and capacity. Each order fits a cart
  const i64* capacity;
  const i32* place;  // by location: one of them. Locations rise with their nodes
  const u64* marks;  // by location: its footprint
  i32* cart;         // the result, by candidate and order. Each wave counts its carts from 0
  i64 orders, locations, capacities;
  i64 candidates;  // how many of its cheapest batchings each wave returns
  i64 unit, tour;  // in ticks: the tables' exact unit, and the fixed time of a tour
  i64 work;        // for each order
};
