"""The arguments and options of every command that reads ORDERS and SLOTS.

A command takes them all as its first parameter:

    @takes_inputs
    def solve(inputs: Inputs, seed: int = 0) -> None:
        problem = inputs.load()
        print_audit(problem.audit)
"""

import functools
import inspect
import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

from typer import Argument, Option

from pt_slap.cli.options import option
from pt_slap.errors import InputError

if TYPE_CHECKING:
    from pt_slap.model.audit import Audit
    from pt_slap.model.problem import Problem

AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]


@dataclass(frozen=True)
class Inputs:
    """What the user gave. The fields are keywords of `load`, but for the repeatable `column`."""

    orders: Annotated[
        Path,
        Argument(metavar="ORDERS", help="The pick history: a file, a folder, a zip or '*.csv'."),
    ]
    slots: Annotated[Path, Argument(metavar="SLOTS", help="The slots, and what each holds.")]
    warehouse: Annotated[
        Path | None, option("FILE.toml", "Routing, times, layout, carts, restocking and rules.")
    ] = None
    skus: Annotated[Path | None, option("FILE", "The size, zone, weight and volume of SKUs.")] = (
        None
    )
    place_new: Annotated[
        bool,
        Option("--place-new", help="Give a slot to each SKU of ORDERS or --skus that has none."),
    ] = False
    since: Annotated[str | None, option("YYYY-MM-DD", "Leave out orders before this day.")] = None
    until: Annotated[str | None, option("YYYY-MM-DD", "Leave out orders after this day.")] = None
    aisles: Annotated[str | None, option("LIST", "Change only these aisles, such as 1,4,7..9.")] = (
        None
    )
    column: Annotated[
        list[str] | None,
        option(
            "NAME=HEADER",
            "Name a column, as orders.sku=Article, or join some, as "
            "orders.sku=Article+Size. May be repeated.",
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        option(
            "TABLE.HEADER=TEXT",
            "Keep only some rows, as 'orders.Status=Done' or 'slots.Blocked!=X'. * is a wildcard. "
            "May be repeated.",
        ),
    ] = None
    encoding: Annotated[str | None, option("NAME", "Of the text files, such as gbk.")] = None
    pattern: Annotated[
        str | None, option("TEXT", "How to split slot codes, such as {aisle}-{bay}-{level}.")
    ] = None
    first_bay: Annotated[str | None, option("LABEL", "The front bay, such as 101.")] = None
    first_level: Annotated[str | None, option("LABEL", "The floor level, such as 0 or A.")] = None
    facing_bays: Annotated[
        bool | None, Option(help="Odd and even bays face each other.", show_default=False)
    ] = None
    date_order: Annotated[
        str | None, option("dmy|mdy|ymd", "How to read a date such as 04/03/25.")
    ] = None
    decimal: Annotated[str | None, option(".|,", "The decimal mark in the tables' numbers.")] = None
    pick_sign: Annotated[
        str | None, option("positive|negative", "The sign of a pick's quantity.")
    ] = None
    site: Annotated[str | None, option("NAME", "The site to keep, if there are several.")] = None

    def load(self, *, need_dates: bool = False, assume: bool = False) -> "Problem":
        """Read the files. Set `need_dates` if the command cannot do without the orders' dates."""
        from pt_slap.readers import load

        return load(**self.keywords, need_dates=need_dates, assume=assume)

    @property
    def keywords(self) -> dict[str, Any]:
        keywords = dict(vars(self))
        keywords["columns"] = dict(map(_split_column, keywords.pop("column") or []))
        return keywords

    @property
    def reading(self) -> dict[str, Any]:
        """The options that were given, of those that `[input]` has too."""
        from pt_slap.readers.settings.reading import KEYS

        given = self.keywords.items()
        return {key: value for key, value in given if key in KEYS and value not in (None, {}, [])}

    def refuse_as_target(self, name: str, path: Path, audit: "Audit") -> None:
        """The file that an option writes must not be one that was read."""
        from pt_slap.readers.formats.files import paths_of

        given = self.orders, self.slots, self.skus, self.warehouse
        sources = [*map(str, filter(None, given)), *(table.source for table in audit.tables)]
        files = (file for source in sources for file in paths_of(source)[0] if file.exists())
        if path.exists() and any(map(path.samefile, files)):
            raise InputError(f"{name} {path} is one of the input files; choose another name")


def check_target(name: str, path: Path) -> None:
    """Before any work, for the file that an option writes."""
    if (path.exists() and not path.is_file()) or not path.parent.is_dir():
        raise InputError(f"{name} {path} must be a file in a folder that exists")


def _split_column(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    if not equals:
        raise InputError(f"--column takes NAME=HEADER, such as orders.sku=Article, not {text!r}")
    return name.strip(), header


def takes_inputs(command: Callable[..., None], hidden: Collection[str] = ()) -> Callable[..., None]:
    """Show Typer the fields of `Inputs` in place of the command's first parameter. The command may
    declare some of them itself, in another form."""
    fields = inspect.signature(Inputs).parameters
    own = dict(list(inspect.signature(command, eval_str=True).parameters.items())[1:])
    shared = [each for name, each in fields.items() if name not in own and name not in hidden]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        inputs = Inputs(**{name: value for name, value in given.items() if name in fields})
        command(inputs, **{name: given[name] for name in own})

    files = [each for each in shared if each.default is each.empty]
    in_turn = *files, *own.values(), *shared[len(files) :]
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in in_turn]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def takes_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """For a command that has its warehouse from elsewhere, or is to write it."""
    return takes_inputs(command, hidden=("warehouse", "skus", "place_new", "aisles"))


def print_audit(audit: "Audit", file: TextIO | None = None) -> None:
    """Print the short form of how the input was read, by default on standard output."""
    for table in audit.tables:
        print(table.describe(), file=file or sys.stdout)
    for notice in audit.notices:
        print("Note:", notice, file=file or sys.stdout)


def print_times(problem: "Problem", file: TextIO | None = None) -> None:
    """Say which times are the paper's and not the site's, if any are."""
    from pt_slap.model.assumed_times import time_facts, times_notice

    if notice := times_notice(time_facts(problem)):
        print("Note:", notice, file=file or sys.stdout)
