"""The `pt-slap` command. Each subcommand is one file, and one line below.

So that `--help` is quick, NumPy and the rest of pt-slap are imported inside the commands only.
"""

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from pt_slap.cli import backtest, check, demo, doctor, layout, report, resume, score, solve, sweep
from pt_slap.errors import InputError, explain

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(solve.solve)
app.command()(resume.resume)
app.command()(score.score)
app.command()(check.check)
app.command()(backtest.backtest)
app.command()(sweep.sweep)
app.command()(report.report)
app.command()(layout.layout)
app.command()(demo.demo)
app.command()(doctor.doctor)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("pt-slap", version("pt-slap"))
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Decide where to store each SKU, so that picking takes the least time."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 if done, 2 for bad input, 130 if interrupted, and otherwise 1."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # It was closed, as by `>&-`.
            setattr(sys, stream, io.StringIO())
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")  # Not every terminal can show every SKU.
    try:
        status = app(args=arguments or ["--help"], prog_name="pt-slap", standalone_mode=False)
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        if os.environ.get("PT_SLAP_TRACEBACK"):
            raise
        print("pt-slap: error:", " ".join(_explain(error).splitlines()), file=sys.stderr)
        return 2 if isinstance(error, InputError | typer.TyperException) else 1
    return status if isinstance(status, int) else 0


def _explain(error: Exception) -> str:
    if isinstance(error, typer.TyperException):
        context = getattr(error, "ctx", None)
        command = context.command_path if context else "pt-slap"
        return f"{error.format_message()} (see {command} --help)"
    return explain(error)
