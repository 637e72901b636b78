// The boxes or places of one group of aisles, to draw proposals from. Nothing leaves its group
// during a round, so a pool stays as it is built, and every proposal is as likely as its reverse.
#pragma once

#include "cost/scratch.h"
#include "random.h"

class Pool {
 public:
  PT_INLINE Pool(Arena& arena, i64 capacity, i64 kins)
      : member_(arena.take<i32>(capacity)), edges_(arena.take<i32>(2 * kins)) {}

  template <class Wanted>
  PT_INLINE void gather(const i32* items, i64 count, Wanted wanted) {
    size_ = team::select(items, i32(count), member_, wanted);
  }

  // Notes where each kin begins and ends. A barrier must follow.
  template <class Item>
  PT_INLINE void mark_kins(const Item* items) const {
    for (i32 k = team::thread(); k < size_; k += team::threads()) {
      const i32 kin = items[member_[k]].kin;
      if (k == 0 || items[member_[k - 1]].kin != kin) edges_[2 * kin] = k;
      if (k == size_ - 1 || items[member_[k + 1]].kin != kin) edges_[2 * kin + 1] = k + 1;
    }
  }

  PT_INLINE bool empty() const { return size_ == 0; }
  PT_INLINE i32 any(u32 random) const { return member_[below(random, size_)]; }

  // The pool must have a member of this kin.
  PT_INLINE i32 any_of_kin(i32 kin, u32 random) const {
    const i32 begin = edges_[2 * kin];
    return member_[begin + below(random, edges_[2 * kin + 1] - begin)];
  }

 private:
  i32* member_;
  i32* edges_;
  i32 size_ = 0;
};
