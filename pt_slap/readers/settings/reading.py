"""How to read the tables: `[input]` in the warehouse file, and the same keywords of `load`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from pt_slap.errors import InputError
from pt_slap.readers.columns.dates import DATE_ORDERS
from pt_slap.readers.formats.cells import clean
from pt_slap.readers.formats.headers import FIELDS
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
}
KEYS = ("columns", *_CHECKS)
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

    def named(self, role: str) -> dict[str, str]:
        """The user's choice of columns for one table."""
        pairs = ((key.split("."), header) for key, header in self.columns.items())
        return {name: header for (table, name), header in pairs if table == role}

    def as_written(self) -> dict[str, Any]:
        """The keys of [input] that give these settings."""
        return {key: value for key, value in vars(self).items() if value not in (None, {})}

    def updated(self, given: Mapping[str, object], prefix: str = "") -> "Reading":
        """These settings, with those that are given in their place."""
        given = {key: value for key, value in given.items() if value is not None}
        columns = {**self.columns, **_columns(given.pop("columns", {}), prefix + "columns")}
        checked = {key: _CHECKS[key](value, prefix + key) for key, value in given.items()}
        return replace(self, columns=columns, **checked)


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
