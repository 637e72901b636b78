// The library that runs on every processor: its features, and the scorer's shortest walks and tours.
// A function that runs out of memory returns -1.
#include "cpu/export.h"
#include "cpu/features.h"
#include "cpu/tours/dijkstra.h"
#include "cpu/tours/router.h"

// The kernels that this processor can run, slowest first, with spaces between.
PT_EXPORT const char* pt_vector_paths() { return features::vector_paths(); }

// `found` is by source and target.
PT_EXPORT i64 pt_distances(const Arcs* arcs, const i32* source, i64 sources, const i32* target,
                           i64 targets, i32* found) {
  return or_else<i64>(-1, [&] {
    std::vector<i32> distance;
    for (i64 row = 0; row < sources; ++row) {
      walk_from(*arcs, source[row], distance);
      for (i64 k = 0; k < targets; ++k) *found++ = distance[size_t(target[k])];
    }
    return 0;
  });
}

// Tour k has nodes[first[k]] up to nodes[first[k + 1]], rising. It writes their lengths or, with
// `routes`, puts each tour's nodes into the order of a short walk.
PT_EXPORT i64 pt_shortest_tours(const Metric* metric, const i64* first, i64 tours, i32* nodes,
                                i64 routes, i64* lengths) {
  return or_else<i64>(-1, [&] {
    Router router(*metric);
    for (i64 k = 0; k < tours; ++k) {
      i32* const own = nodes + first[k];
      const i32 count = i32(first[k + 1] - first[k]);
      if (routes)
        std::copy_n(router.route(own, count).begin() + 1, count, own);
      else
        lengths[k] = router.shortest(own, count);
    }
    return 0;
  });
}
