"""What holds for any table."""

import csv
import gzip
import io
import itertools
import random
import sys
import unicodedata
import zipfile
from datetime import datetime

import pytest

from pt_slap.errors import InputError
from pt_slap.readers import limits, load
from pt_slap.readers.formats import decoding, delimited
from tests.readers import forms
from tests.readers.forms import FORMATS, ORDERS, SLOTS, content, left_out, notices, rows, tours


def each_cell(change):
    return lambda table: [[change(cell) for cell in row] for row in table]


def paged(table):
    return [["List", "page 1"], *table[:3], [], ["List", "page 2"], table[0], *table[3:]]


MESS = {
    "index": lambda table: [[str(k or ""), *row] for k, row in enumerate(table)],
    "padding": each_cell(lambda cell: f"  {cell} "),
    "wrapped": lambda table: table[:1] + each_cell(lambda cell: f'="{cell}"')(table[1:]),
    "no-break": each_cell(lambda cell: cell.replace(" ", "\xa0") + "\xa0"),
    "upper headers": lambda table: [[cell.upper() for cell in table[0]], *table[1:]],
    "total": lambda table: [*table, ["Total", "5"], ["*", "", "17"]],
    "rules": lambda table: [table[0], ["-----"] * len(table[0]), *table[1:], ["=" * 20]],
    "blanks": lambda table: [*table[:2], [], [" "], [""] * len(table[0]), *table[2:], []],
    "titles": lambda table: [["Report, by order"], ["Location", "Main"], [], *table],
    "pages": paged,
    "trailing separator": lambda table: [table[0], *([*row, ""] for row in table[1:])],
}


def test_the_clean_files_are_read_with_no_notice(folder):
    problem = folder.load()
    assert tours(problem) == [["A", "Käse"], ["0042", "A"], ["D d"]]
    assert forms.days(problem) == ["2025-03-04", "2025-03-14", "2025-04-01"]
    assert forms.places(problem)[1] == ("01-02-3", "1", 2, 3, "Käse")
    assert problem.today.aisle_names == ("1", "2", "10")
    assert not problem.audit.notices


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("mess", MESS)
def test_each_mess_in_each_format_reads_as_the_clean_file(folder, clean, form, mess):
    saved = [FORMATS[form](MESS[mess](rows(table))) for table in (ORDERS, SLOTS)]
    assert content(folder.load(*saved)) == clean


@pytest.mark.parametrize("seed", range(30))
def test_messes_in_combination_read_as_the_clean_file(folder, clean, seed):
    rng = random.Random(seed)

    def spoiled(table):
        chosen = [rng.choice(["padding", "wrapped", "no-break"]), "upper headers"]
        chosen += rng.sample(["total", "rules", "blanks"], 2)
        chosen += rng.sample(["titles", "pages", "trailing separator"], 1)
        table = rows(table)
        for mess in chosen:
            table = MESS[mess](table)
        return rng.choice(list(FORMATS.values()))(table)

    assert content(folder.load(spoiled(ORDERS), spoiled(SLOTS))) == clean


def test_rows_left_out_are_counted_by_reason(folder):
    problem = folder.load("Picks / order,sku / ---,--- / SO1,A /  / order,sku / SO2, / Total,1")
    reasons = {"title": 1, "rule": 1, "blank": 1, "header again": 1, "no SKU": 1, "total": 1}
    assert left_out(problem) == reasons
    assert problem.audit.tables[0].rows_read == 7


def test_an_sap_list_with_bars_at_both_ends_is_read(folder):
    orders = (
        "04.03.2025   Dynamic List Display   1 / ---------- / |  |TANUM |MATNR | / |----------|"
        " / |  |100   |A     | / |  |100   |0042  | / |* |      |      | / ----------"
    )
    assert tours(folder.load(orders)) == [["0042", "A"]]


def test_decomposed_accents_and_zero_decimals_change_nothing(folder, clean):
    slots = SLOTS.replace(",2,4,1,", ",2.0,4.0,1.0,")
    assert content(folder.load(unicodedata.normalize("NFD", ORDERS), slots)) == clean


def test_typed_cells_of_a_workbook_keep_their_values(folder):
    orders = [["order", "sku", "date"], [1001, 17, datetime(2025, 3, 4, 8, 30)], [1002, 17, 45731]]
    slots = [[], ["", "slot", "aisle", "bay", "level", "sku"], ["", 5, 1, 4.0, 1, 17]]
    problem = folder.load(forms.workbook(orders), forms.workbook(slots))
    assert forms.places(problem) == [("5", "1", 4, 1, "17")]
    assert forms.days(problem) == ["2025-03-04", "2025-03-15"]


def test_merged_cells_count_for_each_of_their_rows(folder):
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["aisle", "slot", "bay", "level", "sku"])
        sheet.merge_range(1, 0, 2, 0, "7")
        sheet.write_row(1, 1, ["a", 1, 1, "A"])
        sheet.write_row(2, 1, ["b", 2, 1, "B"])
    problem = folder.load("order,sku / 1,A", out.getvalue())
    assert forms.places(problem) == [("a", "7", 1, 1, "A"), ("b", "7", 2, 1, "B")]


def test_one_workbook_may_hold_both_tables(folder, clean):
    book = forms.workbook(Notes=[["hello"]], Bins=rows(SLOTS), Picks=rows(ORDERS))
    assert content(folder.load(book, book)) == clean


def test_two_sheets_of_orders_need_a_choice(folder):
    book = forms.workbook(Jan=rows("order,sku / 1,A"), Feb=rows("order,sku / 2,0042"))
    assert "orders.csv#Jan" in folder.refusal(book)
    assert tours(folder.load(folder.path / "orders.csv#feb")) == [["0042"]]
    assert "no sheet 'Mar'" in folder.refusal(folder.path / "orders.csv#Mar")


ORDER_HEADERS = "Order No.,Whse. Document No.,Pick list,OrderNumber,InvoiceNo,TANUM,WarehouseWorkId"
SKU_HEADERS = "Item No.,StockCode,MATNR,Lineitem sku,Order Lines/Product,Item Code (Items),ItemId"
SLOT_HEADERS = "Bin Code,Location,LGPLA,Storage Bin,Lagerplatz,Slot ID,Bin"


@pytest.mark.parametrize("case", [str, str.upper, str.lower])
@pytest.mark.parametrize(
    "headers", list(zip(*rows(f"{ORDER_HEADERS} / {SKU_HEADERS} / {SLOT_HEADERS}"), strict=True))
)
def test_vendors_headers_are_recognised(folder, clean, headers, case):
    order, sku, slot = map(case, headers)
    problem = folder.load(
        ORDERS.replace("order,sku", f"{order},{sku}"),
        SLOTS.replace("slot", slot).replace("sku", sku),
    )
    assert content(problem) == clean
    assert problem.audit.tables[0].columns == {"order": order, "sku": sku, "date": "date"}


def test_an_option_overrides_a_header(folder):
    orders = "order,sku,Trip,Thing / 1,x,T,A / 2,y,T,0042"
    for columns in (
        {"order": "trip", "orders.sku": "Thing"},
        {"orders": {"order": "Trip", "sku": "Thing"}},
    ):
        assert tours(folder.load(orders, columns=columns)) == [["0042", "A"]]
    assert "no column 'Tour'" in folder.refusal(orders, columns={"order": "Tour"})
    assert "orders.sku or slots.sku" in folder.refusal(orders, columns={"sku": "Thing"})


def test_a_line_id_is_not_taken_for_the_order(folder):
    assert "--column orders.order=HEADER" in folder.refusal("id,sku / 1,A / 2,A")


@pytest.mark.parametrize("form", FORMATS)
def test_codes_that_look_like_numbers_stay_as_they_are(folder, form):
    skus = ["0017", "17", "90.750", "90.75", "NA", "22E1"]
    slots = [rows(SLOTS)[0], *([f"S{k}", "1", str(k + 1), "1", sku] for k, sku in enumerate(skus))]
    orders = [["order", "sku"], *([str(k), sku] for k, sku in enumerate(skus))]
    problem = folder.load(FORMATS[form](orders), FORMATS[form](slots))
    assert tours(problem) == [[sku] for sku in skus]


def test_a_unique_near_match_is_taken_with_a_notice(folder):
    slots = "slot,aisle,bay,level,sku / a,1,1,1,17 / b,1,2,1,AB1 / c,1,3,1,08 / d,1,4,1,008"
    problem = folder.load("order,sku / 1,0017 / 1,ab1 / 1,AB1 / 2,17.0 / 2,8", slots)
    assert tours(problem) == [["17", "AB1"], ["17"]]
    assert "'0017' as '17'" in notices(problem)
    assert "'8' could be '08' or '008'" in notices(problem)
    assert problem.audit.unslotted == {"8": 1}


@pytest.mark.parametrize(
    ("orders", "slots", "place"),
    [
        (ORDERS.replace("0042", "1.23E+11"), SLOTS, "orders.csv, line 4: sku '1.23E+11'"),
        (ORDERS.replace("SO3", '"4,5E+15"'), SLOTS, "orders.csv, line 6: order '4,5E+15'"),
        (ORDERS, SLOTS.replace("0042", "#N/A"), "slots.csv, line 4: sku '#N/A'"),
        (ORDERS, SLOTS.replace("01-02-3", "01/02/2003"), "slots.csv, line 3: slot '01/02/2003'"),
        (ORDERS, SLOTS.replace("01-02-3", "2-Jan"), "slots.csv, line 3: slot '2-Jan'"),
        (forms.workbook([["order", "sku"], [1, 1234567890123456789.0]]), SLOTS, "row 2: sku"),
        (ORDERS, forms.workbook([*rows(SLOTS), [datetime(2003, 2, 1), 1, 2, 3]]), "row 7: slot"),
    ],
    ids=range(7),
)
def test_spreadsheet_damage_is_reported_with_its_line(folder, orders, slots, place):
    message = folder.refusal(orders, slots)
    assert place in message
    assert "spreadsheet damage" in message


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        (b"", "orders.csv is empty"),
        ("order,sku", "has a header but no rows"),
        ("order,thing / 1,A", "line 1: no sku column among 'order', 'thing'"),
        ("order,sku,sku / 1,A,B", "two columns are called 'sku'"),
        ("order,text,sku / 1,x,A / 2,big, red,A", "line 3: 4 cells under 3 headers"),
        ('order,sku,text / 1,A,"big / 2,A,small', "line 2: a quote opens here"),
        ('order,sku,text / 1,A,"big / 2,A,a "b" c / 3,A,x', "line 2: a quote opens here"),
        ('order,sku,text / 1,A,"big / 2,A,x / 3,A,12"', "line 2: a quote runs on to line 4"),
        ("order,sku / 1,A / sku,order / A,2", "line 3: order 'sku' starts a second header"),
        ('order,text,sku,qty / 1,"a\nb",A,1 / 2,c,A,many', "line 4: qty 'many' is not a number"),
        (gzip.compress(ORDERS.encode())[:-12], "damaged or cut short"),
        (ORDERS.encode("utf-16")[:-1], "damaged or cut short"),
        (forms.workbook(rows(ORDERS))[:-200], "cannot be read as a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be read as a workbook"),
        (b"%PDF-1.7", "is a PDF file"),
    ],
    ids=range(15),
)
def test_a_broken_file_is_refused_with_its_cause(folder, orders, expected):
    assert expected in folder.refusal(orders)


def test_a_missing_file_or_a_folder_for_slots_is_refused(folder):
    assert "cannot read ORDERS" in folder.refusal(folder.path / "nothing.csv")
    assert "cannot read SLOTS" in folder.refusal(ORDERS, folder.path)
    with pytest.raises(InputError, match="No such file"):
        load("~$orders.xlsx", "~$slots.xlsx")


def repacked(book, member, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(out, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if member in name else old.read(name))
    return out.getvalue()


def test_files_that_expand_without_end_are_refused(folder):
    assert "a line of over 1 MiB" in folder.refusal(b"x" * (1 << 22))
    # From Python 3.12 on, gzip reads so far ahead that the other limit is reached first.
    first = "a line of over 1 MiB" if sys.version_info >= (3, 12) else "expands to over 200 times"
    assert first in folder.refusal(gzip.compress(b"x" * (1 << 22)) * 1000)
    lines = gzip.compress((b"SO1," + b"A" * 1000 + b"\n") * 4000) * 1000
    assert "expands to over 200 times" in folder.refusal(gzip.compress(b"order,sku\n") + lines)
    book = forms.workbook(rows(ORDERS))
    assert "expands to 20 MiB" in folder.refusal(
        repacked(book, "sheet1", lambda x: x + b" " * (20 << 20))
    )
    far = repacked(book, "sheet1", lambda xml: xml.replace(b'r="C6"', b'r="XFD1048576"'))
    assert "1,048,576 rows and 16,384 columns" in folder.refusal(far)


def test_too_many_rows_are_refused(folder, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 5)
    assert "orders.csv has over 5 rows" in folder.refusal(ORDERS + " / SO4,A,2025-04-01")


@pytest.mark.parametrize("seed", range(40))
def test_bulk_and_row_by_row_reading_agree_at_any_block_size(folder, monkeypatch, seed):
    rng = random.Random(seed)
    texts = ["plain"] * 20 + ["a,b", 'say "hi"', "two\nlines", "", " é "]
    table = [["text", "order", "sku"]]
    table += [
        [rng.choice(texts), f"SO{k // 3:03}", rng.choice(["A", "Käse", "x\ny"])] for k in range(300)
    ]
    table += [["x", "SO999", "A"]] * 600
    expected = [
        sorted(picked)
        for _, lines in itertools.groupby(table[1:], lambda row: row[1])
        if (picked := {row[2] for row in lines} - {"x\ny"})
    ]
    for _ in range(3):
        table.insert(rng.randrange(1, 300), rng.choice([[], ["note"]]))
    end = rng.choice(["\n", "\r\n"])
    saved = forms.delimited(table, end=end, quoting=rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]))
    encoding = rng.choice(["utf-8", "utf-16", "cp1252"])

    monkeypatch.setattr(decoding, "BLOCK_BYTES", rng.randrange(40, 400))
    monkeypatch.setattr(delimited, "BULK_FROM_BYTES", rng.choice([1, 1 << 20]))
    assert tours(folder.load(saved.encode(encoding))) == expected
    with pytest.raises(InputError, match=f"line {saved.count(chr(10)) + 1}: sku"):
        load(
            folder.save("bad.csv", f"{saved}x,SO1,1E+11".encode(encoding)),
            folder.path / "slots.csv",
        )


def test_cells_that_calamine_reads_as_blank_are_seen(folder):
    book = forms.workbook([["order", "sku"], ["x", 42]])

    def with_cell(xml):
        return repacked(book, "sheet1", lambda old: old.replace(b'<c r="B2"><v>42</v></c>', xml))

    failed = with_cell(b'<c r="B2" t="e"><f>NA()</f><v>#N/A</v></c>')
    assert "row 2: sku '#N/A' is spreadsheet damage" in folder.refusal(failed)
    problem = folder.load(with_cell(b'<c r="B2"><f>"0042"</f><v/></c>'))
    assert tours(problem) == [["0042"]]
    assert "no saved result" in notices(problem)
