// Runs the phases of an iteration on threads. A block's rows are used as soon as they are made, so
// the cost table is never whole, and its parts stay in the cache.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "cpu/memory.h"
#include "cpu/thread_pool.h"
#include "iteration/partition.h"
#include "iteration/rebuild.h"
#include "iteration/swaps.h"
#include "iteration/table.h"

// What the host can ask of an engine, under any routing.
class AnyEngine {
 public:
  virtual ~AnyEngine() = default;

  // Decides on a swap that the table has passed.
  struct Judge {
    virtual bool confirm(const Swap& swap) = 0;
  };

  // Collects swaps. Gains are in the table's unit.
  struct Ranker {
    // A swap that gains less is of no use.
    virtual i64 least_gain() const = 0;
    virtual void offer(const Swap& swap, i64 gain) = 0;
  };

  // The cost of a replica. It is rebuilt for `step`.
  virtual Account rebuild(ThreadPool& pool, const Step& step) = 0;
  // Makes the swaps of the replica that was last rebuilt. With a judge, the pool has one thread.
  virtual void swap(ThreadPool& pool, const Round& round, const Step& step, Account& account,
                    Judge* judge) = 0;
  // Offers `ranker` the swaps of that replica that gain most by the cost table.
  virtual void rank(const Step& step, Ranker& ranker) = 0;
  // What a member of that replica would cost at each place, or `elsewhere` outside its group.
  virtual void row(const Step& step, i32 member, i64 elsewhere, i64* by_place) = 0;
};

template <class Model>
class Engine final : public AnyEngine {
 public:
  Engine(const Tables& t, i32 threads)
      : t_(t),
        memory_(Workspace<Model>::bytes(t)),
        arena_(memory_.data()),
        w_(t_, arena_),
        own_(size_t(threads)),
        first_member_(size_t(t.groups * t.blocks + 2)),
        members_(size_t(t.slots)) {
    for (Own& own : own_) {
      own.last_tour.resize(size_t(t.places));
      own.scratch.reserve(most(Model::scratch_cells(t) * i64(sizeof(Vec)), tour_bytes<Model>(t)));
    }
    // Tasks of equal numbers of lines, and enough of them that no thread waits long for the last.
    const i64 tasks = threads > 1 ? kTasksForEachThread * threads : 1;
    for (i64 k = 0; k <= tasks; ++k)
      first_tour_.push_back(
          i32(std::lower_bound(t.tour_start, t.tour_start + t.tours, t.lines * k / tasks) -
              t.tour_start));
  }

  Account rebuild(ThreadPool& pool, const Step& step) override {
    for (Own& own : own_) own.account = {};
    each_slot(pool, [&](i32 slot, Account& account)
                        PT_LAMBDA { place_slot(w_, step.replica, slot, account); });
    if (t_.rules.active) {
      each_slot(pool, [&](i32 slot, Account& sum) { w_.ledger.place(step.replica, slot, sum); });
      each_slot(pool, [&](i32 slot, Account& sum) { w_.ledger.tally(step.replica, slot, sum); });
    }
    split_aisles(w_, step);
    each_slot(pool, [&](i32 slot, Account&) PT_LAMBDA { locate_slot(w_, step, slot); });
    // Task 0 sorts the members into blocks, beside the tours.
    pool.run(i32(first_tour_.size()), [&](i32 task, i32 thread) {
      if (task == 0)
        list_members(step);
      else
        rebuild_tours(step, first_tour_[size_t(task - 1)], first_tour_[size_t(task)],
                      own_[size_t(thread)]);
    });
    Account sum{};
    for (const Own& own : own_) {
      sum.cost += own.account.cost;
      sum.moved += own.account.moved;
      sum.work += own.account.work;
    }
    return sum;
  }

  void swap(ThreadPool& pool, const Round& round, const Step& step, Account& account,
            Judge* judge) override {
    // A thread must not run out of memory, so all get theirs first.
    const auto size = [&](i32 index) {
      return first_member_[size_t(index) + 1] - first_member_[size_t(index)];
    };
    blocks_.clear();
    i64 largest = 0;
    for (i32 index = 0; index < t_.groups * t_.blocks; ++index)
      if (size(index) > 1) {
        blocks_.push_back(index);
        largest = most(largest, i64(size(index)));
        account.offered += size(index) * step.iteration.turns;
      }
    if (t_.rules.active)
      w_.ledger.open(account);
    else if (own_.size() > 1)  // the largest first, so that the threads end together
      std::sort(blocks_.begin(), blocks_.end(), [&](i32 a, i32 b) { return size(a) > size(b); });
    const i32 cells = w_.row_cells(t_);
    for (Own& own : own_) {
      Arena measure;
      const Block measured(largest, measure);
      own.block.reserve(measure.used() + largest * cells * i64(sizeof(Cost)));
    }

    std::atomic<i32> done{0};
    pool.run(i32(blocks_.size()), [&](i32 task, i32 thread) {
      Own& own = own_[size_t(thread)];
      const i32 index = blocks_[size_t(task)];
      Arena arena(own.block.data());
      const i32* members = members_.data() + first_member_[size_t(index)];
      const Block block(size(index), arena);
      Cost* table = arena.take<Cost>(i64(size(index)) * cells);
      price_block(step, members, size(index), table, own);
      const auto swaps = [&](auto with_ledger) {
        own.account.accepted +=
            BlockSwaps<Model, decltype(with_ledger)::value>(
                w_, round, step, index, members, size(index), block,
                {table, table + Model::columns(t_), cells})
                .run(account.moved, [&](const Swap& it) { return !judge || judge->confirm(it); });
      };
      if (!t_.rules.active) return swaps(std::false_type{});
      // Tasks are taken in their order, so the next block is priced while this one swaps.
      ThreadPool::wait([&] { return done == task; });
      swaps(std::true_type{});
      ++done;
    });
    for (const Own& own : own_) account.accepted += own.account.accepted;
  }

  void rank(const Step& step, Ranker& ranker) override {
    const i64 cells = w_.row_cells(t_);
    for (i32 index = 0, end; index < t_.groups * t_.blocks; index = end) {
      const i32 first = first_member_[size_t(index)], *members = members_.data() + first;
      end = index + 1;
      if (first_member_[size_t(end)] == first) continue;
      // The blocks of a class are joined, as far as memory allows.
      const Blocks& blocks = t_.slot_blocks[*members];
      const i32 last = index - index % i32(t_.blocks) + blocks.first + blocks.count;
      while (end < last && (first_member_[size_t(end) + 1] - first) * cells < kMostRankedCells)
        ++end;
      const i32 size = first_member_[size_t(end)] - first;
      Cost* table =
          reinterpret_cast<Cost*>(own_[0].block.reserve(size * cells * i64(sizeof(Cost))));
      price_block(step, members, size, table, own_[0]);
      rank_block(step, members, size, table, ranker);
    }
  }

  void row(const Step& step, i32 member, i64 elsewhere, i64* by_place) override {
    const Memory memory(w_.row_cells(t_) * i64(sizeof(Cost)));
    Cost* cells = reinterpret_cast<Cost*>(memory.data());
    price_member(w_, step, member, cells, reinterpret_cast<Cost*>(own_[0].scratch.data()));
    const i32 shelf = step.iteration.shelves ? member : t_.slot[member].shelf;
    const i32* group = w_.partition.group;
    const Cost* tiers =
        cells + Model::columns(t_) + (step.iteration.shelves ? 0 : t_.slot[member].kind);
    for (i32 k = 0; k < t_.places; ++k) {
      const Place& place = t_.place[k];
      by_place[k] = group[place.aisle] == group[t_.place[step.replica.place_of_shelf[shelf]].aisle]
                        ? cells[w_.walk.column(place)] + tiers[place.tier * t_.kinds]
                        : elsewhere;
    }
  }

 private:
  static constexpr i64 kTasksForEachThread = 8;
  static constexpr i64 kMostRankedCells = 1 << 24;  // 64 MiB

  // One thread's.
  struct alignas(64) Own {
    Account account{};
    Memory scratch, block;
    std::vector<u64> last_tour;  // by place: the count of `tours` when one last had a pick there
    u64 tours = 0;
  };

  template <class Work>
  void each_slot(ThreadPool& pool, Work work) {
    const i64 tasks = i64(own_.size());
    pool.run(i32(tasks), [&](i32 task, i32 thread) {
      Account account = own_[size_t(thread)].account;
      for (i32 slot = i32(t_.slots * task / tasks), end = i32(t_.slots * (task + 1) / tasks);
           slot < end; ++slot)
        work(slot, account);
      own_[size_t(thread)].account = account;
    });
  }

  // A counting sort.
  PT_OUTLINE void list_members(const Step& step) {
    const i32 count = i32(step.iteration.shelves ? t_.places : t_.slots);
    i32* next = first_member_.data() + 1;
    std::fill(first_member_.begin(), first_member_.end(), 0);
    for (i32 member = 0; member < count; ++member) ++next[w_.block[member] + 1];
    next[0] = 0;
    for (size_t k = 1; k < first_member_.size(); ++k) first_member_[k] += first_member_[k - 1];
    for (i32 member = 0; member < count; ++member)
      if (const i32 block = w_.block[member]; block >= 0) members_[size_t(next[block]++)] = member;
  }

  PT_OUTLINE void rebuild_tours(const Step& step, i32 first, i32 end, Own& own) const {
    const Iteration iteration = step.iteration;
    u64* last_tour = own.last_tour.data();
    i32* scratch = reinterpret_cast<i32*>(own.scratch.data());
    i64 cost = 0;
    for (i32 tour = first; tour < end; ++tour) {
      const u64 now = ++own.tours;
      cost += rebuild_tour(w_, iteration, tour, scratch, [&](i32 place) PT_LAMBDA {
        const bool seen = last_tour[place] == now;
        last_tour[place] = now;
        return seen;
      });
    }
    own.account.cost += cost;
  }

  template <class Visit>
  PT_INLINE void each_item(const Step& step, i32 member, Visit visit) const {
    const bool shelves = step.iteration.shelves;
    const i32* items = step.replica.item_in_slot + (shelves ? t_.shelf[member].first_slot : member);
    for (i32 k = 0; k < (shelves ? t_.shelf[member].slots : 1); ++k) visit(t_.item[items[k]]);
  }

  PT_OUTLINE void price_block(const Step& step, const i32* members, i32 size, Cost* table,
                              Own& own) const {
    const i64 cells = w_.row_cells(t_);
    const i32 aisle =
        t_.place[step.replica
                     .place_of_shelf[step.iteration.shelves ? *members : t_.slot[*members].shelf]]
            .aisle;
    for (i32 k = 0; k < size; ++k) {
      // A block's items are scattered, so each would otherwise begin with three cache misses.
      // Each is fetched a few members before the next, which needs it: the item, the first of its
      // lines, and their tours. Beyond 64 lines, the processor runs ahead by itself.
      each_item(step, members[least(k + 6, size - 1)], [&](const Item& item) { prefetch(&item); });
      each_item(step, members[least(k + 3, size - 1)], [&](const Item& item) {
        for (i32 line = item.first_line; line < item.first_line + 64; line += 16)
          prefetch(t_.line_tour + least(line, item.end_line));
        prefetch((step.iteration.shelves ? w_.distinct_weight : t_.line_weight) + item.first_line);
      });
      each_item(step, members[least(k + 1, size - 1)], [&](const Item& item) {
        const i32 end = least(item.end_line, item.first_line + 64);
        PT_UNROLL_BY_4
        for (i32 line = item.first_line; line < end; ++line)
          prefetch(w_.walk.state(aisle, t_.line_tour[line]));
      });
      price_member(w_, step, members[k], table + k * cells,
                   reinterpret_cast<Cost*>(own.scratch.data()));
    }
  }

  // Of the two members of a swap, one gains at least half. So only those are looked at whose best
  // column would give them that.
  PT_OUTLINE void rank_block(const Step& step, const i32* members, i32 size, const Cost* table,
                             Ranker& ranker) const {
    struct At {
      i32 column, tier;
      Cost cost;
    };
    const i64 cells = w_.row_cells(t_);
    std::vector<At> at(size_t(size), At{});
    const auto cost = [&](i32 k, const At& to) {
      return table[k * cells + to.column] + table[k * cells + to.tier];
    };
    for (i32 k = 0; k < size; ++k) {
      const Slot& slot = t_.slot[members[k]];
      const Place& place = t_.place[step.replica.place_of_shelf[slot.shelf]];
      At& own = at[size_t(k)];
      own = {w_.walk.column(place), Model::columns(t_) + place.tier * i32(t_.kinds) + slot.kind, 0};
      own.cost = cost(k, own);
    }
    std::vector<std::pair<i64, i32>> best_rises;
    std::vector<i32> columns, tiers;
    for (const At& own : at) columns.push_back(own.column), tiers.push_back(own.tier);
    for (std::vector<i32>* used : {&columns, &tiers}) {
      std::sort(used->begin(), used->end());
      used->erase(std::unique(used->begin(), used->end()), used->end());
    }
    for (i32 k = 0; k < size; ++k) {
      i64 rise = -at[size_t(k)].cost;
      for (const std::vector<i32>* used : {&columns, &tiers}) {
        Cost lowest = table[k * cells + used->front()];
        for (const i32 column : *used) lowest = least(lowest, table[k * cells + column]);
        rise += lowest;
      }
      if (rise < 0) best_rises.emplace_back(rise, k);
    }
    std::sort(best_rises.begin(), best_rises.end());
    for (const auto& [rise, x] : best_rises) {
      i64 least_gain = ranker.least_gain();
      if (-2 * rise < least_gain) break;
      for (i32 y = 0; y < size; ++y) {
        const i64 own = at[size_t(x)].cost - cost(x, at[size_t(y)]);
        if (2 * own < least_gain) continue;
        const i64 other = at[size_t(y)].cost - cost(y, at[size_t(x)]);
        if (own + other < least_gain || other > own) continue;
        ranker.offer({false, members[x], members[y]}, own + other);
        least_gain = ranker.least_gain();
      }
    }
  }

  const Tables t_;
  Memory memory_;
  Arena arena_;
  const Workspace<Model> w_;
  std::vector<Own> own_;
  std::vector<i32> first_tour_, first_member_, members_, blocks_;
};
