"""Starts a run, resumes one, or draws its report."""

import re
import shlex
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from pt_slap.backends.protocol import Device
from pt_slap.devices.choice import choose_device
from pt_slap.errors import PtSlapError
from pt_slap.host.progress import phase
from pt_slap.model.assumed_times import time_facts, times_notice
from pt_slap.model.problem import Problem
from pt_slap.run import outputs
from pt_slap.run.checkpoint.content import Checkpoint, Request, Run
from pt_slap.run.checkpoint.store import Store
from pt_slap.run.findings import Findings
from pt_slap.run.folder import (
    check_inputs_are_safe,
    check_vacant,
    claimed,
    complete,
    existing_store,
    save,
)
from pt_slap.run.interrupts import Interrupts
from pt_slap.run.lock import InUse
from pt_slap.run.runner import Runner
from pt_slap.run.watcher import Watcher
from pt_slap.search.parameters import Parameters, amount
from pt_slap.writers.files import OpenElsewhere, write_file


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
        runs = Runner(problem, device, watcher, Interrupts()).begin(request)
        return Findings(problem, deque(runs, maxlen=1)[0])
    with Interrupts().caught() as stop, claimed(folder, watcher.warning):
        check_inputs_are_safe(folder, problem)
        check_vacant(folder, overwrite)
        runs = Runner(problem, device, watcher, stop).begin(request)
        return _follow(problem, runs, Store(folder), stop, watcher)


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
    more = Parameters(time=time, steps=steps)
    every = amount("checkpoint_every", checkpoint_every)
    store, hardware = existing_store(folder), choose_device(device, threads)
    with Interrupts().caught() as stop, claimed(folder, watcher.warning):
        with stop.at_once(), phase("Opening the run"):
            checkpoint = store.load(watcher.warning)
            problem, run = checkpoint.problem, checkpoint.run
            if run.finished and not (more.time or more.steps):
                watcher.notice("This run is finished. Give it more time or steps to extend it.")
                return complete(store, checkpoint, watcher.warning)[0]
        if every:
            run = replace(run, request=replace(run.request, checkpoint_every=every))
        runs = Runner(problem, hardware, watcher, stop).resume(run, more.time, more.steps)
        return _follow(problem, runs, store, stop, watcher)


def _follow(
    problem: Problem, runs: Iterator[Run], store: Store, stop: Interrupts, watcher: Watcher
) -> Findings:
    folder, saved, held = store.folder, None, False
    try:
        for run in runs:
            try:
                save(store, Checkpoint(problem, run))
                held = False
            except OpenElsewhere as error:
                if not store.continues:
                    raise
                # The search goes on. A checkpoint that is behind the results takes over their plan.
                if not held:
                    watcher.warning(
                        f"{error.filename} is open in another program, "
                        "so no checkpoint is saved until that closes it."
                    )
                held = True
            saved = run
        findings = Findings(problem, run)
        with stop.at_once(), phase("Writing the results"):
            outputs.bring_up_to_date(folder, findings, watcher.warning)
    except KeyboardInterrupt:
        if saved is None:
            raise
        outputs.write_in_haste(folder, problem, saved)
        raise KeyboardInterrupt(
            f"The best plan so far is in {folder / outputs.PLAN}.\n"
            f"For its moves and report: pt-slap report {_shell_word(folder)}\n"
            f"To go on: pt-slap resume {_shell_word(folder)}"
        ) from None
    except OpenElsewhere as error:
        again = f"run: pt-slap resume {_shell_word(folder)}" if saved else "try again."
        raise PtSlapError(
            f"{error.filename} is open in another program. Close it, then {again}"
        ) from None
    return findings


def _shell_word(path: Path) -> str:
    word = "./" * str(path).startswith("-") + str(path)
    if sys.platform == "win32":  # cmd.exe knows only double quotes, which no path there has.
        return word if re.fullmatch(r"[\w.:/\\-]+", word) else f'"{word}"'
    return shlex.quote(word)


def redraw(folder: Path, watcher: Watcher) -> Path | None:
    """Draw the report from the checkpoint. Of a stopped run, the other files are made to match.

    There is no path if the folder's own report is better than this checkpoint can give.
    """
    store = existing_store(folder)
    while True:
        checkpoint_time, summary_time = _changed(store.latest), _changed(folder / outputs.SUMMARY)
        checkpoint = store.load(watcher.warning)
        run = store.recovered or checkpoint.run
        findings = Findings(checkpoint.problem, run, outputs.current_summary(folder, run))
        lacks_history = bool(store.recovered and findings.written)
        names = [] if lacks_history else [outputs.REPORT]
        files = dict(outputs.contents(findings, names, outputs.title_of(folder)))
        with ExitStack() as stack:
            stopped = False
            with suppress(InUse):
                stack.enter_context(claimed(folder))
                stopped = True
            ended = stopped and _changed(store.latest) != checkpoint_time
            if ended or _changed(folder / outputs.SUMMARY) != summary_time:
                continue  # The run has ended meanwhile, and its own files are the later ones.
            for name, content in files.items():
                write_file(folder / name, content)
            written = [*files]
            if stopped:
                warn = watcher.warning
                written += outputs.bring_up_to_date(folder, findings, warn, trusting=lacks_history)
        if notice := times_notice(time_facts(checkpoint.problem)):
            watcher.notice(f"Note: {notice}")
        return folder / outputs.REPORT if outputs.REPORT in written else None


def _changed(path: Path) -> int | None:
    with suppress(OSError):
        return path.stat().st_mtime_ns
    return None
