// The cost table: what each member would cost at each node of its group, if all else stayed.
#pragma once

#include "iteration/workspace.h"

// Writes the row of a member: a slot's item, or a shelf. A team does it.
template <class Model>
PT_INLINE void price_member(const Workspace<Model>& w, const Step& step, i32 member, Cost* row,
                            Cost* scratch) {
  const Tables& t = w.t;
  const bool shelves = step.iteration.shelves;
  const i32* items = step.replica.item_in_slot + (shelves ? t.shelf[member].first_slot : member);
  const Mover mover{items, shelves ? t.shelf[member].slots : 1,
                    shelves ? w.distinct_weight : t.line_weight, t.place[w.place_of_item[items[0]]],
                    i32(step.iteration.sharing)};
  if (!shelves && t.item[items[0]].demand == 0) {
    PT_NO_UNROLL
    for (i32 k = team::thread(); k < w.row_cells(t); k += team::threads()) row[k] = 0;
    if (t.kinds == 1) return;
    team::sync();
  } else {
    w.walk.row(mover, row, scratch);
  }
  w.tiers.row(mover, shelves ? nullptr : t.rounded.refill + items[0] * i32(t.kinds),
              row + Model::columns(t));
}
