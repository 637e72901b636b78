"""The sheet for the floor: the list of moves in a worker's words, for the page and the workbook."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from pt_slap.evaluation.outcome import Outcome
from pt_slap.writers.workbook import PrintedSheet

MOST_ON_PAGE = 5000
"""Steps. They are ten weeks of one person's work, and over 100 sheets of paper. A browser takes
about a second to lay them out."""
HEADINGS = "Step", "SKU", "Description", "From", "To", "Done", "Safe to stop"
_WIDTHS = 7, 17, 36, 26, 26, 6, 18
"""In characters. They fill the length of a sheet of A4 or Letter."""
_STAGE = re.compile("STAGE-[0-9]+")
_REFIT = "The shelf is empty. Change its containers, and label the new slots."


@dataclass(frozen=True)
class Place:
    """A slot or the like, and what a worker needs to know about it."""

    name: str
    note: str = ""

    def __str__(self) -> str:
        return f"{self.name} ({self.note})" if self.note else self.name


@dataclass(frozen=True)
class Row:
    step: int
    kinds: frozenset[str]
    """What sets it apart from a plain move: any of `refit`, `new`, `stage` and `wait`."""
    sku: str
    description: str
    source: Place
    target: Place
    stop: str
    """Only at the end of a group."""


def sheet_rows(outcome: Outcome) -> Iterator[Row]:
    """One for each step. An advised step never refers to one that is not."""
    moves, skus, today = outcome.moves, outcome.problem.skus, outcome.problem.today
    described = {}
    if skus.description is not None:
        described = dict(zip(skus.name, skus.description, strict=True))
    slots, containers, last = set(today.name), set(today.container), last_advised(outcome)
    steps_of: dict[str, list[int]] = defaultdict(list)
    for step, move in enumerate(moves, 1):
        steps_of[move.sku].append(step)

    def staged(name: str) -> bool:
        return name not in slots and bool(_STAGE.fullmatch(name))

    for step, move in enumerate(moves, 1):
        if move.action == "refit":
            sku, description, kinds = "Refit shelf", _REFIT, {"refit": True}
            source = Place("Take out " + _by_container(move.source, containers))
            target = Place("Put in " + _by_container(move.target, containers))
        else:
            sku, description = move.sku, described.get(move.sku, "")
            steps = [k for k in steps_of[sku] if k <= last or step > last]
            at = steps.index(step)
            source = Place(move.source) if move.source else Place("New stock", "put it away")
            if staged(move.source):
                source = Place(move.source, f"set down in step {steps[at - 1]}")
            kinds = {"new": not move.source, "stage": staged(move.target), "wait": step < steps[-1]}
            notes = ["any free floor space"] * kinds["stage"]
            notes += [f"until step {later}" for later in steps[at + 1 : at + 2]]
            target = Place(move.target, ", ".join(notes))
        ends = step == len(moves) or moves[step].group != move.group
        stop = f"After this: end of group {move.group}" if ends else ""
        if step == last < len(moves):
            stop = "STOP after this: the advised steps end here"
        yield Row(step, frozenset(filter(kinds.get, kinds)), sku, description, source, target, stop)


def _by_container(listed: str, containers: set[str]) -> str:
    """`A (bin); B (bin)`, as a refit has its slots, becomes `2 x bin: A, B`."""
    names: dict[str, list[str]] = defaultdict(list)
    for entry in listed.split("; "):
        size = max((c for c in containers if entry.endswith(f" ({c})")), key=len, default="")
        names[size].append(entry.removesuffix(f" ({size})"))
    return "; ".join(
        f"{len(some)} \N{MULTIPLICATION SIGN} {size or 'slot'}: {', '.join(some)}"
        for size, some in names.items()
    )


def last_advised(outcome: Outcome) -> int:
    """The step at which work should end."""
    return len((outcome.advised or outcome).moves)


def page_rows(outcome: Outcome) -> list[Row]:
    """As many whole groups as the page takes, or the beginning of a group that is too long."""
    rows = list(islice(sheet_rows(outcome), MOST_ON_PAGE))
    return rows[: max((row.step for row in rows if row.stop), default=len(rows))]


def worksheet(outcome: Outcome) -> PrintedSheet:
    """All steps, of which the advised ones print."""
    rows, last = list(sheet_rows(outcome)), last_advised(outcome)
    box = "\N{BALLOT BOX}"
    return PrintedSheet(
        name="Move sheet",
        advice="Work from the top. Stop only where the last column says so."
        + f" The advised steps end with step {last}." * (last < len(rows)),
        headings=HEADINGS,
        widths=_WIDTHS,
        rows=[
            (r.step, r.sku, r.description, str(r.source), str(r.target), box, r.stop) for r in rows
        ],
        ruled={k for k, row in enumerate(rows) if row.stop},
        printed=last,
        about_rest="The steps below are not advised, and are outside the print area.",
    )
