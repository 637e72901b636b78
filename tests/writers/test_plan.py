import csv
import zipfile

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from pt_slap.model.cost import score
from pt_slap.model.refit import rearranged
from pt_slap.writers import plan_columns, write_table
from tests.readers.forms import SLOTS, Folder, delimited, places, text

ODD = [
    *["0017", "17", "90.750", "NA", "22E1", "=1+1", "+49", "-5", "-x", "@a", "'=1", "'a", '="7"'],
    *["<b>x</b>", "a,b;c", 'say "hi"', "two\nlines", "Käse", "倉庫", "http://example.com", "{=1}"],
]


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def first_sheet(file):
    book = CalamineWorkbook.from_filelike(file)
    return book.get_sheet_by_index(0, load_merged_cells=False).to_python()


def shuffled(problem, seed):
    sku, free = problem.today.sku.copy(), np.flatnonzero(~problem.pinned)
    sku[free] = np.random.default_rng(seed).permutation(sku[free])
    return problem.today.holding(sku)


def test_the_plan_of_a_clean_file_is_that_file(folder):
    slots = "slot,aisle,bay,level,side,size,zone,max_weight,locked,sku / a,01,1,1,L,s,z,20,,A"
    for table in (SLOTS, slots + " / b,01,2,1,R,s,,1.5,yes,"):
        problem = folder.load("order,sku / 1,A", table)
        write_table(folder.path / "plan.csv", plan_columns(problem, problem.today))
        assert (folder.path / "plan.csv").read_text("utf-8") == text(table)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_every_identifier_reads_back_exactly(folder, name):
    given = ["'" + code if code in ("'=1", '="7"') else code for code in ODD]
    slots = [["slot", "aisle", "bay", "level", "size", "sku"]]
    slots += [[code, "=A", "1", "1", code, code] for code in given]
    problem = folder.load("order,sku / 1,NA", delimited(slots).encode())
    assert problem.skus.name.tolist() == ODD
    plan = shuffled(problem, 0)
    write_table(folder.path / name, plan_columns(problem, plan))
    back = folder.load("order,sku / 1,NA", folder.path / name)
    assert plan_columns(back, back.today) == plan_columns(problem, plan)


def test_a_workbook_keeps_text_that_looks_like_its_own_markup(tmp_path):
    texts = ["<r>a&b</r>", "a\rb", "_x000D_", "a\x01b"]
    write_table(tmp_path / "t.xlsx", {"sku": texts})
    with (tmp_path / "t.xlsx").open("rb") as file:
        cells = first_sheet(file)
    assert [text for (text,) in cells[1:]] == texts


def test_text_never_becomes_a_formula(tmp_path):
    columns = {"=sku": ["=1+1", "+1", "-x", "@a", "0017", "-5"], "saved": np.arange(6) - 2.5}
    write_table(tmp_path / "t.csv", columns)
    with (tmp_path / "t.csv").open() as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("'=sku", "'=1+1", "'+1", "'-x", "'@a", "0017", "-5")
    assert second[1] == "-2.5"

    write_table(tmp_path / "t.XLSX", columns)
    with zipfile.ZipFile(tmp_path / "t.XLSX") as book:
        assert b"<f" not in book.read("xl/worksheets/sheet1.xml")
    with (tmp_path / "t.XLSX").open("rb") as file:
        cells = first_sheet(file)
    assert cells[1:] == [list(row) for row in zip(*columns.values(), strict=True)]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_table(tmp_path / "t.csv", {"a": [1]})
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"No space left.*t\.csv'"):
        write_table(tmp_path / "t.csv", {"a": [2]})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["a\n1\n"]


ORDERS = "order,sku / 1,A / 1,B / 2,A / 2,C / 3,D"
CODED = (
    'Fach,Teil,Last / 1-101-A,A,1.250 / 1-101-A,B,1.250 / 1-104-C,C,"1,125" / 2-102-B,A, /'
    " 2-105-D,D, / 2-109-D,, / 2-110-C,,"
)
SETTINGS = {
    "pattern": "{aisle}-{bay}-{level}",
    "first_bay": 101,
    "first_level": "A",
    "facing_bays": True,
    "decimal": ",",
    "columns": {"slot": "Fach", "slots.sku": "Teil", "max_weight": "Last"},
}
CASES = [
    (CODED, SETTINGS),
    (
        "Fach,Teil / 1-1-1,A / 1-1-1,B / 1-4-3,C / 2-2-2,A / 2-5-4,D / 2-9-4, / 2-10-3,",
        {"pattern": SETTINGS["pattern"], "columns": {"slot": "Fach", "slots.sku": "Teil"}},
    ),
    (
        "slot,aisle,bay,level,sku / a,1,1,2,A / b,1,3,5,B / c,2,4,1,C / d,2,1,7,D",
        {"columns": {"bay": "level", "level": "bay"}},
    ),
]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize(("slots", "settings"), CASES, ids=range(3))
def test_a_plan_scores_the_same_with_and_without_the_settings(folder, slots, settings, name, seed):
    problem = folder.load(ORDERS, slots, **settings)
    plan = shuffled(problem, seed)
    write_table(folder.path / name, plan_columns(problem, plan))
    for options in (settings, {}):
        back = folder.load(ORDERS, folder.path / name, **options)
        assert places(back) == places(problem, plan)
        assert score(back) == score(problem, plan)
        assert plan_columns(back, back.today) == plan_columns(problem, plan)


def test_refitted_slots_need_not_fit_the_pattern(folder):
    slots = "bin,size,sku / 1.1.1.1,s,A / 1.1.1.2,s,B / 1.2.3.1,l,C / 1.3.1.1,l,D"
    pattern = "{aisle}.{bay}.{level}.{position}"
    problem = folder.load(ORDERS, slots, pattern=pattern)
    plan = rearranged(problem.today, problem.today.sku, np.array([1, 0, 2]))
    write_table(folder.path / "plan.csv", plan_columns(problem, plan))
    back = folder.load(ORDERS, folder.path / "plan.csv", pattern=pattern)
    assert places(back) == places(problem, plan)
