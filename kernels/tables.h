// What the host hands to the kernels. pt_slap/backends/tables.py mirrors each struct.
//
// An *item* is an SKU, or the dummy in an empty slot: there are as many items as slots.
// A *shelf* is a run of slots, and it stands at a *place*. Place k is where shelf k stands today.
// A *track* is an aisle on one pass, and a *node* is a bay of a track.
// On a floor that is priced by distances, an "aisle" is a *section*, whose "bays" are its stops.
// Slots of one *kind* have the same size, volume and zone, as far as the search must tell.
// A *line* is one item in one tour: a non-zero of the sparse item-by-tour matrix.
#pragma once

#include "metric.h"

constexpr int kFractionBits = 12;
constexpr int kVariates = 4096;  // in each table of variates, which then repeats them once
constexpr int kMostGroupAisles = 32;
constexpr int kMoveWork = 1024;  // the work of a usual move
constexpr int kStrip = 8;        // aisles whose columns are side by side: one AVX2 vector of costs
constexpr int kSection = 16;     // consecutive stops
constexpr int kLinesTogether = 4;  // an item's lines are padded to a multiple, with weight 0

// Aisles are numbered along the cross aisle.
struct Aisle {
  i32 length;       // in bays
  i32 first_place;  // in Tables::aisle_place
  i32 places;
};

struct Place {
  i32 aisle;
  i32 bay;
  i32 pass;
  i32 lift;  // places with the same number share a use of the lift; 0 on the floor levels
  i32 tier;  // places of one tier have the same lift and the same time for a pick
  i32 node;  // nodes are numbered by pass, aisle and bay
};

// On a floor that is priced by distances.
PT_INLINE i32 stop_of(const Place& place) { return place.aisle * kSection + place.bay - 1; }

// The blocks of a group that a compatibility class is split into. None: it stays where it is.
struct Blocks {
  i32 first;
  i32 count;
};

struct Shelf {
  i32 first_slot;
  i32 slots;
  i32 type;  // shelves of one type have the same containers, in the same sequence
};

struct Slot {
  i32 shelf;
  i32 limit;  // the heaviest Item::weight that today's slot bears
  i32 kind;   // which it keeps wherever its shelf goes
};

struct Item {
  i64 demand;  // the total weight of its tours
  i64 picks;   // the same, with a tour counted once for each of its orders that has the item
  i32 first_line;
  i32 end_line;
  i32 weight;  // as a rank
  i32 home;    // today's slot, or -1 for a dummy or a new SKU
};

// Times, as whole multiples of one unit.
template <class T>
struct Rates {
  const T* offset;  // by aisle: the walk from the depot, negative on the low side
  const T* pick;    // by tier
  // By item and kind: the restocking of all its picks. In the cost table's rates it is less that
  // of the item's best kind, and is `Tables::barred` where the item may not go.
  const T* refill;
  i64 bay, visit, lift;
};

// A floor that is priced by distances. Stop `count` is the start, and the next is the end.
struct Stops {
  Metric metric;
  // By node and stop, with kSection more stops than `count`: the walks from the node, and into it.
  // They are rounded up to the table's unit, which keeps the triangle inequality. A detour and an
  // entry into an aisle then fit 15 bits, and where there is no way, a detour has over 15.
  const u16* from;
  const u16* into;
  const i32* node;   // by stop
  const u16* aisle;  // by stop: the real one, for Rates::visit
  i64 count;         // a multiple of kSection: the last stop is repeated
  i64 unit;          // the metric's, in exact units
  i64 rounding;      // the table's unit, in the same
  i64 branches;      // that the search may spend on proving a route the shortest
};

// All that the rules ask of a slot. pt_slap/model/rules.py defines the terms.
struct SlotRules {
  i32 aisle;  // the real one
  i32 bay;
  i32 rank;
  i32 owner;  // the item whose home it is, or -1
  i32 work;   // of a move from or to its container
};

struct ItemRules {
  i32 lines;
  i32 apart;   // a set of items, or -1
  i32 family;  // the same
  i32 layer;   // or -1
  i32 work;    // of a move from its home. 0 for a new SKU, and -1 for a dummy
};

// What ties the items to each other: a site's rules, and a budget of work. See terms/ledger.h.
struct Rules {
  const SlotRules* spot;  // by today's slot; then by place, for when it is refitted
  const ItemRules* item;
  const i32* set_start;
  const i32* set_item;
  i64 active;  // without it, nothing else is set
  i64 aisles, layers;
  i64 cap;          // the most lines in an aisle
  i64 line_price;   // of a line in an aisle that is at the cap, as a price
  i64 aisle_cost;   // of each further aisle of a family, in the exact unit
  i64 aisle_price;  // the same in the table's
  i64 timed;        // whether work is counted
  i64 refit_work;
};

struct Tables {
  Rates<i64> exact;     // for every cost that is reported
  Rates<Cost> rounded;  // for the cost table; the same, unless that could overflow a Cost
  Stops stops;
  Rules rules;
  const Aisle* aisle;
  const i32* aisle_place;
  const Place* place;
  const Shelf* shelf;
  const Slot* slot;
  const Item* item;
  const i32* tier_lift;
  const Blocks* slot_blocks;
  const Blocks* shelf_blocks;
  // The matrix by tour. `tour_line` is where each of its lines is in the matrix by item.
  const i32* tour_start;
  const i32* tour_item;
  const i32* tour_line;
  const u8* tour_weight;
  const i32* tour_visits;  // where each tour's visits begin: to tracks or, with stops, groups
  // The matrix by item.
  const i32* line_tour;
  const u8* line_weight;
  const u16* variate;     // exponential variates, with kFractionBits
  const u16* uniform;     // uniform variates
  const u8* equal_share;  // of n picks, up to 256: 256 / n, but 0 for n < 2
  i64 aisles, bays, passes, lifts, tiers, kinds, places, slots, tours, lines, padded_lines, visits;
  i64 depot;                 // the number of aisles on its low side
  i64 crosses;               // whether the cross aisle takes any time
  i64 shares_visits;         // whether an iteration may have a `sharing`
  i64 restricted;            // whether a compatibility class has a slot that an item cannot take
  i64 barred;                // more than any cost in the table
  i64 groups, group_aisles;  // each iteration splits the aisles into groups of at most this many
  i64 blocks;                // in a group, for slots or for shelves, whichever has more
};

// After those of the nodes, a row of the cost table has a column for each tier and kind.
PT_INLINE i32 tier_columns(const Tables& t) { return i32(t.tiers) * i32(t.kinds); }

// One iteration: the same for all replicas.
struct Iteration {
  i64 shelves;    // whether it swaps whole shelves, rather than items
  i64 share;      // the probability that an item or a shelf takes part, in 65536ths
  i64 dummies;    // the same, for one with no demand
  i64 balanced;   // whether aiming allows for the aisles that suit everyone
  i64 turns;      // how many partners each draws. With 0 it only prices, and ends a scan
  i64 aimed;      // the share of the turns that aim at each holder's best aisle, in 65536ths
  i64 flipped;    // of all turns, those that aim between the floor and the upper levels as well
  i64 smoothing;  // of the lift's cost, as terms/tiers.h says. With 0, the table is exact
  i64 sharing;    // the same for visits: the weight of terms/visit_shares.h, in 256ths
  i64 margin;     // the lines below an aisle's cap at which its load begins to have a price
};

// What a replica costs, and how many of its offers it has accepted.
struct Account {
  i64 cost;
  i64 moved;
  i64 work;  // if it is counted
  i64 offered;
  i64 accepted;
};

// In one scan: entry k has replica k, and rung k of the ladder. Rungs count from the coldest.
struct Entry {
  Account account;  // the replica's
  i64 rung;         // the replica's
  i64 replica;      // on the rung
  i64 gap;          // at the scan's end: the energy on the rung above, less that on this one
  i64 dual_price;   // of the limit on moves: the same in all entries
};

// Some scans, between which the host does nothing. A *scan* is some iterations and an exchange.
// Temperatures and prices are in the table's unit, with kFractionBits.
struct Round {
  Entry* log;  // by scan, with one more for the end. The host gives the first ladder and price
  const Iteration* iteration;
  const i64* temperature;  // by rung and iteration
  const u64* key;          // by replica: keys the random numbers
  const i64* tolerance;    // by scan and rung: it trades with the one above if the gap is less
  const i64* factor;       // by scan: of the dual price, with kFractionBits
  i64 iterations, replicas;
  i64 rounding;               // the table's unit, in exact units
  i64 move_cost;              // of each moved SKU, in the exact unit
  i64 move_price;             // the same as a price, to which the dual price is added
  i64 max_moves;              // or -1
  i64 target;                 // the dual price rises if all replicas together have moved more SKUs
  i64 max_work, work_target;  // the same two for work, if it is counted
  i64 least_price, most_price;
};

// A price, rounded up so that none becomes free.
PT_INLINE i64 whole_units(i64 price) { return -(-price >> kFractionBits); }

// What the search minimises.
PT_INLINE i64 energy(const Round& round, const Account& account) {
  return account.cost + round.move_cost * account.moved;
}
