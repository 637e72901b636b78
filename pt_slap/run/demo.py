"""A case of the paper's size, and its savings beside the paper's."""

from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from pt_slap.batching.pricing import score
from pt_slap.errors import InputError
from pt_slap.evaluation.baselines import at_random, by_frequency
from pt_slap.model.problem import Problem
from pt_slap.run.checkpoint.content import same_problem
from pt_slap.run.checkpoint.store import Store
from pt_slap.run.findings import Findings
from pt_slap.run.folder import check_vacant, claimed
from pt_slap.writers.files import write_file
from pt_slap.writers.plan import plan_columns
from pt_slap.writers.table import table_content

_RANDOM_SLOTTINGS = 3


@dataclass(frozen=True)
class Saving:
    against: str
    ours: float
    papers: float


def prepare(folder: Path, problem: Problem, overwrite: bool) -> list[str]:
    """Write the case's input files. Unless asked, only an earlier demo is replaced."""
    files, store = _input_files(problem), Store(folder)
    with claimed(folder):
        if not overwrite:
            earlier = store.exists() and store.load(lambda _: None).problem
            check_vacant(folder, bool(earlier and same_problem(earlier, problem)))
            for name, content in files.items():
                if (folder / name).exists() and (folder / name).read_bytes() != content:
                    raise InputError(
                        f"{folder / name} is not the demo's; use another folder, or --overwrite"
                    )
        for name, content in files.items():
            write_file(folder / name, content)
    return list(files)


def _input_files(problem: Problem) -> dict[str, bytes]:
    orders = problem.orders
    order = orders.order_of_line()
    lines = {"order": order + 1, "sku": problem.skus.name[orders.sku]}
    if orders.day is not None:
        lines["date"] = orders.day.astype(str).astype(object)[order]
    settings = f'# All else is as in the paper.\nshelves = "{problem.warehouse.shelves}"\n'
    return {
        "orders.csv": table_content("orders.csv", lines),
        "slots.csv": table_content("slots.csv", plan_columns(problem, problem.today)),
        "warehouse.toml": settings.encode(),
    }


def savings(findings: Findings) -> list[Saving]:
    problem, after = findings.problem, findings.after.total_seconds
    frequency = score(problem, by_frequency(problem)).total_seconds
    random = fmean(
        score(problem, at_random(problem, seed)).total_seconds for seed in range(_RANDOM_SLOTTINGS)
    )
    return [
        Saving("slotting by frequency", 1 - after / frequency, 0.21),
        Saving("random slotting", 1 - after / random, 0.38),
    ]
