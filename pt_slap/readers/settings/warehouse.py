"""The warehouse file."""

import os
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pt_slap.errors import InputError
from pt_slap.model.assumed_times import WALKED
from pt_slap.model.floor_checks import check_routing
from pt_slap.model.graph import Graph
from pt_slap.model.routing import ROUTINGS
from pt_slap.model.warehouse import (
    BATCHINGS,
    CAPACITIES,
    PASSES,
    RULE_COLUMNS,
    SHELVES,
    Carts,
    Layout,
    Moves,
    Restock,
    Rules,
    Seconds,
    Walk,
    Warehouse,
)
from pt_slap.readers import limits
from pt_slap.readers.formats.cells import clean, text_of
from pt_slap.readers.formats.decoding import local_path
from pt_slap.readers.notes import quoted
from pt_slap.readers.settings import values
from pt_slap.readers.settings.reading import KEYS, Reading
from pt_slap.readers.settings.toml_file import read_toml
from pt_slap.readers.tables.graph import FloorFiles

WarehouseSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Warehouse | None

_WORDS = {"routing": ROUTINGS, "passes": PASSES, "shelves": SHELVES}
FLOOR_TABLES = ("paths", "nodes")
_SECTIONS = {
    "seconds": tuple(field.name for field in fields(Seconds)),
    "layout": tuple(field.name for field in fields(Layout)),
    "walk": tuple(field.name for field in fields(Walk)),
    "floor": (*FLOOR_TABLES, "start", "end"),
    "carts": tuple(field.name for field in fields(Carts)),
    "restock": tuple(field.name for field in fields(Restock)),
    "rules": tuple(field.name for field in fields(Rules)),
    "moves": tuple(field.name for field in fields(Moves)),
    "input": KEYS,
}
_NEAR_SPELLING = 0.9
"""The similarity of `order` and `orders`. No other keys of two sections are as close."""
_ALL_DECIMALS = 17
"""As many as a float has: for a number that is no part of a cost, and so need not be exact."""


class Settings(NamedTuple):
    warehouse: Warehouse
    floor: FloorFiles | None
    """Where its graph is still to be read from."""
    reading: Reading
    given_times: tuple[str, ...]
    """The keys under [seconds]."""


def read_warehouse(source: WarehouseSource) -> Settings:
    """The cost model's settings, and those for reading the tables."""
    name, folder, graph = "warehouse", Path(), None
    config: object = {} if source is None else source
    if isinstance(source, str | os.PathLike):
        name, folder, config = os.fspath(source), local_path(source).parent, read_toml(source)
    elif isinstance(source, Warehouse):
        config, graph = _as_written(source), source.graph
    try:
        return _settings(config, name, folder, graph)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _as_written(warehouse: Warehouse) -> dict[str, Any]:
    config = asdict(replace(warehouse, graph=None))
    config["seconds"] = {
        key: time
        for key, time in config["seconds"].items()
        if time != getattr(Seconds, key) and not (warehouse.walk and key in WALKED)
    }
    rules = warehouse.rules
    if rules and rules.together is None and rules.together_seconds == Rules.together_seconds:
        del config["rules"]["together_seconds"]
    for name in ("carts", "rules", "moves"):
        config[name] = config[name] and _given(config[name])
    return _given(config)


def _given(config: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in config.items() if value is not None}


def _settings(config: object, file: str, folder: Path, graph: Graph | None) -> Settings:
    top = values.section(config, "the warehouse")
    _refuse_strays(top, None)
    values.section(top, "the top level", [*_WORDS, *_SECTIONS])
    parts = {}
    for name, keys in _SECTIONS.items():
        _refuse_strays(values.section(top.get(name, {}), f"[{name}]"), name)
        parts[name] = values.section(top.get(name, {}), f"[{name}]", keys)
    for key in WALKED:
        if "walk" in top and key in parts["seconds"]:
            raise InputError(f"[walk] and seconds.{key} both give the time for walking; keep one")
    words = {key: values.word(top[key], key, known) for key, known in _WORDS.items() if key in top}
    layout, has_floor = _layout(parts["layout"]), "floor" in top or graph is not None
    warehouse = Warehouse(
        **words,
        seconds=_seconds(parts["seconds"]),
        layout=layout,
        walk=_walk(parts["walk"], has_floor) if "walk" in top else None,
        graph=graph,
        carts=_carts(parts["carts"]) if "carts" in top else None,
        restock=_restock(parts["restock"]) if "restock" in top else None,
        rules=_rules(parts["rules"]) if "rules" in top else None,
        moves=_moves(parts["moves"]) if "moves" in top else None,
    )
    floor = _floor(parts["floor"], layout, file, folder) if "floor" in top else None
    check_routing(warehouse.routing, "[floor]" if floor else warehouse.beyond_one_block)
    reading = Reading().updated(parts["input"], "[input] ")
    return Settings(warehouse, floor, reading, tuple(parts["seconds"]))


def _refuse_strays(given: Mapping[str, Any], section: str | None) -> None:
    """A known key in the wrong section, unless it is likelier to mean something else."""
    here = _SECTIONS[section] if section else tuple(_SECTIONS)
    for key, value in given.items():
        if section and key in _WORDS:
            raise InputError(f"{key} is under [{section}], but belongs above the first section")
        homes = [home for home, keys in _SECTIONS.items() if key in keys]
        misspelt = homes and get_close_matches(key, here, 1, _NEAR_SPELLING)
        no_capacity = key in CAPACITIES and not isinstance(value, int | float)
        if homes and not misspelt and not no_capacity:
            raise InputError(f"{key} belongs under [{'] or ['.join(homes)}]")


def _seconds(given: Mapping[str, Any]) -> Seconds:
    def time(key: str, value: object) -> float:
        return values.number(value, f"[seconds] {key}", 0, limits.SECONDS)

    picks = given.get("pick", Seconds.pick)
    picks = picks if isinstance(picks, list | tuple) else [picks]
    if not 1 <= len(picks) <= limits.LEVELS:
        raise InputError(f"[seconds] pick must have 1 to {limits.LEVELS} times, one for each level")
    times = {key: time(key, value) for key, value in given.items() if key != "pick"}
    return Seconds(**times, pick=tuple(time("pick", pick) for pick in picks))


def _layout(given: Mapping[str, Any]) -> Layout:
    def position(key: str, value: object) -> float:
        return values.number(value, f"[layout] {key}", -limits.POSITION, limits.POSITION)

    def whole(key: str, value: object, low: int, high: int) -> int:
        return int(values.number(value, f"[layout] {key}", low, high, 0))

    listed = given.get("cross_aisles", ())
    listed = listed if isinstance(listed, list | tuple) else [listed]
    behind = sorted(whole("cross_aisles", bay, 1, limits.BAYS) for bay in listed)
    if len(set(behind)) < len(behind):
        raise InputError("[layout] cross_aisles has a bay twice")
    floor, rear = given.get("floor_levels", Layout.floor_levels), len(behind) + 1
    positions = values.section(given.get("aisle_positions", {}), "[layout] aisle_positions")
    end, end_row = given.get("end"), given.get("end_cross_aisle")
    return Layout(
        floor_levels=whole("floor_levels", floor, 0, limits.POSITION),
        depot=position("depot", given.get("depot", Layout.depot)),
        cross_aisles=tuple(behind),
        depot_cross_aisle=whole("depot_cross_aisle", given.get("depot_cross_aisle", 0), 0, rear),
        end=None if end is None else position("end", end),
        end_cross_aisle=None if end_row is None else whole("end_cross_aisle", end_row, 0, rear),
        one_way=values.flag(given.get("one_way", False), "[layout] one_way"),
        aisle_positions={
            clean(text_of(aisle)): position(f"aisle_positions.{aisle}", at)
            for aisle, at in positions.items()
        },
    )


def _walk(given: Mapping[str, Any], has_floor: bool) -> Walk:
    meaning = {
        "speed": "in metres a second",
        "bay": "the width of a bay in metres",
        "aisle": "the metres from one aisle to the next",
    }
    for key in ["speed"] if has_floor else meaning:
        if key not in given:
            raise InputError(f"[walk] needs {key}, {meaning[key]}")
    walk = Walk(
        **{k: values.number(v, f"[walk] {k}", 0, limits.METRES, 9) for k, v in given.items()}
    )
    if walk.speed < limits.SLOWEST:
        raise InputError(f"[walk] speed must be at least {limits.SLOWEST} metres a second")
    return walk


def _carts(given: Mapping[str, Any]) -> Carts:
    def amount(key: str) -> Any:
        decimals = 0 if key in ("orders", "lines", "window") else 6
        return _positive(given[key], f"[carts] {key}", limits.CAPACITY, decimals)

    batching = values.word(given.get("batching", Carts.batching), "[carts] batching", BATCHINGS)
    carts = Carts(**{key: amount(key) for key in given if key != "batching"}, batching=batching)
    if batching != "recorded" and not given.keys() & CAPACITIES:
        raise InputError(
            f"[carts] needs a capacity, such as orders = 8: one or more of {', '.join(CAPACITIES)}"
        )
    if carts.window and batching != "proximity":
        raise InputError(f'[carts] window is only for batching = "proximity", not "{batching}"')
    if carts.window and carts.orders and carts.window < carts.orders:
        raise InputError(
            f"[carts] window is {carts.window:,}, so no cart could get its {carts.orders:,} "
            "orders; make it at least as large"
        )
    return carts


def _restock(given: Mapping[str, Any]) -> Restock:
    if "seconds" not in given:
        raise InputError("[restock] needs seconds, the time for one refill")
    return Restock(
        values.number(given["seconds"], "[restock] seconds", 0, limits.SECONDS),
        _positive(given.get("fill", Restock.fill), "[restock] fill", 1, 6),
    )


def _rules(given: Mapping[str, Any]) -> Rules:
    def checked(key: str, value: object) -> Any:
        if key == "max_aisle_share":
            return _positive(value, f"[rules] {key}", 1, _ALL_DECIMALS)
        if key not in RULE_COLUMNS:
            return values.number(value, f"[rules] {key}", 0, limits.SECONDS)
        if not isinstance(value, str) or not clean(value):
            raise InputError(f"[rules] {key} must name a column of SKUS, not {quoted(value)}")
        return clean(value)

    if "together_seconds" in given and "together" not in given:
        raise InputError(
            "[rules] together_seconds needs together, the column of SKUS that has the families"
        )
    return Rules(**{key: checked(key, value) for key, value in given.items()})


def _moves(given: Mapping[str, Any]) -> Moves:
    def minutes(key: str, value: object) -> float:
        return values.number(value, f"[moves] {key}", 0, limits.SECONDS, _ALL_DECIMALS)

    sizes = values.section(given.get("minutes_by_size", {}), "[moves] minutes_by_size")
    return Moves(
        **{key: minutes(key, value) for key, value in given.items() if key != "minutes_by_size"},
        minutes_by_size={
            clean(text_of(size)): minutes(f"minutes_by_size.{size}", value)
            for size, value in sizes.items()
        },
    )


def _positive(value: Any, key: str, most: int, decimals: int) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool) and not 0 < value <= most:
        raise InputError(f"{key} must be above 0 and at most {most:,}, not {quoted(value)}")
    return values.number(value, key, 0, most, decimals) or _positive(0, key, most, decimals)


def _floor(given: Mapping[str, Any], layout: Layout, file: str, folder: Path) -> FloorFiles:
    for key, meaning in ("paths", "the table of paths"), ("start", "the node where tours start"):
        if key not in given:
            raise InputError(f"[floor] needs {key}, {meaning}")
    _refuse_blocks(layout)
    paths, nodes = (in_folder(given.get(key), f"[floor] {key}", folder) for key in FLOOR_TABLES)
    start = clean(values.label(given["start"], "[floor] start"))
    end = clean(values.label(given.get("end", start), "[floor] end"))
    return FloorFiles(paths, nodes, start, end, file)


def _refuse_blocks(layout: Layout) -> None:
    for key, default in vars(Layout()).items():
        if key != "floor_levels" and getattr(layout, key) != default:
            raise InputError(
                f"[layout] {key} is for blocks of aisles, and [floor] takes their place"
            )


def in_folder(table: Any, key: str, folder: Path) -> Any:
    """A table that a file of settings names. Its path begins at that file's folder."""
    if isinstance(table, bool | int | float) or (isinstance(table, str) and "\0" in table):
        raise InputError(f"{key} must be the path of a file, not {quoted(table)}")
    if isinstance(table, str | os.PathLike):
        return folder / os.path.expanduser(table)  # noqa: PTH111 - It cannot raise.
    return table
