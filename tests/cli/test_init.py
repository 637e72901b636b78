"""`init` writes a file that loads as it is, and with any of its questions answered."""

import re
import shutil
import tomllib
from pathlib import Path

import pytest

import pt_slap
from pt_slap.cli import main
from pt_slap.model.assumed_times import time_facts
from tests.cases import random_problem, write_case


def answered(text):
    return re.sub(r"(?m)^# (?=\[\w+\]$|\w+ = )", "", text)


@pytest.fixture
def init(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def init(orders, slots, *options):
        assert main(["init", str(orders), str(slots), "--out", "site.toml", *options]) == 0
        return (tmp_path / "site.toml").read_text()

    return init


@pytest.mark.parametrize("shape", [{}, {"aisles": 1, "bays": 1, "levels": 1}, {"aisles": 30}])
def test_the_times_are_assumed_until_the_questions_are_answered(init, tmp_path, shape):
    files = write_case(random_problem(0, **shape), tmp_path)[:2]
    text = init(*files)
    assert len(text.splitlines()) < 45 and max(map(len, text.splitlines())) <= 100
    blank, full = (
        pt_slap.load(*files, warehouse=tomllib.loads(it)) for it in (text, answered(text))
    )
    assert time_facts(blank)["times"] == "assumed"
    assert pt_slap.score(blank) == pt_slap.score(pt_slap.load(*files))
    assert time_facts(full) == {"times": "given", "assumed_times": []}
    assert len(full.warehouse.seconds.pick) == shape.get("levels", 4)


def test_what_was_found_or_given_is_filled_in(init, tmp_path):
    bays = [bay for bay in range(1, 14) if bay != 7]
    rows = "".join(
        f"{a}-{bay}-0,{a}{bay},{k},5\n"
        for k, (a, bay) in enumerate((a, b) for a in "AB" for b in bays)
    )
    (tmp_path / "slots.csv").write_text("slot,sku,sequence,litres\n" + rows)
    (tmp_path / "orders.csv").write_text('order,"Teil ""x""",qty\n1,A1,2\n1,B2,1\n')
    options = "--pattern", "{aisle}-{bay}-{level}", "--column", 'orders.sku=Teil "x"'
    text = init("orders.csv", "slots.csv", *options)
    assert text.startswith("# Found: 24 slots in 2 aisles (A to B), up to 13 bays deep and 1 level")
    given = tomllib.loads(text)
    assert (given["routing"], given["input"]["first_level"]) == ("sequence", "0")
    assert tomllib.loads(answered(text))["layout"]["cross_aisles"] == [6] and "[restock]" in text
    assert main(["score", "orders.csv", "slots.csv", "--warehouse", "site.toml"]) == 0


def test_slots_with_nodes_get_the_questions_for_a_graph(init, tmp_path):
    example = Path(__file__).parents[2] / "docs/examples/l-shaped"
    files = example / "orders.csv", example / "slots.csv"
    text = init(*files)
    shutil.copy(example / "paths.csv", tmp_path)
    assert " nodes, up to 1 level high" in text
    assert pt_slap.load(*files, warehouse=tomllib.loads(answered(text))).warehouse.graph


def test_answers_are_never_overwritten(tmp_path, capsys):
    *files, warehouse = write_case(random_problem(0), tmp_path)
    before = warehouse.read_text()
    assert main(["init", *map(str, files), "--out", str(warehouse)]) == 2
    assert "exists" in capsys.readouterr().err and warehouse.read_text() == before


@pytest.mark.parametrize("first", ["wave", "note"])
def test_it_says_when_the_orders_come_in_waves(init, tmp_path, first):
    (tmp_path / "orders.csv").write_text(f"{first},order,sku\nW1,a,A\nW1,b,A\n")
    (tmp_path / "slots.csv").write_text("slot,aisle,bay,level,sku\nx,1,1,1,A\n")
    assert ("come in waves" in init("orders.csv", "slots.csv")) == (first == "wave")
