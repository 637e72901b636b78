"""Quantities, times of day and names reach the model, from every form of table."""

from datetime import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from pt_slap.model.orders import NO_TIME
from tests.readers.forms import FORMATS, notices, rows, workbook

NAN = float("nan")
LINES = """order,sku,qty,date
SO2,A,2,2025-03-04 23:59:10 / SO1,A,1.5,2025-03-04 08:30:00 / SO2,0042,,2025-03-05 00:01:00
SO2,A,3,2025-03-04 23:58:00 / SO1,Käse,-4,2025-03-04 07:00:00 / SO3,D d,7,2025-03-06 12:00:01"""
EXPECTED = [
    ("SO1", 1, [("A", 1.5, 30_600)]),
    ("SO2", 0, [("0042", None, 86_460), ("A", 5, 86_280)]),
    ("SO3", 2, [("D d", 7, 43_201)]),
]


@pytest.fixture(params=["row by row", "in bulk"])
def either_way(request, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr("pt_slap.readers.formats.delimited.BULK_FROM_BYTES", 1)


def details(problem):
    """Each order's name and position, and its lines as (SKU, quantity, time)."""
    orders = problem.orders
    quantity = [None if np.isnan(units) else units for units in orders.quantity.tolist()]
    lines = list(zip(problem.skus.name[orders.sku], quantity, orders.time.tolist(), strict=True))
    by_order = [sorted(lines[a:b]) for a, b in zip(orders.start, orders.start[1:], strict=False)]
    return list(zip(orders.names(), orders.position.tolist(), by_order, strict=True))


def typed_rows():
    header, *lines = rows(LINES)
    typed = [[o, s, float(q) if q else None, datetime.fromisoformat(d)] for o, s, q, d in lines]
    return [header, *typed]


def typed_columns():
    return {column[0]: list(column[1:]) for column in zip(*typed_rows(), strict=True)}


def zoned_pandas(columns):
    frame = pd.DataFrame(columns)
    return frame.assign(date=frame["date"].dt.tz_localize("Asia/Tokyo"))


@pytest.mark.parametrize("form", FORMATS)
def test_each_form_of_file_gives_the_details(folder, either_way, form):
    problem = folder.load(FORMATS[form](rows(LINES)))
    assert details(problem) == EXPECTED
    assert problem.orders.first_times().tolist() == [30_600, 86_280, 43_201]


def test_typed_cells_of_a_workbook_give_the_details(folder):
    assert details(folder.load(workbook(typed_rows()))) == EXPECTED


@pytest.mark.parametrize(
    "frame",
    [
        dict,
        pd.DataFrame,
        zoned_pandas,
        lambda columns: pd.DataFrame(columns).set_index("date"),
        lambda columns: pd.DataFrame(columns).astype({"date": str}),
        pl.DataFrame,
        lambda it: pl.DataFrame(it).with_columns(pl.col("date").dt.replace_time_zone("Asia/Tokyo")),
        pa.table,
        lambda columns: columns | {"date": np.array(columns["date"], "datetime64[ns]")},
    ],
)
def test_each_kind_of_frame_gives_the_details(folder, frame):
    assert details(folder.load(frame(typed_columns()))) == EXPECTED


@pytest.mark.parametrize("frame", [dict, pd.DataFrame, pl.DataFrame])
def test_a_missing_timestamp_is_unknown(folder, frame):
    columns = {"order": [1, 1], "sku": ["A", "A"], "date": [None, datetime(2025, 3, 4, 0, 1)]}
    assert folder.load(frame(columns)).orders.time.tolist() == [60]


@pytest.mark.parametrize(
    ("date", "time"),
    [
        ("2025-03-14T08:30:15.250+01:00", "08:30:15"),
        ("14.03.2025 8:05", "08:05:00"),
        ("3/14/2025 8:30:15 PM", "20:30:15"),
        ("3/14/2025 12:10 am", "00:10:00"),
        ("3/14/2025 12:10\u202fPM", "12:10:00"),
        ("14/3/2025 1:10 p. m.", "13:10:00"),
        ("14 Mar 2025 12:10 Europe/Amsterdam", "12:10:00"),
        ("45730.75", "18:00:00"),
        ("20250314T0830", "08:30:00"),
        ("20250314083015", "08:30:15"),
        ("1741941015", "08:30:15"),
        ("1741941015999", "08:30:15"),
        ("2025-03-14", None),
        ("2025-03-14 25:00", None),
        ("2025-03-14 08:61", None),
        ("2025-03-14 08:3", None),
        ("2025-03-14+01:00", None),
        ("2025/3/14 下午 3:00", None),
    ],
)
def test_a_time_of_day_is_read_or_unknown(folder, either_way, date, time):
    problem = folder.load(f"order,sku,date\n1,A,2025-03-14 00:00:01\n2,A,{date}\n3,A,2025-03-14")
    seconds = NO_TIME if time is None else np.dot(list(map(int, time.split(":"))), [3600, 60, 1])
    assert problem.orders.time.tolist() == [1, seconds, NO_TIME]
    assert not notices(problem)


@pytest.mark.parametrize("date", ["2025-03-14", "2025-03-14 00:00:00", "soon 08:00", "3/4/25 8:00"])
def test_no_times_without_a_clock_or_without_dates(folder, date):
    orders = folder.load(f"order,sku,date\n1,A,{date}").orders
    assert (orders.time, orders.first_times(), orders.quantity) == (None,) * 3


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["2,5", "1.250", "3 pcs"], {}, [2.5, 1250, 3]),
        (["1,250", "2", "n/a"], {}, [NAN, 2, NAN]),
        (["1,250", "2", "1e999"], {"decimal": ","}, [1.25, 2, NAN]),
        (["-2", "(3)", "4-"], {"pick_sign": "negative"}, [2, 3, 4]),
        (["1.2.3", "1e3", "1e-999"], {}, [NAN, 1000, NAN]),
    ],
)
def test_a_quantity_is_read_or_unknown(folder, cells, options, expected):
    lines = "\n".join(f"{k};A;{cell}" for k, cell in enumerate(cells))
    problem = folder.load(f"order;sku;qty\n{lines}", **options)
    np.testing.assert_array_equal(problem.orders.quantity, expected)
    assert not notices(problem)


def test_a_pick_and_its_twin_count_once(folder, monkeypatch):
    monkeypatch.setattr("pt_slap.readers.tables.orders._KEYS_AT_ONCE", 2)
    lines = " / ".join(f"{k},A,{sign}{k}" for k in (1, 2, 3) for sign in "-+")
    assert folder.load(f"order,sku,qty / {lines}").orders.quantity.tolist() == [1, 2, 3]


def test_a_wave_joins_the_lines_of_its_sales_orders(folder, either_way):
    problem = folder.load(
        """wave,order,sku,qty,date
W2,S9,A,1,2025-03-04 00:05 / ,,0042,2, / W2,S1,A,4,2025-03-04 00:02 / W2,S5,gone,1,2025-03-04
W1,S9,Käse,8,2025-03-03 00:01 / W1,,A,16,2025-03-03 / ,W1,A,32,2025-03-05 00:03"""
    )
    assert details(problem) == [
        ("W1", 2, [("A", 32, 180)]),
        ("W1", 1, [("A", 16, NO_TIME), ("Käse", 8, 60)]),
        ("W2", 0, [("0042", 2, 300), ("A", 5, 120)]),
    ]
    assert [str(day)[-1] for day in problem.orders.day] == list("534")


def test_any_name_is_kept(folder):
    names = ["\udce9", "a\nb", "倉庫"]
    assert set(folder.load({"order": names, "sku": ["A"] * 3}).orders.names()) == set(names)
