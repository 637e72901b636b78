"""Which row is the header, and which column is which."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from pt_slap.model.warehouse import RULE_COLUMNS
from pt_slap.readers.formats import units
from pt_slap.readers.formats.cells import clean
from pt_slap.readers.headers import vocabulary as known
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.spelling import called, key, keys, loosely_called, without_ending
from pt_slap.readers.notes import some

_Found = dict[str, list[int]]
"""For each of our names, the columns that could be it, the likeliest first."""


@dataclass(frozen=True)
class Header:
    """A row, and where it has each of our columns."""

    cells: tuple[str, ...]
    index: Mapping[str, int]
    rivals: Mapping[str, tuple[int, ...]]
    """Other columns that could have been meant."""
    missing: tuple[str, ...]
    parts: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """Of the columns that are joined. `index` has the first part."""
    others: tuple[int, ...] = ()
    """The columns whose cells are kept as they are, for a join, a condition or a notice."""
    off: frozenset[str] = frozenset()
    """Our names for the columns that were turned off."""

    @property
    def merit(self) -> tuple[bool, int]:
        return not self.missing, len(self.index.keys() - known.ASIDE)

    @property
    def has_plain_sku(self) -> bool:
        """The column that is read as the SKU will stay it, and is not one part of it."""
        return "sku" not in self.parts and "sku" not in self.rivals

    @cached_property
    def kept(self) -> dict[str, int]:
        """All the columns to gather: by our names, and the `others` by their numbers."""
        return {**self.index, **{str(k): k for k in self.others}}

    @property
    def listing(self) -> str:
        """The first headers, for a message about a column that is not among them."""
        return some(filter(None, self.cells), 12)

    def columns_of(self, name: str) -> tuple[int, ...]:
        return self.parts.get(name) or (self.index[name],)

    def heading(self, name: str) -> str:
        return "+".join(self.cells[k] for k in self.columns_of(name))

    def is_ours(self, header: str) -> bool:
        """Whether a condition means a column by our name for it."""
        name, found = header.lower(), called(self.cells, header)
        return name in self.index and (
            not found or (found == [self.index[name]] and name not in self.parts)
        )

    def filtered_by(self, header: str) -> list[int]:
        """The columns that a condition may mean. A marked plan has counted its own bays."""
        if "pt_slap" in self.cells and key(header) in ("bay", "level"):
            return []
        if self.is_ours(header):
            return [self.index[header.lower()]]
        return called(self.cells, header) or loosely_called(self.cells, header)

    def beats(self, earlier: "Header") -> bool:
        """Whether this row is the likelier header. Among equals, it displaces only a title."""
        if self.merit != earlier.merit:
            return self.merit > earlier.merit
        return sum(map(bool, earlier.cells)) < min(2, sum(map(bool, self.cells)))


def recognise(row: Sequence[str], role: str, choices: Choices) -> Header:
    """Read a row as a header."""
    cells, named = tuple(cell and clean(cell) for cell in row), choices.headers
    if role == "slots" and is_plan(cells):
        named = (
            {k: v for k, v in named.items() if not v and k in known.ON_REQUEST}
            if "pt_slap" in cells
            else {k: v for k, v in named.items() if not v or has(cells, v)}
        )
    if "sku" not in named and joined(cells, choices.joined_sku) and not is_plan(cells):
        named = {**named, "sku": choices.joined_sku}
    rules = {name: header for name, header in named.items() if name in RULE_COLUMNS}
    chosen = {name: header for name, header in named.items() if header and name not in rules}
    parts = {
        k: each for k, v in chosen.items() if k in known.JOINABLE and (each := joined(cells, v))
    }
    found = {k: [parts[k][0]] if k in parts else called(cells, v) for k, v in chosen.items()}
    taken = {
        columns[0]
        for name, columns in found.items()
        if columns and name not in (*parts, "description")
    }
    taken |= set(parts.get("sku", ()))  # The size of a shoe is not that of its slot.
    found |= _by_vocabulary(cells, role, named, taken)
    _apply_vendor_rules(found, [cell and keys(cell)[0] for cell in cells], role, named)
    found |= {name: _of_rule(cells, header, found) for name, header in rules.items()}
    if role == "slots" and not found.get("slot") and not named.get("slot"):
        _name_by_place(found, parts)
    needed = [
        *known.NEEDED[role],
        *(k for k, header in named.items() if header and k != "description"),
    ]
    if (described := found.pop("description", None)) and found.get("sku"):
        found["description"] = described  # Last, as `TableBuilder.add_descriptions` needs.
    return Header(
        cells,
        {name: columns[0] for name, columns in found.items() if columns},
        {name: tuple(columns[1:]) for name, columns in found.items() if columns[1:]},
        tuple(name for name in needed if not found.get(name)),
        parts,
        off=frozenset(name for name, header in named.items() if not header),
    )


def is_plan(cells: Sequence[str]) -> bool:
    """A plan has our headers, whatever the file that it was made from had."""
    place = {"node"} if "node" in cells else {"aisle", "bay"}
    return {"slot", *place, "level", "sku"} <= set(cells) <= {"", *known.PLAN}


def has(cells: Sequence[str], header: str) -> bool:
    return bool(called(cells, header) or joined(cells, header))


def joined(cells: Sequence[str], header: str) -> tuple[int, ...]:
    """The columns of `A+B`, if the row has them all, and no header that is just that."""
    if "+" not in header or header.casefold() in map(str.casefold, cells):
        return ()
    names = [name.strip() for name in header.split("+")]
    found = [called(cells, name) or loosely_called(cells, name) for name in names]
    clear = all(len({cells[k] for k in columns}) == 1 for columns in found)
    return tuple(columns[0] for columns in found) if clear else ()


def _by_vocabulary(
    cells: Sequence[str], role: str, named: Mapping[str, str], taken: set[int]
) -> _Found:
    free = [(k, keys(cell)) for k, cell in enumerate(cells) if cell and k not in taken]
    stems = [(k, _stems(forms)) for k, forms in free] if role in ("slots", "skus") else []
    found = {}
    for name, ranks in known.RANKS[role].items():
        if name not in named:
            ranked = sorted(
                (min(hits), k)
                for k, forms in (stems if name in known.VOLUME else free)
                if (hits := [(ranks[form], n) for n, form in enumerate(forms) if form in ranks])
            )
            found[name] = [k for _, k in ranked]
    if lacking := [side for side in known.SIDES if found.get(side) == []]:
        # A depth is whichever side has no column.
        found[lacking[0]] = [k for k, forms in stems if set(forms) & set(known.DEPTH)]
    return found


@lru_cache(maxsize=4096)
def _stems(forms: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(units.stem, forms))


def _of_rule(cells: Sequence[str], header: str, found: _Found) -> list[int]:
    """The column of that header, or else the one that we read under that name, as `Gross Weight`
    is `weight`, or else those that have it in a looser form."""
    return called(cells, header) or found.get(key(header), [])[:1] or loosely_called(cells, header)


def _name_by_place(found: _Found, parts: dict[str, tuple[int, ...]]) -> None:
    """Slots with no code are named by the columns that say where they are."""
    if found.get("aisle") and found.get("bay"):
        axes = [name for name in ("aisle", "side", "bay", "level", "position") if found.get(name)]
        parts["slot"] = tuple(k for name in axes for k in parts.get(name, found[name][:1]))
        found["slot"] = found["aisle"][:1]


def _apply_vendor_rules(
    found: _Found, forms: list[str], role: str, named: Mapping[str, str]
) -> None:
    """Headers whose meaning depends on their neighbours."""
    slots = found.get("slot", [])
    sites = [k for k in slots[1:] if forms[k] == "locationcode"]
    if sites and "site" not in named:  # Business Central
        found["slot"], found["site"] = [k for k in slots if k not in sites], sites
    if role != "orders":
        return
    if found.get("qty") == [] and not set(forms).isdisjoint(known.IN + known.IN_QUANTITY):
        found["qty"] = [k for k, form in enumerate(forms) if form in known.OUT]
    if "order" in named:
        return
    if {"lineitemsku", "lineitemsname"} & set(forms) and "name" in forms:  # Shopify
        found["order"] = [forms.index("name")]
    if "itemcodeitems" in forms and "id" in forms:  # ERPNext. Elsewhere, an ID may be a line's.
        found["order"].append(forms.index("id"))
    orders = found["order"]
    sales = [k for k in orders if not _is_wave(forms[k])]
    if "sales_order" in named:
        found["order"] = [k for k in sales if k not in found.get("tour", [])]
    elif sales and _is_wave(forms[orders[0]]):
        found["order"], found["sales_order"] = [k for k in orders if k not in sales], sales[:1]


def _is_wave(form: str) -> bool:
    return not {form, without_ending(form)}.isdisjoint(known.WAVE.split())
