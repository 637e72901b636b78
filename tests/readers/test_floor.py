"""`[layout]`, `[walk]` and `[floor]`: what they cost, and what is refused."""

import json

import pytest

import pt_slap
from pt_slap import InputError
from pt_slap.model import floor_checks

FILES = {
    "orders.csv": "order,sku\n1,A\n1,C\n2,B\n",
    "slots.csv": "slot,node,level,sequence,sku\nS1,a,1,10,A\nS2,b,1,20,B\nS3,c,1,30,C\n",
    "paths.csv": "from,to,seconds,one_way\ndock,a,1,\na,b,2,\nb,c,4,yes\nc,dock,8,\n",
    "nodes.csv": "node,x,y\ndock,0,0\na,1,0\nb,3,0\nc,3,-4.5\n",
    "floor.toml": (
        'routing = "sequence"\n[seconds]\naisle = 0\npick = 0\n'
        '[floor]\npaths = "paths.csv"\nnodes = "nodes.csv"\nstart = "dock"\n'
    ),
}
ORDERS = {"1": ["1-1", "2-3"], "2": ["2-4"]}
SLOTS = [
    {"slot": f"{aisle}-{bay}", "aisle": aisle, "bay": bay, "level": 1, "sku": f"{aisle}-{bay}"}
    for aisle in (1, 2)
    for bay in (1, 2, 3, 4)
]
FREE = {"aisle": 0, "pick": 0}


@pytest.fixture
def load(tmp_path):
    def load(*edits, **keywords):
        """Each edit is a file, a text in it, and what replaces that."""
        files = dict(FILES)
        for name, old, new in edits:
            assert old in files[name]
            files[name] = files[name].replace(old, new)
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        paths = tmp_path / "orders.csv", tmp_path / "slots.csv"
        return pt_slap.load(*paths, warehouse=tmp_path / "floor.toml", **keywords)

    return load


def walking(problem):
    return pt_slap.score(problem).walking_seconds


def in_blocks(slots=SLOTS, **warehouse):
    return pt_slap.load(ORDERS, slots, warehouse={"routing": "sequence"} | warehouse)


def test_a_graph_needs_no_aisles_and_is_found_beside_its_warehouse_file(load):
    problem = load()
    assert walking(problem) == (1 + 6 + 8) + (3 + 3)
    assert [table.role for table in problem.audit.tables] == ["orders", "slots", "paths", "nodes"]
    assert problem.warehouse.graph.y.tolist() == [0, 0, 0, -4.5]
    assert not problem.audit.notices


def test_a_graph_with_no_bays_costs_the_same_when_bays_are_ranked(load):
    assert walking(load(first_bay="ranked")) == 21


def test_the_sequence_and_the_direction_decide_the_walk(load):
    backwards = ("slots.csv", "1,10", "1,99.5")
    assert walking(load(backwards)) == (7 + 9 + 1) + 6
    assert walking(load(backwards, ("floor.toml", "sequence", "optimal"))) == 15 + 6
    assert walking(load(("floor.toml", '"dock"', '"dock"\nend = "c"'))) == 7 + 7


def test_without_aisles_none_is_entered(load):
    problem = load(("floor.toml", "aisle = 0\n", ""))
    assert walking(problem) == 21
    assert "no aisles" in problem.audit.notices[0]


def test_paths_may_be_in_metres_with_decimal_commas_and_lifts_in_seconds(load):
    paths = "From;To;Metres;Seconds\ndock;a;1,3;\na;b;2,6 m;\nb;c;;4\nc;dock;1;\n"
    problem = load(
        ("paths.csv", FILES["paths.csv"], paths),
        ("floor.toml", "[floor]", "[walk]\nspeed=1.3\n[floor]"),
    )
    assert walking(problem) == pytest.approx(2 * (1 + 1 / 1.3) + 6, abs=1e-5)


def test_tables_of_a_floor_may_be_in_memory_and_a_warehouse_can_be_used_again(load, tmp_path):
    problem, files = load(), (tmp_path / "orders.csv", tmp_path / "slots.csv")
    assert walking(pt_slap.load(*files, warehouse=problem.warehouse)) == 21
    paths = [{"from": "dock", "to": node, "seconds": 5} for node in "abc"]
    star = {"routing": "optimal", "floor": {"paths": paths, "start": "dock"}}
    assert walking(pt_slap.load(*files, warehouse=star)) == 30


@pytest.mark.parametrize("routing", ["return", "s-shape", "optimal", "sequence"])
def test_metres_cost_what_their_seconds_do(routing):
    walk = {"speed": 0.8, "bay": 1.5, "aisle": 3}
    seconds = FREE | {"bay": 1.875, "cross": 3.75}
    expected = walking(in_blocks(routing=routing, seconds=seconds))
    assert walking(in_blocks(routing=routing, seconds=FREE, walk=walk)) == expected
    slower = in_blocks(routing=routing, seconds=FREE, walk=walk | {"speed": 0.7})
    assert walking(slower) == pytest.approx(expected * 8 / 7, rel=1e-6)
    assert pt_slap.load(ORDERS, SLOTS, warehouse=slower.warehouse).warehouse == slower.warehouse


def test_cross_aisles_the_end_and_one_way_aisles_change_the_walk():
    def walk(**layout):
        return walking(in_blocks(seconds=FREE | {"bay": 1, "cross": 10}, layout=layout))

    assert walk() == (1 + 14 + 13) + 28
    assert walk(cross_aisles=[2]) == (1 + 13 + 14) + 30
    assert walk(end=1, end_cross_aisle=1) == (1 + 14 + 2) + 15
    assert walk(one_way=True, depot=1) == (11 + 16 + 3) + 30


def test_new_columns_are_not_read_unless_the_warehouse_asks_for_them():
    odd = [row | {"node": "", "sequence": "n/a!"} for row in SLOTS]
    problem = in_blocks(odd, routing="return")
    assert walking(problem) == walking(in_blocks(routing="return"))
    assert problem.audit.tables[1].ignored == ("node", "sequence")


def test_the_output_says_where_optimal_is_a_heuristic():
    slots = [
        {"slot": k, "aisle": k % 4, "bay": 1 + k // 4, "level": 1, "sku": k} for k in range(20)
    ]

    def notices(lines, **layout):
        warehouse = {"routing": "optimal", "layout": layout}
        problem = pt_slap.load([list(range(lines))], slots, warehouse=warehouse)
        return json.dumps(problem.audit.notices)

    assert "heuristic" in notices(13, cross_aisles=[1, 3])
    assert "heuristic" in notices(13, one_way=True)
    assert "heuristic" in notices(13, end=2)
    assert "heuristic" not in notices(12, cross_aisles=[1, 3])
    assert "heuristic" not in notices(20, cross_aisles=[2], depot_cross_aisle=1)


NO_RETURN = ("paths.csv", "c,dock,8,", "dock,c,8,yes")
OPTIMAL = ("floor.toml", "sequence", "optimal")
TO_C = ("floor.toml", '"dock"', '"dock"\nend = "c"')
FORK = "from,to,seconds,one_way\ndock,a,1,y\ndock,b,1,y\na,c,1,y\nb,c,1,y\n"


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([NO_RETURN], r"slots.csv, line 4: slot 'S3' at node 'c' cannot be left: .* end 'dock'"),
        (
            [("paths.csv", "b,c,4,yes\nc,dock,8,", "c,b,4,yes")],
            r"slots.csv, line 4: slot 'S3' at node 'c' cannot be reached from the start 'dock'",
        ),
        (
            [NO_RETURN, TO_C, ("slots.csv", "1,30", "1,15")],
            r"line 3: slot 'S2' at node 'b' cannot be reached from slot 'S3' .*\(.*line 4\)",
        ),
        (
            [("paths.csv", FILES["paths.csv"], FORK), TO_C, OPTIMAL],
            r"line 3: no tour can take both slot 'S2' at node 'b' and slot 'S1' at node 'a'",
        ),
        ([("slots.csv", ",b,", ",B,")], r"slots.csv, line 3: node 'B' is unknown.* mean 'b'"),
        ([("slots.csv", ",node,", ",spot,")], r"slots.csv has no node column"),
        (
            [("floor.toml", '"dock"', '"Dock"')],
            r"start is node 'Dock', which is not in .*paths.csv",
        ),
        ([("nodes.csv", "b,3,0\n", "")], r"paths.csv, line 4: node 'b' is unknown: .*nodes.csv"),
        ([("nodes.csv", "b,3,0", "b,3,0\nb,3,1")], r"nodes.csv, line 5: node 'b' is there twice"),
        ([("nodes.csv", "b,3,0", "b,,0")], r"nodes.csv, line 4: node 'b' has no x"),
        (
            [("paths.csv", "b,2", "b,-2")],
            r"paths.csv, line 3: the path from 'a' to 'b' has a negat",
        ),
        ([("paths.csv", "b,2", "b,")], r"line 3: the path from 'a' to 'b' has neither seconds nor"),
        ([("paths.csv", "b,2", "b,2 min")], r"line 3: seconds '2 min' is not a number of seconds"),
        ([("paths.csv", "b,2", "b,1e9")], r"line 3: the path from 'a' to 'b' takes over"),
        ([("paths.csv", "a,b", ",b")], r"paths.csv, line 3: from '' is blank"),
        ([("paths.csv", "yes", "east")], r"line 4: one_way 'east' is neither yes nor no"),
        ([("paths.csv", "seconds", "metres")], r"line 2: .* needs \[walk\] speed"),
        ([("paths.csv", "seconds", "Seconds (min)")], r"seems to be in min; convert it to seconds"),
        ([("paths.csv", "seconds", "feet")], r"no seconds column and no metres column"),
        (
            [("slots.csv", "1,30", "1,10.0")],
            r"line 4: slot 'S3' at node 'c' has the same sequence number as slot 'S1' at node 'a'",
        ),
        ([("slots.csv", "1,30", "1,")], r"slots.csv, line 4: sequence '' is blank"),
        ([("slots.csv", "1,30", "1,30b")], r"slots.csv, line 4: sequence '30b' is not a number"),
        ([("slots.csv", "sequence", "note")], r"needs a sequence column"),
        ([("slots.csv", "S3", "S2")], r"slot 'S2' is also on line 3, with another node"),
        ([("floor.toml", "sequence", "s-shape")], r'floor.toml: routing "s-shape" .* \[floor\]'),
        ([("floor.toml", 'routing = "sequence"', "")], r'routing "return" keeps to one block'),
        ([("floor.toml", 'start = "dock"', "")], r"floor.toml: \[floor\] needs start"),
        ([("floor.toml", "paths.csv", "gone.csv")], r"cannot read PATHS .*gone.csv"),
        ([("floor.toml", '"paths.csv"', "3")], r"\[floor\] paths must be the path of a file"),
        ([("floor.toml", "[floor]", "[layout]\none_way=true\n[floor]")], r"one_way is for blocks"),
    ],
)
def test_a_bad_graph_is_refused_with_its_place(load, edits, message):
    with pytest.raises(InputError, match=message):
        load(*edits)


WALK = {"speed": 1, "bay": 1, "aisle": 3}


@pytest.mark.parametrize(
    ("warehouse", "message"),
    [
        ({"walk": WALK, "seconds": {"bay": 2}}, r"\[walk\] and seconds.bay both"),
        ({"walk": WALK, "seconds": {"cross": 0}}, r"\[walk\] and seconds.cross both"),
        ({"walk": {"speed": 1, "bay": 1}}, r"\[walk\] needs aisle"),
        ({"walk": WALK | {"speed": 0}}, r"speed must be at least"),
        ({"walk": WALK | {"bay": -1}}, r"\[walk\] bay must be from 0"),
        ({"speed": 1}, r"speed belongs under \[walk\]"),
        ({"layout": {"cross_aisles": [4]}}, "has 4, but the last bay is 4"),
        ({"layout": {"cross_aisles": [2, 2]}}, "a bay twice"),
        ({"layout": {"cross_aisles": [0]}}, "cross_aisles must be from 1"),
        ({"layout": {"cross_aisles": [1.5]}}, "must be a whole number"),
        ({"layout": {"cross_aisles": [2], "end_cross_aisle": 3}}, "must be from 0 to 2"),
        ({"layout": {"one_way": "yes"}}, "must be true or false"),
        ({"routing": "return", "layout": {"cross_aisles": [2]}}, "cannot take cross_aisles"),
        ({"routing": "midpoint", "layout": {"one_way": True}}, "cannot take one_way"),
        ({"routing": "traverse", "layout": {"end": 1}}, "cannot take an end away from"),
        ({"routing": "s-shape", "layout": {"depot_cross_aisle": 1}}, "take depot_cross_aisle"),
    ],
)
def test_bad_blocks_are_refused(warehouse, message):
    with pytest.raises(InputError, match=message):
        in_blocks(**warehouse)


def test_a_lone_one_way_aisle_cannot_be_left():
    with pytest.raises(InputError, match="row 0: slot '1-1' in aisle 1, bay 1 cannot be left"):
        pt_slap.load(
            [["1-1"]], SLOTS[:4], warehouse={"routing": "optimal", "layout": {"one_way": True}}
        )


def test_too_many_nodes_are_refused_before_any_distance_is_measured(load, monkeypatch):
    monkeypatch.setattr("pt_slap.model.graph.Graph.distances", None)
    chain = "".join(f"{k},{k + 1},1,\n" for k in range(floor_checks.MOST_NODES))
    with pytest.raises(InputError, match=r"paths.csv has 20,005 nodes, and the limit is 20,000"):
        load(("paths.csv", "dock,a,1,\n", "dock,a,1,\n" + chain))
    monkeypatch.setattr(floor_checks, "MOST_NODES", 11)
    with pytest.raises(InputError, match="this floor has 12 nodes"):
        in_blocks()


def test_walks_of_hours_lose_only_the_decimals_that_do_not_fit(load):
    def walk(seconds):
        return walking(load(("paths.csv", "b,c,4,yes\nc,dock,8,", f"b,c,{seconds},")))

    assert walk("2000.000011") == 4012.000022
    assert walk("3000.000011") == 6012.00002
    walk, layout = {"speed": 0.07, "bay": 100, "aisle": 100}, {"cross_aisles": [2]}
    problem = in_blocks(routing="optimal", seconds=FREE, walk=walk, layout=layout)
    assert walking(problem) == pytest.approx(22 * 100 / 0.07, abs=1e-3)


@pytest.mark.parametrize(
    ("edit", "notice"),
    [
        (("paths.csv", "a,b,2,", "a,b,2,\nb,a,50,"), "line 3: line 4 has this path the other way"),
        (("paths.csv", "one_way", "Bidirectional"), "column 'Bidirectional' is not read"),
        (("floor.toml", "pick = 0", "pick = 0\nbay = 3"), "per bay and aisle are unused"),
    ],
)
def test_what_is_seldom_meant_gets_a_notice(load, edit, notice):
    (found,) = load(edit).audit.notices
    assert notice in found


def test_nodes_that_differ_only_in_case_get_a_notice(load):
    edits = ("paths.csv", "c,dock", "b,c,1,\nC,dock"), ("floor.toml", 'nodes = "nodes.csv"', "")
    assert "'C', 'c' are read as two different nodes" in load(*edits).audit.notices[0]


@pytest.mark.parametrize("one_way", [False, True])
def test_aisles_at_one_position_are_one(one_way):
    slots = [row for row in SLOTS if row["slot"] in ("1-1", "2-3", "2-4")]
    layout = {"aisle_positions": {"1": 0, "2": 0}, "one_way": one_way}
    assert walking(in_blocks(slots, seconds=FREE | {"bay": 1}, layout=layout)) == 6 + 8
