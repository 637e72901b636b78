"""The acceptance test of a GPU: all self-tests, NVIDIA's sanitizer, and a race with the CPU."""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.cuda.cards import Card, usable_cards
from pt_slap.backends.cuda.source import Variant
from pt_slap.backends.encoding import Encoding, encode
from pt_slap.backends.protocol import Device
from pt_slap.devices.choice import VettedGpus
from pt_slap.devices.doctor import PASSED, examine
from pt_slap.devices.sanitizer import NOT_FOUND, TOOLS, find_sanitizer, sanitize
from pt_slap.devices.self_test import USUAL
from pt_slap.errors import PtSlapError
from pt_slap.model.plant import plant
from pt_slap.model.problem import Problem
from pt_slap.model.routing import INSERTION, ON_ANY_FLOOR
from pt_slap.search.loop import optimise
from pt_slap.search.parameters import Parameters
from pt_slap.writers.files import write_file

_SANITIZED = [USUAL, USUAL._replace(ledger=True), *map(Variant, (INSERTION, *ON_ANY_FLOOR))]
"""One for each model of the walk, and one with the ledger, which is the same under all."""
_BUDGETS = (0.3, 3.0, 30.0)
"""In seconds. For three cases on three devices, they add up to five minutes."""
_ITERATIONS = 300
"""At equal steps: enough to time, and a few seconds of one core on the largest case."""


def accept(file: Path, threads: int | None, say: Callable[[str], None]) -> dict[str, Any]:
    """What `examine` finds, and more. `file` is written after each step, in case of a crash."""

    def save() -> None:
        write_file(file, json.dumps(found, indent=2).encode() + b"\n")

    found: dict[str, Any] = {"finished": False}
    save()
    say("Testing every variant of the kernels")
    found |= examine(threads, every_variant=True) | {"sanitizer": [], "searches": []}
    save()
    sound = {gpu["index"] for gpu in found["cuda"]["gpus"] if gpu["self_test"] == PASSED}
    cards = tuple(card for card in usable_cards() if card.index in sound) if sound else ()
    steps = {"sanitizer": _sanitized(cards, say), "searches": _races(cards, found, say)}
    for part, results in steps.items() if cards else ():
        for result in results:
            found[part].append(result)
            found["healthy"] &= result.get("passed") is not False
            save()
    found["finished"] = True
    save()
    return found


def _sanitized(cards: tuple[Card, ...], say: Callable[[str], None]) -> Iterator[dict[str, Any]]:
    program = find_sanitizer()
    for tool in TOOLS:
        say(f"compute-sanitizer, {tool}" + ": not found" * (not program))
        passed, output = (
            sanitize(program, tool, cards[0], _SANITIZED) if program else (None, [NOT_FOUND])
        )
        yield {"tool": tool, "passed": passed, "output": output}


def _cases() -> Iterator[tuple[str, Problem]]:
    small = plant()
    yield "plant", small
    yield "large", plant(scale=10)
    coupled = replace(small.warehouse, routing=ON_ANY_FLOOR[-1])
    yield f"plant, {coupled.routing}", replace(small, warehouse=coupled)


def _races(
    cards: tuple[Card, ...], found: dict[str, Any], say: Callable[[str], None]
) -> Iterator[dict[str, Any]]:
    devices: dict[str, Device] = {
        "one thread": Cpu(1),
        "all threads": Cpu(found["cpu"]["threads"]),
        "gpu": VettedGpus(cards),
    }
    for case, problem in _cases():
        encoding = encode(problem)
        steps = _ITERATIONS * len(encoding.movers)
        # The first also has the card vetted for this case, so that no budget of time pays for that.
        budgets: list[dict[str, Any]] = [{"steps": steps}, *({"time": each} for each in _BUDGETS)]
        for budget in budgets:
            result: dict[str, Any] = {"case": case, **budget}
            try:
                result |= {name: _search(encoding, budget, on) for name, on in devices.items()}
            except PtSlapError as error:
                say(f"{case}: {error}")
                yield result | {"passed": False, "problem": str(error)}
                break
            costs = {name: result[name]["cost"] for name in devices}
            result["passed"] = "time" in budget or len(set(costs.values())) == 1
            length = f"{budget['time']} s" if "time" in budget else f"{steps:,} steps"
            say(f"{case}, {length}: " + ", ".join(f"{k} {v:,.0f}" for k, v in costs.items()))
            yield result


def _search(encoding: Encoding, budget: dict[str, Any], device: Device) -> dict[str, float]:
    rounds = optimise(encoding.objective.problem, Parameters(**budget), device, encoding=encoding)
    search, began, searching = next(rounds), perf_counter(), 0.0
    for _ in rounds:
        if not search.finished:  # The polish is the CPU's work.
            searching = perf_counter() - began
    search.confirm()
    iterations = search.state().iterations
    return {
        "cost": search.best_seconds,
        "iterations": iterations,
        "microseconds_per_iteration": round(1e6 * searching / max(iterations, 1), 1),
    }
