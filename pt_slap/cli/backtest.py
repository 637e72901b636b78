"""`pt-slap backtest`."""

import json
import sys
from contextlib import redirect_stdout
from typing import Annotated

from typer import Option

from pt_slap.cli.inputs import AsJson, Inputs, print_audit, takes_inputs
from pt_slap.cli.options import Device, Seed, Threads, option


@takes_inputs
def backtest(
    inputs: Inputs,
    splits: Annotated[
        int | None,
        option("N", "How often to cut the history. Default: up to 4, or 13 with --roll."),
    ] = None,
    horizon: Annotated[
        int | None,
        option("DAYS", "The days to price after each cut. Default: up to 28, or 7 with --roll."),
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
    hours: Annotated[
        str | None, option("H", "Each split's budget of labour. With --roll, several: 2,4,8.")
    ] = None,
    minutes_per_move: Annotated[
        float | None, option("MINUTES", "For --hours and the hours of work. Default: 5.")
    ] = None,
    roll: Annotated[
        bool,
        Option("--roll", help="Start each period from the last plan, and net off the work."),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Measure the saving on orders that the search did not see."""
    from pt_slap.cli.terminal import Terminal
    from pt_slap.devices.choice import choose_device
    from pt_slap.host.progress import phase
    from pt_slap.run.backtest import requests_of, run_backtest
    from pt_slap.run.request import typed_number

    requests = requests_of(
        None if hours is None else [typed_number(each) for each in hours.split(",")],
        roll,
        minutes_per_move=minutes_per_move,
        time=time,
        steps=typed_number(steps),
        seed=seed,
        max_moves=max_moves,
        move_cost=move_cost,
        half_life=typed_number(half_life),
    )
    hardware = choose_device(device, threads)
    with redirect_stdout(sys.stderr if as_json else sys.stdout), Terminal() as terminal:
        with phase("Reading the input"):
            problem = inputs.load(need_dates=True)
        terminal.erase()
        print_audit(problem.audit)
        found = run_backtest(problem, requests, hardware, terminal, splits, horizon, roll)
    print(json.dumps(found.summary, indent=2) if as_json else f"\n{found}")
