"""The files of a run folder that follow from its checkpoint."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from pt_slap.model.problem import Problem
from pt_slap.relocation.move import Move
from pt_slap.report import render
from pt_slap.report.move_sheet import worksheet
from pt_slap.run.checkpoint.content import Run
from pt_slap.run.final_plan import best_in_haste
from pt_slap.run.findings import Findings, brief_summary, stamp
from pt_slap.writers.files import write_file
from pt_slap.writers.plan import plan_columns
from pt_slap.writers.table import table_content

PLAN, REPORT, SUMMARY = "plan.csv", "report.html", "summary.json"
OUTPUTS = (PLAN, "moves.csv", "plan.xlsx", "moves.xlsx", REPORT, SUMMARY)
"""In the sequence of writing. The summary comes last, and so vouches for the others."""

_QUICK_LINES = 1_500_000
"""So many are priced in about a tenth of a second."""


def names_of(run: Run) -> list[str]:
    return [name for name in OUTPUTS if run.request.xlsx or not name.endswith(".xlsx")]


def title_of(folder: Path) -> str:
    """The report's name is the folder's. That of a sweep's seed needs its scenario's too."""
    path = Path(os.path.abspath(folder))  # noqa: PTH100 - A link keeps its own name.
    return f"{path.parent.name}/{path.name}" if re.fullmatch(r"seed-\d+", path.name) else path.name


def contents(findings: Findings, names: Iterable[str], title: str) -> Iterator[tuple[str, bytes]]:
    """One by one, so that the plan is written before the slower files are made."""
    run = findings.run
    for name in names:
        if name == SUMMARY:
            yield name, _json(findings.summary)
        elif name == REPORT:
            page = render(findings.outcome, run.state.history, findings.summary, title, run.made)
            yield name, page.encode()
        elif name.startswith("plan"):
            yield name, table_content(name, plan_columns(findings.problem, findings.plan))
        else:
            sheet = worksheet(findings.outcome) if name.endswith(".xlsx") else None
            yield name, table_content(name, _move_columns(findings.outcome.moves), sheet)


def _json(summary: dict[str, Any]) -> bytes:
    return json.dumps(summary, indent=2).encode() + b"\n"


def _move_columns(moves: Sequence[Move]) -> dict[str, list[Any]]:
    saved = (move.saved_seconds for move in moves)
    return {
        "step": list(range(1, len(moves) + 1)),
        "group": [move.group for move in moves],
        "action": [move.action for move in moves],
        "sku": [move.sku for move in moves],
        "from": [move.source for move in moves],
        "to": [move.target for move in moves],
        "saved_seconds": [int(s) if s is not None and s == int(s) else s for s in saved],
    }


def replace_outputs(folder: Path, files: Iterable[tuple[str, bytes]]) -> None:
    """The plan comes first. No file of an earlier plan stays beside it, even after a kill."""
    for name, content in files:
        if name == PLAN:
            for stale in reversed(OUTPUTS[1:]):
                (folder / stale).unlink(missing_ok=True)
        write_file(folder / name, content)


def write_in_haste(folder: Path, problem: Problem, run: Run) -> None:
    """For a user who has pressed Ctrl-C: the plan and, if it is quick, a brief summary."""
    plan = best_in_haste(problem, run)
    replace_outputs(folder, [(PLAN, table_content(PLAN, plan_columns(problem, plan)))])
    if len(problem.orders.sku) <= _QUICK_LINES:
        write_file(folder / SUMMARY, _json(brief_summary(problem, run, plan)))


def current_summary(folder: Path, run: Run) -> dict[str, Any] | None:
    """The folder's summary, if it is whole and was written for this very checkpoint."""
    try:
        summary: dict[str, Any] = json.loads((folder / SUMMARY).read_bytes())
        return summary if stamp(run).items() <= summary.items() and "payback" in summary else None
    except (OSError, ValueError, AttributeError):
        return None


def bring_up_to_date(folder: Path, findings: Findings) -> None:
    """Write the files that are stale or missing, and no others."""
    names, title = names_of(findings.run), title_of(folder)
    if findings.written is None:
        replace_outputs(folder, contents(findings, names, title))
        return
    missing = [name for name in names if not (folder / name).exists()]
    for name, content in contents(findings, missing, title):
        write_file(folder / name, content)
