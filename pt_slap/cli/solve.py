"""`pt-slap solve`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pt_slap.cli.inputs import Inputs, print_audit, print_times, takes_inputs
from pt_slap.cli.options import CheckpointEvery, Device, Seed, Threads, option


@takes_inputs
def solve(
    inputs: Inputs,
    out: Annotated[Path, option("DIR", "The run folder to write.")],
    time: Annotated[
        float | None, option("SECONDS", "The budget. Default: to suit the size of the problem.")
    ] = None,
    steps: Annotated[
        str | None,
        option("N", "A budget in steps of one SKU each, such as 1e6. The plan is repeatable."),
    ] = None,
    seed: Seed = 0,
    device: Device = "auto",
    threads: Threads = None,
    schedule: Annotated[
        str, Option(metavar="cooling|tempering|paper", help="How the temperatures change.")
    ] = "cooling",
    replicas: Annotated[int | None, option("N", "Default: to suit budget and hardware.")] = None,
    max_moves: Annotated[int | None, option("N", "At most N SKUs end in another slot.")] = None,
    hours: Annotated[
        float | None, option("H", "A budget of labour: all rows of moves.csv fit in H hours.")
    ] = None,
    move_cost: Annotated[
        float, option("SECONDS", "The time, over all orders, that a move must save.")
    ] = 0,
    half_life: Annotated[
        str | None, option("DAYS|auto", "Recent orders count for more. Default: all the same.")
    ] = None,
    minutes_per_move: Annotated[
        float | None, option("MINUTES", "For --hours and the payback time. Default: 5.")
    ] = None,
    weeks: Annotated[
        float | None, option("W", "The time that the orders cover. Default: by their dates.")
    ] = None,
    xlsx: Annotated[bool, Option("--xlsx", help="Write plan and moves as workbooks too.")] = False,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a run in DIR.")] = False,
    checkpoint_every: CheckpointEvery = None,
) -> None:
    """Search for a better slotting, and write the run folder DIR."""
    from pt_slap.cli.terminal import Terminal, print_findings
    from pt_slap.devices.choice import choose_device
    from pt_slap.host.progress import phase
    from pt_slap.run import driver
    from pt_slap.run.folder import check_vacant
    from pt_slap.run.request import request_of, typed_number

    request = request_of(
        time=time,
        steps=typed_number(steps),
        seed=seed,
        schedule=schedule,
        replicas=replicas,
        max_moves=max_moves,
        hours=hours,
        move_cost=move_cost,
        half_life=typed_number(half_life),
        minutes_per_move=minutes_per_move,
        weeks=weeks,
        xlsx=xlsx,
        checkpoint_every=checkpoint_every,
    )
    check_vacant(out, overwrite)
    hardware = choose_device(device, threads)
    with Terminal() as terminal:
        with phase("Reading the input"):
            problem = inputs.load(need_dates=request.needs_dates)
        terminal.erase()
        print_audit(problem.audit)
        print_times(problem)
        findings = driver.start(problem, request, hardware, terminal, out, overwrite)
    print_findings(findings, out)
