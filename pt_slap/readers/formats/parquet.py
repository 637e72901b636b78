"""Parquet, through Arrow. Its `to_numpy` is avoided, as in `bulk.py`."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import IO, Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints
from pt_slap.model.orders import NO_TIME
from pt_slap.readers.formats import times
from pt_slap.readers.formats.cells import text_of
from pt_slap.readers.formats.memory import texts_of
from pt_slap.readers.formats.table import Table, TableBuilder
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.recognition import recognise
from pt_slap.readers.headers.review import SAMPLE_ROWS, accept
from pt_slap.readers.notes import Notes, quoted

_ROWS_AT_ONCE = 1 << 20
_FIRST_DAY = date(1970, 1, 1)
_DAYS = (date.min - _FIRST_DAY).days, (date.max - _FIRST_DAY).days


def read_parquet(
    file: IO[bytes],
    role: str,
    source: str,
    named: Choices,
    notes: Notes,
    unpacks: Callable[[int], None],
) -> Table:
    """`unpacks` is told the size of the data before it is read, and may refuse it."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        metadata = parquet.read_metadata(file)
        names = metadata.schema.to_arrow_schema().names
        if len(set(names)) < len(names):
            raise InputError(f"{source}: two columns have one name; rename one")
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        # A repeated value takes no bytes even unpacked, so each row counts as one at least.
        # The sizes of the columns are not asked for: where those are damaged, Arrow aborts.
        unpacks(sum(max(group.total_byte_size, group.num_rows) for group in groups))
        # Texts stay numbered, or a long one would be copied for each of its rows.
        leaves = [metadata.schema.column(k).path for k in range(metadata.num_columns)]
        reader = parquet.ParquetFile(file, metadata=metadata, read_dictionary=leaves)
        return _read(reader, role, source, named, notes)
    except (pa.ArrowException, OSError, OverflowError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"{source} cannot be read as Parquet: {cause}") from None


def _read(reader: Any, role: str, source: str, named: Choices, notes: Notes) -> Table:
    import pyarrow as pa

    fields = list(reader.schema_arrow)
    nested = {k for k, field in enumerate(fields) if pa.types.is_nested(field.type)}

    def sample(k: int) -> list[str]:
        batches = () if k in nested else reader.iter_batches(SAMPLE_ROWS, columns=[fields[k].name])
        for batch in batches:
            return _cells("", batch.column(0))[0]
        return []

    header = recognise([field.name for field in fields], role, named)
    header = accept(header, role, named, source, notes, sample)
    for k in nested.intersection(header.kept.values()):
        raise InputError(f"{source}: column {quoted(fields[k].name)} is nested; flatten the table")
    builder, first = TableBuilder(role, source, header), 1
    columns = list(dict.fromkeys(fields[k].name for k in header.kept.values()))
    for batch in reader.iter_batches(_ROWS_AT_ONCE, columns=columns, use_threads=False):
        builder.add_lines(np.arange(batch.num_rows) + first)
        first += batch.num_rows
        for name, k in header.kept.items():
            builder.add_cells(name, *_cells(name, batch.column(fields[k].name)))
    return builder.finish("row")


def _cells(name: str, cells: Any) -> tuple[list[str], Ints, Ints | None]:
    """As `TableBuilder.add_cells` takes them."""
    import pyarrow as pa
    from pyarrow import compute

    cells.validate(full=True)
    if pa.types.is_timestamp(cells.type):
        local = compute.local_timestamp(cells) if cells.type.tz else cells
        per_second = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[cells.type.unit]
        ticks, missing = _numbers(local.cast(pa.int64()))
        day, time = np.divmod(ticks // per_second, times.DAY_SECONDS)
        days, code = np.unique(day.clip(*_DAYS), return_inverse=True)
        texts = [text_of(_FIRST_DAY + timedelta(each)) for each in days.tolist()]
        code[missing], time[missing] = len(texts), NO_TIME
        return (*_in_use([*texts, ""], code), time.astype(np.int32))
    if pa.types.is_float32(cells.type):
        cells = cells.cast(pa.string()).cast(pa.float64())  # 1.1, not 1.10000002
    if pa.types.is_null(cells.type):
        return [""], np.zeros(len(cells), np.int32), None
    cells = cells if pa.types.is_dictionary(cells.type) else cells.dictionary_encode()
    code, missing = _numbers(cells.indices.cast(pa.int64()))
    code = np.where(missing, len(cells.dictionary), code)
    return (*_in_use(texts_of(name, [*cells.dictionary.to_pylist(), None]), code), None)


def _numbers(cells: Any) -> tuple[Ints, Any]:
    """Of an array of 64-bit integers, and which of them are missing."""
    import pyarrow as pa

    missing = cells.is_null().cast(pa.int8())
    return (
        np.frombuffer(cells.buffers()[1], np.int64, len(cells), 8 * cells.offset),
        np.frombuffer(missing.buffers()[1], bool, len(cells), missing.offset),
    )


def _in_use(texts: list[str], code: Ints) -> tuple[list[str], Ints]:
    """Only those that some row has, in the order of their first rows, as any other file has."""
    used, first, code = np.unique(code, return_index=True, return_inverse=True)
    in_turn = np.argsort(first)
    return [texts[k] for k in used[in_turn].tolist()], np.argsort(in_turn)[code]
