"""`pt-slap calibrate`."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from pt_slap.cli.inputs import AsJson, Inputs, check_target, print_audit, takes_inputs
from pt_slap.cli.options import option


@takes_inputs
def calibrate(
    inputs: Inputs,
    out: Annotated[Path, option("FITTED", "Write the warehouse file with the fitted times here.")],
    as_json: AsJson = False,
) -> None:
    """Fit the warehouse's times to the timestamps of scans."""
    from pt_slap.calibration import fitting
    from pt_slap.cli.terminal import Terminal
    from pt_slap.host.progress import phase
    from pt_slap.readers.scans import load_scans
    from pt_slap.readers.tables.orders import Period
    from pt_slap.writers.files import write_file
    from pt_slap.writers.settings import edited

    check_target("--out", out)
    period = Period.of(inputs.since, inputs.until, need_dates=True)
    remarks = sys.stderr if as_json else sys.stdout
    with redirect_stdout(remarks), Terminal():
        with phase("Reading the input"):
            scans = load_scans(
                inputs.orders, inputs.slots, inputs.warehouse, period, inputs.reading
            )
        inputs.refuse_as_target("--out", out, scans.audit)
        with phase("Fitting the times"):
            found = fitting.calibrate(scans)
    write_file(out, edited(inputs.warehouse, found.settings, out).encode())
    print_audit(scans.audit, remarks)
    print(json.dumps(found.summary, indent=2) if as_json else f"\n{found}")
    print(f"\nWrote {out}. Give it to the other commands with --warehouse.", file=remarks)
