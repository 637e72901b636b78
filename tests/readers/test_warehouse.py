import tomllib

import pytest

from pt_slap.model.cost import score
from pt_slap.model.warehouse import Layout, Seconds, Warehouse
from pt_slap.readers import load
from tests.cases import random_problem, random_warehouse, write_case
from tests.readers.forms import places

TOML = """routing = "s-shape"  # café
passes = "per-level"
[seconds]
bay = 1.125
pick = [10, 20.5]
[layout]
depot = -1
aisle_positions = {"02" = 4, 10 = 8.5}
"""
EXPECTED = Warehouse(
    "s-shape",
    "per-level",
    seconds=Seconds(bay=1.125, pick=(10, 20.5)),
    layout=Layout(depot=-1, aisle_positions={"2": 4, "10": 8.5}),
)


@pytest.mark.parametrize(
    "given",
    [
        TOML,
        TOML.encode("utf-8-sig"),
        TOML.replace("\n", "\r\n").encode("utf-16"),
        TOML.replace(" = ", "\xa0= ").replace("\n", "\r").encode("cp1252"),
        tomllib.loads(TOML),
        EXPECTED,
    ],
    ids=range(6),
)
def test_a_file_a_mapping_and_an_object_give_the_same_warehouse(folder, given):
    assert folder.load(warehouse=given).warehouse == EXPECTED


@pytest.mark.parametrize("seed", range(10))
def test_a_written_case_loads_with_its_cost(tmp_path, seed):
    problem = random_problem(seed, random_warehouse(seed), rules=True)
    orders, slots, warehouse = write_case(problem, tmp_path)
    loaded = load(orders, slots, warehouse=warehouse, skus=tmp_path / "skus.csv")
    assert score(loaded) == score(problem)
    assert places(loaded) == places(problem)
    assert loaded.today.max_weight.tolist() == problem.today.max_weight.tolist()


@pytest.mark.parametrize(
    ("toml", "expected"),
    [
        ('ruting = "return"', "unknown key 'ruting' in the top level; did you mean 'routing'?"),
        ('routing = "sshape"', "did you mean 's-shape'?"),
        ("shelves = true", "shelves cannot be True; choose from 'fixed', 'movable'"),
        ("[second]", "did you mean 'seconds'?"),
        ("seconds = 3", "[seconds] must be a table"),
        ("lift = 3", "lift belongs under [seconds]"),
        ('[seconds] / routing = "return"', "belongs above the first section"),
        ("[seconds] / lfit = 3", "did you mean 'lift'?"),
        ("[seconds] / bay = -1", "[seconds] bay must be from 0 to 1,000,000, not -1"),
        ("[seconds] / bay = nan", "not nan"),
        ("[seconds] / bay = inf", "not inf"),
        ("[seconds] / bay = true", "must be a number, not True"),
        ('[seconds] / bay = "2"', "must be a number, without quotes"),
        ("[seconds] / bay = 0.0005", "at most 3 decimals"),
        ("[seconds] / bay = 1,5", "at line 2"),
        ("[seconds] / pick = []", "pick must have 1 to"),
        ("[seconds] / pick = [1, -2]", "pick must be from 0"),
        ("[seconds] / cross = 1e6 / [layout] / depot = 1e6", "too large to add up"),
        ("[layout] / floor_levels = 1.5", "must be a whole number"),
        ("[layout] / aisle_positions = [1]", "aisle_positions must be a table"),
        (
            "[layout] / aisle_positions = {7 = 1}",
            "has aisle '7', but the aisles are '1', '2', '10'",
        ),
        ('routing = "optimal" / [layout] / aisle_positions = {1 = 5}', "rise in aisle order"),
        ('[input] / patern = "x"', "did you mean 'pattern'?"),
        ('[input] / facing_bays = "no"', "[input] facing_bays must be true or false"),
        ('[input.columns] / slots.ba = "x"', "'slots.bay'"),
    ],
)
def test_a_bad_setting_is_refused_by_name(folder, toml, expected):
    assert expected in folder.refusal(warehouse=toml)


def test_a_warehouse_object_is_checked_too(folder):
    assert "lift must be from 0" in folder.refusal(warehouse=Warehouse(seconds=Seconds(lift=-1)))
    assert "cannot read" in folder.refusal(warehouse=folder.path / "none.toml")


def test_reading_is_set_once_in_the_file_and_a_keyword_replaces_it(folder):
    toml = """[input] / pattern = "{aisle}-{bay}-{level}" / first_level = 0 / facing_bays = true
        [input.columns] / orders.sku = "Teil" / slots.sku = "Teil" / slots.slot = "Fach\""""
    tables = "order,Teil / 1,A", "Fach,Teil / 7-4-0,A"
    assert places(folder.load(*tables, warehouse=toml)) == [("7-4-0", "7", 2, 1, "A")]
    assert folder.load(*tables, warehouse=toml, facing_bays=False).today.bay.tolist() == [4]
