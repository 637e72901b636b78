"""Holds a run folder against later orders, and says what that shows. It changes no file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.evaluation.backtest.interval import share_saved
from pt_slap.evaluation.outcome import Outcome
from pt_slap.evaluation.review import review
from pt_slap.host.progress import phase
from pt_slap.model.audit import Audit
from pt_slap.model.orders import Orders
from pt_slap.readers.later import read_slotting, reading_of, with_later_orders
from pt_slap.readers.notes import Notes, counted
from pt_slap.readers.tables.orders import Period
from pt_slap.run.findings import Findings
from pt_slap.run.folder import existing_store
from pt_slap.run.watcher import Watcher


def review_run(
    folder: Path,
    orders: Path,
    slots: Path | None,
    period: Period,
    keywords: Mapping[str, Any],
    watcher: Watcher,
) -> tuple[dict[str, Any], Audit]:
    """What `review --json` prints, and how the tables were read. `keywords` replace the run's."""
    with phase("Opening the run"):
        checkpoint = existing_store(folder).load(watcher.warning)
    problem, run = checkpoint.problem, checkpoint.run
    if not run.final and not run.state.steps:
        raise InputError(f"the run in {folder} has no plan yet; `pt-slap resume` continues it")
    findings, reading = Findings(problem, run), reading_of(problem, keywords)
    notes, actual = Notes(), None
    with phase("Reading the input"):
        later, picks = with_later_orders(problem, orders, reading, period, notes)
        tables = later.audit.tables
        if slots is not None:
            actual, table = read_slotting(problem, slots, reading, notes, (findings.plan, picks))
            tables = (*tables, table)
    _mention_overlap(problem.orders, later.orders, notes)
    if not run.finished:
        notes.notice("the search has not finished, so this is of its best plan so far")
    whole = findings.outcome

    def judged(outcome: Outcome) -> dict[str, Any]:
        return _promise(outcome) | review(later, outcome.reference, outcome.plan, actual)

    with phase("Pricing the orders"):
        advised = whole.advised and judged(whole.advised)
        summary = judged(whole) | {"advised": advised, "notices": notes.notices}
    return summary, replace(later.audit, tables=tables, notices=tuple(notes.notices))


def _promise(outcome: Outcome) -> dict[str, Any]:
    expected = outcome.expected
    in_sample = share_saved(outcome.before.total_seconds, outcome.after.total_seconds)
    return {
        "promised_saving": expected.saving if expected else in_sample,
        "promised_saving_interval": expected and [expected.low, expected.high],
        "promised_on": "the coming orders" if expected else "the search's own orders",
        "steps": len(outcome.moves),
    }


def _mention_overlap(past: Orders, later: Orders, notes: Notes) -> None:
    if past.day is None or later.day is None:
        return
    last = past.day.max()
    if seen := int(np.count_nonzero(later.day <= last)):
        notes.notice(
            f"the search may have seen {seen:,} of these {counted(len(later), 'order')}, which are "
            f"not after {last}. They flatter the plan; --since {last + 1} leaves them out"
        )
