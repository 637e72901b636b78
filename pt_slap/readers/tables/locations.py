"""Where each slot is: from columns, or from its code."""

from dataclasses import dataclass

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Floats, Ints, Texts, codes
from pt_slap.model.graph import Graph
from pt_slap.readers import limits
from pt_slap.readers.columns.damage import refuse_lost_zeros
from pt_slap.readers.columns.numbering import RANKED, count_from_one
from pt_slap.readers.columns.numbers import numbers
from pt_slap.readers.columns.pattern import compile_pattern, digits_with_zero, suggest
from pt_slap.readers.formats.cells import loose, natural
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, counted, quoted, some
from pt_slap.readers.settings.reading import Reading
from pt_slap.readers.tables.graph import refuse_unknown_nodes

_AXES = ("aisle", "bay", "level")


@dataclass(frozen=True, eq=False)
class Locations:
    """By row of the table, as in `Slotting`."""

    aisle_names: tuple[str, ...]
    aisle: Ints
    bay: Ints
    level: Ints
    side: Texts
    node: Texts | None
    sequence: Floats | None


def locate(table: Table, reading: Reading, graph: Graph | None, notes: Notes) -> Locations:
    """Find each row's place. Rows that have none, such as a receiving dock, are left out."""
    from_codes = _fill_axes(table, reading, graph is not None, notes)
    if not graph or table["aisle"].values != [""]:
        table.refuse(table["aisle"].equals(""), "aisle", "is blank")
    names, aisle = _aisles(table)
    facing = bool(reading.facing_bays)
    bay, label = count_from_one(table, "bay", reading.first_bay, aisle, facing, notes)
    level, _ = count_from_one(table, "level", reading.first_level, aisle * 0, False, notes)
    side = table["side"].texts()
    if facing:
        side = np.where(side == "", np.array(["even", "odd"], object)[label % 2], side)
    elif reading.facing_bays is None and not graph and len(np.unique(label)) > 3:
        sided = len(table["side"].values) > 1
        by_side = codes(aisle, table["side"].code)
        if (sided and by_side.max() == codes(by_side, label % 2).max()) or (
            from_codes and not sided
        ):
            notes.notice(
                f"{table.source}: bay 2 is read as behind bay 1; if odd and even bays face each "
                "other, give --facing-bays (or --no-facing-bays, if they do not)"
            )
    node = _nodes(table, graph) if graph else None
    return Locations(names, aisle, bay, level, side, node, _sequence(table, reading))


def _nodes(table: Table, graph: Graph) -> Texts:
    table.refuse(table["node"].equals(""), "node", "is blank")
    refuse_unknown_nodes(table, graph.index)
    return table["node"].texts()


def _sequence(table: Table, reading: Reading) -> Floats | None:
    if table["sequence"].values == [""]:
        return None
    sequence = numbers(table, "sequence", reading.decimal)
    table.refuse(np.isnan(sequence), "sequence", "is blank, but other slots have a number")
    table.refuse(np.abs(sequence) >= 2**53, "sequence", "has over 15 digits")
    return sequence


def _fill_axes(table: Table, reading: Reading, in_graph: bool, notes: Notes) -> bool:
    """Give the table an aisle, a bay and a level column. Says whether the codes were split.

    In a graph, only the node is needed: there may be no aisles, and all bays may be the first.
    """
    if in_graph and "node" not in table:
        raise InputError(
            f"{table.source} has no node column, which [floor] needs; name it with "
            "--column slots.node=HEADER"
        )
    named = reading.named("slots")
    has = {axis for axis in _AXES if table[axis].values != [""]}
    split = bool(reading.pattern) and len(has) < len(_AXES)
    if split:
        has |= _split_codes(table, reading.pattern or "", notes)
    elif reading.pattern and table.heading("slot") != "slot":
        notes.notice(f"{table.source} has aisle, bay and level columns, so the pattern is not used")
    if "level" not in has and (split or in_graph or named.get("level") == ""):
        notes.notice(f"{table.source} gives no levels, so every slot is on the floor")
        _fill_with_first(table, "level", reading.first_level)
        has.add("level")
    if not in_graph and (missing := [axis for axis in _AXES if axis not in has]):
        raise _no_axes(table, missing, split)
    nowhere = table["aisle"].equals("") & table["bay"].equals("") & table["node"].equals("")
    if nowhere.any() and not nowhere.all():
        _leave_out(table, nowhere, "no node" if in_graph else "no aisle and bay", notes)
    if "bay" not in has:
        _fill_with_first(table, "bay", reading.first_bay)
    return split


def _fill_with_first(table: Table, axis: str, first: str | None) -> None:
    """Put every slot in the first bay, or on the first level."""
    label = first if first and first.lower() != RANKED else "1"
    table.columns[axis] = table[axis].changed(lambda _: label)


def _split_codes(table: Table, text: str, notes: Notes) -> set[str]:
    pattern = compile_pattern(text)
    parts = {code: pattern.split(code) for code in table["slot"].values}
    unfit = table["slot"].where(lambda code: parts[code] is None)
    if 2 * sum(found is None for found in parts.values()) > len(parts):
        advice = _suggestion(table)
        table.refuse(
            unfit,
            "slot",
            f"does not fit the pattern {quoted(text)}, nor do most; change it{advice}",
        )
    if unfit.any():
        if digits := digits_with_zero(table["slot"].values):
            whole = table["slot"].where(lambda code: code.isdigit() and len(code) == digits)
            table.refuse(unfit & whole, "slot", f"does not fit the pattern{_suggestion(table)}")
        refuse_lost_zeros(table, unfit, pattern.split)
    _leave_out(table, unfit, "no fit with the pattern", notes)
    for part in {*pattern.parts} - {"position"}:
        if part in _AXES or table[part].values == [""]:
            cells = {code: found[part] for code, found in parts.items() if found}
            table.columns[part] = table["slot"].changed(cells.__getitem__)
    return set(pattern.parts)


def _leave_out(table: Table, rows: Bools, reason: str, notes: Notes) -> None:
    if rows.any():
        slots = table["slot"].take(rows).values
        notes.notice(
            f"{table.at(rows)}: left out {counted(len(slots), 'slot')} with {reason}, and any "
            f"stock there: {some(slots)}"
        )
        table.leave_out(rows, reason)


def _no_axes(table: Table, missing: list[str], split: bool) -> InputError:
    axis = missing[0]
    if split:
        return InputError(f"{table.source} has no {axis} column, and the pattern has no {{{axis}}}")
    advice = f"name it with --column slots.{axis}=HEADER"
    if missing == ["level"]:
        advice += ", give --column slots.level= if there is one level"
    if table.header.index["slot"] != table.header.index.get("aisle"):  # Else it has no codes.
        advice += f", or split the slot codes with a pattern{_suggestion(table)}"
    return InputError(f"{table.source} has no {axis} column: {advice}")


def _suggestion(table: Table) -> str:
    slots = table["slot"].values
    text = suggest(slots)
    pattern = compile_pattern(text) if text else None
    fitting = [(code, found) for code in slots[:5000] if pattern and (found := pattern.split(code))]
    if not fitting:
        return ", as in --pattern '{aisle}-{bay}-{level}' or '{aisle:2}{bay:2}{level:1}'"
    shown = "; ".join(
        f"{fitting[k][0]} as " + ", ".join(f"{part} {cell}" for part, cell in fitting[k][1].items())
        for k in sorted({0, len(fitting) // 2, len(fitting) - 1})
    )
    lost = ""
    if digits := digits_with_zero(slots):
        short = next(code for code in slots if code.isdigit() and len(code) < digits)
        lost = (
            f". Code {short} seems to have lost a leading zero, as a number in a spreadsheet does"
        )
    return f"{lost}. --pattern '{text}' would read {shown}"


def _aisles(table: Table) -> tuple[tuple[str, ...], Ints]:
    """Aisles `4`, `04` and `4.0` are one, and so are `a` and `A`."""
    spelling: dict[str, str] = {}

    def name(text: str) -> str:
        whole, point, zeros = text.partition(".")
        plain = whole if point and whole.isdigit() and not zeros.strip("0") else text
        return spelling.setdefault(loose(text), plain)

    column = table["aisle"].changed(name)
    if len(column.values) > limits.AISLES:
        raise InputError(f"{table.source} has over {limits.AISLES:,} aisles, which is the limit")
    names = sorted(column.values, key=lambda name: (natural(name), name))
    rank = {name: k for k, name in enumerate(names)}
    return tuple(names), np.array([rank[name] for name in column.values])[column.code]
