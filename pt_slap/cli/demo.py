"""`pt-slap demo`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pt_slap.cli.options import Device, Seed, Threads


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="For the case and its run.")] = Path(
        "pt-slap-demo"
    ),
    time: Annotated[float, Option(metavar="SECONDS", help="The search's budget.")] = 3,
    seed: Seed = 0,
    device: Device = "auto",
    threads: Threads = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace files in DIR that are not an earlier demo's.")
    ] = False,
) -> None:
    """Make a case of the paper's size, and solve it."""
    from pt_slap.cli.terminal import Terminal, print_findings
    from pt_slap.devices.choice import choose_device
    from pt_slap.model.plant import plant
    from pt_slap.run import driver
    from pt_slap.run.demo import prepare, savings
    from pt_slap.run.request import request_of

    request, hardware = request_of(time=time, seed=seed), choose_device(device, threads)
    problem = plant()
    files = prepare(out, problem, overwrite)
    print(
        f"A synthetic plant of the paper's size: {len(problem.skus):,} SKUs in "
        f"{len(problem.today):,} slots, and {len(problem.orders):,} orders."
    )
    print(f"Its files are in {out}: {', '.join(files)}")
    with Terminal() as terminal:
        findings = driver.start(problem, request, hardware, terminal, out, overwrite=True)
    print_findings(findings, out)
    print(f"\n{'Saving against':24}{'Here':>8}{'The paper':>12}")
    for saving in savings(findings):
        print(f"{saving.against:24}{saving.ours:8.1%}{saving.papers:12.0%}")
    print("Both are on the search's own orders. The paper's orders are private, so these differ.")
