"""Starts a run, resumes one, or draws its report."""

import shlex
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from pt_slap.backends.choice import choose_device
from pt_slap.backends.protocol import Device
from pt_slap.checkpoint.content import Checkpoint, Request, Run
from pt_slap.checkpoint.store import Store
from pt_slap.model.problem import Problem
from pt_slap.run import outputs
from pt_slap.run.findings import Findings
from pt_slap.run.folder import (
    check_inputs_are_safe,
    check_vacant,
    claimed,
    clear_outputs,
    existing_store,
)
from pt_slap.run.interrupts import Interrupts
from pt_slap.run.lock import InUse
from pt_slap.run.settling import best_in_haste
from pt_slap.run.sitting import Sitting, Watcher
from pt_slap.search.options import Options, amount
from pt_slap.writers.files import write_file
from pt_slap.writers.plan import plan_columns
from pt_slap.writers.table import table_content

_QUICK_SLOTS, _QUICK_LINES = 2000, 200_000
"""Up to this size, an interrupted run can write all of its files without keeping the user."""


def start(
    problem: Problem,
    request: Request,
    device: Device,
    watcher: Watcher,
    folder: Path | None = None,
    overwrite: bool = False,
) -> Findings:
    """With no folder, nothing is written."""
    if folder is None:
        runs = Sitting(problem, device, watcher, Interrupts()).begin(request)
        return Findings(problem, deque(runs, maxlen=1)[0])
    with Interrupts().caught() as stop, claimed(folder):
        check_inputs_are_safe(folder, problem)
        check_vacant(folder, overwrite)
        runs = Sitting(problem, device, watcher, stop).begin(request)
        return _follow(problem, saved(problem, runs, Store(folder), afresh=True), folder, stop)


def resume(
    folder: Path,
    watcher: Watcher,
    *,
    time: float | None = None,
    steps: int | None = None,
    device: str = "auto",
    threads: int | None = None,
    checkpoint_every: float | None = None,
) -> Findings:
    more = Options(time=time, steps=steps)
    every = amount("checkpoint_every", checkpoint_every)
    store, hardware = existing_store(folder), choose_device(device, threads)
    with Interrupts().caught() as stop, claimed(folder):
        with stop.at_once():
            checkpoint = store.load(watcher.warning)
            problem, run = checkpoint.problem, checkpoint.run
            if run.finished and not (more.time or more.steps):
                watcher.notice("This run is finished. Give it more time or steps to extend it.")
                findings = Findings(problem, run, outputs.current_summary(folder, run))
                outputs.bring_up_to_date(folder, findings)
                return findings
        if every:
            run = replace(run, request=replace(run.request, checkpoint_every=every))
        runs = Sitting(problem, hardware, watcher, stop).go_on(run, more.time, more.steps)
        return _follow(problem, saved(problem, runs, store), folder, stop)


def saved(
    problem: Problem, runs: Iterable[Run], store: Store, *, afresh: bool = False
) -> Iterator[Run]:
    """Save each, and pass it on. An earlier run goes only once the first of these is safe."""
    for run in runs:
        if afresh:
            (store.latest.parent / outputs.SUMMARY).unlink(missing_ok=True)
        store.save(Checkpoint(problem, run), keep_previous=not afresh)
        if afresh:
            clear_outputs(store.latest.parent)
        afresh = False
        yield run


def _follow(problem: Problem, runs: Iterator[Run], folder: Path, stop: Interrupts) -> Findings:
    last: deque[Run] = deque(maxlen=1)
    try:
        last.extend(runs)
        findings = Findings(problem, last[0])
        with stop.at_once():
            outputs.bring_up_to_date(folder, findings)
    except KeyboardInterrupt:
        if not last:
            raise
        _write_in_haste(problem, last[0], folder)
        raise KeyboardInterrupt(
            f"The best plan so far is in {folder / outputs.PLAN}. To go on:\n"
            f"  pt-slap resume {shell_word(folder)}"
        ) from None
    return findings


def shell_word(path: Path) -> str:
    return shlex.quote("./" * str(path).startswith("-") + str(path))


def _write_in_haste(problem: Problem, run: Run, folder: Path) -> None:
    if len(problem.today) <= _QUICK_SLOTS and len(problem.orders.sku) <= _QUICK_LINES:
        outputs.bring_up_to_date(folder, Findings(problem, run))
    else:
        plan = table_content(outputs.PLAN, plan_columns(problem, best_in_haste(problem, run)))
        outputs.replace_outputs(folder, [(outputs.PLAN, plan)])


def redraw(folder: Path, watcher: Watcher) -> Path:
    """Draw the report from the checkpoint. Of a stopped run, the other files are made to match."""
    store = existing_store(folder)
    while True:
        summary_before = _summary_bytes(folder)
        checkpoint = store.load(watcher.warning)
        summary = outputs.current_summary(folder, checkpoint.run)
        findings = Findings(checkpoint.problem, checkpoint.run, summary)
        files = dict(outputs.contents(findings, [outputs.REPORT]))
        with ExitStack() as stack:
            stopped = False
            with suppress(InUse):
                stack.enter_context(claimed(folder))
                stopped = True
            if _summary_bytes(folder) != summary_before:
                continue  # The run has just written a later report.
            write_file(folder / outputs.REPORT, files[outputs.REPORT])
            if stopped:
                outputs.bring_up_to_date(folder, findings)
        return folder / outputs.REPORT


def _summary_bytes(folder: Path) -> bytes | None:
    with suppress(OSError):
        return (folder / outputs.SUMMARY).read_bytes()
    return None
