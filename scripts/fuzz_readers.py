#!/usr/bin/env python3
"""Fuzz the readers with atheris (`pip install atheris`).

    scripts/fuzz_readers.py TARGET [LIBFUZZER OPTIONS]

The targets are orders, slots, skus, warehouse, pattern, cell and sheet; and, with carts and
restocking, tours, slot_volumes and sku_volumes; the formats json_rows, parquet, ods, xls, xlsb and
archive; the floor's paths and nodes; and exports, for `where`, joins, encodings and unread columns.

Any input must either load or raise a one-line `InputError`. Besides, the counts of rows must add
up, both ways of reading CSV must agree, and what loads must read back the same as a plan.
"""

import io
import json
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import atheris

with atheris.instrument_imports(include=["pt_slap.readers", "pt_slap.writers"]):
    from pt_slap.batching.pricing import score
    from pt_slap.errors import InputError
    from pt_slap.evaluation.inspection import inspect
    from pt_slap.model.problem import Problem
    from pt_slap.readers import load
    from pt_slap.readers.formats import delimited
    from pt_slap.writers import plan_columns, write_table

SEEDS = {
    "orders": [
        'order,sku,date,qty\nSO1,A,2025-03-04 08:00,1\n,B,,-2\n"SO2","B",14.03.2025,"1.000,00-"\n',
        "sep=;\nList\nWave;Order No.;MATNR;Date\n---;---\nW;1;a;3/14/25\n;2;B;4 Mar 2025\n*;;;\n",
    ],
    "slots": [
        "slot,aisle,bay,level,side,size,zone,max_weight,locked,sku\n"
        "a,1,1,1,L,s,z,1.5 kg,yes,A\nb,2,2,3,R,s,z,,no,B\nb,2,2,3,R,s,z,,no,A\nc,2,4,1,,,,,,\n",
        "Location Code|Bin Code|Item No.\nW|1-101-A|A\nW|1-102-B|B\nW|DOCK|NULL\n",
    ],
    "skus": ['sku;size;zone;weight\nA;s;Z;"1.250,5"\nb;;;(2)\nB;s;;1e3\n'],
    "warehouse": [
        'routing = "optimal"\n[seconds]\nbay = 1.5\npick = [1, 2]\n[layout]\nfloor_levels = 1\n'
        'aisle_positions = {2 = 3.5}\n[input]\nfirst_bay = 1\ncolumns.slots.bay = "bay"\n',
        '[seconds]\ntour = 6\n[carts]\norders = 2\nlitres = 1.5\nbatching = "proximity"\n'
        "window = 4\n[restock]\nseconds = 9\nfill = 0.5\n",
        'routing = "sequence"\n[walk]\nspeed = 1.2\nbay = 1\naisle = 3\n[layout]\nend = 1\n'
        "cross_aisles = [1]\none_way = true\ndepot_cross_aisle = 1\n[moves]\nminutes = 2\n",
        '[rules]\nmax_aisle_share = 0.6\napart = "litres"\nbottom_first = "litres"\n[input]\n'
        'where = ["orders.sku!=B*", "slots.size=s"]\nencoding = "cp1251"\n'
        'columns.slots.slot = "zone+slot"\n',
    ],
    "tours": [
        "order,cart,sku,date,qty\n1,T,A,2025-03-04 08:00,1\n,,B,,2.5\n1,U,A,2025-03-05,1\n"
        "2,,B,2025-03-04,3\n3,T,A,2025-03-05,-1\n"
    ],
    "slot_volumes": [
        "slot,aisle,bay,level,Volume (m3),width_mm,depth,height,locked,bin_place,sku\n"
        "a,1,1,1,0.048,400,60,20,,,A\na,1,1,1,,,,,,,B\nb,1,2,1,50 l,,,,,1,\nc,2,1,1,,,,,x,,\n"
    ],
    "sku_volumes": [
        "sku;litres;length;width;height;length unit;size\nA;0,5;;;;;s|t\nB;;10;2 in;1e2;mm;\n"
    ],
    "pattern": ["A{aisle:2}{bay:2}{level}\nA11195\nA01022", "{aisle}-{bay} {side}\n1-2 L\nx"],
    "json_rows": [
        '{"d":[{"order":1,"date":"2025-03-04","lines":[{"sku":"A","qty":1.5},{"item":{"sku":2}}]}]}',
        '{"order":"a","sku":"A","Status":"Done"}\n{"order":null,"sku":"B","qty":-1}\n',
        '{"columns":["order","sku"],"data":[[1,"A"]]}',
        '{"order":{"0":1},"sku":{"0":"A"}}',
    ],
    "parquet": ["", "\x10\x00\x07"],
    "xls": ["", "\x10\x04\x03"],
    "xlsb": ["", "\x10\x01\x03"],
    "archive": ["", "\x10\x00\x07"],
    "ods": [
        "<table:table-row>"
        '<table:table-cell office:value-type="string" office:string-value="order"/>'
        '<table:table-cell office:value-type="string"><text:p>sku<text:s text:c="2"/></text:p>'
        '</table:table-cell></table:table-row><table:table-row table:number-rows-repeated="2">'
        '<table:table-cell table:number-columns-repeated="2" table:number-rows-spanned="2" '
        'office:value-type="float" office:value="1"/></table:table-row>'
    ],
    "paths": ["from,to,seconds,metres,one_way\ndock,m,1.5,,yes\nm,n,,3 m,\nn,dock,2,4,no\n"],
    "nodes": ["node;x;y\ndock;0;0\nm;1,5;-2\nn;3 m;1e2\nspare;1;1\n"],
    "exports": [
        "orders.Status!=Can*\nRef+Size\ngbk\norder,Ref,Size,Status,To,Out Qty,In Qty,Year,slot,"
        "aisle,bay,level,Active,Hall,stock\n1,A,9.0,Done,Customers,1,,25,a,1,1,1,Y,N,0\n"
        ",B,,Cancelled,a,2,1,26,b,1,2,1,N,N,2\n2,A,8,,b,-1,,25,b,1,2,1,Y,N,\n",
        "slots.level=1\n\n\n|order|Item|Part|text|aisle|bay|level|\n"
        "|1|[A] a|A|x|1|1|1|\n|2|B|B|y|1|2|1|\n",
    ],
    "cell": ["=1+1", "'-2", '="0042"', ' "a"'],
    "sheet": [
        '<row r="1"><c r="A1" t="str"><v>order</v></c><c r="B1" t="str"><v>sku</v></c></row>'
        '<row r="2"><c r="A2"><v>1.5</v></c><c r="B2" t="str"><v>A</v></c></row>'
        '<row r="3"><c r="A3" t="e"><v>#N/A</v></c><c r="B3"><f>1</f><v/></c></row></sheetData>'
        '<mergeCells><mergeCell ref="A2:A3"/></mergeCells><sheetData>'
    ],
}
ORDERS = [["A"]]
SLOTS = [
    {"slot": "a", "aisle": 1, "bay": 1, "level": 1, "size": "s", "zone": "z", "sku": "A"},
    {"slot": "b", "aisle": 2, "bay": 2, "level": 3, "size": "s", "zone": "z", "sku": "B"},
]
PRICED: dict[str, Any] = {
    "orders": {"order": [1, 1], "tour": [1, 1], "sku": ["A", "B"], "qty": [1, 2]},
    "slots": [slot | {"litres": 50} for slot in SLOTS],
    "skus": {"sku": ["A", "B"], "litres": [1, 2]},
    "warehouse": {"carts": {"batching": "recorded", "litres": 9}, "restock": {"seconds": 60}},
}
"""Input with all that carts and restocking need."""
EXPORTS = Path(__file__).parents[1] / "tests/readers/exports"
folder = Path(tempfile.mkdtemp())


def attempt(orders: Any = ORDERS, slots: Any = SLOTS, **options: Any) -> Problem | None:
    """The problem, or `None` if it is refused."""
    try:
        problem = load(orders, slots, assume=True, **options)
    except InputError as error:
        assert "\n" not in str(error), error
        return None
    json.dumps(inspect(problem), allow_nan=False)
    for table in problem.audit.tables:
        assert table.rows_read == table.rows_used + sum(table.left_out.values())
    return problem


def saved(data: bytes) -> Path:
    (folder / "input").write_bytes(data)
    return folder / "input"


def reads_back(problem: Problem | None, name: str = "plan.csv", **options: Any) -> None:
    if problem:
        write_table(folder / name, plan_columns(problem, problem.today))
        back = load([problem.skus.name], folder / name, assume=True, **options)
        expected, found = (plan_columns(each, each.today) for each in (problem, back))
        assert found == expected, (found, expected)


def orders(data: bytes) -> None:
    results = []
    for delimited.BULK_FROM_BYTES in (1, 1 << 20):
        problem = attempt(saved(data), place_new=True)
        results.append(problem and repr((problem.orders, problem.skus.name, problem.audit)))
    assert results[0] == results[1], results


def slots(data: bytes) -> None:
    pattern = "{aisle}-{bay}-{level}" if len(data) % 4 else None
    reads_back(attempt(slots=saved(data), pattern=pattern), pattern=pattern)


def skus(data: bytes) -> None:
    attempt(skus=saved(data))


def warehouse(data: bytes) -> None:
    attempt(**PRICED | {"warehouse": saved(data)})


def tours(data: bytes) -> None:
    arrival = {"warehouse": {"carts": {"units": 3}}} if len(data) % 3 == 0 else {}
    if problem := attempt(**PRICED | arrival | {"orders": saved(data)}):
        assert score(problem).tours <= len(problem.orders)


def slot_volumes(data: bytes) -> None:
    attempt(PRICED["orders"], saved(data))
    if problem := attempt(**PRICED | {"slots": saved(data)}):
        write_table(folder / "plan.csv", plan_columns(problem, problem.today))
        back = attempt(**PRICED | {"slots": folder / "plan.csv"})
        assert back and plan_columns(back, back.today) == plan_columns(problem, problem.today)


def sku_volumes(data: bytes) -> None:
    if problem := attempt(**PRICED | {"skus": saved(data)}):
        assert 0 < score(problem).refills <= 3


def pattern(data: bytes) -> None:
    text, *codes = data.decode(errors="replace").split("\n")
    attempt(slots={"slot": codes}, pattern=text or None)


def cell(data: bytes) -> None:
    text = data.decode(errors="replace")
    problem = attempt(slots=[SLOTS[0], SLOTS[1] | {"slot": text, "size": text, "sku": text}])
    reads_back(problem, "plan.xlsx" if len(data) % 4 == 0 else "plan.csv")


def sheet(data: bytes) -> None:
    if not (folder / "base.xlsx").exists():
        write_table(folder / "base.xlsx", {"a": []})
    content = io.BytesIO()
    with zipfile.ZipFile(folder / "base.xlsx") as base, zipfile.ZipFile(content, "w") as book:
        for name in base.namelist():
            cells = b"<worksheet><sheetData>%b</sheetData></worksheet>" % data
            book.writestr(name, cells if "sheet1" in name else base.read(name))
    attempt(saved(content.getvalue()))


def json_rows(data: bytes) -> None:
    attempt(saved(data), place_new=True)


def patched(content: bytes, data: bytes) -> bytes:
    """Each three bytes of `data` are a place and its new byte."""
    changed = bytearray(content)
    for low, high, byte in zip(data[:30:3], data[1::3], data[2::3], strict=False):
        changed[(low + 256 * high) % len(changed)] = byte
    return bytes(changed)


def zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in files.items():
            packed.writestr(name, data)
    return content.getvalue()


def with_part(book: str, part: str, change: Callable[[bytes], bytes]) -> Path:
    """One of the tests' workbooks, with a part changed."""
    with zipfile.ZipFile(EXPORTS / book) as base:
        parts = {name: base.read(name) for name in base.namelist()}
    return saved(zipped(parts | {part: change(parts[part])}))


def parquet(data: bytes) -> None:
    import pyarrow as pa
    from pyarrow.parquet import write_table as write_parquet

    content, stamps = io.BytesIO(), pa.array([1_741_000_000, None], pa.timestamp("s", "+01:00"))
    columns = {
        "order": [1, None],
        "sku": ["A", "B"],
        "date": stamps,
        "qty": [1.5, 2],
        "x": [[1], []],
    }
    write_parquet(pa.table(columns), content, compression="none", store_schema=len(data) % 2 == 0)
    attempt(saved(patched(content.getvalue(), data)), place_new=True)


def ods(data: bytes) -> None:
    def change(xml: bytes) -> bytes:
        return xml[: xml.index(b"<table:table-row")] + data + xml[xml.index(b"</table:table>") :]

    attempt(with_part("ods/o.ods", "content.xml", change), place_new=True)


def xls(data: bytes) -> None:
    attempt(saved(patched((EXPORTS / "workbooks/formula.xls").read_bytes(), data)))


def xlsb(data: bytes) -> None:
    part = ("worksheets/sheet1", "workbook", "sharedStrings")[len(data) % 3]
    attempt(with_part("workbooks/orders.xlsb", f"xl/{part}.bin", lambda old: patched(old, data)))


def archive(data: bytes) -> None:
    files = {"1.csv": b"order,sku\n1,A\n", "2.json": b'[{"order":2,"sku":"B","qty":1}]'}
    attempt(saved(patched(zipped(files), data)))


def on_floor(paths: bytes, nodes: Path | None = None) -> None:
    (folder / "paths.csv").write_bytes(paths)
    floor = {"paths": str(folder / "paths.csv"), "start": "dock"} | (
        {"nodes": str(nodes)} if nodes else {}
    )
    settings = {"routing": "optimal", "walk": {"speed": 1}, "floor": floor}
    places = [slot | {"node": node} for slot, node in zip(SLOTS, "mn", strict=True)]
    if problem := attempt([["A", "B"]], places, warehouse=settings):
        assert score(problem).total_seconds > 0


def paths(data: bytes) -> None:
    on_floor(data)


def nodes(data: bytes) -> None:
    on_floor(SEEDS["paths"][0].encode(), saved(data))


def exports(data: bytes) -> None:
    """A line each for a condition, the SKU's header and an encoding, then a table that is both."""
    *lines, table = [*data.split(b"\n", 3), b"", b"", b""][:4]
    where, sku, encoding = (line.decode(errors="replace") or None for line in lines)
    options = {"where": where, "columns": sku and {"orders.sku": sku}, "encoding": encoding}
    results = []
    for delimited.BULK_FROM_BYTES in (1, 1 << 20):
        problem = attempt(saved(table), saved(table), place_new=True, **options)
        results.append(problem and repr((problem.orders, problem.today, problem.audit)))
    assert results[0] == results[1], results


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in SEEDS:
        sys.exit(__doc__)
    corpus = folder / "corpus"
    corpus.mkdir()
    for k, seed in enumerate(SEEDS[sys.argv[1]]):
        (corpus / str(k)).write_text(seed)
    options = ["-max_total_time=60", "-max_len=600", "-timeout=20", f"-artifact_prefix={folder}/"]
    atheris.Setup([sys.argv[0], str(corpus), *options, *sys.argv[2:]], globals()[sys.argv[1]])
    atheris.Fuzz()


if __name__ == "__main__":
    main()
