"""`pt-slap score`."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from pt_slap.cli.inputs import AsJson, Inputs, check_target, print_audit, print_times, takes_inputs
from pt_slap.cli.options import option

if TYPE_CHECKING:
    from pt_slap.model.cost import Score
    from pt_slap.model.warehouse import Warehouse


@takes_inputs
def score(
    inputs: Inputs,
    as_json: AsJson = False,
    tours: Annotated[
        Path | None, option("FILE", "Write the tour of each order, as .csv or .xlsx.")
    ] = None,
) -> None:
    """Price a slotting. A plan.csv is a valid SLOTS."""
    from pt_slap.batching import pricing
    from pt_slap.evaluation.baselines import present_slotting
    from pt_slap.model.assumed_times import time_facts
    from pt_slap.model.carts import carts_of
    from pt_slap.writers import write_table
    from pt_slap.writers.tours import tour_columns

    if tours is not None:
        check_target("--tours", tours)
    problem = inputs.load()
    if tours is not None:
        inputs.refuse_as_target("--tours", tours, problem.audit)
    slotting = present_slotting(problem) if inputs.place_new else problem.today
    batched = pricing.batched(problem, slotting)
    price = pricing.score(batched, slotting)
    remarks = sys.stderr if as_json else sys.stdout
    print_audit(problem.audit, remarks)
    print_times(problem, remarks)
    if as_json:
        print(json.dumps(asdict(price) | time_facts(problem), indent=2))
    else:
        _print_price(price, problem.warehouse)
    if tours is not None:
        write_table(tours, tour_columns(batched.orders, carts_of(batched)))
        print(f"\nWrote the tours to {tours}", file=remarks)


def _print_price(price: "Score", warehouse: "Warehouse") -> None:
    counts = {"Orders": price.orders, "Lines": price.lines}
    counts |= {"Tours": price.tours} if warehouse.carts else {}
    counts |= {"Refills": round(price.refills)} if warehouse.restock else {}
    print()
    for name, count in counts.items():
        print(f"{name:8}{count:>12,}")
    for part in ("walking", "picking", "lift", *["restock"] * bool(warehouse.restock), "total"):
        print(f"{part.capitalize():8}{getattr(price, f'{part}_seconds') / 3600:>12,.2f} h")
