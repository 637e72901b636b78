// The working memory of a cost model, and the part of the problem that it covers.
#pragma once

#include "tables.h"

// Hands out pieces of a block of memory. With no memory, it only measures.
class Arena {
 public:
  PT_INLINE explicit Arena(u8* base = nullptr) : base_(base) {}
  PT_INLINE i64 used() const { return used_; }

  template <class T>
  PT_INLINE T* take(i64 count) {
    T* piece = base_ ? reinterpret_cast<T*>(base_ + used_) : nullptr;
    used_ += (count * i64(sizeof(T)) + 63) & -64ll;
    return piece;
  }

 private:
  u8* base_;
  i64 used_ = 0;
};

struct Scratch {
  Arena hot;     // read at every step
  Arena cold;    // used less often
  Arena counts;  // all zero between two uses, as clearing it would take too long
};

// Rows of cells for each of some tracks and each word.
template <class T>
class Grid {
 public:
  PT_INLINE Grid(Arena& arena, i64 tracks, i64 words, i64 rows)
      : cells_(arena.take<T>(tracks * words * rows * kLanes)),
        word_stride_(rows * kLanes),
        track_stride_(words * rows * kLanes) {}

  PT_INLINE T* at(i32 track, i32 word) const {
    return cells_ + track * track_stride_ + word * word_stride_;
  }

 private:
  T* cells_;
  i64 word_stride_, track_stride_;
};

// The aisles whose picks may move. A *track* is one of them on one pass.
struct Scope {
  const i32* seat_of_aisle;  // null for all aisles, in order
  const i32* aisle_in_seat;
  i32 first_seat;
  i32 aisles;
  i32 words;

  PT_INLINE static Scope all_aisles(const Tables& t, i64 words) {
    return {nullptr, nullptr, 0, i32(t.aisles), i32(words)};
  }

  PT_INLINE i32 rank(i32 aisle) const {
    return seat_of_aisle ? seat_of_aisle[aisle] - first_seat : aisle;
  }
  PT_INLINE i32 aisle(i32 rank) const {
    return aisle_in_seat ? aisle_in_seat[first_seat + rank] : rank;
  }
  PT_INLINE bool has(const Place& place) const { return u32(rank(place.aisle)) < u32(aisles); }
  PT_INLINE i32 track(const Place& place) const { return place.walk * aisles + rank(place.aisle); }
};

// Sets all lanes of some rows.
PT_INLINE void fill(Cell* cells, int rows, i32 value) {
  for (int row = 0; row < rows; ++row)
    for (Lanes lanes(team::own_lanes()); lanes; lanes.next())
      lanes.store(cells + row * kLanes, splat(value));
}

// Who goes through a box's words: one warp reads them all, or each warp takes its own share.
enum class Words { kAll, kOwn };

template <Words which, class Visit>
PT_INLINE void each_pair(const Tables& t, const Box& box, Visit visit) {
  const team::Share own = team::share(box.end_pair - box.first_pair, which == Words::kOwn);
  for (i32 pair = box.first_pair + own.first; pair < box.end_pair; pair += own.stride)
    visit(t.column_word[pair], t.column_mask[pair] & own.lanes);
}

PT_INLINE const Cell* weights_of(const Tables& t, i32 word) {
  return static_cast<const Cell*>(t.weight) + i64(word) * kLanes;
}
