import subprocess
import sys

import numpy as np
import pytest

from pt_slap.errors import InputError
from pt_slap.readers import load
from tests.readers.forms import ORDERS, SLOTS, content, days, places, rows, tours


def columns(table):
    return {name: cells for name, *cells in zip(*rows(table), strict=True)}


def frame(library, data):
    module = pytest.importorskip(library)
    return module.table(data) if library == "pyarrow" else module.DataFrame(data)


SHAPES = {
    "columns": columns,
    "arrays": lambda table: {name: np.array(cells) for name, cells in columns(table).items()},
    "mappings": lambda table: (dict(zip(rows(table)[0], r, strict=True)) for r in rows(table)[1:]),
    "rows": rows,
    "pandas": lambda table: frame("pandas", columns(table)),
    "indexed": lambda table: frame("pandas", columns(table)).set_index("sku"),
    "categories": lambda table: frame("pandas", columns(table)).astype("category"),
    "polars": lambda table: frame("polars", columns(table)),
    "lazy": lambda table: frame("polars", columns(table)).lazy(),
    "arrow": lambda table: frame("pyarrow", columns(table)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_tables_in_memory_read_as_the_files_do(clean, shape):
    assert content(load(SHAPES[shape](ORDERS), SHAPES[shape](SLOTS))) == clean


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_typed_columns_with_gaps_keep_their_values(library):
    when = np.array(["2025-03-04T08:00", "2025-03-05T09:00"], "datetime64[ns]")
    orders = frame(library, {"order": [1, 2], "sku": [17, 17], "date": when})
    slots = {"slot": ["a", "b"], "aisle": [1, 1], "bay": [1.0, 2.0], "level": [1, 1]}
    slots |= {"sku": [17.0, None], "locked": [False, True], "max_weight": [1.125, None]}
    skus = frame(library, {"sku": [17], "weight": np.array([1.1], np.float32)})
    problem = load(orders, frame(library, slots), skus=skus, decimal=",")
    assert places(problem) == [("a", "1", 1, 1, "17"), ("b", "1", 2, 1, "")]
    assert problem.today.locked.tolist() == [False, True]
    assert problem.today.max_weight.tolist() == [1.125, np.inf]
    assert problem.skus.weight.tolist() == [1.1]
    assert days(problem) == ["2025-03-04", "2025-03-05"]


@pytest.mark.parametrize(
    "orders",
    [
        [np.array(["A", "0042"]), ("A",)],
        {"x": {"A", "0042"}, "y": ["A"]},
        {"SO": ["0042", "A"], "W": ["A"]},
    ],
)
def test_orders_may_be_lists_of_skus(orders):
    assert tours(load(orders, columns(SLOTS))) == [["0042", "A"], ["A"]]


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        (None, "orders must be a path"),
        ([], "is empty"),
        (["A", "B"], "order 0 is 'A', not a list of SKUs"),
        ({"order": [1, 2], "sku": ["A"]}, "differ in length"),
        ({"order": "1", "sku": "A"}, "column 'order' is not a list"),
        ({"order": [1], "thing": ["A"]}, "no sku column"),
        ({"order": [1, 2], "sku": ["A", "A"], "qty": [1, "x"]}, "row 1: qty 'x'"),
    ],
)
def test_bad_data_in_memory_is_refused(orders, expected):
    with pytest.raises(InputError, match=expected):
        load(orders, columns(SLOTS))


def test_reading_files_imports_no_frame_library(folder):
    orders = folder.save("orders.csv", "order,sku / " + "SO1,A\n" * 200_000)
    code = (
        "import sys; from pt_slap.readers import load; load(*sys.argv[1:]);"
        "print(sorted({'pandas', 'polars', 'pyarrow'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", code, orders, folder.save("slots.csv", SLOTS)]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "['pyarrow']\n"


@pytest.mark.parametrize("place_new", [False, True])
def test_lines_with_no_header_are_not_taken_for_orders(place_new):
    lines, slots = [("SO1", "A"), ("SO1", "B"), ("SO2", "A")], columns(SLOTS)
    with pytest.raises(InputError, match="may be an order and its SKU"):
        load(lines, slots, place_new=place_new)
    assert len(load([("order", "sku"), *lines], slots, place_new=True).orders) == 2
    assert len(load([("A", "B"), ("B", "C"), ("A", "C")], slots, place_new=True).orders) == 3
