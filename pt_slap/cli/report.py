"""`pt-slap report`."""

from pt_slap.cli.options import Folder


def report(folder: Folder) -> None:
    """Draw a run's report again, even while the run goes on."""
    from pt_slap.cli.terminal import Terminal
    from pt_slap.run.driver import redraw

    print("Wrote", redraw(folder, Terminal()))
