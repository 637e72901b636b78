"""`pt-slap backtest`."""

import json
import sys
from contextlib import redirect_stdout
from typing import Annotated

from pt_slap.cli.inputs import AsJson, Inputs, print_audit, takes_inputs
from pt_slap.cli.options import Device, Seed, Threads, option


@takes_inputs
def backtest(
    inputs: Inputs,
    splits: Annotated[int | None, option("N", "How often to cut the history. Default: 4.")] = None,
    horizon: Annotated[
        int | None, option("DAYS", "The days to price after each cut. Default: up to 28.")
    ] = None,
    time: Annotated[
        float | None, option("SECONDS", "The budget of all splits. Default: that of one solve.")
    ] = None,
    steps: Annotated[
        str | None, option("N", "A budget in steps of one SKU each, such as 1e6. It is repeatable.")
    ] = None,
    seed: Seed = 0,
    device: Device = "auto",
    threads: Threads = None,
    max_moves: Annotated[int | None, option("N", "At most N SKUs end in another slot.")] = None,
    move_cost: Annotated[
        float, option("SECONDS", "The time, over earlier orders, that a move must save.")
    ] = 0,
    half_life: Annotated[
        str | None, option("DAYS|auto", "Recent orders count for more. Default: all the same.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Measure the saving on orders that the search did not see."""
    from pt_slap.cli.terminal import Terminal
    from pt_slap.devices.choice import choose_device
    from pt_slap.run.backtest import run_backtest
    from pt_slap.run.request import request_of, typed_number

    request = request_of(
        time=time,
        steps=typed_number(steps),
        seed=seed,
        max_moves=max_moves,
        move_cost=move_cost,
        half_life=typed_number(half_life),
    )
    hardware = choose_device(device, threads)
    problem = inputs.load(need_dates=True)
    with redirect_stdout(sys.stderr if as_json else sys.stdout), Terminal() as terminal:
        print_audit(problem.audit)
        found = run_backtest(problem, request, hardware, terminal, splits, horizon)
    print(json.dumps(found.summary, indent=2) if as_json else f"\n{found}")
