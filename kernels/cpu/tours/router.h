// The routing `optimal` on any floor. Its result depends only on the set of nodes.
#pragma once

#include <optional>
#include <vector>

#include "cpu/tours/held_karp.h"
#include "cpu/tours/local_search.h"
#include "cpu/tours/two_blocks.h"
#include "terms/short_route.h"

// The `Lengths` of terms/short_route.h, where a stop is a node.
struct ExactLengths {
  const Metric& metric;

  struct Around {
    const Metric& metric;
    i32 node;
    PT_INLINE i64 in(i32 from) const { return metric.into(node, from); }
    PT_INLINE i64 out(i32 to) const { return metric(node, to); }
  };
  PT_INLINE Around around(i32 node) const { return {metric, node}; }
};

class Router {
 public:
  explicit Router(const Metric& metric) : d_(metric), search_(metric) {
    if (metric.crossings) blocks_.emplace(metric);
  }

  // Each takes distinct, rising nodes.
  i64 shortest(const i32* nodes, i32 count) {
    if (blocks_ && count > kFewStops) return blocks_->shortest(nodes, count);
    const std::vector<i32>& walk = route(nodes, count);
    i64 length = 0;
    for (size_t k = 1; k < walk.size(); ++k) length += d_(walk[k - 1], walk[k]);
    return length;
  }

  // With the start and the end. It is valid until the next call.
  const std::vector<i32>& route(const i32* nodes, i32 count) {
    route_.assign(1, d_.start());
    route_.insert(route_.end(), nodes, nodes + count);
    route_.push_back(d_.end());
    scratch_.resize(ShortRoute<ExactLengths>::kCells * route_.size());
    const ShortRoute built(ExactLengths{d_}, route_.data(), count, scratch_.data());
    built.build();
    if (count > kExactStops)
      search_.improve(route_.data(), count);
    else if (!built.make_shortest(1 << count))  // by then, Held and Karp would be done
      held_karp_.solve(d_, route_.data(), count);
    return route_;
  }

 private:
  static constexpr i32 kFewStops = 8;  // for which branching is faster than the blocks' programme

  const Metric d_;
  LocalSearch search_;
  HeldKarp held_karp_;
  std::optional<TwoBlocks> blocks_;
  std::vector<i32> route_, scratch_;
};
