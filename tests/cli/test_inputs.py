"""`score`, `check` and `layout`, and what all commands share."""

import inspect
import json
import os
import re
import subprocess
import sys
from dataclasses import fields
from itertools import chain

import pytest
import typer

import pt_slap
from pt_slap.cli import main
from pt_slap.cli.commands import app
from pt_slap.cli.inputs import Inputs
from pt_slap.errors import PtSlapError
from pt_slap.readers import load
from tests.readers.forms import ORDERS, SLOTS, Folder


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder with orders.csv and slots.csv. Keywords are other files."""
    monkeypatch.chdir(tmp_path)

    def run(command, **tables):
        for name, table in ({"orders": ORDERS, "slots": SLOTS} | tables).items():
            Folder(tmp_path).save(f"{name}.csv", table)
        return main(command.split()), *capsys.readouterr()

    return run


def test_score(run):
    status, out, _ = run("score orders.csv slots.csv --json")
    assert status == 0
    assert json.loads(out) == {
        "total_seconds": 362,
        "walking_seconds": 4 * 30 + 2 * 2 * (2 + 1 + 1 + 4),
        "picking_seconds": 4 * 15 + 30,
        "lift_seconds": 120,
        "orders": 3,
        "lines": 5,
        "tours": 3,
        "restock_seconds": 0,
        "refills": 0,
        "times": "assumed",
        "assumed_times": ["lift", "aisle", "bay", "cross", "pick"],
    }
    out = run("score orders.csv slots.csv")[1]
    assert "ORDERS orders.csv: 5 of 5 rows used" in out
    assert out.split()[-3:] == ["Total", "0.10", "h"]


def test_score_leaves_out_or_places_an_sku_with_no_slot(run):
    orders = ORDERS + " / SO4,NEW,2025-05-01"
    _, out, err = run("score orders.csv slots.csv --json", orders=orders)
    assert json.loads(out)["total_seconds"] == 362
    assert "'NEW'" in err
    _, out, _ = run("score orders.csv slots.csv --json --place-new", orders=orders)
    assert json.loads(out)["total_seconds"] == 362 + 30 + 12 + 15


def test_score_repairs_no_rule_when_it_places_an_sku(run):
    """A is too heavy for its slot, and the only slot that bears it is the farthest."""
    tables = {
        "orders": "order,sku / 1,A / 2,NEW",
        "slots": "slot,aisle,bay,level,max_weight,sku / a,1,1,1,5,A / b,1,2,1,5, / c,1,9,1,50,",
        "skus": "sku,weight / A,20 / NEW,1",
    }
    _, out, _ = run("score orders.csv slots.csv --skus skus.csv --json --place-new", **tables)
    problem = pt_slap.load("orders.csv", "slots.csv", skus="skus.csv", place_new=True)
    as_it_stands = pt_slap.score(problem, {"A": "a", "NEW": "b"}).total_seconds
    assert json.loads(out)["total_seconds"] == pt_slap.score(problem).total_seconds == as_it_stands


ZONED = "slot,aisle,bay,level,zone,locked,sku / a,1,1,A,dry,,A / b,1,2,B,cold,, / c,1,3,A,dry,x,C"


def test_check(run):
    tables = {"orders": "Order No.,MATNR,Name / 1,A,x / 2,A,y / 2,POST,y", "slots": ZONED}
    tables["skus"] = "sku,zone / A,cold"
    status, out, _ = run("check orders.csv slots.csv --skus skus.csv --json", **tables)
    found = json.loads(out)
    assert status == 0
    assert found["tables"][0]["columns"] == {"order": "Order No.", "sku": "MATNR"}
    assert found["tables"][0]["left_out"] == {"SKU has no slot": 1}
    assert {"slot": "b", "aisle": "1", "bay": 2, "level": 2, "side": ""} in found["locations"]
    assert found["skus_with_no_slot"] == [{"sku": "POST", "lines": 1, "share": 1 / 3}]
    assert found["skus_with_no_history"] == ["C"]
    assert [list(row.values()) for row in found["space"]] == [
        ["", "cold", 1, 0, 1, 0],
        ["", "dry", 2, 1, 0, 1],
    ]
    assert found["broken_rules"] == ["SKU 'A' has zone 'cold', but its slot 'a' has zone 'dry'"]

    out = run("check orders.csv slots.csv --skus skus.csv", **tables)[1]
    for part in ("sku from 'MATNR'", "'POST'", "33.33%", "--first-level A", *found["broken_rules"]):
        assert part in out


def test_check_reports_a_shortage_and_fails(run):
    tables = {"orders": "order,sku / 1,A", "slots": ZONED, "skus": "sku,zone / A,frozen"}
    status, out, err = run("check orders.csv slots.csv --skus skus.csv --json", **tables)
    assert status == 2
    assert "zone 'frozen'" in err
    assert json.loads(out)["shortage"] in err


def test_layout_writes_slots_that_load(run, tmp_path):
    command = (
        "layout --aisles 3 --bays 4,2 --levels 2 --slots-per-shelf 1,3 --sides 2 --sizes big,bin"
    )
    printed = run(command)[1]
    assert printed.splitlines()[:2] == [
        "slot,aisle,bay,level,side,size,sku",
        "A01L-01-1-1,1,1,1,L,big,",
    ]
    assert run(f"{command} --out new.csv")[0] == 0
    assert (tmp_path / "new.csv").read_text() == printed
    today = load("orders.csv", "new.csv").today
    assert len(set(today.name)) == (4 + 2 + 2) * 2 * (1 + 3)
    assert today.aisle_lengths().tolist() == [4, 2, 2]

    again = "layout --aisles 1 --bays 1 --levels 1 --out new.csv"
    assert run(again)[0] == 2
    assert (tmp_path / "new.csv").read_text() == printed
    assert run(f"{again} --overwrite")[0] == 0
    assert (tmp_path / "new.csv").read_text().count("\n") == 2


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="Windows has no pipes among its files")
def test_layout_does_not_replace_a_pipe_with_a_file(run, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    status, _, err = run("layout --aisles 1 --bays 1 --levels 1 --out pipe --overwrite")
    assert (status, (tmp_path / "pipe").is_fifo()) == (2, True)
    assert "must be a file" in err


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("score orders.csv", "Missing argument 'SLOTS'"),
        ("scor", "No such command"),
        ("score orders.csv slots.csv --nope", "No such option: --nope"),
        ("score none.csv slots.csv", "cannot read ORDERS none.csv"),
        ("score slots.csv orders.csv", "orders.csv, line 1: no slot column"),
        ("score orders.csv slots.csv --column sku", "NAME=HEADER"),
        ("score orders.csv slots.csv --column orders.sku=Teil", "no column 'Teil'"),
        ("score orders.csv slots.csv --warehouse slots.csv", "not valid TOML"),
        ("layout --aisles 0 --bays 1 --levels 1", "--aisles must be from 1"),
        ("layout --aisles 1 --bays 1,2 --levels 1", "--bays has 2 values"),
        ("layout --aisles 1 --bays x --levels 1", "--bays takes whole numbers"),
        ("layout --aisles 9999 --bays 9999 --levels 9", "the limit is"),
        ("layout --aisles 1 --bays 1 --levels 1 --out no/such.csv", "a folder that exists"),
    ],
)
def test_bad_usage_is_one_line_and_status_2(run, command, expected):
    status, out, err = run(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert expected in err


@pytest.mark.parametrize(
    ("error", "status", "expected"),
    [
        (KeyboardInterrupt(), 130, ""),
        (MemoryError(), 1, "not enough memory"),
        (OSError(28, "No space left", "x.csv"), 1, "x.csv: No space left"),
        (PtSlapError("two\nlines"), 1, "two lines"),
        (KeyError("x"), 1, "a fault in pt-slap"),
    ],
)
def test_other_failures(run, monkeypatch, error, status, expected):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(Inputs, "load", fail)
    result, _, err = run("score orders.csv slots.csv")
    assert result == status
    assert expected in err
    assert err.count("\n") <= 1


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from pt_slap.cli import main; main(['score', '--help']);"
        "print(sorted({'numpy', 'rich', 'pydantic', 'h5py', 'pyarrow'} & set(sys.modules)))"
    )
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "--warehouse" in out
    assert out.endswith("[]\n")


def test_the_module_runs_as_the_command():
    done = subprocess.run([sys.executable, "-m", "pt_slap", "--version"], capture_output=True)
    assert (done.returncode, done.stdout.split()[0]) == (0, b"pt-slap")


def test_each_keyword_of_load_has_an_option():
    keywords = set(inspect.signature(load).parameters) - {"need_dates", "assume", "columns"}
    assert {field.name for field in fields(Inputs)} == keywords | {"column"}


@pytest.mark.parametrize("name", ["solve", "backtest"])
def test_help_lists_each_option_once_in_a_short_group(name, capsys):
    assert main([name, "--help"]) == 0
    sections = re.findall(r"^(\w[\w ]*):\n((?: .*\n)+)", capsys.readouterr().out, re.MULTILINE)
    listed = {title: re.findall(r"^  (?:-h, )?(--[\w-]+)", text, re.M) for title, text in sections}
    options = typer.main.get_command(app).commands[name].params
    flags = [each.opts[0] for each in options if each.param_type_name == "option"]
    assert sorted(chain(*listed.values())) == sorted([*flags, "--help"])
    assert "Options" not in listed
    assert "--hours" in listed["Moves and payback"]
    assert max(map(len, listed.values())) <= 12


def test_no_placeholder_is_named_like_its_option():
    """Typer 0.27 would make `--WEEKS` of `--weeks WEEKS`."""
    for command in typer.main.get_command(app).commands.values():
        for each in command.params:
            assert each.param_type_name == "argument" or (each.metavar or "").lower() != each.name
