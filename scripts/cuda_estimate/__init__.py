"""Estimates what an RTX 4090 would make of a search. docs/cuda.md has the result.

It finds the shortest search on the CPU that reaches the baseline's cost. Samples of its iterations
then run from NVRTC's machine code on an emulated card, and are checked against the CPU. Each launch
has three bounds on its time:

    issue rate   the instructions of the busiest scheduler, or of its busiest pipe
    bandwidth    the tightest of L1 and shared memory, L2, and atomics on one sector
    latency      the longest chain of waits, by the compiler's stall counts and scoreboards

The estimate is their sum, which is pessimistic, as it lets none hide another. To that come a fixed
time for each launch and transfer, and the host's Python, timed with the card's replies played back.

card.py has the assumed rates, and tests/emulator/machine_code.py the latencies. All data are taken
to be in the card's 72 MB of L2. Loading CuPy, compiling and the self-test are left out.
"""
