// The walk under a routing that couples the aisles. terms/walk.h says what a Routing gives.
//
// A tour's state is its list of visits. A row takes the mover's tours one to a lane, takes its own
// pick out of each, and finds the shortest paths to and from every aisle of its group.
#pragma once

#include "terms/lines.h"
#include "terms/walk.h"

template <class Routing>
class BlockModel : public ByTour {
 public:
  PT_INLINE BlockModel(const Tables& t, const Partition& partition, Arena& arena)
      : t_(t),
        partition_(partition),
        words_(i32(t.bays / 32 + 1)),
        stride_(kBits + 2 * words_),
        pick_(arena.take<Pick>(t.slots)),
        pass_start_(arena.take<i32>(t.tours * (t.passes + 1))),
        visits_(arena.take<i32>((t.visits + 1) * stride_)) {}

  // The columns of a row are by pass, then as `strip_column` says.
  PT_INLINE static i32 columns(const Tables& t) { return i32(t.passes) * pass_columns(t); }
  // For each lane: what the forward paths leave at each aisle, and the sums of the columns.
  PT_INLINE static i64 scratch_cells(const Tables& t) {
    return t.group_aisles * kKept + ColumnSums::scratch_cells(pass_columns(t));
  }

  PT_INLINE i32 column(const Place& place) const {
    return place.pass * pass_columns(t_) + aisle_column(t_, partition_.local[place.aisle]) +
           (place.bay - 1) * kStrip;
  }
  PT_INLINE static i32 aisle_column(const Tables& t, i32 local) {
    return strip_column(local, i32(t.bays));
  }

  // A member aims by its own bay of each aisle. This is that of the first.
  PT_INLINE static i32 aim_column(const Tables& t, i32 column, i32 local) {
    return column - aisle_column(t, local);
  }

  PT_INLINE void locate(i32 item, const Place& place) const {
    pick_[item] = {place.pass * i32(t_.aisles) + place.aisle, place.bay};
  }

  PT_INLINE i64 rebuild(i32 tour, Picks picks) const {
    const i32 first = t_.tour_visits[tour] * stride_;
    i32* const visits = visits_ + first;
    const i32 end = list_visits(picks, visits), through = i32(t_.bays) + 1;
    i64 cost = 0;
    i32 at = 0;
    i32* start = pass_start_ + tour * (t_.passes + 1);
    for (i32 pass = 0; pass < t_.passes; ++pass) {
      start[pass] = first + at;
      PassCost<Routing> walk(t_);
      for (; at < end && visits[at] < (pass + 1) * t_.aisles; at += stride_) {
        VisitScan<Routing, i32> scan(through);
        for (i32 word = 0; word < words_; ++word)
          for (u32 bits = u32(visits[at + kBits + 2 * word]); bits; bits &= bits - 1)
            scan.add(32 * word + trailing_zeros(bits), true);
        const Visit<i32> visit = scan.visit();
        const i32 aisle = visits[at] - pass * i32(t_.aisles);
        walk.add(aisle, visit);
        visits[at] = aisle | visit.deepest << 16;
        visits[at + 1] = visit.low | visit.high << 16;
        visits[at + 2] = visit.nearest | visit.second << 16;
      }
      cost += walk.total();
    }
    start[t_.passes] = first + at;
    return cost;
  }

  PT_INLINE void row(const Mover& mover, Cost* cells, Cost* scratch) const {
    Vec* const kept = reinterpret_cast<Vec*>(scratch) + team::thread();
    for (i32 pass = 0; pass < t_.passes; ++pass, cells += pass_columns(t_)) {
      ColumnSums sums(cells, pass_columns(t_), kept + t_.group_aisles * kKept);
      each_batch(t_, mover, [&](Vec tour, Vec weight) PT_LAMBDA {
        add_tours(mover, pass, tour, weight, kept, sums);
      });
      sums.finish();
    }
  }

  PT_INLINE const void* state(i32 /*aisle*/, i32 tour) const {
    return visits_ + t_.tour_visits[tour] * stride_;
  }

 private:
  struct alignas(8) Pick {
    i32 track, bay;
  };
  using Forward = Paths<Routing, true, Cost, Vec>;
  using Backward = Paths<Routing, false, Cost, Vec>;

  // A visit is three packed words, then for each 32 bays those picked once or more, and twice.
  static constexpr i32 kBits = 3;
  static constexpr i32 kKept = Routing::kStates + 5;

  PT_INLINE static i32 pass_columns(const Tables& t) {
    return (padded_aisles(t) * i32(t.bays) + 15) & -16;
  }

  // Sorts picks into visits by insertion, each with its track as its first word.
  PT_INLINE i32 list_visits(Picks picks, i32* visits) const {
    const i32 stride = stride_;
    i32 end = 0;
    for (i32 k = 0; k < picks.count; ++k) {
      const Pick pick = pick_[picks.item[k]];
      i32 at = 0;
      for (i32 other = 0; other < end; other += stride)
        at += stride & -i32(visits[other] < pick.track);
      if (at == end || visits[at] != pick.track) {
        for (i32 word = end - 1; word >= at; --word) visits[word + stride] = visits[word];
        for (i32 word = kBits; word < stride; ++word) visits[at + word] = 0;
        visits[at] = pick.track;
        end += stride;
      }
      i32* bits = visits + at + kBits + pick.bay / 32 * 2;
      const i32 bit = i32(1u << pick.bay % 32);
      bits[1] |= bits[0] & bit;
      bits[0] |= bit;
    }
    return end;
  }

  // The visit that begins at `at`, whose first word is `head`. Other lanes get one with no pick.
  template <class Mask>
  PT_INLINE Visit<Vec> visit_at(Vec at, Vec head, Mask wanted) const {
    const Vec through = splat(t_.bays + 1);
    Visit<Vec> visit{through, wanted ? head >> 16 : Vec{}, Vec{}, through, Vec{}};
    if (Routing::kLeavesGaps) {
      const Vec gap = gather(visits_ + 1, at, wanted, through << 16);
      const Vec rest = gather(visits_ + 2, at, wanted, through);
      visit = {rest & 0xFFFF, visit.deepest, gap & 0xFFFF, gap >> 16, rest >> 16};
    }
    return visit;
  }

  // The same, without one pick in this bay.
  template <class Mask>
  PT_INLINE Visit<Vec> visit_without(Vec at, Mask wanted, i32 own_bay, i32 length) const {
    VisitScan<Routing, Vec> scan(splat(t_.bays + 1));
    for (i32 word = 0; word <= length / 32; ++word) {
      Vec bits = gather(visits_ + kBits + 2 * word, at, wanted, Vec{});
      if (word == own_bay / 32) {
        const Vec twice = gather(visits_ + kBits + 2 * word + 1, at, wanted, Vec{});
        bits &= twice | ~splat(i32(1u << own_bay % 32));
      }
      for (i32 bay = most(32 * word, 1); bay <= least(32 * word + 31, length); ++bay)
        scan.add(splat(bay), (bits & splat(i32(1u << bay % 32))) != 0);
    }
    return scan.visit();
  }

  // Where each lane is in its list of visits.
  template <bool kForward>
  struct Cursor {
    static constexpr i32 kPastTheEnd = kForward ? 0xFFFF : -1;
    Vec at, stop, head;

    PT_INLINE Vec aisle() const { return at != stop ? head & 0xFFFF : splat(kPastTheEnd); }
    PT_INLINE void read(const i32* visits) { head = gather(visits, at, at != stop, Vec{}); }
    template <class Mask>
    PT_INLINE void advance(Mask lanes, i32 stride) {
      at = lanes ? at + (kForward ? stride : -stride) : at;
    }
  };

  // Takes the paths through the visits before an aisle, in their own direction, and the depot.
  template <bool kForward>
  PT_INLINE void walk_to(i32 aisle, Paths<Routing, kForward, Cost, Vec>& paths,
                         Cursor<kForward>& cursor, bool& past_depot) const {
    const i32 depot = i32(t_.depot) - !kForward;  // the first aisle after it
    for (;;) {
      const bool depot_first = !past_depot && (kForward ? depot <= aisle : depot >= aisle);
      const i32 until = depot_first ? depot : aisle;
      while (t_.groups > 1) {
        const Vec next = cursor.aisle();
        const auto before = kForward ? next < until : next > until;
        if (!any(before)) break;
        paths.cross_to(gather(t_.rounded.offset, next, before, paths.at));
        paths.pass_aisle(visit_at(cursor.at, cursor.head, before), splat(t_.bays + 1),
                         Cost(t_.rounded.bay));
        cursor.advance(before, stride_);
        cursor.read(visits_);
      }
      if (!depot_first) return;
      paths.cross_to(Vec{});
      paths.pass_depot();
      past_depot = true;
    }
  }

  PT_OUTLINE void add_tours(const Mover& mover, i32 pass, Vec tour, Vec weight, Vec* kept,
                            ColumnSums& sums) const {
    const i32* aisles = partition_.aisle + partition_.group[mover.place.aisle] * t_.group_aisles;
    const i32 n = team::threads();
    const Vec through = splat(t_.bays + 1), list = tour * Cost(t_.passes + 1) + pass;
    const Vec begin = gather(pass_start_, list, weight != 0, Vec{});
    const Vec end = gather(pass_start_ + 1, list, weight != 0, Vec{});
    const Cost* offset = t_.rounded.offset;

    Forward to(splat(least(offset[0], Cost(0))));
    Cursor<true> ahead{begin, end, Vec{}};
    ahead.read(visits_);
    bool past_depot = false;
    i32 count = 0;
    for (; count < t_.group_aisles && aisles[count] >= 0; ++count) {
      const i32 aisle = aisles[count];
      walk_to(aisle, to, ahead, past_depot);
      to.cross_to(splat(offset[aisle]));
      const auto here = ahead.aisle() == aisle;
      const Visit<Vec> visit =
          aisle == mover.place.aisle && pass == mover.place.pass
              ? visit_without(ahead.at, here, mover.place.bay, t_.aisle[aisle].length)
              : visit_at(ahead.at, ahead.head, here);
      Vec* keep = kept + count * kKept * n;
      keep[0] = visit.nearest, keep[n] = visit.deepest, keep[2 * n] = visit.low;
      keep[3 * n] = visit.high, keep[4 * n] = visit.second;
      PT_UNROLL
      for (int state = 0; state < Routing::kStates; ++state) keep[(5 + state) * n] = to.cost[state];
      to.pass_aisle(visit, through, Cost(t_.rounded.bay));
      ahead.advance(here, stride_);
      ahead.read(visits_);
    }
    walk_to(i32(t_.aisles), to, ahead, past_depot);
    const Vec without = to.whole();

    Backward from(splat(most(offset[t_.aisles - 1], Cost(0))));
    Cursor<false> behind{end - stride_, begin - stride_, Vec{}};
    if (t_.groups > 1) behind.read(visits_);
    past_depot = false;
    while (count-- > 0) {
      const i32 aisle = aisles[count];
      walk_to(aisle, from, behind, past_depot);
      from.cross_to(splat(offset[aisle]));
      const Vec* keep = kept + count * kKept * n;
      const Visit<Vec> visit{keep[0], keep[n], keep[2 * n], keep[3 * n], keep[4 * n]};
      // The rest of the tour, if this aisle is picked in each way, less the tour as it is.
      Vec rest[kWays];
      PT_UNROLL
      for (int way = 0; way < kWays; ++way) rest[way] = splat(Backward::kNever);
      const Vec base = (visit.deepest == 0 ? splat(t_.rounded.visit) : Vec{}) - without;
      Routing::aisle_arcs([&](int before, int after, int way) PT_LAMBDA {
        rest[way] = least(rest[way], keep[(5 + before) * n] + from.cost[after] + base);
      });
      add_aisle(visit, rest, weight, aisle_column(t_, count), sums);
      from.pass_aisle(visit, through, Cost(t_.rounded.bay));
      if (t_.groups > 1) {
        behind.advance(behind.aisle() == aisle, stride_);
        behind.read(visits_);
      }
    }
  }

  // Adds the marginal cost of a pick in each bay. Here all lengths are costs, not bays.
  PT_INLINE void add_aisle(const Visit<Vec>& visit, const Vec (&rest)[kWays], Vec weight,
                           i32 first_column, ColumnSums& sums) const {
    const Cost rate = Cost(t_.rounded.bay);
    const Vec through = splat((t_.bays + 1) * rate), middle = splat((t_.bays + 1) / 2 * rate);
    const Vec nearest = visit.nearest * rate, deepest = visit.deepest * rate;
    const Vec low = visit.low * rate, high = visit.high * rate, second = visit.second * rate;
    Vec bay{};
    for (i32 k = 0; k < t_.bays; ++k) {
      bay += rate;
      const Vec cut = least(most(bay, low), high);
      const Vec skipped =
          most(second, most(Routing::skips(low, cut, middle), Routing::skips(cut, high, middle)));
      Vec cost = splat(Backward::kNever);
      Routing::aisle_arcs([&](int, int, int way) PT_LAMBDA {
        cost = least(cost, rest[way] + bays_walked(way, through, least(nearest, bay),
                                                   most(deepest, bay), skipped));
      });
      sums.add(first_column + k * kStrip, weight * cost);
    }
  }

  const Tables& t_;
  const Partition partition_;
  const i32 words_, stride_;
  Pick* pick_;       // by item
  i32* pass_start_;  // by tour and pass, with one more for the end: an index into visits_
  i32* visits_;
};
