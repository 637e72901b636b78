"""No command passes a verdict on the paper's times, and each says how to give one's own."""

import json
import re

import pytest

import pt_slap
from pt_slap.cli import main
from pt_slap.model.assumed_times import time_facts
from tests.cases import write_case
from tests.histories import history, steady
from tests.running import summary_in

VERDICT = re.compile("worth|paid back|pays")
SEARCH = ["--steps", "6000", "--threads", "1"]


@pytest.mark.parametrize("given", [False, True])
def test_every_command_says_whether_the_times_are_assumed(tmp_path, capsys, given):
    orders, slots, warehouse = map(str, write_case(history(steady), tmp_path))
    files, run = [orders, slots, *["--warehouse", warehouse] * given], str(tmp_path / "run")
    commands = [
        ["check", *files],
        ["score", *files],
        ["solve", *files, *SEARCH, "--out", run, "--minutes-per-move", "0.1"],
        ["resume", run],
        ["report", run],
        ["review", run, orders],
        ["backtest", *files, *SEARCH],
        ["backtest", *files, *SEARCH, "--roll", "--hours", "1", "--splits", "2"],
    ]
    for command in commands:
        assert main(command) == 0
        text = " ".join(capsys.readouterr().out.split())
        assert ("The times are assumed" in text and "pt-slap init" in text) != given, command
        if not given or command[0] == "solve":
            assert bool(VERDICT.search(text)) == given, command
    summary = summary_in(tmp_path / "run")
    assert summary["times"] == ("given" if given else "assumed")
    assert summary["payback"]["weeks"] > 0
    assert bool(VERDICT.search(json.dumps(summary["payback"]["verdict"]))) == given


@pytest.mark.parametrize(
    ("warehouse", "times", "assumed"),
    [
        (
            {"routing": "s-shape", "seconds": {}},
            "assumed",
            ["lift", "aisle", "bay", "cross", "pick"],
        ),
        ({"seconds": {"lift": 120}}, "given", ["aisle", "bay", "cross", "pick"]),
        ({"walk": {"speed": 1, "bay": 2, "aisle": 3}}, "given", ["lift", "aisle", "pick"]),
        (
            {"seconds": {"pick": 9}, "layout": {"floor_levels": 4}},
            "given",
            ["aisle", "bay", "cross"],
        ),
    ],
)
def test_the_times_that_are_still_the_papers_are_listed(tmp_path, warehouse, times, assumed):
    problem = pt_slap.load(*write_case(history(steady), tmp_path)[:2], warehouse=warehouse)
    assert time_facts(problem) == {"times": times, "assumed_times": assumed}
