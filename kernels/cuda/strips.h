// `DeepestPicks` and `extra_bays` of terms/strip.h on a GPU, and `sum_bytes`.
#pragma once

#include "terms/strip.h"

// Four depths.
#ifdef PT_WIDE
using StripWord = u64;
#else
using StripWord = u32;
#endif

constexpr int kCellsInVector = sizeof(uint4) / sizeof(Cost);

// Shares the numbers from `first` to `end` among the team, and calls `visit(a, second_load(a))` for
// each `a = first_load(k)`. A thread has several of each load in flight, since a warp waits for a
// load only where it uses the result.
template <class First, class Second, class Visit>
PT_INLINE void in_batches(i32 first, i32 end, First first_load, Second second_load, Visit visit) {
  constexpr int kInFlight = 4;
  const i32 stride = team::threads();
  PT_NO_UNROLL
  for (i32 k = first + team::thread(); k < end; k += kInFlight * stride) {
    decltype(first_load(0)) one[kInFlight] = {};
    decltype(second_load(one[0])) two[kInFlight] = {};
    PT_UNROLL
    for (int j = 0; j < kInFlight; ++j)
      if (k + j * stride < end) one[j] = first_load(k + j * stride);
    PT_UNROLL
    for (int j = 0; j < kInFlight; ++j)
      if (k + j * stride < end) two[j] = second_load(one[j]);
    PT_UNROLL
    for (int j = 0; j < kInFlight && k + j * stride < end; ++j) visit(one[j], two[j]);
  }
}

// A warp rebuilds a tour. It finds the two deepest picks of each track in shared memory.
class DeepestPicks {
 public:
  PT_INLINE DeepestPicks(const Tables& t, i32 group_strips, Arena& arena)
      : t_(t),
        group_strips_(group_strips),
        pick_(arena.take<Pick>(t.slots)),
        strips_(arena.take<Strip>(t.groups * group_strips * t.tours)) {}

  PT_INLINE const Strip* strips(i32 group) const {
    return strips_ + i64(group) * group_strips_ * t_.tours;
  }

  PT_INLINE void locate(i32 item, u32 track, i32 depth) const {
    pick_[item] = {track / kStrip * 2 * kStrip + track % kStrip, depth};
  }

  PT_INLINE Reached rebuild(i32 tour, Picks picks) const {
    // Four depths make a word of a Strip, and the words here are in the same order.
    __shared__ int4 deepest[PT_BLOCK_THREADS / warp::kLanes][kWindow * kStripWords];
    int4* const words = deepest[threadIdx.y];
    const u32 strips = u32(t_.groups) * group_strips_;
    i32 bays = 0, visited = 0;
    for (u32 done = 0; done < strips; done += kWindow) {
      const u32 window = least(strips - done, kWindow);
      PT_NO_UNROLL
      for (u32 k = threadIdx.x; k < window * kStripWords; k += warp::kLanes) words[k] = {};
      __syncwarp();
      in_batches(
          0, picks.count, [&](i32 k) { return picks.item[k]; },
          [&](i32 item) { return pick_[item]; },
          [&](i32, Pick pick) {
            const u32 at = pick.cell - done * 2 * kStrip;
            if (at >= window * 2 * kStrip) return;
            // Of a pick and the deepest before it, the lesser is a candidate for second place.
            i32* const first = reinterpret_cast<i32*>(words) + at;
            atomicMax(first + kStrip, least(atomicMax(first, pick.depth), pick.depth));
          });
      __syncwarp();
      PT_NO_UNROLL
      for (u32 k = threadIdx.x; k < window * kStripWords; k += warp::kLanes) {
        const u32 index = done + k / kStripWords, group = index / group_strips_;
        const int4 four = words[k];
        constexpr int kBits = 8 * sizeof(Depth);
        reinterpret_cast<StripWord*>(strips_ + (i64(group) * i32(t_.tours) + tour) * group_strips_ +
                                     index % group_strips_)[k % kStripWords] =
            four.x + (StripWord(four.y) << kBits) + (StripWord(four.z) << 2 * kBits) +
            (StripWord(four.w) << 3 * kBits);
        if (k % kStripWords >= kStripWords / 2) continue;
        bays += four.x + four.y + four.z + four.w;
        visited += least(four.x, 1) + least(four.y, 1) + least(four.z, 1) + least(four.w, 1);
      }
    }
    return {warp::sum(bays), warp::sum(visited)};
  }

 private:
  // The strips that it takes at once: 2 KiB for a warp, which leaves room for all that can run.
  static constexpr u32 kWindow = 32, kStripWords = 4;

  struct alignas(8) Pick {
    u32 cell;  // of its track's deepest pick, if all strips of a tour were side by side
    i32 depth;
  };

  const Tables& t_;
  const u32 group_strips_;
  Pick* pick_;     // by item
  Strip* strips_;  // by group, tour and strip
};

// A strip as four words, from which a lane can take any track without an array in local memory.
struct alignas(16) PackedStrip {
  static constexpr u32 kBits = 8 * sizeof(Depth), kHalf = kStrip / 2;
  StripWord first_low, first_high, second_low, second_high;

  PT_INLINE static i32 in(StripWord word, u32 index) {
    constexpr u32 kThreeZeros = 0x4440;
    if constexpr (sizeof(Depth) == 1) return i32(__byte_perm(u32(word), 0, kThreeZeros | index));
    return Depth(word >> index * kBits);
  }

  // Makes the second deepest pick of a track its deepest, if that is at `depth`.
  PT_INLINE void take_out(u32 track, i32 depth) {
    const StripWord mask = StripWord(Depth(~0u)) << track % kHalf * kBits;
    if (in(track & kHalf ? first_high : first_low, track % kHalf) != depth) return;
    first_low ^= (first_low ^ second_low) & (track / kHalf == 0 ? mask : 0);
    first_high ^= (first_high ^ second_high) & (track / kHalf == 1 ? mask : 0);
  }
};
static_assert(sizeof(PackedStrip) == sizeof(Strip));

// As `extra_bays_by_histogram`, but each lane begins at another track. A track has banks of shared
// memory to itself, so at most four lanes meet in one, not all 32.
//
// A pick in the last bay is counted in the eight cells after these, which spares a branch. They are
// the next strip's or the tiers', and are written later.
PT_INLINE void extra_bays(const Tables& t, const Mover& mover, const Strips& strips, i32 bays,
                          Cost* cells) {
  PT_NO_UNROLL
  for (i32 k = team::thread(); k < bays * kStrip / kCellsInVector; k += team::threads())
    reinterpret_cast<uint4*>(cells)[k] = {};
  team::sync();
  struct Line {
    i32 tour;
    Cost weight;
  };
  const PackedStrip* const packed = reinterpret_cast<const PackedStrip*>(strips.first);
  PT_NO_UNROLL
  for (i32 k = 0; k < mover.count; ++k)
    in_batches(
        t.item[mover.item[k]].first_line, t.item[mover.item[k]].end_line,
        [&](i32 line) { return Line{t.line_tour[line], mover.line_weight[line]}; },
        [&](Line line) { return packed[i64(line.tour) * i32(strips.stride)]; },
        [&](Line line, PackedStrip strip) {
          strip.take_out(u32(strips.own_track), strips.own_depth);
          const bool turned = threadIdx.x & strip.kHalf;
          const StripWord halves[] = {turned ? strip.first_high : strip.first_low,
                                      turned ? strip.first_low : strip.first_high};
          PT_UNROLL
          for (u32 next = 0; next < kStrip; ++next) {
            const u32 track = (next ^ threadIdx.x) % kStrip;
            const i32 depth = strip.in(halves[next / strip.kHalf],
                                       (next % strip.kHalf) ^ (threadIdx.x % strip.kHalf));
            team::add(cells + track + least(depth, bays) * kStrip, line.weight);
          }
        });
  team::sync();
  if (team::thread() < kStrip) {
    Cost shallower = 0, extra = 0;
    Cost* cell = cells + team::thread();
    PT_UNROLL_BY_4
    for (i32 bay = 0; bay < bays; ++bay)
      cell[bay * kStrip] = extra += shallower += cell[bay * kStrip];
  }
  team::sync();
}

// As in cpu/byte_sums.h.
template <class Word>
PT_INLINE void sum_bytes(const Tables& t, const Mover& mover, i32 (&sums)[kStrip], Word word) {
  PT_UNROLL
  for (int k = 0; k < kStrip; ++k) sums[k] = 0;
  each_line(t, mover, [&](i32 tour, Cost weight) {
    const u64 bytes = word(tour);
    PT_UNROLL
    for (int k = 0; k < kStrip; ++k) sums[k] += i32(weight) * u8(bytes >> 8 * k);
  });
  PT_UNROLL
  for (int k = 0; k < kStrip; ++k) sums[k] = team::sum(sums[k]);
}
