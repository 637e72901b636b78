"""The files in `exports/`: each gives the cost of its clean form, or says what to type."""

import pytest

from pt_slap import load, score
from pt_slap.errors import InputError
from tests.readers.forms import EXPORTS, advised, notices

CLEAN = 4184
DASHES = "{aisle}-{bay}-{level}"
PATHS = "WH/Stock/{aisle}/{bay}/{level}"


def read(orders=None, slots=None, **options):
    return load(
        EXPORTS / (orders or "clean-orders.csv"), EXPORTS / (slots or "clean-slots.csv"), **options
    )


def refusal(*tables, **options):
    with pytest.raises(InputError) as caught:
        read(*tables, **options)
    return str(caught.value)


def seconds(problem):
    return score(problem).total_seconds


@pytest.mark.parametrize(
    ("orders", "slots", "options", "said"),
    [
        (None, None, {}, ""),
        ("ods/o.ods", None, {}, ""),
        ("monthly-files", None, {}, "2 files are read as one history"),
        ("monthly-files/2025-*.csv", None, {}, "2 files"),
        ("in-and-out-ledger/orders.csv", None, {}, "negative"),
        ("code-and-name/orders.xlsx", None, {}, "'[P1014] Widget 14' as 'P1014'"),
        (None, "no-slot-code/slots.xlsx", {}, "named by 'RUA+PREDIO+NIVEL+APTO'"),
        (None, "zero-stock/slots.csv", {"pattern": DASHES}, "4 rows with 0 under 'Quantity'"),
        (None, "blocked-bins/slots.csv", {"pattern": DASHES}, "'SKZUA' has blank (31), 'X' (5)"),
        ("unknown-sku-header/orders.csv", "unknown-sku-header/slots.csv", {}, "from 'ArtNr'"),
    ],
)
def test_an_export_costs_what_its_clean_form_does(orders, slots, options, said):
    problem = read(orders, slots, **options)
    assert seconds(problem) == CLEAN
    assert said in notices(problem)
    assert said or not problem.audit.notices


def test_blocked_bins_are_locked():
    today = read(None, "blocked-bins/slots.csv", pattern=DASHES).today
    blocked = ["01-01-1", "01-02-1", "02-02-1", "02-02-2", "03-03-2"]
    assert today.name[today.locked].tolist() == blocked


def test_the_advised_where_leaves_out_receipts():
    tables = "receipts-among-picks/orders.xlsx", "location-paths/slots.xlsx"
    where = advised(notices(read(*tables, pattern=PATHS)), "--where")
    assert where == "orders.To=Partners/Customers"
    problem = read(*tables, pattern=PATHS, where=where)
    assert seconds(problem) == CLEAN
    assert "--where" not in notices(problem)


def test_two_bins_of_one_name_are_refused_until_told_apart():
    slots = "one-name-two-bins/slots.csv"
    where = advised(refusal(None, slots, pattern=DASHES), "--where")
    assert where == "slots.LGTYP=005"
    assert seconds(read(None, slots, pattern=DASHES, where=where)) == CLEAN
    assert "shared bins" in notices(read(None, slots, pattern=DASHES, where="slots.LGTYP=*"))
    joined = read(None, slots, pattern="{aisle}-" + DASHES, columns={"slot": "LGTYP+LGPLA"})
    assert len(set(joined.today.name)) == len(joined.today) == 66


@pytest.mark.parametrize(
    ("orders", "slots", "options"),
    [
        ("reused-order-numbers/orders.csv", None, {}),
        (*["sku-in-two-columns/waves.csv"] * 2, {"columns": {"orders.sku": "reference"}}),
    ],
)
def test_the_advised_join_mends_a_key_in_two_columns(orders, slots, options):
    merged = read(orders, slots, pattern=DASHES, **options)
    name, _, header = advised(notices(merged), "--column").partition("=")
    assert seconds(merged) < CLEAN
    assert seconds(read(orders, slots, pattern=DASHES, columns={name: header})) == CLEAN


def test_chinese_names_are_read_with_the_advised_encoding():
    tables = "gbk/orders.csv", "gbk/slots.csv"
    assert "--encoding; gbk (Chinese) reads '货架'" in refusal(*tables)
    problem = read(*tables, encoding="gbk")
    assert (seconds(problem), problem.today.name[0]) == (CLEAN, "货架01-01-1")


def test_what_cannot_be_read_is_named():
    assert "is an HTML page" in refusal("html-as-xls/orders.xls")
    assert "line 9: 8 cells under 7 headers" in refusal("separator-in-a-cell/orders.txt")


def test_the_suggested_patterns_give_the_clean_cost():
    slots = "location-paths/slots.xlsx"
    assert advised(refusal(None, slots), "--pattern") == PATHS
    assert seconds(read(None, slots, pattern=PATHS)) == CLEAN

    tables = "numeric-locations/orders.xlsx", "numeric-locations/slots.xlsx"
    message = refusal(*tables)
    assert "80100 seems to have lost a leading zero" in message
    problem = read(*tables, pattern=advised(message, "--pattern"), first_level="ranked")
    assert (seconds(problem), problem.today.aisle_names) == (CLEAN, ("8", "9", "10"))
    for pattern in ("{aisle:2}{bay:2}{level:2}", "{aisle:2}{bay:2}{level:1}"):
        assert "leading zero" in refusal(*tables, pattern=pattern)
