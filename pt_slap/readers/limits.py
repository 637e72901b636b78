"""How much input is too much. `docs/inputs.md` states each of these."""

from dataclasses import dataclass

from pt_slap.errors import InputError

ROWS = 100_000_000
SLOTS = 2_000_000
AISLES = 10_000
BAYS = 10_000
LEVELS = 100

LINE_BYTES = 1 << 20
TEXT_BYTES = 64 << 30
JSON_BYTES = 512 << 20
"""It is held whole, at about ten times its size."""
SETTINGS_BYTES = 4 << 20
WORKBOOK_BYTES = 1 << 30
"""Unpacked."""
SHEET_CELLS = 60_000_000
"""Rows times columns, as a sheet is held with its empty cells."""
SHEET_COLUMNS = 16_384
"""As in Excel and LibreOffice."""
TITLE_ROWS = 200
DESCRIPTION = 120
"""Characters, which take about three printed lines. A longer one is cut."""

EXPANSION = 200
"""Real exports pack to a fifth or a fortieth of their size. Only repetition packs much better."""
EXPANSION_FROM_BYTES = 3 << 20

SECONDS = 1_000_000
POSITION = 1_000_000
METRES = 1_000
"""Of a bay, between aisles, and in a second."""
SLOWEST = 0.01
"""A walking speed, in metres a second."""
COORDINATE = 10**12
CAPACITY = 10**9
"""Of a cart. In millionths, thousands of full carts then add up within 64 bits."""
LITRES = 1e-12, 1e12
CENTIMETRES = 1e-3, 1e5
"""From a hundredth of a millimetre to a kilometre. `LITRES` has the cubes of these."""
TOTAL_TICKS = 1 << 62
"""A bound on any sum of costs or loads, which have 64 bits."""


def expands_without_end(packed: int, unpacked: int) -> bool:
    """Whether a compressed file has given more than any real table would."""
    return unpacked > max(EXPANSION_FROM_BYTES, EXPANSION * packed)


@dataclass
class Expansion:
    """What a compressed file has given so far, with all that is packed again inside it."""

    source: str
    packed: int
    unpacked: int = 0

    def add(self, size: int) -> None:
        self.unpacked += size
        if expands_without_end(self.packed, self.unpacked):
            raise InputError(
                f"{self.source} expands to over {EXPANSION} times its size, which is the limit; "
                "if it really is a table, give it as plain CSV"
            )
        if self.unpacked > TEXT_BYTES:
            raise InputError(f"{self.source} is over {TEXT_BYTES >> 30} GiB, which is the limit")
