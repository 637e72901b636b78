"""The slots that ORDERS says its lines were picked from."""

from collections import Counter

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.readers.columns.matching import NO_MATCH, match
from pt_slap.readers.formats.cells import loose
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, counted, quoted
from pt_slap.readers.tables.slots import Stock


def named_slots(slotting: Slotting, table: Table, notes: Notes) -> Ints:
    """By row of the table: the slot that it names, or `EMPTY`."""
    row_of = dict(zip(slotting.name.tolist(), range(len(slotting)), strict=True))
    found = match(table["slot"].values, list(row_of), "slot", table.source, notes)
    rows: Ints = np.array([*row_of.values(), EMPTY])[found]
    return rows[table["slot"].code]


def pick_counts(lines: Table, locations: list[tuple[str, str]]) -> list[int]:
    """How often the history, if it has locations, picks each SKU from each slot."""
    if "slot" not in lines:
        return [0] * len(locations)
    seen = _picks(lines, list(dict.fromkeys(name for name, _ in locations)))
    return [seen[name, loose(place)] for name, place in locations]


def _picks(lines: Table, names: list[str]) -> Counter[tuple[str, str]]:
    """By one of some SKUs, and the loose name of a slot."""
    sku, slot = lines["sku"], lines["slot"]
    pairs, counts = np.unique(sku.code.astype(np.int64) << 32 | slot.code, return_counts=True)
    found, slots = (
        match(sku.values, names, "SKU", "", Notes()).tolist(),
        list(map(loose, slot.values)),
    )
    seen: Counter[tuple[str, str]] = Counter()
    for pair, count in zip(pairs.tolist(), counts.tolist(), strict=True):
        if found[pair >> 32] != NO_MATCH:
            seen[names[found[pair >> 32]], slots[pair & 0xFFFFFFFF]] += count
    return seen


def mention_other_slots(lines: Table, stock: Stock, source: str, notes: Notes) -> None:
    """Picks from where SLOTS does not have the SKU: one of the two is out of date."""
    if "slot" not in lines or not stock.names:
        return
    today, seen = stock.slotting, _picks(lines, stock.names)
    spelled = {loose(name): name for name in (*lines["slot"].values, *today.name)}
    known = set(map(loose, today.name))
    if not any(place in known for _, place in seen):
        return  # The column is a site or a zone.
    full = np.flatnonzero(today.sku != EMPTY).tolist()
    held = {(stock.names[today.sku[k]], loose(today.name[k])) for k in full}
    astray = Counter({pair: count for pair, count in seen.items() if pair[1] and pair not in held})
    if astray:
        name, place = astray.most_common(1)[0][0]
        face = today.name[today.slot_of(len(stock.names))[stock.names.index(name)]]
        notes.notice(
            f"{lines.source}: {counted(astray.total(), 'line')} "
            f"({astray.total() / len(lines):.1%}) with a location under "
            f"{quoted(lines.heading('slot'))} where {source} does not have the SKU: {quoted(name)} "
            f"was picked from {quoted(spelled[place])}, but is in {quoted(face)}. Every line is "
            "priced at its SKU's slot of today"
        )
