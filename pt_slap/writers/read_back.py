"""The inverse of `plan.py`: from a `plan.csv` as it was written to the plan of a known problem."""

import csv
import io
from dataclasses import replace

import numpy as np

from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.readers.headers.vocabulary import SIDES
from pt_slap.writers.plan import plan_columns
from pt_slap.writers.table import Columns, table_content

_OF_CONTAINER = ("size", "litres", *SIDES)
_OF_PLACE = (
    *("aisle", "bay", "level", "side", "node", "sequence"),
    *("zone", "max_weight", "locked", "reserve"),
)


def plan_from(content: bytes, problem: Problem) -> Slotting | None:
    """The plan that is written as `content`, if there is one. It may still break a rule.

    A refitted slot has a new name, so each row is known by its place and by its container.
    """
    today = problem.today
    known = _as_written(plan_columns(problem, today))
    skus = {row["sku"]: k for k, row in enumerate(_as_written({"sku": problem.skus.name}))}
    names = {row["slot"]: name for row, name in zip(known, today.name, strict=True)}
    try:
        rows = _rows(content)
        places, containers = (_alike(rows, known, part) for part in (_OF_PLACE, _OF_CONTAINER))
        sku = [skus[row["sku"]] if row["sku"] else EMPTY for row in rows]
        name = [names.get(row["slot"], row["slot"].removeprefix("'")) for row in rows]
    except (KeyError, ValueError, csv.Error):
        return None
    if len(rows) != len(today):
        return None
    plan = today.take(np.array(places)).with_containers(today, np.array(containers))
    plan = replace(plan, name=np.array(name, object), sku=np.array(sku, today.sku.dtype))
    return plan if _as_written(plan_columns(problem, plan)) == rows else None


def _as_written(columns: Columns) -> list[dict[str, str]]:
    return _rows(table_content("plan.csv", columns))


def _rows(content: bytes) -> list[dict[str, str]]:
    header, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    return [dict(zip(header, row, strict=True)) for row in rows]


def _alike(
    rows: list[dict[str, str]], known: list[dict[str, str]], columns: tuple[str, ...]
) -> list[int]:
    """For each row, a known one that has the same cells in these columns."""
    index = {tuple(row.get(name, "") for name in columns): k for k, row in enumerate(known)}
    return [index[tuple(row.get(name, "") for name in columns)] for row in rows]
