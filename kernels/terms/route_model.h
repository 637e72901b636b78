// The walk on any floor: a route from the start through the stops to the end, priced by distances.
//
// A tour's state is a row of *detours* for each group in which it has a pick: what one more pick
// at each stop would add. A mover's row is the weighted sum of those, and a correction for each
// tour, which takes the mover's own stop out of the route. A Routing gives:
//
//   kReorders           whether `reorder(stops, route, count, scratch)` changes the rising order
//   kWords              the 16-bit words that it keeps for each column. The first is the detour
//   detours(pass, columns, entry, words, stride)      writes them
//   correct(stops, line, own, columns, words, stride, add)
//                       calls add(column, change) wherever the own stop has changed the detour
#pragma once

#include "terms/detours.h"
#include "terms/short_route.h"

template <class Routing>
class RouteModel {
 public:
  static constexpr bool kByLine = true;

  PT_INLINE RouteModel(const Tables& t, const Partition& partition, Arena& arena)
      : t_(t),
        partition_(partition),
        pick_(arena.take<Pick>(t.slots)),
        line_(arena.take<LineOnRoute>(t.padded_lines)),
        detours_(arena.take<u16>(t.visits * row_words())) {}

  // The columns of a row are by pass and stop. Then comes the least of each section, for aiming.
  PT_INLINE static i32 columns(const Tables& t) { return stop_columns(t) + padded_aisles(t); }
  PT_INLINE static i64 scratch_cells(const Tables&) { return 0; }
  // The scratch for rebuilding `tours` tours with `lines` lines in all.
  PT_INLINE static i64 tour_cells(const Tables& t, i64 tours, i64 lines) {
    return kArrays * (lines + tours * (kAtOnce + 2 * t.passes));
  }

  PT_INLINE i32 column(const Place& place) const {
    return place.pass * width(t_) + partition_.local[place.aisle] * kSection + place.bay - 1;
  }
  PT_INLINE static i32 aisle_column(const Tables&, i32 local) { return local; }
  PT_INLINE static i32 aim_column(const Tables& t, i32, i32) { return stop_columns(t); }

  PT_INLINE void locate(i32 item, const Place& place) const {
    pick_[item] = {place.pass << kStopBits | stop_of(place), partition_.group[place.aisle]};
  }

  PT_INLINE i64 rebuild(i32 tour, Picks picks) const {
    const Tour r(t_, picks);
    sort(r, picks);
    const i32 runs = t_.exact.visit ? list_tracks(r) : 0;
    i64 cost = 0;
    PT_NO_UNROLL
    for (i32 k = team::thread(); k < runs; k += team::threads()) {
      const i32 track = r.tracks[k];
      cost += t_.exact.visit *
              !sum(k, [&](i32 o) PT_LAMBDA { return (r.tracks[o] == track) & (o < k); });
    }
    if (picks.for_table) note_company(r, runs);
    for (i32 pass = 0; pass < t_.passes; ++pass) {
      if constexpr (Routing::kReorders) {
        if (team::thread() == 0) reorder(r, pass);
        team::sync();
      }
      PT_NO_UNROLL
      for (i32 k = r.begin[pass] + team::thread(); k <= r.last[pass]; k += team::threads()) {
        const i32 stop = r.route[k], next = r.route[least(k + 1, r.last[pass])];
        if (stop != end())
          cost += t_.stops.unit * t_.stops.metric(t_.stops.node[stop], t_.stops.node[next]);
        r.row[k] = StopLengths{t_.stops}.row(stop);
        if (picks.for_table) r.length[k] = t_.stops.from[r.row[k] + next];
      }
    }
    team::sync();
    if (picks.for_table) note_detours(tour, r, picks, runs);
    return team::sum(cost);
  }

  PT_INLINE void row(const Mover& mover, Cost* cells, Cost* /*scratch*/) const {
    const Columns columns = columns_of(partition_.group[mover.place.aisle]);
    const i32 all = stop_columns(t_), own_pass = mover.place.pass * width(t_);
    const Own own{stop_of(mover.place), partition_.local[mover.place.aisle], i32(t_.rounded.visit)};
    for (i32 k = team::thread(); k < all; k += team::threads()) cells[k] = 0;
    team::sync();
    Cost entering = 0;
    PT_NO_UNROLL
    for (i32 k = 0; k < mover.count; ++k) {
      const Item& item = t_.item[mover.item[k]];
      PT_NO_UNROLL
      for (i32 line = item.first_line; line < item.end_line; line += kLinesTogether) {
        fetch_detours(least(line + 2 * kLinesTogether, i32(t_.padded_lines) - kLinesTogether));
        add_detours(line, mover.line_weight, columns, cells);
        PT_NO_UNROLL
        for (i32 next = line; next < line + kLinesTogether; ++next) {
          const LineOnRoute at = line_[next];
          const Cost weight = mover.line_weight[next];
          entering += weight * at.enters_aisle;
          if (!weight || !at.position) continue;
          Routing::correct(t_.stops, at, own, columns, detours(at.detours) + own_pass, all,
                           [&](i32 column, Shorts change) PT_LAMBDA {
                             add_products(cells + own_pass + column, {change}, {weight});
                           });
        }
      }
    }
    if (entering)
      columns.each([&](i32 column, i32 stop) PT_LAMBDA {
        const auto inside = load_shorts(t_.stops.aisle + stop) == t_.stops.aisle[own.stop];
        const Shorts entry = inside ? same_shorts(own.visit) : Shorts{};
        add_products(cells + own_pass + column, {entry}, {entering});
      });
    team::sync();
    PT_NO_UNROLL
    for (i32 local = team::thread(); local < this->columns(t_) - all; local += team::threads()) {
      const Cost* section = cells + own_pass + least(local, columns.count - 1) * kSection;
      Cost cheapest = section[0];
      PT_ACROSS_LANES
      for (int k = 0; k < kSection; ++k) cheapest = least(cheapest, section[k]);
      cells[all + local] = cheapest;
    }
  }

  PT_INLINE const void* state(i32 /*aisle*/, i32 tour) const {
    return detours(t_.tour_visits[tour]);
  }

 private:
  static constexpr int kStopBits = 24, kStopMask = (1 << kStopBits) - 1;
  static constexpr i32 kAtOnce = 16;  // Picks are compared with this many others at a time.
  static constexpr i32 kNone = 0x7FFFFFFF;
  static constexpr i32 kArrays = 12 + ShortRoute<StopLengths>::kCells;

  // A key is a stop, and a track an aisle, with the pass above their kStopBits.
  struct alignas(8) Pick {
    i32 key, group;
  };

  // The sum of `term(k)` for k below `count`, and on to a multiple of kAtOnce. Sorting by such
  // counts takes n^2 steps, but in whole vectors or warps, and with no branch.
  template <class Term>
  PT_INLINE static i32 sum(i32 count, Term term) {
    i32 total = 0;
    for (i32 k = 0; k < padded(count); ++k) total += term(k);
    return total;
  }
  PT_INLINE static i32 padded(i32 count) { return (count + kAtOnce - 1) & -kAtOnce; }

  // The scratch of a tour.
  struct Tour {
    i32 count, room;
    i32 *key, *group, *position, *alone, *first_of_group;  // by pick
    i32 *route, *track, *row,
        *length;         // by position: each pass has its start, its stops and its end
    i32 *begin, *last;   // by pass: the positions of its start and its end
    i32 *tracks, *rest;  // the track of each run of stops in one

    PT_INLINE Tour(const Tables& t, Picks picks)
        : count(picks.count), room(i32(tour_cells(t, 1, count) / kArrays)) {
      i32* next = picks.scratch;
      const auto take = [&]() PT_LAMBDA { return (next += room) - room; };
      key = take(), track = take(), group = take(), position = take(), alone = take();
      first_of_group = take(), route = take(), row = take(), length = take();
      begin = take(), last = take(), tracks = take(), rest = next;
    }

    template <class Visit>
    PT_INLINE void each_pick(Visit visit) const {
      PT_NO_UNROLL
      for (i32 k = team::thread(); k < count; k += team::threads()) visit(k);
    }
  };

  PT_INLINE static i32 width(const Tables& t) { return i32(t.group_aisles) * kSection; }
  PT_INLINE static i32 stop_columns(const Tables& t) { return i32(t.passes) * width(t); }
  PT_INLINE i32 start() const { return i32(t_.stops.count); }
  PT_INLINE i32 end() const { return start() + 1; }
  PT_INLINE i64 row_words() const { return Routing::kWords * stop_columns(t_); }
  PT_INLINE u16* detours(i32 index) const { return detours_ + index * row_words(); }

  PT_INLINE Columns columns_of(i32 group) const {
    const i32* sections = partition_.aisle + group * t_.group_aisles;
    i32 count = i32(t_.group_aisles);
    while (sections[count - 1] < 0) --count;
    return {sections, count};
  }

  // Lays out the routes with their stops rising.
  PT_INLINE void sort(const Tour& r, Picks picks) const {
    PT_NO_UNROLL
    for (i32 k = team::thread(); k < padded(r.count); k += team::threads()) {
      const Pick pick = k < r.count ? pick_[picks.item[k]] : Pick{kNone, kNone};
      r.key[k] = pick.key, r.group[k] = pick.group;
    }
    team::sync();
    const i32* const keys = r.key;
    r.each_pick([&](i32 k) PT_LAMBDA {
      const i32 key = keys[k], stop = key & kStopMask;
      const i32 rank = sum(r.count, [&](i32 o) PT_LAMBDA { return keys[o] < key + (o < k); });
      const i32 at = r.position[k] = rank + 2 * (key >> kStopBits) + 1;
      r.route[at] = stop, r.track[at] = key - stop + t_.stops.aisle[stop];
    });
    PT_NO_UNROLL
    for (i32 pass = team::thread(); pass < t_.passes; pass += team::threads()) {
      const auto before = [&](i32 later) PT_LAMBDA {
        return 2 * later +
               sum(r.count, [&](i32 k) PT_LAMBDA { return keys[k] < later << kStopBits; });
      };
      const i32 first = r.begin[pass] = before(pass), last = r.last[pass] = before(pass + 1) - 1;
      r.route[first] = start(), r.route[last] = end();
      r.track[first] = r.track[last] = kNone;
    }
    team::sync();
  }

  // Returns the number of runs. Most sequences take an aisle at one go, so they are few.
  PT_INLINE i32 list_tracks(const Tour& r) const {
    const i32 runs = team::select(r.last[t_.passes - 1], r.tracks, [&](i32 k) PT_LAMBDA {
      return (r.track[k] != kNone) & (r.track[k] != r.track[k + 1]);
    });
    PT_NO_UNROLL
    for (i32 k = team::thread(); k < padded(runs); k += team::threads())
      r.tracks[k] = k < runs ? r.track[r.tracks[k]] : kNone;
    team::sync();
    return runs;
  }

  // `alone` is 1 for a pick that has its stop to itself, and 3 if it has its track as well.
  PT_INLINE void note_company(const Tour& r, i32 runs) const {
    r.each_pick([&](i32 k) PT_LAMBDA {
      const i32 at = r.position[k], stop = r.route[at], track = r.track[at];
      const bool in_run = (r.track[at - 1] == track) | (r.track[at + 1] == track);
      const i32 visits = sum(runs, [&](i32 o) PT_LAMBDA { return r.tracks[o] == track; });
      r.alone[k] =
          ((r.route[at - 1] != stop) & (r.route[at + 1] != stop)) + 2 * (!in_run & (visits == 1));
    });
    team::sync();
  }

  // Each stop once, in the routing's order.
  PT_INLINE void reorder(const Tour& r, i32 pass) const {
    i32 *route = r.route + r.begin[pass], size = 1;
    PT_NO_UNROLL
    for (i32 k = 1; k <= r.last[pass] - r.begin[pass]; ++k) {
      const i32 stop = route[k];
      route[size] = stop;
      size += stop != route[size - 1];
    }
    r.last[pass] = r.begin[pass] + size - 1;
    Routing::reorder(t_.stops, route, size - 2, r.rest);
  }

  PT_INLINE void note_detours(i32 tour, const Tour& r, Picks picks, i32 runs) const {
    const bool by_group = t_.groups <= r.count;  // whether the tour has a row for each
    const auto index = [&](i32 k) PT_LAMBDA {
      return t_.tour_visits[tour] + (by_group ? r.group[k] : r.first_of_group[k]);
    };
    if (by_group) {
      r.each_pick([&](i32 k) PT_LAMBDA { r.rest[k] = kNone; });
      team::sync();
      r.each_pick([&](i32 k) PT_LAMBDA { team::lower(r.rest + r.group[k], k); });
      team::sync();
    }
    r.each_pick([&](i32 k) PT_LAMBDA {
      const i32 key = r.key[k], first = r.begin[key >> kStopBits];
      i32 at = r.position[k], other = by_group ? r.rest[r.group[k]] : 0;
      while (r.group[other] != r.group[k]) ++other;
      r.first_of_group[k] = other;
      const i32 alone = r.alone[k] & 1;
      if constexpr (Routing::kReorders)
        for (at = first + 1; alone && r.route[at] != (key & kStopMask);) ++at;
      line_[picks.line[k]] = {index(k), r.route[at - 1], r.route[at + 1],
                              u16(alone * (Routing::kReorders ? at - first : 1)),
                              u16(r.alone[k] >> 1)};
    });
    team::sync();
    for (i32 k = 0; k < r.count; ++k) {
      if (r.first_of_group[k] != k) continue;
      const Columns columns = columns_of(r.group[k]);
      for (i32 pass = 0; pass < t_.passes; ++pass) {
        const i32 first = r.begin[pass];
        const auto entry = [&](i32 stop) PT_LAMBDA {
          const Shorts aisle = load_shorts(t_.stops.aisle + stop);
          Shorts cost = same_shorts(i32(t_.rounded.visit));
          PT_NO_UNROLL
          for (i32 next = 0; next < runs; ++next)
            if (const i32 track = r.tracks[next]; track >> kStopBits == pass)
              cost = aisle == u16(track) ? Shorts{} : cost;
          return cost;
        };
        Routing::detours(
            {t_.stops, r.route + first, r.row + first, r.length + first, r.last[pass] - first},
            columns, entry, detours(index(k)) + pass * width(t_), stop_columns(t_));
      }
    }
  }

  // Both take those of kLinesTogether lines.
  PT_INLINE void fetch_detours(i32 line) const {
    constexpr i32 kCacheLine = 32;
    for (i32 word = 0; kShorts > 1 && word < row_words(); word += kCacheLine) {
      PT_UNROLL
      for (int k = 0; k < kLinesTogether; ++k) prefetch(detours(line_[line + k].detours) + word);
    }
  }

  PT_INLINE void add_detours(i32 line, const u8* line_weight, const Columns& columns,
                             Cost* cells) const {
    const u16* rows[kLinesTogether];
    Cost weights[kLinesTogether];
    PT_UNROLL
    for (int k = 0; k < kLinesTogether; ++k)
      rows[k] = detours(line_[line + k].detours), weights[k] = line_weight[line + k];
    PT_NO_UNROLL
    for (i32 first = 0; first < stop_columns(t_); first += width(t_))
      columns.each([&](i32 column, i32) PT_LAMBDA {
        Shorts values[kLinesTogether];
        PT_UNROLL
        for (int k = 0; k < kLinesTogether; ++k) values[k] = load_shorts(rows[k] + first + column);
        add_products(cells + first + column, values, weights);
      });
  }

  const Tables& t_;
  const Partition partition_;
  Pick* pick_;         // by item
  LineOnRoute* line_;  // by line of the matrix by item
  u16* detours_;       // by tour and group, word, pass and column
};
