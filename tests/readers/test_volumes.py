"""Litres and dimensions, and what `[restock]` asks of the tables."""

import numpy as np
import pytest

import pt_slap
from pt_slap.evaluation.inspection import inspect
from pt_slap.writers import plan_columns, write_table
from tests.readers.forms import FORMATS, content, notices, rows
from tests.readers.sites import random_site

RESTOCK = "[restock] / seconds = 60"
ORDERS = "order,sku,qty / 1,A,10 / 1,B,3"
SLOTS = "slot,aisle,bay,level,sku,litres / a,1,1,1,A,50 / b,1,2,1,B,300 / c,1,3,1,,50"
SKUS = "sku,litres / A,2 / B,100"
BOXES = "sku,length,width,height / A,10,20,10 / B,50,50,40"


def slots_with(header, *cells):
    """The first two hold A and B."""
    held = ["A", "B", *[""] * len(cells)]
    lines = (f"{'abcdef'[k]},1,{k + 1},1,{held[k]},{cell}" for k, cell in enumerate(cells))
    return " / ".join([f"slot,aisle,bay,level,sku,{header}", *lines])


@pytest.fixture
def load(folder):
    def load(orders=ORDERS, slots=SLOTS, skus=SKUS, warehouse=RESTOCK, **options):
        return folder.load(orders, slots, skus, warehouse, **options)

    return load


@pytest.fixture
def refusal(load):
    def refusal(**options):
        with pytest.raises(pt_slap.InputError) as caught:
            load(**options)
        return str(caught.value)

    return refusal


def test_litres_are_read_and_price_the_refills(load):
    problem = load()
    assert problem.today.litres.tolist() == [50, 300, 50]
    assert problem.skus.litres.tolist() == [2, 100]
    assert problem.skus.dimensions is problem.today.dimensions is None
    assert pt_slap.score(problem).restock_seconds == 60 * (10 / 25 + 3 / 3)
    assert not notices(problem)


@pytest.mark.parametrize("form", FORMATS)
def test_each_form_of_file_gives_the_same_volumes(load, form):
    tables = {"slots": SLOTS, "skus": BOXES}
    saved = {name: FORMATS[form](rows(table)) for name, table in tables.items()}
    assert content(load(**saved)) == content(load(**tables))


@pytest.mark.parametrize(
    ("header", "cell", "litres"),
    [
        ("Liters", "0.3", 0.3),
        ("Unit Volume", "0.3", 0.3),
        ("Capacity (l)", "0.3", 0.3),
        ("Volume in litres", "0.3", 0.3),
        ("Volume (m\xb3)", "0.0007", 0.7),
        ("volume_cm3", "1100", 1.1),
        ("VolumeML", "330", 0.33),
        ("Volume [cu. ft]", "0.5", 14.158423296),
        ("litres", "330 ml", 0.33),
        ("Volume (m3)", "1.5L", 1.5),
        ("volume", "7e-4 m^3", 0.7),
        ("volume", "7e-3", 0.007),
        ("volume", '"0,75"', 0.75),
        ("VOLUM,VOLEH", "700,CCM", 0.7),
        ("length,width,height", "1.1,1.1,3", 0.00363),
        ("Length (mm),width_mm,Height in mm", "101,33,7", 0.023331),
        ("Width,Depth,Height", '0.07 m,"2""",1in', 0.0903224),
        ("Length,Width,Depth,Dimension Unit", "100,100,50,MM", 0.5),
        ("litres,length,width,height", ",10,10,5", 0.5),
        ("litres,length,width,height", "0,10,10,5", 0.5),
        ("litres,length,width,height", "0.4,10,10,5", 0.4),
        ("litres,length,width,height", "0.4,10,,5", 0.4),
    ],
)
def test_units_in_headers_and_cells_become_exact_litres(load, header, cell, litres):
    skus = f"sku,{header} / A,{cell} / B,{cell}"
    assert load(skus=skus).skus.litres.tolist() == [litres, litres]


def test_dimensions_decide_how_many_units_a_slot_holds(load):
    slots = slots_with("Bin Width (m),Bin Depth (m),Bin Height (m),litres", ".29,.57,.2,", ",,,300")
    problem = load(slots=slots, skus=BOXES)
    np.testing.assert_array_equal(problem.today.dimensions, [[57, 29, 20], [np.nan] * 3])
    assert problem.today.litres.tolist() == [33.06, 300]
    assert pt_slap.score(problem).refills == 10 / (5 * 1 * 2) + 3 / 3


def test_a_named_column_of_typed_numbers_gives_exact_litres(load):
    skus = {"sku": ["A", "B"], "volume": ["x", "y"], "Raum m3": np.array([0.002, 0.125], "f4")}
    problem = load(skus=skus, columns={"skus.litres": "Raum m3"}, decimal=",")
    assert problem.skus.litres.tolist() == [2, 125]


def test_volumes_have_no_effect_until_they_are_needed(load):
    junk = (
        slots_with("litres,litres,length,width,height", "#N/A,1,-1,x,", "big,2,,,?") + " / ,,,,,9"
    )
    plain = load(slots=slots_with("remark", "", ""), skus="sku,weight / A,1 / B,2", warehouse=None)
    problem = load(slots=junk, skus="sku,weight,volume / A,1,x / B,2,-1", warehouse=None)
    assert content(problem) == content(plain)
    assert problem.today.litres is problem.skus.litres is None
    assert problem.audit.tables[1].left_out == {"blank": 1}
    assert problem.audit.tables[2].ignored == ("volume",)
    assert not notices(problem)


@pytest.mark.parametrize("skus", [SKUS, BOXES])
def test_unused_volumes_are_mentioned(load, skus):
    first, second = load(skus=skus, warehouse=None).audit.notices
    assert "gives only volumes, which are not used" in first
    assert "slots of several volumes" in second
    assert not notices(load(slots=slots_with("litres", 50, "50.0", ""), skus=None, warehouse=None))


@pytest.mark.parametrize(
    ("given", "causes"),
    [
        ({"skus": None}, ["[restock] needs the volume of each SKU; give --skus"]),
        ({"orders": "order,sku / 1,A"}, ["no qty column", "[restock]"]),
        ({"skus": "sku,weight / A,1"}, ["skus.csv has no litres column", "skus.litres=HEADER"]),
        ({"skus": "sku,length,width / A,1,1"}, ["no height column"]),
        ({"skus": "sku,litres / A,1"}, ["lacks 1 SKU ('B')", "add their rows"]),
        ({"skus": "sku,litres / A, / B,0"}, ["line 2", "blank or 0 for 2 SKUs ('A', 'B')"]),
        ({"skus": "sku,litres / A,1 / B,-1"}, ["line 3", "negative for 1 SKU ('B')"]),
        ({"skus": BOXES.replace("40", "0")}, ["line 3", "blank or 0 for 1 SKU ('B')"]),
        ({"skus": SKUS + " / A,3"}, ["line 4", "'A'", "with another volume"]),
        ({"skus": "sku,litres / A,1 / B,big"}, ["line 3", "is not a number"]),
        ({"skus": "sku,litres / A,1 / B,2 kg"}, ["line 3", "is in 'kg'"]),
        ({"skus": "sku,Volume (gal) / A,1 / B,2"}, ["line 2", "is in 'gal'"]),
        ({"skus": "sku,litres / A,1 / B,1e300"}, ["line 3", "must be from"]),
        ({"skus": "sku,litres,litres / A,1,2 / B,1,2"}, ["two columns are called 'litres'"]),
        ({"slots": slots_with("capacity", 9, 9)}, ["slots.csv has no litres column"]),
        ({"slots": slots_with("litres", 50, 300, "")}, ["line 4", "1 slot ('c')"]),
        ({"slots": slots_with("litres,locked", ",x", "300,")}, ["line 2", "1 slot ('a')"]),
        ({"slots": SLOTS + " / a,1,1,1,A,60"}, ["line 5", "with another volume"]),
        ({"skus": "sku,litres / A,2 / B,301"}, ["no slot holds one unit of 1 SKU ('B')", "300 l"]),
        ({"skus": "sku,litres / A,51 / B,1"}, ["line 2", "no unit of 1 SKU ('A')", "slot 'a'"]),
        ({"warehouse": RESTOCK + " / fill = 0.3"}, ["1 SKU ('B') at fill = 0.3"]),
        (
            {"slots": slots_with("length,width,height", "99,99,39", "99,99,39"), "skus": BOXES},
            ["no slot holds one unit of 1 SKU ('B')", "50 x 50 x 40 cm"],
        ),
        ({"skus": "sku,litres / A,2000 / B,100000"}, ["2 SKUs", "units seem mixed"]),
        ({"slots": slots_with("volume", 0.05, 0.3)}, ["units seem mixed"]),
        ({"skus": "sku,volume / A,0.00001 / B,0.00002"}, ["seem mixed", "3,333,333 units"]),
        ({"slots": slots_with("volume", 2_000_000, 3_000_000)}, ["seem mixed"]),
        (
            {"skus": "sku,litres,length,width,height / A,2,,, / B,1,100,100,100"},
            ["line 3", "dimensions make 1000 l", "1 SKU ('B')"],
        ),
        ({"orders": "order,sku,qty / 1,A,1e14"}, ["too large to add up", "'A'"]),
    ],
)
def test_bad_volumes_are_refused_with_their_cause(refusal, given, causes):
    message = refusal(**given)
    assert [cause for cause in causes if cause not in message] == []


def test_very_small_skus_get_a_notice(load):
    assert "50,000 units to a slot" in notices(load(skus="sku,litres / A,0.001 / B,0.001"))


def test_what_is_never_picked_from_needs_no_volume(load):
    slots = slots_with("litres,locked,reserve", "50,,", "300,,", ",x,")
    problem = load(slots=slots + " / d,1,4,1,A,,,yes / e,1,5,1,OLD,,x,")
    np.testing.assert_array_equal(problem.today.litres, [50, 300, np.nan, np.nan, np.nan])
    assert pt_slap.score(problem).refills == 10 / 25 + 3 / 3


SHARED = """slot,aisle,bay,level,sku,length,width,height
a,1,1,1,A,50,160,40 / a,1,1,1,B,,, / a,1,1,1,C,50,160,40 / a,1,1,1,A,, / b,1,2,1,,50,50,50"""


def test_a_shared_bin_is_divided(load):
    problem = load(slots=SHARED, skus=BOXES + " / C,1,1,1")
    assert problem.today.litres.tolist() == [320 / 3] * 3 + [125]
    assert problem.today.dimensions.tolist() == [[50, 160 / 3, 40]] * 3 + [[50, 50, 50]]
    assert "divided equally among the SKUs of 1 slot ('a')" in notices(problem)
    problem = load(
        slots="slot,aisle,bay,level,sku,litres,bin_place / a,1,1,1,A,9,1 / a,1,1,1,B,200,2"
    )
    assert problem.today.litres.tolist() == [9, 200]
    assert "each numbered place has the whole volume" in notices(problem)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize(
    "given",
    [
        {"slots": SHARED, "skus": BOXES + " / C,1,1,1"},
        {"slots": slots_with("Raum m3", 0.05, 0.3), "columns": {"slots.litres": "Raum m3"}},
        {"slots": slots_with("litres,locked", '"50,125",', "300,", ",x"), "decimal": ","},
    ],
)
def test_a_plan_reads_back(load, tmp_path, given, name):
    problem = load(**given)
    write_table(tmp_path / name, plan_columns(problem, problem.today))
    back = load(**given | {"slots": tmp_path / name})
    np.testing.assert_allclose(back.today.litres, problem.today.litres, 1e-15)
    assert pt_slap.score(back) == pt_slap.score(problem)


@pytest.mark.parametrize("seed", range(5))
def test_a_random_plan_reads_back(seed, tmp_path):
    files = random_site(seed, tmp_path)
    problem = pt_slap.load(**files)
    write_table(files["slots"], plan_columns(problem, problem.today))
    np.testing.assert_equal(content(pt_slap.load(**files)), content(problem))


SIZED = slots_with(
    "litres,size,zone", "50,Small,dry", "300,large,dry", "50,x|y,dry", "400,large,cold"
)


def test_only_a_given_size_binds_under_restocking(load):
    skus = "sku,litres,size / A,2, / B,100,large"
    assert load(slots=SIZED, skus=skus).skus.size.tolist() == ["", "large"]
    assert load(slots=SIZED, skus=skus, warehouse=None).skus.size.tolist() == ["Small", "large"]


def test_a_new_sku_gets_a_zone_that_holds_it(load):
    orders, skus = ORDERS + " / 2,BIG,1 / 2,TINY,1", SKUS + " / BIG,350 / TINY,1"
    problem = load(orders, SIZED, skus, place_new=True)
    assert problem.skus.size.tolist() == [""] * 4
    assert problem.skus.zone.tolist() == ["dry", "dry", "cold", "dry"]
    assert "no zone is known for 2 new SKUs" in notices(problem)


@pytest.mark.parametrize(
    ("cell", "size"),
    [
        ("small | LARGE", "Small|large"),
        ("large|large|", "large"),
        ("X|Y", "x|y"),
        ("Small|huge", "Small|huge"),
    ],
)
def test_alternatives_are_spelled_as_the_slots_spell_them(load, cell, size):
    problem = load(slots=SIZED, skus=f"sku,size,zone / A,{cell},Cold|dry", warehouse=None)
    assert (problem.skus.size[0], problem.skus.zone[0]) == (size, "cold|dry")
    assert ("line 2: no slot has size 'huge'" in notices(problem)) == ("huge" in cell)


def test_a_new_sku_keeps_its_alternatives(load):
    skus = "sku,size / NEW,Small|large"
    problem = load(ORDERS + " / 2,NEW,1", SIZED, skus, None, place_new=True)
    assert (problem.skus.size[2], problem.skus.zone[2]) == ("Small|large", "cold")


def test_space_lists_what_an_sku_asks_for_though_no_slot_has_it(load):
    skus = "sku,size,zone / NEW,Small,cold"
    space = inspect(load(ORDERS + " / 2,NEW,1", SIZED, skus, None, place_new=True))["space"]
    assert [(row["size"], row["zone"]) for row in space if row["spare"] < 0] == [("Small", "cold")]


def test_space_counts_a_flexible_sku_once(load):
    skus = "sku,litres,size,zone / A,2,, / B,100,, / NEW,1,Small,dry"
    space = inspect(load(ORDERS + " / 2,NEW,1", SIZED, skus, place_new=True))["space"]
    assert [list(row.values()) for row in space] == [
        ["Small", "dry", 1, 0, 1, 0, 0],
        ["large", "cold", 1, 0, 0, 0, 1],
        ["large", "dry", 1, 0, 1, 1, 0],
        ["x|y", "dry", 1, 0, 1, 1, 0],
    ]


@pytest.mark.parametrize("settings", [{}, {"restock": {"seconds": 60}}])
def test_a_new_sku_gets_the_commonest_zone_where_slots_have_no_size(settings):
    slots = {"slot": [*"abcd"], "aisle": [1] * 4, "bay": [1, 2, 3, 4], "level": [1] * 4}
    slots |= {"zone": ["dry"] * 3 + ["cold"], "litres": [99, 5, 5, 99], "sku": ["A", "", "", ""]}
    orders, skus = {"order": [1, 2], "sku": ["A", "N"], "qty": [1, 1]}, {"sku": ["A", "N"]}
    skus |= {"litres": [1, 50]}
    problem = pt_slap.load(orders, slots, skus=skus, warehouse=settings, place_new=True)
    assert (problem.skus.size.tolist(), problem.skus.zone.tolist()) == (["", ""], ["dry", "dry"])


def test_litres_that_are_less_than_a_slots_dimensions_get_a_notice():
    slots = [{"slot": "a", "aisle": 1, "bay": 1, "level": 1, "sku": "A", "litres": 10}]
    slots[0] |= {"length": 40, "width": 40, "height": 25}
    orders, skus = [{"order": 1, "sku": "A", "qty": 1}], [{"sku": "A", "litres": 1}]
    problem = pt_slap.load(orders, slots, skus=skus, warehouse={"restock": {"seconds": 60}})
    assert any("less than the dimensions make" in text for text in problem.audit.notices)
