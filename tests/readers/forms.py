"""A small clean case, and ways to save it as other programs would."""

import csv
import gzip
import io
import json
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from pt_slap.errors import InputError
from pt_slap.readers import load

ORDERS = """order,sku,date
SO1,A,2025-03-04 / SO1,Käse,2025-03-04 / SO2,0042,2025-03-14 / SO2,A,2025-03-14
SO3,D d,2025-04-01"""
SLOTS = """slot,aisle,bay,level,sku
01-01-1,1,1,1,A / 01-02-3,1,2,3,Käse / 02-01-2,2,1,2,0042 / 02-04-1,2,4,1,D d / 10-03-1,10,3,1,"""


def text(table):
    """` / ` ends a row."""
    return table.replace(" / ", "\n") + "\n"


def rows(table):
    return list(csv.reader(io.StringIO(text(table))))


def delimited(table, separator=",", end="\n", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=end, **options).writerows(table)
    return out.getvalue()


def workbook(*sheets, **named):
    """Each sheet is a list of rows."""
    out = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "default_date_format": "d/m/yy"}
    with xlsxwriter.Workbook(out, options) as book:
        for name, table in [*((None, each) for each in sheets), *named.items()]:
            sheet = book.add_worksheet(name)
            for y, row in enumerate(table):
                sheet.write_row(y, 0, row)
    return out.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return out.getvalue()


def as_parquet(columns):
    import pyarrow as pa
    from pyarrow import parquet

    out = io.BytesIO()
    parquet.write_table(pa.table(columns), out, compression="zstd")
    return out.getvalue()


def records(table):
    return [dict(zip(table[0], row, strict=True)) for row in table[1:]]


def advised(message, option):
    """The value of the first such option in a message, as a shell would pass it on."""
    return shlex.split(re.search(f"{option} ('[^']*')", message)[1])[0]


FORMATS = {
    "csv": lambda table: delimited(table).encode(),
    "semicolons, cp1252": lambda table: delimited(table, ";", "\r\n").encode("cp1252"),
    "tabs, utf-16": lambda table: delimited(table, "\t", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda table: delimited(table).encode("utf-16-be"),
    "bars, cr": lambda table: delimited(table, "|", "\r").encode(),
    "bom, all quoted": lambda table: delimited(table, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "sep line": lambda table: ("sep=;\n" + delimited(table, ";")).encode(),
    "no last line end": lambda table: delimited(table)[:-1].encode(),
    "gzip": lambda table: gzip.compress(delimited(table, ";").encode("utf-16")),
    "xlsx": workbook,
}
ALL_FORMATS = FORMATS | {
    "json": lambda table: json.dumps(records(table)).encode(),
    "json lines": lambda table: "\n".join(map(json.dumps, records(table))).encode(),
    "parquet": lambda table: as_parquet({name: cells for name, *cells in zip(*table, strict=True)}),
    "zip": lambda table: zipped({"a/table.xlsx": workbook(table)}),
}
"""With those that take only a clean table."""
EXPORTS = Path(__file__).parent / "exports"


class Folder:
    """Saves tables, given as text or bytes, and loads them."""

    def __init__(self, path):
        self.path = path

    def save(self, name, content):
        if not isinstance(content, str | bytes):
            return content
        path = self.path / name
        path.write_bytes(content if isinstance(content, bytes) else text(content).encode())
        return path

    def load(self, orders=ORDERS, slots=SLOTS, skus=None, warehouse=None, **options):
        return load(
            self.save("orders.csv", orders),
            self.save("slots.csv", slots),
            skus=self.save("skus.csv", skus),
            warehouse=self.save("warehouse.toml", warehouse),
            **options,
        )

    def refusal(self, *tables, **options):
        with pytest.raises(InputError) as caught:
            self.load(*tables, **options)
        assert "\n" not in str(caught.value)
        return str(caught.value)


def tours(problem):
    orders = problem.orders
    return [sorted(problem.skus.name[skus]) for skus in np.split(orders.sku, orders.start[1:-1])]


def days(problem):
    return None if problem.orders.day is None else problem.orders.day.astype(str).tolist()


def places(problem, slotting=None):
    """Each slot as (name, aisle, bay, level, SKU)."""
    slots = problem.today if slotting is None else slotting
    aisle = [slots.aisle_names[k] for k in slots.aisle]
    sku = np.append(problem.skus.name, "")[slots.sku].tolist()
    return list(zip(slots.name, aisle, slots.bay.tolist(), slots.level.tolist(), sku, strict=True))


def content(problem):
    """All that a search could depend on."""
    for table in problem.audit.tables:
        assert table.rows_read == table.rows_used + sum(table.left_out.values())
    today = problem.today
    rules = today.side, today.size, today.zone, today.max_weight, today.locked, today.reserve
    columns = (*rules, *vars(problem.skus).values(), today.litres, today.dimensions, problem.held)
    columns = [cells for cells in columns if cells is not None]
    return tours(problem), days(problem), places(problem), [cells.tolist() for cells in columns]


def notices(problem):
    return "\n".join(problem.audit.notices)


def left_out(problem, role="orders"):
    return next(table.left_out for table in problem.audit.tables if table.role == role)
