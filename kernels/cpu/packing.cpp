// Packs orders into words so that those of a word share many SKUs: the fewer (word, SKU) pairs
// there are, the less work a step has.
//
// Each word is filled greedily, with the order that has the largest share of its SKUs in the word
// already. Only orders that the word's SKUs lead to are candidates, and an SKU leads to a limited
// number, so the work grows in line with the number of lines.
#include <algorithm>
#include <new>
#include <vector>

#include "cpu/export.h"
#include "types.h"

namespace {

// Orders with scores that only rise, and a quick way to take the best.
class Candidates {
 public:
  explicit Candidates(i64 orders) : seat_(size_t(orders), kNone) {}

  bool taken(i32 order) const { return seat_[size_t(order)] == kTaken; }

  void raise(i32 order, i32 by) {
    i32& seat = seat_[size_t(order)];
    if (seat == kNone) {
      if (orders_.size() == kBlock * kBlocks) return;
      seat = i32(orders_.size());
      orders_.push_back(order);
    }
    i32& best = block_best_[seat / kBlock];
    best = most(best, score_[seat] += by);
  }

  // The order with the highest score, or -1.
  i32 best() const {
    const int blocks = i32(orders_.size() + kBlock - 1) / kBlock;
    const i32 top = highest(block_best_, blocks);
    if (top == 0) return -1;
    const auto block = std::find(block_best_, block_best_ + blocks, top) - block_best_;
    return orders_[size_t(std::find(score_ + block * kBlock, std::end(score_), top) - score_)];
  }

  void take(i32 order) {
    const i32 seat = seat_[size_t(order)];
    seat_[size_t(order)] = kTaken;
    if (seat == kNone) return;
    score_[seat] = 0;
    block_best_[seat / kBlock] = highest(score_ + seat / kBlock * kBlock, kBlock);
  }

  void clear() {
    std::fill_n(score_, orders_.size(), 0);
    std::fill_n(block_best_, kBlocks, 0);
    for (const i32 order : orders_)
      if (!taken(order)) seat_[size_t(order)] = kNone;
    orders_.clear();
  }

 private:
  static constexpr i32 kNone = -1, kTaken = -2;
  static constexpr int kBlock = 128, kBlocks = 128;

  static i32 highest(const i32* scores, int count) {
    i32 top = 0;
    for (int k = 0; k < count; ++k) top = most(top, scores[k]);
    return top;
  }

  std::vector<i32> seat_, orders_;
  i32 score_[kBlock * kBlocks] = {}, block_best_[kBlocks] = {};
};

class Packer {
 public:
  Packer(const i64* start, const i32* sku, i64 orders, i64 skus, i64 reach)
      : start_(start),
        sku_(sku),
        reach_(reach),
        candidates_(orders),
        worth_(size_t(orders)),
        column_(size_t(start[orders])),
        begin_(size_t(skus) + 1),
        mask_(size_t(skus)) {
    for (i64 line = 0; line < start[orders]; ++line) ++begin_[size_t(sku[line]) + 1];
    for (size_t k = 0; k < size_t(skus); ++k) begin_[k + 1] += begin_[k];
    end_ = begin_;
    for (i32 order = 0; order < orders; ++order) {
      worth_[size_t(order)] = i32((1 << 28) / (start[order + 1] - start[order] + 1)) + 1;
      for (i64 line = start[order]; line < start[order + 1]; ++line)
        column_[size_t(end_[size_t(sku[line])]++)] = order;
    }
  }

  // Chooses an order for a lane of the open word.
  i32 fill(int lane) {
    i32 order = candidates_.best();
    if (lane == 0) candidates_.clear();  // a word begins with what the last one had no room for
    if (order < 0) {
      while (candidates_.taken(unreached_)) ++unreached_;
      order = unreached_;
    }
    candidates_.take(order);
    for (i64 line = start_[order]; line < start_[order + 1]; ++line) {
      const i32 sku = sku_[line];
      if (!mask_[size_t(sku)]) admit(sku);
      mask_[size_t(sku)] |= 1ull << lane;
    }
    return order;
  }

  // Writes the pairs of the open word, and returns their number.
  i32 close(i32* boxes, u64* masks) {
    for (const i32 sku : in_word_) {
      *boxes++ = sku;
      *masks++ = mask_[size_t(sku)];
      mask_[size_t(sku)] = 0;
    }
    const i32 pairs = i32(in_word_.size());
    in_word_.clear();
    return pairs;
  }

 private:
  // Raises the first orders of an SKU that are not yet packed, and drops those that are.
  void admit(i32 sku) {
    in_word_.push_back(sku);
    i64& begin = begin_[size_t(sku)];
    i64 kept = least(end_[size_t(sku)], begin + reach_);
    for (i64 k = kept; k-- > begin;) {
      const i32 order = column_[size_t(k)];
      if (candidates_.taken(order)) continue;
      candidates_.raise(order, worth_[size_t(order)]);
      column_[size_t(--kept)] = order;
    }
    begin = kept;
  }

  const i64* start_;
  const i32* sku_;
  const i64 reach_;
  Candidates candidates_;
  std::vector<i32> worth_, column_, in_word_;
  std::vector<i64> begin_, end_;
  std::vector<u64> mask_;
  i32 unreached_ = 0;
};

}  // namespace

// Writes the order in each lane, and the matrix by word. Returns the number of pairs, or -1.
PT_EXPORT i64 pt_pack(const i64* start, const i32* sku, i64 orders, i64 skus, i64 reach,
                      i32* order_in_lane, i32* row_start, i32* row_box, u64* row_mask) {
  try {
    Packer packer(start, sku, orders, skus, reach);
    i32 pairs = *row_start++ = 0;
    for (i64 lane = 0; lane < orders; ++lane) {
      order_in_lane[lane] = packer.fill(int(lane % kLanes));
      if (lane % kLanes == kLanes - 1 || lane == orders - 1)
        *row_start++ = pairs += packer.close(row_box + pairs, row_mask + pairs);
    }
    return pairs;
  } catch (const std::bad_alloc&) {
    return -1;
  }
}
