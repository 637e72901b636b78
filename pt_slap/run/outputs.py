"""The files of a run folder that follow from its checkpoint."""

import io
import json
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any
from zipfile import is_zipfile

from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.relocation.move import Move
from pt_slap.report import render
from pt_slap.report.move_sheet import worksheet
from pt_slap.run.checkpoint.content import Run
from pt_slap.run.final_plan import best_in_haste
from pt_slap.run.findings import Findings, brief_summary, stamp
from pt_slap.writers.files import remove_file, write_file
from pt_slap.writers.plan import plan_columns
from pt_slap.writers.table import table_content

PLAN, REPORT, SUMMARY = "plan.csv", "report.html", "summary.json"
OUTPUTS = (PLAN, "moves.csv", "plan.xlsx", "moves.xlsx", REPORT, SUMMARY)
"""In the sequence of writing. The summary comes last, and so vouches for the others."""

_QUICK_LINES = 1_500_000
"""Order lines that the scorer prices in about a tenth of a second."""
_FIGURES = (
    *("before_seconds", "after_seconds", "saving", "saving_measured_on", "compared_with", "moves"),
    *("finished", "steps", "search_seconds", "seed", "schedule", "max_moves", "half_life_days"),
)
"""Keys whose values are the same in any release, and quick to work out again."""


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
            yield name, table_content(name, move_columns(findings.outcome.moves), sheet)


def _json(summary: dict[str, Any]) -> bytes:
    return json.dumps(summary, indent=2).encode() + b"\n"


def move_columns(moves: Sequence[Move]) -> dict[str, list[Any]]:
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
                remove_file(folder / stale)
        write_file(folder / name, content)


def plan_content(problem: Problem, plan: Slotting) -> bytes:
    return table_content(PLAN, plan_columns(problem, plan))


def content_of(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


def write_in_haste(folder: Path, problem: Problem, run: Run) -> None:
    """For a user who has pressed Ctrl-C: the plan and, if it is quick, a brief summary.

    If the folder has that plan already, its moves and its report stay.
    """
    if stamp(run).items() <= (read_summary(folder) or {}).items() and (folder / PLAN).exists():
        return
    plan = best_in_haste(problem, run)
    if (content := plan_content(problem, plan)) != content_of(folder / PLAN):
        replace_outputs(folder, [(PLAN, content)])
    if len(problem.orders.sku) <= _QUICK_LINES:
        write_file(folder / SUMMARY, _json(brief_summary(problem, run, plan)))


def read_summary(folder: Path) -> dict[str, Any] | None:
    """The folder's summary, if it says how far its run had come."""
    try:
        summary: dict[str, Any] = json.loads(content_of(folder / SUMMARY) or b"")
    except ValueError:
        return None
    match summary:
        case {"finished": bool(), "steps": int(steps), "search_seconds": float(seconds)}:
            return summary if steps >= 0 and 0 <= seconds < math.inf else None
    return None


def current_summary(folder: Path, run: Run) -> dict[str, Any] | None:
    """The folder's summary, if it is a full one and was written for this very checkpoint."""
    summary = read_summary(folder) or {}
    return summary if stamp(run).items() <= summary.items() and "payback" in summary else None


def bring_up_to_date(
    folder: Path, findings: Findings, warn: Callable[[str], None], *, trusting: bool = False
) -> list[str]:
    """Write the files that are stale, missing or cut short, and return their names.

    A table that differs in another way may hold the user's own work, so it stays, with a warning.
    If `trusting`, or if another release wrote them, files that seem whole are not made again.
    """
    names, summary = names_of(findings.run), findings.written
    if summary is None:
        replace_outputs(folder, contents(findings, names, title_of(folder)))
        return names
    trusting |= summary.get("version") != version("pt-slap") or "times" not in summary
    written = []
    for name in names:
        found = content_of(folder / name)
        if found and (trusting or name == REPORT) and _seems_whole(name, found, findings, summary):
            continue
        ((_, content),) = contents(findings, [name], title_of(folder))
        if found == content:
            continue
        if name in (REPORT, SUMMARY) or content.startswith(found or b""):
            write_file(folder / name, content)
            written.append(name)
        else:
            warn(
                f"{folder / name} differs from what the checkpoint gives, and was left as it is. "
                "To have it written again, delete it."
            )
    return written


def _seems_whole(name: str, content: bytes, findings: Findings, summary: dict[str, Any]) -> bool:
    """As far as can be told without listing the moves, which is slow and varies by release."""
    if name == REPORT:
        return content.rstrip().endswith(b"</html>")
    if name.endswith(".xlsx"):
        return is_zipfile(io.BytesIO(content))
    if name == PLAN:
        return content == plan_content(findings.problem, findings.plan)
    match summary:
        case {"move_rows": int(rows), "payback": {"work_hours": int() | float()}}:
            if name != SUMMARY:
                return content.endswith(b"\n") and content.count(b"\n") > rows
            fresh = brief_summary(findings.problem, findings.run, findings.plan)
            return {key: fresh[key] for key in _FIGURES}.items() <= summary.items()
    return False
