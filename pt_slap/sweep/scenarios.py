"""The SCENARIOS file."""

import inspect
import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pt_slap.devices.choice import DEVICES, MOST_THREADS
from pt_slap.errors import InputError
from pt_slap.readers import load, read_toml
from pt_slap.readers.notes import quoted
from pt_slap.readers.settings import values
from pt_slap.readers.settings.warehouse import FLOOR_TABLES, in_folder
from pt_slap.run.checkpoint.content import Request
from pt_slap.run.request import OPTIONS, request_of, typed_number
from pt_slap.search.parameters import whole_number

TABLE = "comparison.csv"

_PATHS = ("orders", "slots", "skus", "warehouse")
_INPUTS = tuple(n for n in inspect.signature(load).parameters if n not in ("need_dates", "assume"))
_SHARED = (*_INPUTS, "column", *OPTIONS, "seeds", "device", "threads", "overwrite")
_RESERVED = r"|(?i:^(con|prn|aux|nul|com\d|lpt\d)(\.|$))" * (sys.platform == "win32")
_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f/\\:*?"<>|]|^[. ]|[. ]$' + _RESERVED)
_LONGEST_NAME = 200
"""Bytes. The name becomes a folder, and most file systems allow 255."""


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    inputs: Mapping[str, Any] = field(default_factory=dict)
    """The keywords of `load`."""
    requests: tuple[Request, ...] = ()
    """One for each seed."""
    device: str = "auto"
    threads: int | None = None
    overwrite: bool = False
    error: InputError | None = None
    """Why it cannot be run. The others still are."""


def read_scenarios(path: Path) -> list[Scenario]:
    """Keys above the first scenario hold for all that do not have their own."""
    shared = _with_underscores(read_toml(path))
    tables = shared.pop("scenario", None)
    try:
        values.section(shared, "the top level", ("scenario", *_SHARED))
        if not isinstance(tables, list) or not tables:
            raise InputError("there is no [[scenario]]")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None

    scenarios: list[Scenario] = []
    for number, table in enumerate(tables, 1):
        name = f"scenario {number}"
        try:
            own = _with_underscores(values.section(table, "a scenario"))
            name = _name(own, [scenario.name for scenario in scenarios])
            values.section(own, "[[scenario]]", ("name", *_SHARED))
            scenarios.append(_scenario(name, _seeded(shared) | _seeded(own), path.parent))
        except InputError as error:
            scenarios.append(Scenario(name, error=InputError(f"{path}: {error}")))
    return scenarios


def _with_underscores(table: Mapping[str, Any]) -> dict[str, Any]:
    """A key may be spelled as on the command line."""
    keys = {key.replace("-", "_"): value for key, value in table.items()}
    if len(keys) < len(table):
        raise InputError("a key is given twice, once with - and once with _")
    return keys


def _name(table: Mapping[str, Any], taken: list[str]) -> str:
    if "name" not in table:
        raise InputError("it has no name")
    name = values.label(table["name"], "name")
    fits = 0 < len(name.encode()) <= _LONGEST_NAME and name.casefold() != TABLE
    if not fits or _NOT_IN_A_NAME.search(name):
        raise InputError(f"{quoted(name)} cannot be the name of a folder")
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f"an earlier scenario has the name {quoted(name)}")
    return name


def _seeded(table: Mapping[str, Any]) -> dict[str, Any]:
    """`seed` is short for `seeds` with one."""
    if "seed" in table and "seeds" in table:
        raise InputError("give seed or seeds, not both")
    keys = dict(table)
    if "seed" in keys:
        keys["seeds"] = [keys.pop("seed")]
    return keys


def _scenario(name: str, keys: dict[str, Any], base: Path) -> Scenario:
    seeds = keys.get("seeds", [0])
    if not isinstance(seeds, list) or not seeds:
        raise InputError(f"seeds must be a list such as [1, 2, 3], not {quoted(seeds)}")
    options = {key: value for key, value in keys.items() if key in OPTIONS}
    options |= {key: typed_number(text) for key, text in options.items() if isinstance(text, str)}
    requests = tuple(request_of(**options, seed=seed) for seed in seeds)
    if len(set(requests)) < len(requests):
        raise InputError("seeds has a seed twice")
    return Scenario(
        name=name,
        inputs=_inputs(keys, base),
        requests=requests,
        device=values.word(keys.get("device", "auto"), "device", DEVICES),
        threads=whole_number("threads", keys.get("threads"), 1, MOST_THREADS),
        overwrite=values.flag(keys.get("overwrite", False), "overwrite"),
    )


def _inputs(keys: Mapping[str, Any], base: Path) -> dict[str, Any]:
    inputs = {key: value for key, value in keys.items() if key in _INPUTS}
    for key in _PATHS:
        given = inputs.get(key)
        if isinstance(given, str) and "\0" not in given:
            inputs[key] = base / os.path.expanduser(given)  # noqa: PTH111 - It cannot raise.
        elif given is None and key in ("orders", "slots"):
            raise InputError(f"{key} is missing")
        elif given is not None and not (key == "warehouse" and isinstance(given, dict)):
            raise InputError(f"{key} must be the path of a file, not {quoted(given)}")
    inline = inputs.get("warehouse")
    if isinstance(inline, dict) and isinstance(floor := inline.get("floor"), dict):
        tables = {k: in_folder(floor[k], f"floor.{k}", base) for k in FLOOR_TABLES if k in floor}
        inputs["warehouse"] = inline | {"floor": floor | tables}
    if "column" in keys:
        texts = keys["column"] if isinstance(keys["column"], list) else [keys["column"]]
        pairs = (values.label(text, "column").partition("=") for text in texts)
        named = values.section(inputs.get("columns", {}), "columns")
        inputs["columns"] = {**named, **{name.strip(): header for name, _, header in pairs}}
    return inputs
