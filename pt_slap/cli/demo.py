"""`pt-slap demo`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pt_slap.cli.options import Device, Seed, Threads


def demo(
    case: Annotated[
        str,
        Option(
            metavar="NAME", help="plant, of the paper's size; or shop, with carts and restocking."
        ),
    ] = "plant",
    out: Annotated[
        Path | None,
        Option(
            metavar="DIR", help="For the case and its run. Default: pt-slap-demo, or pt-slap-shop."
        ),
    ] = None,
    time: Annotated[float, Option(metavar="SECONDS", help="The search's budget.")] = 3,
    seed: Seed = 0,
    device: Device = "auto",
    threads: Threads = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace files in DIR that are not an earlier demo's.")
    ] = False,
) -> None:
    """Make a synthetic case, and solve it."""
    from pt_slap.cli.terminal import Terminal, print_findings
    from pt_slap.devices.choice import choose_device
    from pt_slap.run import driver
    from pt_slap.run.demo import case_named, prepare
    from pt_slap.run.request import request_of

    hardware, chosen = choose_device(device, threads), case_named(case)
    problem, request = chosen.problem, request_of(time=time, seed=seed, half_life=chosen.half_life)
    out = out or Path("pt-slap-shop" if problem.warehouse.carts else "pt-slap-demo")
    files = prepare(out, chosen, overwrite)
    print(
        f"A synthetic {chosen.title}: {len(problem.skus):,} SKUs in "
        f"{len(problem.today):,} slots, and {len(problem.orders):,} orders."
    )
    print(f"Its times, in seconds: {chosen.times}")
    print(f"Its files are in {out}: {', '.join(files)}")
    with Terminal() as terminal:
        findings = driver.start(problem, request, hardware, terminal, out, overwrite=True)
    print_findings(findings, out)
    print(f"\n{chosen.savings(findings)}")
