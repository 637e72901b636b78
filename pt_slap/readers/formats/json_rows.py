"""JSON and JSON Lines."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.formats.memory import read_memory
from pt_slap.readers.formats.table import Table
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.recognition import recognise
from pt_slap.readers.notes import Notes, quoted, some

_Record = dict[str, Any]
_SPACE = re.compile(r"[\s\ufeff]*")
_SURROGATE = re.compile("[\ud800-\udfff]")
_DEPTH = 4
"""How deep the rows are looked for. OData has them at 2, and GraphQL at 3."""


def read_json(
    blocks: Iterator[bytes], role: str, source: str, named: Choices, notes: Notes
) -> Table:
    """A list of records, which may be wrapped in an object or have their lines nested, or any
    other shape that a table in memory may have."""
    content = bytearray()
    for block in blocks:
        content += block
        if len(content) > limits.JSON_BYTES:
            raise InputError(
                f"{source} is over {limits.JSON_BYTES >> 20} MiB, which is the limit for JSON; "
                "cut it in parts, or give CSV or Parquet"
            )
    try:
        values = list(_values(content.decode(), source))
        data = _as_table(values[0] if len(values) == 1 else values, role, source, named)
    except RecursionError:
        raise InputError(f"{source} is nested too deeply to be a table") from None
    table = read_memory(data, role, named, notes, source).finish("record")
    table.line = table.line + np.int32(1)
    for column in (*table.columns.values(), *table.others.values()):
        if (broken := column.where(_SURROGATE.search)).any():
            raise InputError(
                f"{table.at(broken)}: {quoted(column[broken.argmax()])} is not valid Unicode"
            )
    return table


def _values(text: str, source: str) -> Iterator[Any]:
    def record(pairs: list[tuple[str, Any]]) -> _Record:
        found = dict(pairs)
        for name, value in pairs if len(found) < len(pairs) else ():
            if found[name] != value:
                raise InputError(f"{source}: an object has {quoted(name)} twice, and they differ")
        return found

    decoder, end = json.JSONDecoder(object_pairs_hook=record, strict=False), 0
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        try:
            value, end = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{source}, line {error.lineno}, column {error.colno}: not valid JSON "
                f"({error.msg.removesuffix(' at')})"
            ) from None
        except InputError:
            raise
        except ValueError:
            raise InputError(f"{source} has a number with thousands of digits") from None
        yield value


def _as_table(data: Any, role: str, source: str, named: Choices) -> Any:
    if isinstance(data, dict):
        if isinstance(data.get("columns"), list) and _is_list_of(data.get("data"), list):
            return [data["columns"], *data["data"]]  # pandas, with orient="split"
        if _is_list_of(data.get("data"), dict) and "schema" in data:  # orient="table"
            data = data["data"]
        elif _is_list_of(columns := list(data.values()), dict) and _are_cells(columns):
            if not recognise(list(data), role, named).missing:  # orient="columns"
                rows = dict.fromkeys(chain.from_iterable(columns))
                return {name: [cells.get(row) for row in rows] for name, cells in data.items()}
            data = columns  # orient="index"
        elif _is_list_of(columns, list) and not any(_is_list_of(each, dict) for each in columns):
            return data
        else:
            data = [data]
    return _unnested(data, role, source, named) if _is_list_of(data, dict) else data


def _is_list_of(value: object, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kind) for v in value)


def _are_cells(columns: list[_Record]) -> bool:
    return not any(isinstance(cell, dict | list) for each in columns for cell in each.values())


def _unnested(records: list[_Record], role: str, source: str, named: Choices) -> list[_Record]:
    """Go down the nested lists that lead to the columns which the table needs."""
    records = list(map(_flat, records))
    ways = dict(_ways(records, (), _DEPTH))
    merits = {way: recognise(names, role, named).merit for way, names in ways.items()}
    complete = [way for way in ways if merits[way][0]]
    if not complete:  # The error should list the headers of the likeliest rows.
        best = [max(ways, key=lambda way: (merits[way], len(way) == 1 and len(records) == 1))]
    else:
        shortest = [way for way in complete if len(way) == min(map(len, complete))]
        best = [way for way in shortest if role in way] or [
            way for way in shortest if merits[way] == max(map(merits.__getitem__, shortest))
        ]
    if len(best) > 1:
        raise InputError(
            f"{source}: {some(map('.'.join, best))} could each be the {role}; keep only one"
        )
    for name in best[0]:
        records = _lines(records, name)
    return records


def _ways(
    records: list[_Record], way: tuple[str, ...], depth: int
) -> Iterator[tuple[tuple[str, ...], list[str]]]:
    """Each chain of nested lists, with the headers that its rows have."""
    yield way, list(dict.fromkeys(chain.from_iterable(records)))
    first: dict[str, list[_Record]] = {}
    for record in records if depth else ():
        for name, value in record.items():
            if type(value) is list and _is_list_of(value, dict):
                first.setdefault(name, []).append(record)
    for name, parents in first.items():
        # A list beside this one is no part of its rows.
        kept = [
            {k: v[: limits.TITLE_ROWS] if k == name else v for k, v in record.items()
             if k == name or not isinstance(v, list)}
            for record in parents[: limits.TITLE_ROWS]
        ]  # fmt: skip
        yield from _ways(_lines(kept, name), (*way, name), depth - 1)


def _lines(records: list[_Record], name: str) -> list[_Record]:
    """A row for each object under `name`, with its parent's cells."""
    taken = set(chain.from_iterable(records))
    rows = []
    for record in records:
        own = {key: value for key, value in record.items() if key != name}
        lines = record.get(name)
        for line in lines if isinstance(lines, list) and lines else [lines]:
            cells = _flat(line) if isinstance(line, dict) else {}
            rows.append(own | {f"{name}.{k}" if k in taken else k: v for k, v in cells.items()})
    return rows


def _flat(record: Mapping[str, Any]) -> _Record:
    """`{"item": {"sku": 1}}` has the column `item.sku`."""
    flat: _Record = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{inner}": cell for inner, cell in _flat(value).items()}
        else:
            flat[name] = value
    return flat
