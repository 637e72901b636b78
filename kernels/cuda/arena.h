// The Arena of types.h on a GPU. Every thread lays out its workspace anew, which would take it a
// hundred instructions and many registers. So one kernel records the offsets, for all others.
#pragma once

#include "types.h"

using Starts = i64[PT_MOST_PIECES];

class Arena {
 public:
  PT_INLINE Arena() : kind_(kMeasuring) {}
  // It records where each piece starts.
  PT_INLINE explicit Arena(Starts& found) : kind_(kRecording), found_(found) {}
  PT_INLINE explicit Arena(u8* base) : kind_(kPlain), base_(base) {}
  PT_INLINE Arena(u8* base, const Starts& known) : kind_(kRecorded), base_(base), known_(known) {}

  PT_INLINE i64 used() const { return used_; }

  template <class T>
  PT_INLINE T* take(i64 count) {
    const i64 start = kind_ == kRecorded ? known_[pieces_++] : used_;
    if (kind_ == kRecording && pieces_ == PT_MOST_PIECES) __trap();
    if (kind_ == kRecording) found_[pieces_++] = start;
    used_ += (count * i64(sizeof(T)) + 63) & -64ll;
    return kind_ == kPlain || kind_ == kRecorded ? reinterpret_cast<T*>(base_ + start) : nullptr;
  }

 private:
  const enum { kMeasuring, kRecording, kPlain, kRecorded } kind_;
  u8* base_ = nullptr;
  i64* found_ = nullptr;
  const i64* known_ = nullptr;
  i64 used_ = 0;
  int pieces_ = 0;
};
