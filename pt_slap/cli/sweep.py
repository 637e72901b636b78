"""`pt-slap sweep`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from pt_slap.cli.options import option


def sweep(
    scenarios: Annotated[Path, Argument(metavar="SCENARIOS", help="A TOML file of scenarios.")],
    out: Annotated[Path, option("DIR", "For the run folders and comparison.csv.")],
    cluster: Annotated[
        str | None, option("local|ADDRESS", "Spread the runs over a Ray cluster.")
    ] = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Do again the runs whose scenario has changed.")
    ] = False,
) -> None:
    """Run scenarios by seeds, and compare them. Run again, it resumes where it stopped."""
    from pt_slap.cli.terminal import Terminal
    from pt_slap.sweep import driver
    from pt_slap.sweep.comparison import comparison, times_notices
    from pt_slap.sweep.scenarios import TABLE

    with Terminal() as terminal:
        tallies = driver.sweep(scenarios, out, terminal, cluster, overwrite)
    _print_table(comparison(tallies))
    print(f"\nSavings are on each search's own orders. The whole table is {out / TABLE}")
    for notice in times_notices(tallies):
        print(notice)
    driver.raise_failures(tallies)


def _print_table(columns: Mapping[str, Sequence[Any]]) -> None:
    width = max(map(len, ["Scenario", *columns["scenario"]]))
    heads = "Runs   Before, h    After, h      Spread  Saving   Work, h    Times"
    print(f"\n{'Scenario':{width}}  {heads}")
    for cells in zip(*columns.values(), strict=True):
        row = dict(zip(columns, cells, strict=True))
        times = row["before_seconds"], row["after_seconds_mean"], row["after_seconds_std"]
        hours = "".join(f"{'-' if t is None else f'{t / 3600:,.2f}':>12}" for t in times)
        saving = f"{row['saving_mean']:.1%}" if row["runs"] else "-"
        failed = "  failed" * (row["status"] == "failed")
        work = f"{row['work_hours_mean']:,.1f}" if row["runs"] else "-"
        left = f"  SKUs in breach: {row['rules_left_max']:,}" if row["rules_left_max"] else ""
        figures = f"{row['runs']:6}{hours}{saving:>8}{work:>10}{row['times'] or '-':>9}"
        print(f"{row['scenario']:{width}}{figures}{left}{failed}")
