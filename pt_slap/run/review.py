"""Holds a run folder against later orders, and says what that shows. It changes no file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np

from pt_slap.batching.pricing import score
from pt_slap.errors import InputError
from pt_slap.evaluation.appraisal import reference_slotting
from pt_slap.evaluation.backtest.interval import share_saved
from pt_slap.evaluation.review import review
from pt_slap.host.progress import phase
from pt_slap.model.assumed_times import times_notice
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
    final, before = Findings(problem, run).final, reference_slotting(problem)[0]
    reading, notes, actual = reading_of(problem, keywords), Notes(), None
    with phase("Reading the input"):
        later = with_later_orders(problem, orders, reading, period, notes)
        tables = later.audit.tables
        if slots is not None:
            actual, table = read_slotting(problem, slots, reading, [final.plan, before], notes)
            tables = (*tables, table)
    _mention_overlap(problem.orders, later.orders, notes)
    if not run.finished:
        notes.notice("the search has not finished, so this is of its best plan so far")
    with phase("Pricing the orders"):
        in_sample = share_saved(*(score(problem, it).total_seconds for it in (before, final.plan)))
        found = review(later, before, final.plan, actual)
    expected = final.expected
    promise = {
        "promised_saving": expected.saving if expected else in_sample,
        "promised_saving_interval": expected and [expected.low, expected.high],
        "promised_on": "the coming orders" if expected else "the search's own orders",
    }
    summary = promise | found | {"notices": notes.notices}
    return summary, replace(later.audit, tables=tables, notices=tuple(notes.notices))


def _mention_overlap(past: Orders, later: Orders, notes: Notes) -> None:
    if past.day is None or later.day is None:
        return
    last = past.day.max()
    if seen := int(np.count_nonzero(later.day <= last)):
        notes.notice(
            f"the search may have seen {seen:,} of these {counted(len(later), 'order')}, which are "
            f"not after {last}. They flatter the plan; --since {last + 1} leaves them out"
        )


def describe_review(found: Mapping[str, Any]) -> str:
    """For the terminal."""
    rows = [(f"Promised, on {found['promised_on']}", "promised_saving")]
    if found["carried_out"]:
        rows += [("The whole plan, on these orders", "plan_saving")]
        rows += [("What was moved, on these orders", "actual_saving")]
    else:
        rows += [("The plan, on these orders", "actual_saving")]
    table = [f"{'':40}{'Saving':>7}   95% interval"]
    for label, key in rows:
        interval = "{:z.1%} to {:z.1%}".format(*it) if (it := found[f"{key}_interval"]) else ""
        table.append(f"{label:40}{found[key]:z7.1%}   {interval}".rstrip())
    dates = ", from {} to {},".format(*found["dates"]) if found["dates"] else ""
    sentences = [
        _verdict(found),
        f"The same {counted(found['lines'], 'line')} of {counted(found['orders'], 'order')}{dates} "
        f"take {found['before_seconds'] / 3600:,.2f} h before, and "
        f"{found['after_seconds'] / 3600:,.2f} h after, by the run's cost model.",
        _of_left_out(found),
        _of_work(found["carried_out"]),
        times_notice(found),
    ]
    return "\n".join(
        [*table, "", *(fill(it, 100, break_on_hyphens=False) for it in sentences if it)]
    )


def _verdict(found: Mapping[str, Any]) -> str:
    if found["times"] == "assumed":
        return "There is no verdict, as the run's times are assumed."
    short = found["promised_saving"] - found["plan_saving"]
    high = (found["plan_saving_interval"] or [0, found["plan_saving"]])[1]
    if round(short, 3) <= 0:
        told = "The plan's promise came true."
    elif found["promised_saving"] <= high:
        told = f"The plan is {100 * short:.1f} points short of its promise, which may be chance."
    else:
        told = f"The plan falls {100 * short:.1f} points short of its promise."
        told += " --half-life auto promises for later orders." * (
            not found["promised_saving_interval"]
        )
    if round(lost := found["plan_saving"] - found["actual_saving"], 3) > 0:
        told += f" What was moved saves {100 * lost:.1f} points less than the whole plan would."
    return told


def _of_left_out(found: Mapping[str, Any]) -> str:
    kinds = [
        f"{counted(found[skus], 'SKU')} {why} ({counted(found[lines], 'line')})"
        for skus, lines, why in (
            ("new_skus", "new_sku_lines", "that the run did not have"),
            ("unpriced_skus", "unpriced_lines", "with no slot that fits, before or after"),
        )
        if found[skus]
    ]
    return f"Left out on both sides: {', and '.join(kinds)}." * bool(kinds)


def _of_work(work: Mapping[str, Any] | None) -> str:
    if work is None:
        return "This takes the whole list as done. Give today's SLOTS to price what was moved."
    return (
        "Carried out: {share:.0%} of the list. Of its {listed:,} SKUs, {done:,} are in their "
        "planned slots, {not_moved:,} have not moved, {elsewhere:,} are elsewhere, and {gone:,} "
        "are gone. Other SKUs that have moved: {moved_unlisted:,}."
    ).format_map(work)
