"""The table of a sweep: a row for each scenario, with the mean and the spread over its seeds."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean, stdev
from typing import Any

from pt_slap.errors import PtSlapError
from pt_slap.model.assumed_times import times_notice

_AVERAGED = ("after_seconds", "saving", "moves")


@dataclass(eq=False)
class Tally:
    """What has come of one scenario."""

    name: str
    planned: int
    summaries: list[dict[str, Any]] = field(default_factory=list)
    """Of the runs that are finished."""
    errors: list[PtSlapError] = field(default_factory=list)
    times: dict[str, Any] = field(default_factory=dict)
    """The `time_facts` of its problem, once that has been read."""


def comparison(tallies: Sequence[Tally]) -> dict[str, list[Any]]:
    """The columns of `comparison.csv`. The spread is the standard deviation of a sample."""
    rows = [_row(tally) for tally in tallies]
    return {name: [row[name] for row in rows] for name in rows[0]}


def times_notices(tallies: Sequence[Tally]) -> Iterator[str]:
    """One for all scenarios whose times are assumed, and one for all that give only some."""
    for kind in ("assumed", "given"):
        alike = [tally for tally in tallies if tally.times.get("times") == kind]
        keys = dict.fromkeys(key for tally in alike for key in tally.times["assumed_times"])
        if alike and (notice := times_notice({"times": kind, "assumed_times": [*keys]})):
            count = sum(kind == "assumed" or bool(tally.times["assumed_times"]) for tally in alike)
            some = f" for {count:,} of {len(tallies):,} scenarios" * (count < len(tallies))
            yield f"Note{some}: {notice}"


def counts_more(table: Path, tallies: Sequence[Tally]) -> bool:
    """Whether an earlier table has runs that a stopped sweep had not come to."""
    try:
        with table.open(encoding="utf-8", newline="") as file:
            runs = {row["scenario"]: int(row["runs"]) for row in csv.DictReader(file)}
    except (OSError, ValueError, KeyError, TypeError, csv.Error):
        return False
    return any(runs.get(tally.name, 0) > len(tally.summaries) for tally in tallies)


def _row(tally: Tally) -> dict[str, Any]:
    runs = sorted(tally.summaries, key=lambda run: (run["after_seconds"], run["seed"]))
    done = "done" if len(runs) == tally.planned else "unfinished"

    def over_runs(measure: Any, key: str, fewest: int = 1) -> Any:
        return round(measure([run[key] for run in runs]), 6) if len(runs) >= fewest else None

    work = [run["payback"]["work_hours"] for run in runs]
    row = {
        "scenario": tally.name,
        "status": "failed" if tally.errors else done,
        "runs": len(runs),
        "before_seconds": over_runs(mean, "before_seconds"),
    }
    for key in _AVERAGED:
        row |= {f"{key}_mean": over_runs(mean, key), f"{key}_std": over_runs(stdev, key, 2)}
    return row | {
        "after_seconds_min": over_runs(min, "after_seconds"),
        "after_seconds_max": over_runs(max, "after_seconds"),
        "best_seed": runs[0]["seed"] if runs else None,
        "steps_mean": over_runs(mean, "steps"),
        "search_seconds_mean": over_runs(mean, "search_seconds"),
        "saving_measured_on": runs[0]["saving_measured_on"] if runs else None,
        "error": min(map(str, tally.errors), default=None),
        "work_hours_mean": round(mean(work), 6) if work else None,
        "rules_left_max": max((run.get("rules_left", 0) for run in runs), default=None),
        "times": tally.times.get("times"),
    }
