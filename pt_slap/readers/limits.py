"""How much input is too much. `docs/inputs.md` states each of these."""

ROWS = 100_000_000
SLOTS = 2_000_000
AISLES = 10_000
BAYS = 10_000
LEVELS = 100

LINE_BYTES = 1 << 20
TEXT_BYTES = 64 << 30
SETTINGS_BYTES = 4 << 20
WORKBOOK_BYTES = 1 << 30
"""Unpacked."""
SHEET_CELLS = 60_000_000
"""Rows times columns, as a sheet is held with its empty cells."""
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
COORDINATE = 10**12
CAPACITY = 10**9
"""Of a cart. In millionths, thousands of full carts then add up within 64 bits."""
LITRES = 1e-12, 1e12
CENTIMETRES = 1e-3, 1e5
"""From a hundredth of a millimetre to a kilometre. `LITRES` has the cubes of these."""
TOTAL_TICKS = 1 << 62


def expands_without_end(packed: int, unpacked: int) -> bool:
    """Whether a compressed file has given more than any real table would."""
    return unpacked > max(EXPANSION_FROM_BYTES, EXPANSION * packed)
