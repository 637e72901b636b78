"""What the tests of sweeps share."""

import csv
from contextlib import suppress
from pathlib import Path

import pt_slap
from pt_slap.writers.table import table_content


def table_in(out):
    with (out / "comparison.csv").open() as file:
        return {row["scenario"]: row for row in csv.DictReader(file)}


def plain_plan(case, **options):
    """The plan.csv of a plain `solve` on the files in a folder."""
    others = {"skus": case / "skus.csv", "warehouse": case / "warehouse.toml"}
    problem = pt_slap.load(case / "orders.csv", case / "slots.csv", **others)
    return table_content("plan.csv", pt_slap.solve(problem, **options).plan.columns)


def descendants(pid):
    """The parent and the command line of each process that stems from this one, by its id."""
    found = {}
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            for child in map(int, children.read_text().split()):
                found[child] = pid, Path(f"/proc/{child}/cmdline").read_text().replace("\0", " ")
                found |= descendants(child)
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False
