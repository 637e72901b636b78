"""`pt-slap score`."""

import json
import sys
from dataclasses import asdict

from pt_slap.cli.inputs import AsJson, Inputs, print_audit, takes_inputs


@takes_inputs
def score(inputs: Inputs, as_json: AsJson = False) -> None:
    """Price a slotting. A plan.csv is a valid SLOTS."""
    from pt_slap.batching import pricing
    from pt_slap.model.placement import valid_start

    problem = inputs.load()
    placing = inputs.place_new and (problem.today.slot_of(len(problem.skus)) < 0).any()
    price = pricing.score(problem, valid_start(problem) if placing else None)
    print_audit(problem.audit, sys.stderr if as_json else sys.stdout)
    if as_json:
        print(json.dumps(asdict(price), indent=2))
        return
    print(f"\nOrders  {price.orders:>12,}\nLines   {price.lines:>12,}")
    for part in ("walking", "picking", "lift", "total"):
        print(f"{part.capitalize():8}{getattr(price, f'{part}_seconds') / 3600:>12,.2f} h")
