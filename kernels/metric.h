// The shortest walks between the nodes of a floor. pt_slap/model/distances.py mirrors it.
//
// The last two nodes are the start and the end. From the one to the other it is 0, since a pass
// with no pick is not walked. Of any two nodes, at least one can be reached from the other.
#pragma once

#include "types.h"

constexpr i32 kNoWay = 0x7FFFFFFF;
constexpr i32 kExactStops = 12;  // up to which a shortest tour is exact on any floor

struct Metric {
  const i32* distance;  // by node and node
  // Only for up to two blocks of two-way aisles with one depot. A column is an aisle or the depot.
  const i64* column_x;
  const i64* is_aisle;    // by column
  const i64* crossing_y;  // by cross aisle
  const i64* node_column;
  const i64* node_y;
  i64 size;
  i64 symmetric;
  i64 crossings;  // 0 on any other floor

  PT_INLINE i32 start() const { return i32(size - 2); }
  PT_INLINE i32 end() const { return i32(size - 1); }

  // Where there is no way, it is more than any tour.
  PT_INLINE i64 operator()(i32 from, i32 to) const {
    const i32 length = distance[from * size + to];
    return length == kNoWay ? 1ll << 46 : length;
  }
  // The same, from the row of `to` if it can be.
  PT_INLINE i64 into(i32 to, i32 from) const {
    return symmetric ? (*this)(to, from) : (*this)(from, to);
  }
};
