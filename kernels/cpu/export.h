// Marks the functions that pt_slap/backends/library.py calls.
#pragma once

#ifdef _WIN32
#define PT_EXPORT extern "C" __declspec(dllexport)
#else
#define PT_EXPORT extern "C" __attribute__((visibility("default")))
#endif
