"""`pt-slap doctor`."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from pt_slap.cli.inputs import AsJson
from pt_slap.cli.options import Threads
from pt_slap.errors import PtSlapError


def doctor(
    threads: Threads = None,
    every_variant: Annotated[
        bool, Option("--all", help="Test every variant of the GPU's kernels. It takes minutes.")
    ] = False,
    as_json: AsJson = False,
    report: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Also run compute-sanitizer, race the GPUs against the CPU, and write it all to "
            "this JSON file. It takes about 15 minutes.",
        ),
    ] = None,
) -> None:
    """Show versions and hardware, test them, and time the CPU and the GPUs."""
    from pt_slap.devices.acceptance import accept
    from pt_slap.devices.doctor import examine

    if report:
        found = accept(report, threads, lambda line: print(line, file=sys.stderr, flush=True))
    else:
        found = examine(threads, every_variant)
    if as_json:
        print(json.dumps(found, indent=2))
    else:
        print("\n".join(f"{label:13}{text}".rstrip() for label, text in _lines(found)))
    if not found["healthy"]:
        raise PtSlapError(f"a test failed; see {report}" if report else "a self-test failed")
    if report and not found["searches"]:
        raise PtSlapError(f"no GPU was tested: {found['cuda']['problem']}")


def _lines(found: dict[str, Any]) -> Iterator[tuple[str, str]]:
    cpu, cuda, auto = found["cpu"], found["cuda"], found["auto"]
    yield "Versions", _listed(found["versions"])
    yield "System", found["system"]
    for name, value in found["environment"].items():
        yield "", f"{name}={value}"
    yield "CPU", f"{cpu['name']}; threads {cpu['threads']}, {cpu['memory'] / 2**30:.1f} GiB"
    yield "  Vector", f"{cpu['vector']} (it can run {', '.join(cpu['vector_paths'])})"
    yield "  Self-test", cpu["self_test"]
    yield "  Speed", _speed(cpu["timing"])
    if cuda["versions"]:
        yield "CUDA", _listed(cuda["versions"])
    for gpu in cuda["gpus"]:
        facts = f"sm_{gpu['capability']}, {gpu['multiprocessors']} multiprocessors"
        yield f"GPU {gpu['index']}", f"{gpu['name']}; {facts}, {gpu['memory'] / 2**30:.1f} GiB"
        yield (
            "  Self-test",
            gpu["self_test"] or ": ".join(filter(None, ["not run", gpu["problem"]])),
        )
    if cuda["timing"]:
        yield "  Speed", _speed(cuda["timing"])
    if cuda["problem"]:
        yield "GPU", f"none can be used: {cuda['problem']}"
    yield "Auto", f"{auto['device']} for a long search of the demo's plant: {auto['reason']}"


def _listed(versions: dict[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in versions.items())


def _speed(timing: dict[str, int]) -> str:
    speed = f"{timing['steps_per_second']:,} steps/s on the demo's plant"
    if timing["replicas"] == 1:
        return speed
    return f"{speed}, over {timing['replicas']:,} replicas; {timing['worth']:,} in each"
