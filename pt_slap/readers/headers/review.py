"""What is wrong with a header, or worth a word, and which of its other columns to keep."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches

from pt_slap.errors import InputError
from pt_slap.model.warehouse import RULE_COLUMNS
from pt_slap.readers import limits
from pt_slap.readers.headers import statuses
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.clues import Clue, clue_in
from pt_slap.readers.headers.recognition import Header, has, is_plan
from pt_slap.readers.headers.spelling import any_of, key, words
from pt_slap.readers.headers.vocabulary import ASIDE, JOINABLE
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
    "locked": any_of("qty quantity price stock"),
    "weight": any_of("*height* freight"),
    "max_weight": any_of("*height* freight unit item product sku article net gross total each"),
}
_MANY_VALUED = Clue.DESTINATION, Clue.VARIANT, Clue.STOCK, Clue.NO, Clue.YES
_LIMIT = any_of("max* *limit* allow* capacity permi* load* rated rating safe")
SAMPLE_ROWS = 1000
"""The first rows decide which unread columns are kept, as each costs time and memory."""
FEW_VALUES = 30
"""A status or a type has no more. SAP's movement types in one warehouse come nearest."""
_MOST_GUESSES = 60
"""Of the columns that are kept on a guess. Few exports have more."""
Sample = Callable[[int], Sequence[str]]
"""The first cells of a column."""


class NoHeaderError(InputError):
    """The file lacks a column that its table must have."""

    def __init__(self, message: str, cells: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.cells = cells


def by_column(rows: Sequence[Sequence[str]]) -> Sample:
    return lambda k: [row[k] if k < len(row) else "" for row in rows]


def accept(
    header: Header,
    role: str,
    named: Choices,
    where: str,
    notes: Notes,
    sample: Sample,
    more: bool = False,
) -> Header:
    """Refuse a header that lacks a column, or else return it with the `others` to keep.

    There are `more` rows than were searched for it.
    """
    _refuse_missing(header, role, named, where, more)
    cells, kept = header.cells, [k for parts in header.parts.values() for k in parts]
    if "pt_slap" not in cells:
        for name, text in named.items():
            if text and is_plan(cells) and not has(cells, text):
                notes.notice(
                    f"{where} has a plan's columns, so {role}.{name} = {text!r} is not used"
                )
    for condition in named.conditions:
        found = header.filtered_by(condition.header)
        if len({cells[k] for k in found}) > 1:
            raise InputError(
                f"{where}: {condition.option} could mean {some(cells[k] for k in found)}; give "
                "the header exactly"
            )
        kept += found
    if not named.one_of_several:
        refuse_unknown_conditions(header, named, where)
    for name, rivals in header.rivals.items():
        twins = [k for k in rivals if cells[k] == cells[header.index[name]]]
        if twins and name != "description":
            kept += [header.index[name], *twins]
    _mention_near_misses(header, role, named, where, notes)
    kept += _guesses(header, role, named, sample)[:_MOST_GUESSES]
    return replace(header, others=tuple(sorted(set(kept))))


def refuse_unknown_conditions(header: Header, named: Choices, where: str) -> None:
    cells = header.cells
    for condition in named.conditions:
        if not (header.filtered_by(condition.header) or "pt_slap" in cells or condition.keeps_all):
            raise NoHeaderError(
                f"{where}: no column {quoted(condition.header)} for --where among {header.listing}",
                cells,
            )


def _refuse_missing(header: Header, role: str, named: Choices, where: str, more: bool) -> None:
    cells = header.cells
    limit = f"the limit for titles above the header is {limits.TITLE_ROWS} rows"
    if not any(cells):
        raise NoHeaderError(f"{where} is empty" + f" at the top; {limit}" * more)
    for name in header.missing:
        if named.get(name):
            setting = f"[rules] {name}" if name in RULE_COLUMNS else f"{role}.{name}"
            message = f"no column {quoted(named[name])} for {setting} among {header.listing}"
            if "+" in named[name] and name not in JOINABLE:
                message += f"; the {name} cannot be joined from several"
        else:
            message = (
                f"no {name} column among {header.listing}; name it with --column "
                f"{role}.{name}=HEADER"
            )
            variants = [cell for cell in cells if clue_in(cell, role) is Clue.VARIANT]
            if name == "sku" and variants:
                message += f", or with 'HEADER+{quoted(variants[0])[1:-1]}' if that is part of it"
        message += f"; {limit}" * (more and header.merit[1] < 2)
        raise NoHeaderError(f"{where}: {message}", cells)


def _guesses(header: Header, role: str, named: Choices, sample: Sample) -> list[int]:
    """The unread columns that may be the SKU, or may change what the rows mean."""
    read = {k for name, k in header.index.items() if name not in ASIDE}
    may_be_sku = header.rivals.get("sku", ()) if "sku" not in named else ()
    any_may_be = role == "slots" and "sku" not in header.index and "sku" not in named
    likely, others = [], []
    for k, cell in enumerate(header.cells):
        if not cell or k in read or (role not in ("orders", "slots") and k not in may_be_sku):
            continue
        clue, values = clue_in(cell, role), set(sample(k))
        if not values or (clue is Clue.HARMLESS and not any_may_be and k not in may_be_sku):
            continue
        few = len(values) <= FEW_VALUES
        if k in may_be_sku or clue in _MANY_VALUED or (few and clue):
            likely.append(k)
        elif any_may_be or (few and (role == "slots" or statuses.non_picks(values))):
            others.append(k)
    return likely + others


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


def _mention_near_misses(
    header: Header, role: str, named: Choices, where: str, notes: Notes
) -> None:
    read = {k for name in header.index for k in header.columns_of(name)}
    read |= {k for k, cell in enumerate(header.cells) if clue_in(cell, role) in (Clue.NO, Clue.YES)}
    unread = [cell for k, cell in enumerate(header.cells) if k not in read]
    for name, hints in _HINTS.get(role, {}).items():
        near = [cell for cell in unread if _points_to(name, hints, cell)]
        if near and name not in header.index and name not in named:
            notes.notice(
                f"{where}: column {quoted(near[0])} is not read; if it is the {name}, "
                f"name it with --column {role}.{name}=HEADER"
            )


def _points_to(name: str, hints: tuple[str, ...], header: str) -> bool:
    text, form = words(header), key(header[:200])
    if name in _NOT_MEANT and _NOT_MEANT[name].search(text):
        return False
    if name == "max_weight" and not _LIMIT.search(text):
        return False
    return any(hint in form for hint in hints) or bool(get_close_matches(form, hints, 1, 0.75))
