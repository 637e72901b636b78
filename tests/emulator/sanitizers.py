"""Brings a sanitizer's runtime into Python, which has to load it before anything else."""

import ctypes
import os
import subprocess
import sys

FLAGS = {
    "none": ["-O1"],
    # To optimise so many checks would take longer than to run them.
    "address": ["-O0", "-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    # Fibers may share one of its threads, which would mix up their call stacks.
    "thread": ["-O1", "-g1", "-fsanitize=thread", "--param=tsan-instrument-func-entry-exit=0"],
}
RUNTIMES = {"address": "libasan.so", "thread": "libtsan.so"}
OPTIONS = {
    "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0:alloc_dealloc_mismatch=0"
    ":allocator_may_return_null=1",
    "UBSAN_OPTIONS": "print_stacktrace=1",
    # Only kernels are instrumented, so what the rest of the process does cannot be judged.
    "TSAN_OPTIONS": "halt_on_error=1:ignore_interceptors_accesses=1:report_signal_unsafe=0"
    ":report_thread_leaks=0:report_mutex_bugs=0:detect_deadlocks=0:die_after_fork=0"
    ":allocator_may_return_null=1:atexit_sleep_ms=0",
}
FORMER_PRELOAD = "EMULATED_GPU_FORMER_PRELOAD"
ADDR_NO_RANDOMIZE = 0x0040000


def restart_under(sanitizer: str) -> None:
    """Starts this Python process again with the runtime loaded, unless that has just happened.

    Children do not inherit the runtime, which would break shells and compilers. Those that are
    Python come here themselves.
    """
    if FORMER_PRELOAD in os.environ:
        os.environ["LD_PRELOAD"] = os.environ.pop(FORMER_PRELOAD)
        return
    former = os.environ.get("LD_PRELOAD", "")
    # The runtime wraps the throwing of C++ exceptions, so it needs libstdc++ from the start.
    preload = f"{_library(RUNTIMES[sanitizer])} {_library('libstdc++.so')} {former}"
    options = {name: f"{value}:{os.environ.get(name, '')}" for name, value in OPTIONS.items()}
    environment = {**os.environ, **options, "LD_PRELOAD": preload, FORMER_PRELOAD: former}
    # As `setarch -R` does: the runtimes fail to start where addresses have over 28 random bits.
    personality = ctypes.CDLL(None).personality
    personality(personality(0xFFFFFFFF) | ADDR_NO_RANDOMIZE)
    os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], environment)


def _library(name: str) -> str:
    path = subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()
    if path == name:
        sys.exit(f"emulated GPU: g++ has no {name}. Install its sanitizer runtimes.")
    return path
