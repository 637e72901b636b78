"""Parquet, JSON, the other workbooks, and several files as one history."""

import gzip
import json
import random
import struct
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pyarrow as pa
import pytest

from pt_slap.cli import main
from pt_slap.readers import limits
from pt_slap.readers.formats import delimited
from tests.readers import forms
from tests.readers.forms import (
    ALL_FORMATS,
    EXPORTS,
    ORDERS,
    SLOTS,
    as_parquet,
    content,
    notices,
    rows,
    tours,
    zipped,
)
from tests.readers.test_tables import repacked

BOOKS = EXPORTS / "workbooks"
HEAD, *LINES = rows(ORDERS)
RECORDS = forms.records(rows(ORDERS))
NESTED = [
    {"order": order, "date": day, "taxes": [{"rate": 1}]}
    | {"lines": [{"item": {"sku": line[1]}} for line in LINES if line[0] == order]}
    for order, day in dict.fromkeys((line[0], line[2]) for line in LINES)
]


@pytest.mark.parametrize("form", ALL_FORMATS)
def test_each_format_reads_as_the_clean_files(folder, clean, form):
    assert content(folder.load(*(ALL_FORMATS[form](rows(t)) for t in (ORDERS, SLOTS)))) == clean


@pytest.mark.parametrize(
    "data",
    [
        RECORDS,
        NESTED,
        {"@odata.context": "x", "value": RECORDS},
        {"d": {"results": NESTED}},
        {"columns": HEAD, "index": list(range(5)), "data": LINES},
        {name: [line[k] for line in LINES] for k, name in enumerate(HEAD)},
        {name: {str(n): line[k] for n, line in enumerate(LINES)} for k, name in enumerate(HEAD)},
        dict(enumerate(RECORDS)),
        [HEAD, *LINES],
    ],
    ids=range(9),
)
def test_each_shape_of_json_reads_as_the_clean_file(folder, clean, data):
    assert content(folder.load(json.dumps(data, indent=1).encode("utf-16"))) == clean


def test_one_json_file_may_hold_both_tables_on_one_long_line(folder, clean):
    slots = forms.records(rows(SLOTS))
    both = json.dumps({"orders": RECORDS, "slots": slots, "note": "x" * (2 << 20)}).encode()
    assert content(folder.load(both, both)) == clean


def test_typed_cells_of_parquet_keep_their_values(folder):
    stamps = pa.array([datetime(2025, 3, 4, 23, 30, tzinfo=UTC)] * 2, pa.timestamp("ns", "+01:00"))
    columns = {"order": [7, 7], "sku": pa.array(["A", "0042"]).dictionary_encode(), "date": stamps}
    columns |= {"qty": [Decimal("1.250"), Decimal("2.000")], "tags": [[1], []], "x": [None, None]}
    skus = as_parquet({"sku": ["A"], "weight": pa.array([1.1], pa.float32())})
    problem = folder.load(as_parquet(columns), skus=skus, decimal=",")
    assert (forms.days(problem), problem.orders.time.tolist()) == (["2025-03-05"], [1800, 1800])
    assert (problem.orders.quantity.tolist(), problem.skus.weight[0]) == ([1.25, 2], 1.1)
    days = as_parquet({"order": [1.0], "sku": ["A"], "date": [date(2025, 3, 4)]})
    assert forms.days(folder.load(days)) == ["2025-03-04"]


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        (b'{"order": 1, "sku": "A"}\n{"order": 2, "sku": }\n', "line 2, column 21: not valid JSON"),
        (b'[{"order": 1, "sku": "A"}, {"order": 2, "sku": "#N/A"}]', "record 2: sku '#N/A'"),
        (b'[{"order": 1, "sku": "A", "sku": "B"}]', "has 'sku' twice"),
        (b'[{"order": 1, "sku": ["A", "B"]}]', "'sku' has lists for cells"),
        (b'[{"order": 1, "sku": "\\ud800"}]', "not valid Unicode"),
        (b'{"orders": [{"id": 1, "sku": "A"}]}', "no order column among 'id', 'sku'"),
        (json.dumps({"a": RECORDS, "b": RECORDS}).encode(), "'a', 'b' could each be the orders"),
        (b"[" * 100_000, "nested too deeply"),
        (as_parquet({"order": [1], "sku": ["A"]})[:-9], "cannot be read as Parquet"),
        (as_parquet({"order": [1], "sku": [["A"]]}), "'sku' is nested"),
        (b"<!DOCTYPE html><table>", "is an HTML page"),
        ("<html><table>".encode("utf-16"), "is an HTML page"),
        (b'<?xml version="1.0"?><Workbook xmlns="urn:x:office:spreadsheet">', "Excel 2003 XML"),
        (b"<orders><order/></orders>", "is an XML file"),
        (b"SQLite format 3\0", "is an SQLite database"),
        (zipped({"word/document.xml": "x"}), "is a Word document"),
        (zipped({"a.zip": zipped({"a.csv": "x"})}), "an archive in an archive"),
        (zipped({"a.csv": "x"}, zipfile.ZIP_BZIP2), "another method than deflate"),
        (b"order,sku\n1," + b"x" * (2 << 20) + b"\n2,A\n", "line 2: a line of over 1 MiB"),
        (b"order,sku\n1," + b"x" * 200_000 + b"\n", "over 131,072 characters, which is the limit"),
        (b"title\n" * 300 + b"order,sku\n1,A\n", "above the header is 200 rows"),
        (forms.workbook([["title"]] * 300 + rows(ORDERS)), "above the header is 200 rows"),
    ],
    ids=range(22),
)
def test_a_refusal_names_the_cause(folder, orders, expected):
    assert expected in folder.refusal(orders)


@pytest.mark.parametrize("name", ["error.xls", "formula.xls", "formula.ods"])
def test_a_failed_formula_is_not_blank(folder, name):
    assert "row 3: order '#N/A' is spreadsheet damage" in folder.refusal(BOOKS / name)


@pytest.mark.parametrize("kind", ["xls", "xlsx", "ods"])
def test_serials_from_1904_give_the_right_days(folder, kind):
    assert forms.days(folder.load(BOOKS / f"from-1904.{kind}")) == ["2025-03-04", "2025-03-14"]


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_merged_cells_of_xls_and_ods_fill_their_rows(folder, kind):
    assert folder.load([["A"]], BOOKS / f"merged.{kind}").today.size.tolist() == ["big", "big"]


def test_xlsb_is_read_with_its_errors_merges_and_limits(folder, clean):
    book = (BOOKS / "orders.xlsb").read_bytes()
    assert content(folder.load(book)) == clean

    def with_records(cells=b"", after=b""):
        end = b"\x92\x01\x00"  # Of the cells
        return repacked(book, "s/sheet1.bin", lambda old: old.replace(end, cells + end + after))

    def row(number):
        return b"\x00\x19" + struct.pack("<I21x", number)

    def failed(column):
        return b"\x03\x09" + struct.pack("<I4xB", column, 0x2A)

    assert "row 7: order '#N/A'" in folder.refusal(with_records(row(6) + failed(0)))
    assert "spans 1,000,001 rows" in folder.refusal(with_records(row(10**6) + failed(9999)))
    assert "16,384 columns" in folder.refusal(with_records(failed(700_000)))
    merged = with_records(after=b"\xb0\x01\x10" + struct.pack("<4I", 1, 5, 0, 0))
    assert tours(folder.load(merged)) == [["0042", "A", "D d", "Käse"]]


def test_archives_keep_their_limits(folder, monkeypatch):
    ods = (EXPORTS / "ods/o.ods").read_bytes()
    for tag, attribute in ("row", "rows"), ("cell", "columns"):
        old = f"<table:table-{tag}".encode()
        new = old + f' table:number-{attribute}-repeated="90000000"'.encode()
        bomb = repacked(ods, "content", lambda xml, old=old, new=new: xml.replace(old, new, 1))
        assert "the limit" in folder.refusal(bomb)
    text = b"order,sku\n" + (b"1," + b"A" * 4000 + b"\n") * 200
    many = {f"{k}.csv": text for k in range(5)}
    twice = {f"{k}.gz": gzip.compress(text, 1) for k in range(5)}
    same = ["A" * (4 << 20)]
    for bomb in (zipped(many), zipped(twice), as_parquet({"order": same, "sku": same})):
        assert "expands to over 200 times" in folder.refusal(bomb)
    monkeypatch.setattr(limits, "JSON_BYTES", 1 << 20)
    assert "over 1 MiB, which is the limit for JSON" in folder.refusal(b'{"a": 1}\n' * 200_000)
    monkeypatch.setattr(limits, "ROWS", 5)
    assert "has over 5 rows" in folder.refusal(zipped(dict.fromkeys("ab", forms.text(ORDERS))))


@pytest.mark.parametrize("seed", range(8))
def test_a_history_cut_into_files_of_any_form_reads_as_one(folder, clean, seed):
    rng, files = random.Random(seed), {"README.md": b"Our orders", ".DS_Store": b"\0"}
    cuts = [0, *sorted(rng.choices(range(6), k=2)), 5]
    for k in range(3):
        turn = rng.sample(range(3), 3)
        table = [[row[x] for x in turn] for row in [HEAD, *LINES[cuts[k] : cuts[k + 1]]]]
        form = rng.choice(sorted(ALL_FORMATS.keys() - {"zip"} if table[1:] else ["csv"]))
        files[f"m[{k + 9}].dat"] = ALL_FORMATS[form](table)
    (history := folder.path / "h[1]").mkdir()
    for name, data in (files | {"slots.csv": forms.text(SLOTS).encode()}).items():
        (history / name).write_bytes(data)
    for orders in (history, history / "m*.dat", zipped(files)):
        problem = folder.load(orders)
        assert content(problem) == clean
        assert problem.orders.position.tolist() == [0, 1, 2]
        assert "earlier file" not in notices(problem)


def test_files_that_disagree_are_refused_or_get_a_notice(folder):
    def with_second(table):
        return zipped({"1.csv": forms.text(ORDERS), "2.csv": forms.text(table)})

    assert "orders.csv/2.csv, line 3: sku" in folder.refusal(
        with_second("order,sku / 8,A / 9,#N/A")
    )
    assert "2.csv, line 1: no sku column" in folder.refusal(with_second("order,Thing / 9,A"))
    assert "2.csv, line 1: no order column" in folder.refusal(with_second("9,A,2025-05-01"))
    assert "2.csv has no date column" in notices(folder.load(with_second("order,sku / 9,A")))
    assert "3 orders also in an earlier file" in notices(folder.load(with_second(ORDERS)))
    assert "no file matches the pattern" in folder.refusal(folder.path / "2031-*.csv")
    assert "only ORDERS may be several" in folder.refusal(ORDERS, with_second(SLOTS))


def test_no_file_of_a_history_is_written_over(folder, capsys):
    folder.load()
    orders, slots = folder.path / "orders.csv", folder.path / "slots.csv"
    assert main(["score", str(folder.path / "o*.csv"), str(slots), "--tours", str(orders)]) == 2
    assert "is one of the input files" in capsys.readouterr().err


@pytest.mark.parametrize("bulk_from", [1, 1 << 20])
def test_a_separator_in_a_cell_is_found_though_the_last_cell_is_blank(
    folder, monkeypatch, bulk_from
):
    monkeypatch.setattr(delimited, "BULK_FROM_BYTES", bulk_from)
    orders = "order,sku,text,qty,note / 1,A,nut,1, / 2,A,nut,1,rush / 3,A,{},5,{}"
    assert "line 4: 6 cells under 5 headers" in folder.refusal(orders.format("M8,0", ""))
    assert len(folder.load(orders.format("nut", ",")).orders) == 3


def test_twin_columns_that_are_equal_are_one(folder):
    assert tours(folder.load("order,sku,order,sku / 1,A,1,A")) == [["A"]]
    assert "and they differ" in folder.refusal("order,sku,order / 1,A,1 / 1,A,2")
