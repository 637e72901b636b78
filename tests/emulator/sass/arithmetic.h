// The instructions that work on registers only.
#pragma once

#include <cmath>

#include "warp.h"

namespace sass {

inline u32 look_up(u32 table, u32 a, u32 b, u32 c) {
  u32 result = 0;
  for (int row = 0; row < 8; ++row)
    if (table >> row & 1) result |= (row & 4 ? a : ~a) & (row & 2 ? b : ~b) & (row & 1 ? c : ~c);
  return result;
}

inline bool compare(const Decoded& i, i64 a, i64 b) {
  if (a == b) return i.has(EQ) || i.has(LE) || i.has(GE);
  return i.has(NE) || (a < b ? i.has(LT) || i.has(LE) : i.has(GT) || i.has(GE));
}

inline u32 funnel_shift(const Decoded& i, u64 both, u32 count) {
  const u32 width = i.has(U64) || i.has(S64) ? 64 : 32;
  count = i.has(W) ? count % width : std::min(count, width);
  const __int128 value = i.has(S32) || i.has(S64) ? __int128(i64(both)) : __int128(both);
  return u32(u64(i.has(L) ? value << count : value >> count) >> 32 * i.has(HI));
}

inline u32 permute(u64 bytes, u32 selectors) {
  u32 result = 0;
  for (int k = 0; k < 4; ++k, selectors >>= 4) {
    const u32 byte = bytes >> 8 * (selectors & 7) & 255;
    result |= (selectors & 8 ? byte / 128 * 255 : byte) << 8 * k;
  }
  return result;
}

inline float as_float(u32 bits) { return __builtin_bit_cast(float, bits); }
inline u32 as_bits(float value) { return __builtin_bit_cast(u32, value); }

// One lane's part. Carries and other predicates that it sets come right after the first result.
inline void compute(const Decoded& i, Warp& w, int lane) {
  const Operand* const o = i.operand;
  const Operand& last = o[i.operands - 1];
  int first = 1;
  const bool carries = i.opcode == IADD3 || i.opcode == IMAD || i.opcode == LEA;
  while (carries && o[first].kind == Operand::kPredicate) ++first;
  const auto in = [&](int k) { return w.raw(o[first + k], lane); };
  const auto term = [&](int k) { return w.term(o[first + k], lane); };
  const auto number = [&](int k) { return i.has(U32) ? i64(in(k)) : i64(i32(in(k))); };
  const auto holds = [&](int k) { return w.holds(o[k], lane); };
  const auto result = [&](u32 value) { w.set(o[0], lane, value); };
  const auto carry = [&](u64 count) {
    for (int k = 1; k < first; ++k) w.set(o[k], lane, count >= u64(k));
  };
  const auto sum = [&](u64 total) { result(u32(total)), carry(total >> 32); };
  const bool carried = i.has(X_) && w.holds(last, lane);

  switch (i.opcode) {
    case IADD3:
      return sum(term(0) + term(1) + term(2) + carried + (i.has(X_) && holds(i.operands - 2)));
    case IMAD: {
      const u64 product = u64(number(0)) * u64(number(1));
      if (!i.has(WIDE) && !i.has(HI)) return result(u32(product + term(2) + carried));
      const Operand& c = o[first + 2];
      const u64 added = c.negated || c.inverted ? ~w.pair(c, lane) : w.pair(c, lane);
      const auto total = (unsigned __int128)product + added + c.negated + carried;
      i.has(HI) ? result(u32(total >> 32)) : w.set_pair(o[0], lane, u64(total));
      return carry(u64(total >> 64));
    }
    case LEA: {
      const bool has_high = i.has(HI) && !i.has(SX32);
      const u64 both = (has_high ? u64(in(2)) << 32 | in(0) : u64(i32(in(0)))) << in(2 + has_high);
      return sum(Warp::with_sign(o[first], u32(both >> 32 * i.has(HI))) + term(1) + carried);
    }
    case LOP3: {
      first += o[0].kind == Operand::kPredicate;
      const u32 value = look_up(in(3), in(0), in(1), in(2));
      if (first == 2) result(value || w.holds(last, lane));
      return w.set(o[first - 1], lane, value);
    }
    case PLOP3: {
      const int row = 4 * holds(2) + 2 * holds(3) + holds(4);
      return result(o[5].number >> row & 1), w.set(o[1], lane, o[6].number >> row & 1);
    }
    case ISETP: {
      const bool yes = i.has(EX) && in(1) == in(2) ? holds(5) : compare(i, number(1), number(2));
      const bool with = holds(4);
      const auto join = [&](bool x) {
        return i.has(AND) ? x & with : i.has(OR) ? x | with : x ^ with;
      };
      return result(join(yes)), w.set(o[1], lane, join(!yes));
    }
    case SHF:
      return result(funnel_shift(i, u64(in(2)) << 32 | in(0), in(1)));
    case IMNMX:
      return result((number(0) < number(1)) == holds(3) ? in(0) : in(1));
    case SEL:
      return result(holds(3) ? in(0) : in(1));
    case PRMT:
      return result(permute(u64(in(2)) << 32 | in(0), in(1)));
    case IABS:
      return result(u32(std::abs(number(0))));
    case SGXT:
      return result(u32(number(0) << (64 - in(1)) >> (64 - in(1))) &
                    (i.has(U32) ? u32((1ull << in(1)) - 1) : ~0u));
    case BMSK:
      return result(u32(((1ull << std::min(in(1), 32u)) - 1) << std::min(in(0), 32u)));
    case IDP: {  // unsigned: two halves by two bytes, or four bytes by four
      u32 total = in(2);
      if (const u32 bytes = in(1) >> 16 * i.has(HI); i.has(U16))
        return result(total + (in(0) & 0xFFFF) * (bytes & 255) +
                      (in(0) >> 16) * (bytes >> 8 & 255));
      for (int at = 0; at < 32; at += 8) total += (in(0) >> at & 255) * (in(1) >> at & 255);
      return result(total);
    }
    case MOV:
    case R2UR:
      return result(in(0));
    case LDC:
      if (i.has(_64)) return w.set_pair(o[0], lane, w.pair(o[1], lane));
      return result(in(0) & (i.has(U8) ? 0xFF : i.has(U16) ? 0xFFFF : ~0u));
    case CS2R:
      return w.set_pair(o[0], lane, 0);
    case S2R:
      return result(w.special[o[1].number][lane]);
    case POPC:
      return result(__builtin_popcount(u32(term(0))));
    case FLO: {
      const u32 bits = u32(term(0));
      return result(!bits ? ~0u : i.has(SH) ? __builtin_clz(bits) : 31 - __builtin_clz(bits));
    }
    case BREV: {
      u32 reversed = 0;
      for (int bit = 0; bit < 32; ++bit) reversed |= (in(0) >> bit & 1) << (31 - bit);
      return result(reversed);
    }
    case P2R: {
      u32 bits = 0;
      for (int p = 0; p < kTrue; ++p) bits |= (w.predicates[p] >> lane & 1) << p;
      return result((in(1) & ~in(2)) | (bits & in(2)));
    }
    case R2P:
      for (int p = 0; p < kTrue; ++p)
        if (in(1) >> p & 1) w.set({Operand::kPredicate, p, 0, 0, 0, 0, 0}, lane, in(0) >> p & 1);
      return;
    // Integer division begins with a reciprocal, of a divisor that is rounded up.
    case I2F: {
      const long double exact = i.has(U64)   ? (long double)w.pair(o[1], lane)
                                : i.has(U16) ? in(0) & 0xFFFF
                                             : number(0);
      const float near = float(exact);
      return result(as_bits(near < exact ? std::nextafter(near, INFINITY) : near));
    }
    case MUFU:
      return result(as_bits(1 / as_float(in(0))));
    case F2I: {
      const long double value = std::fmax(as_float(in(0)), 0.f);
      if (i.has(U64)) return w.set_pair(o[0], lane, u64(std::fmin(value, (long double)~0ull)));
      return result(u32(std::fmin(value, (long double)~0u)));
    }
    default:
      throw std::runtime_error(std::string("no such instruction: ") + i.name);
  }
}

// What a reduction or an atomic operation makes of two values.
inline u64 combine(const Decoded& i, u64 a, u64 b) {
  const bool less = i.has(S32) ? i32(a) < i32(b) : i.has(S64) ? i64(a) < i64(b) : a < b;
  if (i.has(ADD) || i.has(SUM) || i.has(INC)) return a + b;
  if (i.has(MIN) || i.has(MAX)) return less == i.has(MIN) ? a : b;
  return i.has(AND) ? a & b : i.has(OR) ? a | b : i.has(XOR) ? a ^ b : b;
}

// The instructions through which lanes see each other's registers.
inline void communicate(const Decoded& i, Warp& w, u32 lanes) {
  const Operand* const o = i.operand;
  const Operand& last = o[i.operands - 1];
  if (i.opcode == VOTE) {
    const u32 votes = w.lanes_where(last) & lanes;
    return each_lane(lanes, [&](int lane) {
      if (i.operands == 3) w.set(o[0], lane, votes);
      w.set(o[i.operands - 2], lane, i.has(ALL) ? votes == lanes : votes != 0);
    });
  }
  u32 values[kLanes];
  for (int lane = 0; lane < kLanes; ++lane) values[lane] = w.raw(o[1 + (i.opcode == SHFL)], lane);
  if (i.opcode == REDUX) {
    u64 all = values[__builtin_ctz(lanes)];
    const bool plain = !(i.has(SUM) || i.has(MIN) || i.has(MAX) || i.has(OR) || i.has(XOR));
    each_lane(lanes & (lanes - 1),
              [&](int lane) { all = plain ? all & values[lane] : combine(i, all, values[lane]); });
    return w.set(o[0], 0, u32(all));
  }
  each_lane(lanes, [&](int lane) {
    if (i.opcode == MATCH) {
      u32 alike = 0;
      each_lane(lanes, [&](int other) { alike |= u32(values[other] == values[lane]) << other; });
      return w.set(o[0], lane, alike);
    }
    // As PTX defines shfl.sync.
    const int b = w.raw(o[3], lane) & 31, c = int(w.raw(o[4], lane)), segment = c >> 8 & 31;
    const int bound = (lane & segment) | (c & 31 & ~segment);
    const int source = i.has(UP)     ? lane - b
                       : i.has(DOWN) ? lane + b
                       : i.has(BFLY) ? lane ^ b
                                     : (lane & segment) | (b & ~segment);
    const bool valid = i.has(UP) ? source >= bound : source <= bound;
    w.set(o[0], lane, valid);
    w.set(o[1], lane, values[valid ? source : lane]);
  });
}

}  // namespace sass
