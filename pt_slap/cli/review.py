"""`pt-slap review`."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Argument

from pt_slap.cli.inputs import AsJson, Inputs, print_audit, takes_reading_options


@takes_reading_options
def review(
    inputs: Inputs,
    folder: Annotated[Path, Argument(metavar="RUN", help="The run folder.")],
    orders: Annotated[Path, Argument(metavar="ORDERS", help="The picks since the run.")],
    slots: Annotated[
        Path | None, Argument(metavar="SLOTS", help="What the slots hold now. Default: the plan.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say whether a run's promise came true on later orders."""
    from pt_slap.cli.terminal import Terminal
    from pt_slap.readers.tables.orders import Period
    from pt_slap.run.review import review_run
    from pt_slap.run.review_wording import describe_review

    period = Period.of(inputs.since, inputs.until, need_dates=False)
    with redirect_stdout(sys.stderr if as_json else sys.stdout), Terminal() as terminal:
        found, audit = review_run(folder, orders, slots, period, inputs.reading, terminal)
        terminal.erase()
        print_audit(audit)
    print(json.dumps(found, indent=2) if as_json else f"\n{describe_review(found)}")
