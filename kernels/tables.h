// What the host hands to the kernels. pt_slap/backends/abi.py mirrors each struct.
//
// A *box* is an SKU, or a stand-in for the nothing in an empty slot: there are as many as slots.
// A *shelf* is a run of slots, and it stands at a *place*. Place k is where shelf k stands today.
// All costs are whole multiples of one unit, which the host chooses.
#pragma once

#include "types.h"

constexpr int kCompanions = 16, kNeighbours = 16;

struct Aisle {
  i64 offset;  // cost of the walk from the depot, negative on the low side
  i32 length;  // in bays
  i32 far;     // |offset| in steps of Tables::cross_rate / 2
};

struct Place {
  i64 pick;  // cost of one pick here
  i32 aisle;
  i32 bay;
  i32 walk;  // the pass on which it is picked
  i32 lift;  // places with the same number share a use of the lift; 0 on the floor levels
  i32 kin;   // places of one kin may trade shelves
  i32 unused;
};

struct Shelf {
  i32 first_slot;
  i32 slots;
  i32 kind;  // shelves of one kind have the same containers, in the same sequence
};

struct Slot {
  i32 shelf;
  i32 limit;  // the heaviest Box::weight that today's slot bears
};

struct Box {
  i64 demand;  // the total weight of its orders
  i32 first_pair;
  i32 end_pair;
  i32 kin;     // boxes of one kin have one size and zone, and may trade slots
  i32 weight;  // as a rank
  i32 home;    // today's slot, or -1 if a move costs nothing
  i32 unused;
};

// The order-by-SKU matrix is stored twice as (index, mask) pairs: by box, and by word.
struct Tables {
  const Aisle* aisle;
  const Place* place;
  const Shelf* shelf;
  const Slot* slot;
  const Box* box;
  const i32* column_word;
  const u64* column_mask;
  const i32* row_start;
  const i32* row_box;
  const u64* row_mask;
  const void* weight;     // a Cell for each lane of each word
  const i32* mover;       // the SKUs that may move
  const i32* companion;   // kCompanions for each box: itself, or SKUs that are ordered with it
  const i32* neighbour;   // for each place, kNeighbours near it on the floor, then as many above
  const i32* free_box;    // boxes that may move, by kin
  const i32* free_place;  // places whose shelves may move, by kin
  i64 aisles, places, slots, words, movers, free_boxes, free_places, box_kins, place_kins;
  i64 walks, lifts;  // one more than the highest of each
  i64 bays;          // of the longest aisle
  i64 bay_rate, visit_rate, lift_rate, cross_rate;
  i64 weighed;  // whether any box is too heavy for any slot
};

// The aisles are dealt into groups for each round. A group has a run of seats.
struct Group {
  i32 first_seat;
  i32 seats;
  i32 steps;
};

// One round of the search. Its unit of work is a replica and a group.
struct Round {
  const Group* group;
  const i32* seat_of_aisle;
  const i32* aisle_in_seat;
  const u64* key;    // by replica: keys the random numbers
  const i64* heat;   // by replica: the temperature times ln 2, in 65536ths of a unit
  const i64* spare;  // by replica: how many more SKUs may leave their slots
  const i32* before;  // every replica as the round began
  i32* now;           // the same, to be changed
  i64 groups;
  i64 odd_steps;     // so many replicas take one more step
  i64 counts_moves;  // whether `spare` and `move_cost` apply
  i64 move_cost;
  i64 quietest;  // an SKU with less demand starts no swap, unless it is away and moves count
  i64 busiest;   // an SKU with more demand is in no swap of boxes
  // In 65536ths: the proposals that swap shelves, and that aim near a companion; of those, the ones
  // that change between floor and lift; and the swaps of boxes between movers, and for home.
  i64 shelf_share, near_share, flip_share, peer_share, home_share;
  i64 shelf_margin;  // for the screen on shelf swaps; negative for no screen
};

// What a unit changed, or what a part of a replica costs.
struct Account {
  i64 cost;
  i64 moved;
  i64 accepted;
};
