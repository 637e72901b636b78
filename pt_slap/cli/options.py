"""The options that several of the searching commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def option(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, show_default=False)


Folder = Annotated[Path, Argument(metavar="DIR", help="The run folder.")]
Seed = Annotated[int, Option(metavar="N", help="Another seed gives another plan.")]
Device = Annotated[str, Option(metavar="auto|cpu|cuda", help="Where to search.")]
Threads = Annotated[int | None, option("N", "Default: the cores that this process may use.")]
CheckpointEvery = Annotated[
    float | None, option("SECONDS", "Default: 30, or more for a large problem.")
]
