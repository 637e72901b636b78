"""An emulated CUDA device for real CuPy. It needs x86-64 Linux and g++, and no CUDA toolkit.

scripts/emulated-gpu runs a command on it, and run.py a test's code. Child processes see the same
cards if they keep PYTHONPATH. settings.py has the options, and builds are kept in build/emulator.

NVRTC compiles each kernel as it would for a card. Then `--code` chooses what runs:

    source     g++'s build of the same source, with each thread as a fiber. It checks logic,
               synchronisation and the use of memory.
    machine    NVRTC's code for sm_89, on the interpreter in sass/. It checks that code, and counts
               its work for scripts/cuda_estimate.

Under `source`, these faults are noticed:

    at launch, as one of CuPy's exceptions
        a divergent barrier, or a lane that is missing from a warp operation
        a bad grid, block or shared size, exceeded `__launch_bounds__`, a false `__builtin_assume`
        a pointer to another card's memory among the arguments, even inside a struct
        a write up to 4 KB outside an allocation or a shared variable
    by `--sanitizer address`, with the source line
        a read or write outside one, signed overflow, a misaligned access
    by `--sanitizer thread`, with the source line
        a missing `__syncthreads` or `__syncwarp`, a race between blocks

Memory that was never written holds 0xCD bytes. Two rules are strict: all threads of a block must
reach the same `__syncthreads`, and only barriers order memory, not shuffles, atomics or fences.

Limits:

- Copies and launches finish before they return, so a missing wait on a stream goes unnoticed.
- Only raw kernels run, singly or in a captured graph. CuPy's own (`+`, `ones`, `fill`) raise
  `NotImplementedError`, as does managed memory.
- The device functions are those in include/, with no floating-point mathematics. A `__shared__`
  variable of fixed size must be declared inside a function.
- Blocks run one after another, so none may wait for another.
- A replica's workspace is one allocation, so ASan misses an overrun from one of its arrays into the
  next. The comparison with the CPU has to find that.
- TSan tells few threads apart, so each launch runs twice from the same memory: once for races
  between up to 200 blocks, and once for races inside each. From GCC 13 on, it can miss a race in a
  block of over 250 threads, or with an access that lies far back.
- The interpreter has the integer instructions that the kernels use, and stops at any other, such as
  a spill's. NVIDIA does not publish their meaning: the evidence for ours is that the plans equal
  the CPU's.
"""
