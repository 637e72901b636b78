"""The cases of `pt-slap demo`, and what their plans save."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

from pt_slap.batching.pricing import score
from pt_slap.errors import InputError
from pt_slap.evaluation.backtest.interval import share_saved
from pt_slap.evaluation.baselines import at_random, by_frequency, by_spreadsheet
from pt_slap.model.audit import Audit
from pt_slap.model.plant import plant
from pt_slap.model.problem import Problem
from pt_slap.model.shop import SETTINGS, shop
from pt_slap.readers.settings.values import word
from pt_slap.readers.settings.warehouse import read_warehouse
from pt_slap.run.checkpoint.content import same_problem
from pt_slap.run.checkpoint.store import Store
from pt_slap.run.findings import Findings
from pt_slap.run.folder import check_vacant, claimed
from pt_slap.writers.files import write_file
from pt_slap.writers.plan import plan_columns
from pt_slap.writers.table import table_content

_RANDOM_SLOTTINGS = 3
_SHOP_HALF_LIFE = 30
"""In days: about what `auto` chooses, for which a demo is too short."""


@dataclass(frozen=True)
class Case:
    problem: Problem
    title: str
    settings: str
    """Its warehouse file."""
    half_life: float | None
    savings: Callable[[Findings], str]

    @property
    def times(self) -> str:
        given = tomllib.loads(self.settings)["seconds"]
        return ", ".join(f"{key} {time}" for key, time in given.items())


def case_named(name: str) -> Case:
    if word(name, "case", ("plant", "shop")) == "plant":
        return under_the_papers_times(plant())
    settings = read_warehouse(tomllib.loads(SETTINGS))
    problem, later = shop(settings.warehouse)
    problem = replace(problem, audit=Audit(given_times=settings.given_times))
    title = "online shop, with carts and restocking"
    return Case(problem, title, SETTINGS, _SHOP_HALF_LIFE, lambda found: _later(found, later))


def under_the_papers_times(problem: Problem) -> Case:
    times = vars(problem.warehouse.seconds) | {"pick": list(problem.warehouse.seconds.pick)}
    settings = f'shelves = "{problem.warehouse.shelves}"\n\n[seconds]  # The paper\'s.\n' + "".join(
        f"{key} = {time}\n" for key, time in times.items()
    )
    problem = replace(problem, audit=Audit(given_times=tuple(times)))
    return Case(problem, "plant of the paper's size", settings, None, _beside_the_paper)


def prepare(folder: Path, case: Case, overwrite: bool) -> list[str]:
    """Write the case's input files. Unless asked, only an earlier demo is replaced."""
    problem, files, store = case.problem, _input_files(case), Store(folder)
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


def _input_files(case: Case) -> dict[str, bytes]:
    problem, orders = case.problem, case.problem.orders
    order = orders.order_of_line()
    lines = {"order": order + 1, "sku": problem.skus.name[orders.sku]}
    if orders.day is not None:
        lines["date"] = orders.day.astype(str).astype(object)[order]
    if orders.quantity is not None:
        lines["qty"] = orders.quantity.astype(int)
    files = {
        "orders.csv": table_content("orders.csv", lines),
        "slots.csv": table_content("slots.csv", plan_columns(problem, problem.today)),
        "warehouse.toml": case.settings.encode(),
    }
    if problem.skus.litres is not None:
        master = {"sku": problem.skus.name.tolist(), "litres": problem.skus.litres.tolist()}
        files["skus.csv"] = table_content("skus.csv", master)
    return files


def _beside_the_paper(findings: Findings) -> str:
    problem, after = findings.problem, findings.after.total_seconds
    frequency = score(problem, by_frequency(problem)).total_seconds
    random = fmean(
        score(problem, at_random(problem, seed)).total_seconds for seed in range(_RANDOM_SLOTTINGS)
    )
    return (
        f"{'Saving against':24}{'Here':>8}{'The paper':>12}\n"
        f"{'slotting by frequency':24}{1 - after / frequency:8.1%}{0.21:12.0%}\n"
        f"{'random slotting':24}{1 - after / random:8.1%}{0.38:12.0%}\n"
        "Both are on the search's own orders. The paper's orders are private, so these differ."
    )


def _later(findings: Findings, later: Problem) -> str:
    problem, rows = findings.problem, [f"{'Saving against':28}{'Own orders':>12}{'Next month':>12}"]
    others = {
        "today's slotting": problem.today,
        "a new spreadsheet slotting": by_spreadsheet(problem),
    }
    for name, other in others.items():
        own, coming = (
            share_saved(score(each, other).total_seconds, score(each, findings.plan).total_seconds)
            for each in (problem, later)
        )
        rows.append(f"{name:28}{own:12.1%}{coming:12.1%}")
    return "\n".join([*rows, "The search did not see the next month's orders."])
