"""`layout` and `check` on floors beyond one block."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from pt_slap.cli import main
from pt_slap.model.warehouse import Layout
from pt_slap.readers import load

COUNTS = "layout --aisles 3 --bays 6 --levels 1"
GRAPH = {
    "orders.csv": "order,sku\n1,A\n1,B\n",
    "slots.csv": "slot,node,level,sequence,sku\na,x,1,2.5,A\nb,y,1,7,B\nc,y,1,7,\n",
    "paths.csv": "from,to,seconds,one_way\ndock,x,5,yes\nx,y,3,\ny,pack,4,\n",
    "w.toml": 'routing = "sequence"\n[floor]\npaths = "paths.csv"\nstart = "dock"\nend = "pack"\n',
}
CHECK = "check orders.csv slots.csv --warehouse w.toml"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in GRAPH.items():
        Path(name).write_text(text)
    return lambda command: (main(command.split()), *capsys.readouterr())


def drawn(path):
    return " ".join(" ".join(ElementTree.parse(path).getroot().itertext()).split())


def test_check_describes_a_graph(run):
    out = run(CHECK)[1]
    assert "Slots: 3 (levels: 1)\nFloor: a graph, with 4 nodes and 3 paths, 1 one-way\n" in out
    assert "Routing: sequence; start: node dock; end: node pack\n" in out
    assert "slot level node sequence a 1 x 2.5 b 1 y 7" in " ".join(out.split())
    status, out, err = run(f"{CHECK} --json --draw floor.HTML")
    floor = json.loads(out)["floor"]
    assert (status, floor["kind"], floor["nodes"], floor["one_way_paths"]) == (0, "graph", 4, 1)
    assert "floor.HTML" in err
    assert "42\N{NO-BREAK SPACE}s for 2 stops" in Path("floor.HTML").read_text(encoding="utf-8")


def test_check_draws_new_skus_in_free_slots_and_the_bare_floor_if_they_do_not_fit(run):
    Path("orders.csv").write_text("order,sku\n1,A\n1,N\n")
    assert run(f"{CHECK} --place-new --draw floor.svg")[0] == 0
    assert "N from c" in drawn("floor.svg")
    Path("orders.csv").write_text("order,sku\n1,A\n1,N\n1,M\n")
    assert run(f"{CHECK} --place-new --draw floor.svg")[0] == 2
    assert "No tour is drawn" in drawn("floor.svg")


def test_check_does_not_draw_over_an_input(run):
    Path("link.svg").hardlink_to("paths.csv")
    Path("w.html").write_text(GRAPH["w.toml"])
    for options in ("--draw link.svg", "--warehouse w.html --draw w.html"):
        status, _, err = run(f"{CHECK} {options}")
        assert (status, "is one of the input files" in err) == (2, True)
    assert Path("w.html").read_text() == GRAPH["w.toml"]


def test_layout_writes_a_floor_that_check_draws(run):
    floor = "--cross-aisles 4,2 --one-way --depot -0.5 --end 2 --end-cross-aisle 3"
    assert run(f"{COUNTS} {floor} --out slots.csv --warehouse w.toml --overwrite")[0] == 0
    problem = load("orders.csv", "slots.csv", warehouse="w.toml")
    assert problem.warehouse.layout == Layout(
        cross_aisles=(2, 4), one_way=True, depot=-0.5, end=2, end_cross_aisle=3
    )
    today = problem.today
    in_turn = today.sequence.argsort(kind="stable")
    assert today.bay[in_turn][4:14].tolist() == [5, 6, 6, 5, 4, 3, 2, 1, 1, 2]
    status, out, _ = run(f"{CHECK} --draw floor.svg")
    assert status == 0
    for text in out, drawn("floor.svg"):
        assert "3 blocks (cross aisles behind bays 2, 4)" in text
        assert "start: position -0.5, front; end: aisle 3, rear" in text
    assert "Slotting by frequency" in drawn("floor.svg")


def test_layout_prints_the_floor_that_it_was_not_asked_to_write(run):
    _, out, err = run(f"{COUNTS} --cross-aisles 3")
    assert run(f"{COUNTS} --cross-aisles 3 --warehouse new.toml")[1] == out
    assert err.endswith(Path("new.toml").read_text())
    assert "cross_aisles = [3]" in err
    _, out, err = run(COUNTS)
    assert (out.splitlines()[0], err) == ("slot,aisle,bay,level,sku", "")


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (f"{CHECK} --draw floor.png", "ends in .svg or .html"),
        (f"{CHECK} --draw no/floor.svg", "a folder that exists"),
        (f"{COUNTS} --cross-aisles 6", "--cross-aisles has 6, but the bays are 1 to 6"),
        (f"{COUNTS} --cross-aisles 0", "--cross-aisles has 0"),
        (f"{COUNTS} --cross-aisles 2,2", "a bay twice"),
        (f"{COUNTS} --cross-aisles 2.5", "whole numbers"),
        (f"{COUNTS} --end-cross-aisle 2", "--end-cross-aisle must be from 0 (the front) to 1"),
        (f"{COUNTS} --depot nan", "--depot must be"),
        (f"{COUNTS} --end 0.0001", "--end"),
        (f"{COUNTS} --aisles 1 --one-way", "cannot be left"),
        (f"{COUNTS} --aisles 300 --bays 100 --one-way", "the limit is"),
        (f"{COUNTS} --out new.csv --warehouse w.toml", "w.toml exists"),
        (f"{COUNTS} --warehouse slots.csv --overwrite", "ends in .toml"),
        (f"{COUNTS} --out new.toml --warehouse new.toml", "different files"),
    ],
)
def test_bad_options_write_nothing(run, command, expected):
    status, out, err = run(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert expected in err
    assert {path.name: path.read_text() for path in Path().iterdir()} == GRAPH
