"""Compiles a source with NVRTC for any architecture, with no driver, and reads ptxas's report."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

# What CuPy adds to the options of a raw kernel.
CUPY_OPTIONS = ("-ftz=true", "--device-as-default-execution-space")


@dataclass(frozen=True)
class Usage:
    """Registers, stack and spills are a thread's, and static shared memory a block's, in bytes."""

    registers: int
    spill_stores: int
    spill_loads: int
    stack: int
    shared: int


def resource_usage(
    source: str, capability: int, options: Sequence[str] = (), name_expressions: Sequence[str] = ()
) -> dict[str, Usage]:
    """By kernel: under its name expression if it has one, or else under its symbol."""
    from cupy_backends.cuda.libs import nvrtc

    program = nvrtc.createProgram(source, "kernel.cu", [], [])
    try:
        for name in name_expressions:
            nvrtc.addNameExpression(program, name)
        # Where there is a driver, NVRTC would take a result from its cache and report nothing.
        target = [f"-arch=sm_{capability}", "--ptxas-options=-v", "--no-cache"]
        try:
            nvrtc.compileProgram(program, [*options, *CUPY_OPTIONS, *target])
        except nvrtc.NVRTCError as error:
            error.add_note(nvrtc.getProgramLog(program))
            raise
        names = {nvrtc.getLoweredName(program, name): name for name in name_expressions}
        reports = nvrtc.getProgramLog(program).split("Compiling entry function '")[1:]
    finally:
        nvrtc.destroyProgram(program)
    by_symbol = (report.split("'", 1) for report in reports)
    return {names.get(symbol, symbol): _usage(report) for symbol, report in by_symbol}


def _usage(report: str) -> Usage:
    def total(what: str) -> int:  # The report goes on to the functions that the kernel calls.
        return sum(map(int, re.findall(rf"(\d+) bytes {what}", report)))

    return Usage(
        registers=int(re.search(r"Used (\d+) registers", report)[1]),
        spill_stores=total("spill stores"),
        spill_loads=total("spill loads"),
        stack=total("stack frame"),
        shared=total("smem"),
    )
