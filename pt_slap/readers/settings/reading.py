"""How to read the tables: `[input]` in the warehouse file, and the same keywords of `load`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from pt_slap.errors import InputError
from pt_slap.readers.columns.dates import DATE_ORDERS
from pt_slap.readers.formats.cells import clean
from pt_slap.readers.headers.choices import Choices, Condition
from pt_slap.readers.headers.spelling import key as spelled
from pt_slap.readers.headers.vocabulary import FIELDS
from pt_slap.readers.notes import choices, quoted
from pt_slap.readers.settings import values

_CHECKS: dict[str, Callable[[object, str], Any]] = {
    "pattern": values.label,
    "first_bay": values.label,
    "first_level": values.label,
    "facing_bays": values.flag,
    "date_order": partial(values.word, known=DATE_ORDERS),
    "decimal": partial(values.word, known=(".", ",")),
    "pick_sign": partial(values.word, known=("positive", "negative")),
    "site": values.label,
    "encoding": values.encoding,
}
KEYS = ("columns", "where", *_CHECKS)
_CONDITION = re.compile(r"\s*(\w+)\.([^=]+?)(!?)==?(.*)", re.DOTALL)
_COLUMNS = [f"{role}.{name}" for role, names in FIELDS.items() for name in names]


@dataclass(frozen=True)
class Reading:
    """`None` leaves a choice to the readers, which ask if they cannot tell."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """From a name such as `orders.sku` to a header, or to `""` for no column."""
    pattern: str | None = None
    first_bay: str | None = None
    first_level: str | None = None
    facing_bays: bool | None = None
    date_order: str | None = None
    decimal: str | None = None
    pick_sign: str | None = None
    site: str | None = None
    encoding: str | None = None
    where: tuple[Condition, ...] = ()

    def named(self, role: str) -> Choices:
        """The user's choice of columns and rows for one table."""
        pairs = ((key.split("."), header) for key, header in self.columns.items())
        skus = (header for key, header in self.columns.items() if key.endswith(".sku"))
        return Choices(
            {name: header for (table, name), header in pairs if table == role},
            tuple(each for each in self.where if each.role == role),
            self.encoding,
            next((header for header in skus if "+" in header and "sku" in FIELDS[role]), ""),
        )

    def as_written(self) -> dict[str, Any]:
        """The keys of [input] that give these settings."""
        keys = vars(self) | {"where": list(map(str, self.where))}
        return {key: value for key, value in keys.items() if value not in (None, {}, [])}

    def updated(self, given: Mapping[str, object], prefix: str = "") -> "Reading":
        """These settings, with those that are given in their place."""
        given = {key: value for key, value in given.items() if value is not None}
        columns = {**self.columns, **_columns(given.pop("columns", {}), prefix + "columns")}
        where = _conditions(given.pop("where", ()), prefix + "where")
        replaced = {(each.role, spelled(each.header)) for each in where}
        kept = [each for each in self.where if (each.role, spelled(each.header)) not in replaced]
        checked = {key: _CHECKS[key](value, prefix + key) for key, value in given.items()}
        return replace(self, columns=columns, where=(*kept, *where), **checked)


def _conditions(given: object, key: str) -> list[Condition]:
    conditions = []
    for text in given if isinstance(given, list | tuple) else [given]:
        found = _CONDITION.fullmatch(text) if isinstance(text, str) else None
        if not found or found[1].lower() not in FIELDS or not clean(found[2]):
            raise InputError(
                f"{key} takes TABLE.HEADER=TEXT or TABLE.HEADER!=TEXT, such as "
                f"'orders.Status=Done', not {quoted(text)}; the tables are {', '.join(FIELDS)}"
            )
        role, header, negated, cell = found.groups()
        conditions.append(Condition(role.lower(), clean(header), clean(cell), bool(negated)))
    return list(dict.fromkeys(conditions))


def _columns(given: object, key: str) -> dict[str, str]:
    """Both `{"orders.sku": ...}` and `{"orders": {"sku": ...}}`, and `bay` for `slots.bay`."""
    flat: dict[str, object] = {}
    for name, value in values.section(given, key).items():
        if isinstance(value, Mapping):
            flat |= {f"{name}.{inner}": header for inner, header in value.items()}
        else:
            flat[str(name)] = value
    columns = {}
    for name, header in flat.items():
        meant = [each for each in _COLUMNS if name.lower() in (each, each.split(".")[1])]
        if name in ("slot", "node"):
            meant = [f"slots.{name}"]
        if len(meant) != 1:
            advice = f"say {' or '.join(meant)}" if meant else choices(name, _COLUMNS)
            raise InputError(
                f"{key}: which column is {quoted(name)}? {advice[0].upper()}{advice[1:]}"
            )
        columns[meant[0]] = clean(values.label(header, f"{key}.{name}"))
    return columns
