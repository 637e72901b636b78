"""What is wrong with a header, or worth a word, and which of its other columns to keep."""

from dataclasses import replace
from difflib import get_close_matches

from pt_slap.errors import InputError
from pt_slap.model.warehouse import RULE_COLUMNS
from pt_slap.readers import limits
from pt_slap.readers.headers.clues import Clue, clue_in
from pt_slap.readers.headers.recognition import Header, Wanted, has, is_plan, joined
from pt_slap.readers.headers.spelling import any_of, key, words
from pt_slap.readers.notes import Notes, quoted, some

_HINTS: dict[str, dict[str, tuple[str, ...]]] = {
    "orders": {"qty": ("qty", "quantity")},
    "slots": {
        "size": ("size",),
        "zone": ("zone",),
        "max_weight": ("maxweight", "weight"),
        "locked": ("locked",),
        "sequence": ("seq", "sort", "route", "rank"),
    },
    "skus": {"size": ("size",), "zone": ("zone",), "weight": ("weight",)},
}
"""Columns that change the plan if they are missed, and words that point to them."""
_NOT_MEANT = {
    "qty": any_of("in received balance on_hand"),
    "weight": any_of("*height* freight"),
    "max_weight": any_of("*height* freight unit item product sku article net gross total each"),
}
_LIMIT = any_of("max* *limit* allow* capacity permi* load* rated rating safe")
_MOST_GUESSES = 60
"""Of the columns that are kept on a guess. Each costs time and memory, and few exports have more."""


class NoHeaderError(InputError):
    """The file lacks a column that its table must have."""

    def __init__(self, message: str, cells: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.cells = cells


def accept(header: Header, wanted: Wanted, where: str, notes: Notes, more: bool = False) -> Header:
    """Refuse a header that lacks a column, or else return it with the `others` to keep.

    There are `more` rows than were searched for it.
    """
    _refuse_missing(header, wanted, where, more)
    cells, filtered = header.cells, []
    if "pt_slap" not in cells:
        for name, text in wanted.named.items():
            if text and is_plan(cells) and not has(cells, text):
                notes.notice(
                    f"{where} has a plan's columns, so {wanted.role}.{name} = {text!r} is not used"
                )
    for text in wanted.filtered:
        found = header.filtered_by(text)
        if len({cells[k] for k in found}) > 1:
            raise InputError(
                f"{where}: --where {wanted.role}.{text} could mean "
                f"{some(cells[k] for k in found)}; give the header exactly"
            )
        if not found and "pt_slap" not in cells:
            raise InputError(f"{where}: no column {quoted(text)} for --where {_among(cells)}")
        filtered += found
    _mention_near_misses(header, wanted, where, notes)
    return replace(header, others=tuple(sorted({*filtered, *_others(header, wanted)})))


def _among(cells: tuple[str, ...]) -> str:
    return f"among {some(filter(None, cells), 12)}"


def _refuse_missing(header: Header, wanted: Wanted, where: str, more: bool) -> None:
    cells, role = header.cells, wanted.role
    limit = f"the header must be within the first {limits.TITLE_ROWS} rows"
    if not any(cells):
        raise NoHeaderError(f"{where} is empty" + f" at the top; {limit}" * more)
    for name in header.missing:
        if wanted.named.get(name):
            user = f"[rules] {name}" if name in RULE_COLUMNS else f"{role}.{name}"
            message = f"no column {quoted(wanted.named[name])} for {user} {_among(cells)}"
        else:
            message = f"no {name} column {_among(cells)}; name it with --column {role}.{name}=HEADER"
            message += ", or =HEADER+HEADER if it is in two" * (name == "sku")
        message += f"; {limit}" * (more and header.merit[1] < 2)
        raise NoHeaderError(f"{where}: {message}", cells)


def _others(header: Header, wanted: Wanted) -> list[int]:
    cells, role = header.cells, wanted.role
    sure = [k for parts in header.parts.values() for k in parts]
    for name, rivals in header.rivals.items():
        if twins := [k for k in rivals if cells[k] == cells[header.index[name]]]:
            sure += [header.index[name], *twins]
    guesses = [k for k, cell in enumerate(cells) if clue_in(cell, role)]
    if "sku" not in wanted.named and "pt_slap" not in cells:
        sure += joined(cells, wanted.joined_sku)
        guesses += header.rivals.get("sku", ())
        if role == "slots" and "sku" not in header.index:
            guesses += [k for k, cell in enumerate(cells) if cell and k not in header.index.values()]
    if role == "slots":
        guesses += header.rivals.get("slot", ())
    return sure + list(dict.fromkeys(guesses))[:_MOST_GUESSES]


def mention_rivals(header: Header, names: list[str], role: str, where: str, notes: Notes) -> None:
    """Refuse one of these columns if it is there twice, and mention any close choice."""
    cells = header.cells
    for name in filter(header.rivals.get, names):
        chosen, others = header.heading(name), [cells[k] for k in header.rivals[name]]
        if chosen in others:
            raise InputError(
                f"{where}: two columns are called {quoted(chosen)}, and they differ; rename one"
            )
        if name in RULE_COLUMNS:
            raise InputError(
                f"{where}: [rules] {name} could mean {some([chosen, *others])}; give the header "
                "exactly"
            )
        if chosen != name:
            notes.notice(
                f"{where}: the {name} is read from {quoted(chosen)}, not {some(others)}; "
                f"--column {role}.{name}=HEADER chooses another"
            )


def _mention_near_misses(header: Header, wanted: Wanted, where: str, notes: Notes) -> None:
    read = {k for name in header.index for k in header.columns_of(name)}
    read |= {k for k, cell in enumerate(header.cells) if clue_in(cell, wanted.role) is Clue.NO}
    unread = [cell for k, cell in enumerate(header.cells) if k not in read]
    for name, hints in _HINTS.get(wanted.role, {}).items():
        near = [cell for cell in unread if _points_to(name, hints, cell)]
        if near and name not in header.index and name not in wanted.named:
            notes.notice(
                f"{where}: column {quoted(near[0])} is not read; if it is the {name}, "
                f"name it with --column {wanted.role}.{name}=HEADER"
            )


def _points_to(name: str, hints: tuple[str, ...], header: str) -> bool:
    text, form = words(header), key(header[:200])
    if name in _NOT_MEANT and _NOT_MEANT[name].search(text):
        return False
    if name == "max_weight" and not _LIMIT.search(text):
        return False
    return any(hint in form for hint in hints) or bool(get_close_matches(form, hints, 1, 0.75))
