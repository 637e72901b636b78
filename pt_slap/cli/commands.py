"""The subcommands. Each is one file, and one line below.

So that `--help` is quick, NumPy and the rest of pt-slap are imported inside the commands only.
"""

from collections.abc import Sequence
from typing import Annotated

import typer

from pt_slap.cli import (
    backtest,
    calibrate,
    check,
    demo,
    doctor,
    init,
    layout,
    report,
    resume,
    review,
    score,
    solve,
    sweep,
)
from pt_slap.cli.help import GroupedCommand, Root
from pt_slap.errors import InputError

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(init.init)
app.command()(solve.solve)
app.command()(resume.resume)
app.command()(score.score)
app.command()(check.check)
app.command()(calibrate.calibrate)
app.command()(backtest.backtest)
app.command()(review.review)
app.command()(sweep.sweep)
app.command()(report.report)
app.command()(layout.layout)
app.command()(demo.demo)
app.command()(doctor.doctor)
for _command in app.registered_commands:
    _command.cls = GroupedCommand


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("pt-slap", version("pt-slap"))
        raise typer.Exit


@app.callback(cls=Root, context_settings={"help_option_names": ["-h", "--help"]})
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Decide where to store each SKU, so that picking takes the least time."""


def run(arguments: Sequence[str]) -> int:
    """Returns the exit status. Bad usage raises `InputError`."""
    try:
        status = app(args=arguments or ["--help"], prog_name="pt-slap", standalone_mode=False)
    except typer.Abort:
        raise KeyboardInterrupt from None
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        command = context.command_path if context else "pt-slap"
        raise InputError(f"{error.format_message()} (see {command} --help)") from error
    return status if isinstance(status, int) else 0
