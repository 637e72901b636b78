"""`pt-slap report`."""

from pt_slap.cli.options import Folder


def report(folder: Folder) -> None:
    """Draw a run's report again, even while the run goes on."""
    from pt_slap.cli.terminal import Terminal
    from pt_slap.host.progress import phase
    from pt_slap.run.driver import redraw

    with Terminal() as terminal, phase("Drawing the report"):
        page = redraw(folder, terminal)
    print(f"Wrote {page}" if page else "The report is newer than the checkpoint, and was kept.")
