// Rebuilds the strips of terms/strip.h in vector registers, with a track to each byte.
//
// A pick is a vector that has its depth in its track and 0 elsewhere, so a minimum and two maxima
// keep the two deepest of all tracks. With L tracks, that vector is a window onto one table, which
// has d at d * L.
#pragma once

#include <cstring>

#include "terms/strip.h"

#ifdef PT_WIDE
using DeepestPicks = AnyDeepestPicks;
#else
class DeepestPicks : public AnyDeepestPicks {
 public:
  DeepestPicks(const Tables& t, i32 group_strips, Arena& arena)
      : AnyDeepestPicks(t, group_strips, arena),
        strips_in_all_(i32(t.groups * group_strips)),
        period_((strips_in_all_ * kStrip + kWidest - 1) & -kWidest),
        window_(arena.take<i32>(t.slots)),
        depths_(arena.take<u8>(in_registers() * (t.bays + 1) * period_)) {
    if (!depths_ || !in_registers()) return;
    for (i32 depth = 1; depth <= t.bays; ++depth) depths_[depth * period_] = u8(depth);
    for (i32 k = 0; k < strips_in_all_; ++k)
      strip_offset_[k] = k / group_strips * group_strips * t.tours + k % group_strips;
  }

  PT_INLINE void locate(i32 item, u32 track, i32 depth) const {
    if (in_registers())
      window_[item] = depth * period_ - i32(track);
    else
      AnyDeepestPicks::locate(item, track, depth);
  }

  PT_INLINE Reached rebuild(i32 tour, Picks picks) const {
    if (!in_registers()) return AnyDeepestPicks::rebuild(tour, picks);
    Reached all{};
    for (i32 strip = 0; strip < strips_in_all_;) {
      const i32 bytes = (strips_in_all_ - strip) * kStrip;
      strip += bytes <= 16        ? some_strips<16, 1>(tour, picks, strip, all)
               : bytes <= kWidest ? some_strips<kWidest, 1>(tour, picks, strip, all)
                                  : some_strips<kWidest, 2>(tour, picks, strip, all);
    }
    return all;
  }

 private:
#if defined(PT_AVX512)
  static constexpr int kWidest = 64;
#elif defined(PT_AVX2)
  static constexpr int kWidest = 32;
#else
  static constexpr int kWidest = 16;
#endif

  // Beyond this many vectors, a pick costs less in memory.
  static constexpr int kMostVectors = 6;
  bool in_registers() const { return period_ <= kMostVectors * kWidest; }

  PT_INLINE static i64 byte_sum(u64 bytes) {
    constexpr u64 kEven = 0x00FF00FF00FF00FF;
    return i64(((bytes & kEven) + (bytes >> 8 & kEven)) * 0x0001000100010001 >> 48);
  }

  // Of those that are not 0.
  PT_INLINE static i64 byte_count(u64 bytes) {
    constexpr u64 kOnes = 0x0101010101010101, kLow = 0x7F * kOnes;
    return i64(((((bytes & kLow) + kLow) | bytes) >> 7 & kOnes) * kOnes >> 56);
  }

  // Returns how many strips it did.
  template <int kBytes, int kVectors>
  PT_INLINE i32 some_strips(i32 tour, Picks picks, i32 from, Reached& all) const {
    typedef u8 Bytes __attribute__((vector_size(kBytes)));
    Bytes first[kVectors] = {}, second[kVectors] = {};
    const u8* depths = depths_ + from * kStrip;
    PT_UNROLL_BY_4
    for (i32 k = 0; k < picks.count; ++k) {
      const u8* window = depths + window_[picks.item[k]];
      PT_UNROLL
      for (int v = 0; v < kVectors; ++v) {
        Bytes pick;
        std::memcpy(&pick, window + v * kBytes, kBytes);
        keep_top_two(first[v], second[v], pick);
      }
    }
    const i32 count = least(kBytes * kVectors / kStrip, strips_in_all_ - from);
    Strip* own = strips_ + i64(tour) * group_strips_;
    u64 firsts[kBytes * kVectors / kStrip], seconds[kBytes * kVectors / kStrip];
    std::memcpy(firsts, first, sizeof firsts);
    std::memcpy(seconds, second, sizeof seconds);
    for (i32 k = 0; k < count; ++k) {
      Strip* strip = own + strip_offset_[from + k];
      std::memcpy(strip->first, firsts + k, kStrip);
      std::memcpy(strip->second, seconds + k, kStrip);
      all.bays += byte_sum(firsts[k]);
      all.tracks += byte_count(firsts[k]);
    }
    return count;
  }

  const i32 strips_in_all_, period_;
  i64 strip_offset_[kMostVectors * kWidest / kStrip];  // from a tour's first strip
  i32* window_;                                        // by item
  u8* depths_;
};
#endif
