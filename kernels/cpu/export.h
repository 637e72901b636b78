// Marks the functions that pt_slap/host/library.py calls.
#pragma once

#include <new>

#ifdef _WIN32
#define PT_EXPORT extern "C" __declspec(dllexport)
#else
#define PT_EXPORT extern "C" __attribute__((visibility("default")))
#endif

// No exception may leave them. Only a lack of memory raises one.
template <class Result, class Call>
Result or_else(Result failure, Call call) {
  try {
    return call();
  } catch (const std::bad_alloc&) {
    return failure;
  }
}
