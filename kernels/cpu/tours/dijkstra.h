// Shortest walks in a directed graph, by Dijkstra's algorithm.
#pragma once

#include <algorithm>
#include <functional>
#include <queue>
#include <vector>

#include "metric.h"

struct Arcs {
  const i64* first;  // by node, with one more for the end: the arcs that leave it
  const i32 *head, *length;
  i64 nodes;
};

// `distance` is by node. A walk that is too long for it gets kNoWay - 1.
inline void walk_from(const Arcs& arcs, i32 source, std::vector<i32>& distance) {
  distance.assign(size_t(arcs.nodes), kNoWay);
  std::priority_queue<u64, std::vector<u64>, std::greater<>> queue;
  distance[size_t(source)] = 0;
  for (queue.push(u64(source)); !queue.empty();) {
    const i64 so_far = i64(queue.top() >> 32), node = i64(u32(queue.top()));
    queue.pop();
    if (so_far > distance[size_t(node)]) continue;
    for (i64 arc = arcs.first[node]; arc < arcs.first[node + 1]; ++arc) {
      const i64 further = least(so_far + arcs.length[arc], i64(kNoWay - 1));
      if (i32& known = distance[size_t(arcs.head[arc])]; further < known) {
        known = i32(further);
        queue.push(u64(further) << 32 | u64(arcs.head[arc]));
      }
    }
  }
}
