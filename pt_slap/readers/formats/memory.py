"""Tables that are in memory: frames, mappings, lists, and the rows of a sheet."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints
from pt_slap.readers.formats import times
from pt_slap.readers.formats.cells import text_of
from pt_slap.readers.formats.table import TableBuilder
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.recognition import Header, recognise
from pt_slap.readers.headers.review import SAMPLE_ROWS, accept
from pt_slap.readers.headers.vocabulary import NUMBERS
from pt_slap.readers.notes import Notes, quoted

_Columns = list[tuple[Any, Any]]


def read_memory(
    data: Any, role: str, named: Choices, notes: Notes, source: str = ""
) -> TableBuilder:
    """Read a frame, a mapping of columns, a list of rows, or for orders their lists of SKUs."""
    source = source or f"the {role} table"
    columns = _columns(data, role, named, source)
    header = recognise([text_of(name) for name, _ in columns], role, named)

    def sample(k: int) -> list[str]:
        """Empty for a column that could not be read, so that none is kept on a guess."""
        cells, key = columns[k][1], columns[next(iter(header.index.values()))][1]
        sized = isinstance(cells, Sized) and isinstance(key, Sized) and len(cells) == len(key)
        first = list(islice(cells, SAMPLE_ROWS)) if sized and _is_list(cells) else []
        return [] if any(map(_is_nested, first)) else list(map(text_of, first))

    header = accept(header, role, named, source, notes, sample)
    builder = TableBuilder(role, source, header)
    lengths = {}
    for name, k in header.kept.items():
        if name == "description" and header.has_plain_sku:
            builder.add_descriptions(partial(_texts_at, columns[k][1]))
            continue
        if not _is_list(columns[k][1]):
            raise InputError(f"{source}: column {quoted(header.cells[k])} is not a list of cells")
        if isinstance(columns[k][1], Iterator):  # It may be read for two names.
            columns[k] = columns[k][0], list(columns[k][1])
        if any(map(_is_nested, islice(columns[k][1], SAMPLE_ROWS))):
            raise InputError(f"{source}: column {quoted(header.cells[k])} has lists for cells")
        lengths[header.cells[k]] = _add_column(builder, name, columns[k][1])
    if len(set(lengths.values())) > 1:
        raise InputError(f"{source}: its columns differ in length: {lengths}")
    builder.add_lines(np.arange(max(lengths.values())))
    return builder


def add_values(builder: TableBuilder, name: str, cells: Iterable[object]) -> int:
    """Add cells of any type to a column, and count them."""
    cells = list(cells)
    texts = texts_of(name, cells)
    builder.add_cells(name, texts, time=times.of_objects(cells) if name == "date" else None)
    return len(texts)


def texts_of(name: str, cells: list[object]) -> list[str]:
    """The cells of the column that we call `name`."""
    return list(map(_number_text if name in (*NUMBERS, "qty") else text_of, cells))


def _texts_at(cells: Any, rows: list[int]) -> list[str]:
    """Blank where `cells` has no such row, or cannot be read by position."""
    by_position = _is_list(cells) and isinstance(cells, Sized) and hasattr(cells, "__getitem__")
    length = len(cells) if by_position else 0
    cells = cells.array if hasattr(cells, "iloc") else cells  # pandas goes by labels.
    found: Iterable[Any] = (cells[row] if row < length else None for row in rows)
    return [text_of(cell.as_py() if hasattr(cell, "as_py") else cell) for cell in found]


def _number_text(cell: object) -> str:
    """With an exponent, a number cannot be taken for one with a thousands mark."""
    text = text_of(cell)
    typed = not isinstance(cell, str) and "." in text and "e" not in text.lower()
    return text + "e0" * typed


def _add_column(builder: TableBuilder, name: str, cells: Any) -> int:
    kind = str(getattr(cells, "dtype", "")).lower()
    if name in NUMBERS:
        if hasattr(cells, "__array__") and np.asarray(cells).dtype == np.float32:
            cells = [float(str(cell)) for cell in np.asarray(cells)]  # 1.1, not 1.10000002
    elif distinct := _distinct(cells, kind):
        values, code = distinct
        time = None
        if name == "date":
            time = _clock_times(cells) if _is_timed(cells, kind) else times.of_objects(values)[code]
        builder.add_cells(name, texts_of(name, values), code, time)
        return len(cells)
    if isinstance(cells, np.ndarray) and kind.startswith("datetime"):
        days = list(map(text_of, cells.astype("datetime64[D]").tolist()))
        builder.add_cells(name, days, time=times.of_stamps(cells))
        return len(cells)
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(cells, method):
            return add_values(builder, name, getattr(cells, method)())
    return add_values(builder, name, cells)


def _is_timed(cells: Any, kind: str) -> bool:
    return kind.startswith("datetime") and hasattr(cells, "dt")


def _clock_times(cells: Any) -> Ints:
    """Of a pandas or polars column of timestamps, in their own time zone."""
    polars = hasattr(cells.dt, "replace_time_zone")
    local = cells.dt.replace_time_zone(None) if polars else cells.dt.tz_localize(None)
    return times.of_stamps(local.to_numpy())


def _distinct(cells: Any, kind: str) -> tuple[list[object], Ints] | None:
    """A frame's own numbering of a column's values, which is much quicker than ours."""
    timed = _is_timed(cells, kind)
    if hasattr(cells, "factorize") and kind != "object":  # pandas
        code, values = (cells.dt.normalize() if timed else cells).factorize(use_na_sentinel=False)
        return values.tolist(), code
    if hasattr(cells, "to_arrow") and kind.startswith(("string", "int", "uint", "date")):  # polars
        cells = (cells.dt.date() if timed else cells).rechunk().to_arrow()
        encoded = cells.dictionary_encode(null_encoding="encode")
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    return None


def _is_nested(cell: object) -> bool:
    return isinstance(cell, list | dict)


def _is_list(cells: object) -> bool:
    return isinstance(cells, Iterable) and not isinstance(cells, str | bytes | Mapping)


def _columns(data: Any, role: str, named: Choices, source: str) -> _Columns:
    if hasattr(data, "collect"):  # A lazy polars frame
        data = data.collect()
    if hasattr(data, "column_names"):  # Arrow
        return list(zip(data.column_names, data.columns, strict=True))
    if hasattr(data, "get_columns"):  # polars
        return [(series.name, series) for series in data.get_columns()]
    if hasattr(data, "iloc") and hasattr(data, "columns"):  # pandas
        index = [name for name in data.index.names if name is not None and name not in data.columns]
        return [*((name, data.index.get_level_values(name)) for name in index), *data.items()]
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [(name, data[name]) for name in data.dtype.names]
    if hasattr(data, "items"):
        items = list(data.items())
        columns = "order" in data or "sku" in _header(items, role, named).index
        return items if columns or role != "orders" else _lines(items, source)
    if not _is_list(data) or hasattr(data, "read"):
        raise InputError(f"{role} must be a path, a frame, a mapping or a list, not {quoted(data)}")
    return _from_rows(list(data), role, named, source)


def _header(columns: Sequence[tuple[Any, Any]], role: str, named: Choices) -> Header:
    return recognise([text_of(name) for name, _ in columns[:200]], role, named)


def _from_rows(rows: list[Any], role: str, named: Choices, source: str) -> _Columns:
    rows = [row._asdict() if hasattr(row, "_asdict") else row for row in rows]
    if all(isinstance(row, Mapping) for row in rows):
        names = dict.fromkeys(chain.from_iterable(rows))
        return [(name, [row.get(name) for row in rows]) for name in names]
    if all(isinstance(row, list | tuple) for row in rows):
        top = [(name, k) for k, name in enumerate(rows[0])]
        if role != "orders" or not _header(top, role, named).missing:
            return [(name, [(*row[k : k + 1], None)[0] for row in rows[1:]]) for name, k in top]
    if role != "orders":
        raise InputError(f"{source}: each row must be a mapping from header to cell")
    if _like_lines(rows):
        raise InputError(
            f"{source}: {quoted(rows[0])} may be an order and its SKU, or an order of two SKUs; "
            "put the header ('order', 'sku') first, or give each order as a list"
        )
    return _lines(list(enumerate(rows)), source)


def _like_lines(rows: list[Any]) -> bool:
    """Pairs as a database returns them, where no code is in both places."""
    if not all(isinstance(row, tuple) and len(row) == 2 for row in rows):
        return False
    return {text_of(row[0]) for row in rows}.isdisjoint(text_of(row[1]) for row in rows)


def _lines(orders: list[tuple[Any, Any]], source: str) -> _Columns:
    names: list[object] = []
    skus: list[object] = []
    for name, picked in orders:
        if not _is_list(picked):
            raise InputError(
                f"{source}: order {quoted(name)} is {quoted(picked)}, not a list of SKUs"
            )
        skus.extend(picked)
        names += [name] * (len(skus) - len(names))
    return [("order", names), ("sku", skus)]
