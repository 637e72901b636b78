"""The public API."""

import inspect
import json
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import pt_slap
from pt_slap.cli import solve as solve_command
from pt_slap.cli.inputs import Inputs
from pt_slap.run.request import OPTIONS
from tests.running import names_in, ruled_problem

SLOTS = {"slot": list("abcd"), "aisle": [1, 1, 2, 2], "bay": [1, 9, 1, 9], "level": [1] * 4}


def small(orders, skus=("", "X", "", "Y")):
    return pt_slap.load(orders, SLOTS | {"sku": list(skus)})


def test_every_exported_name_has_a_docstring():
    assert all(getattr(pt_slap, name).__doc__ for name in pt_slap.__all__)


def test_the_command_the_function_and_a_scenario_have_the_same_options():
    of_command = set(inspect.signature(solve_command.solve).parameters)
    of_function = set(inspect.signature(pt_slap.solve).parameters) - {"problem"}
    assert of_command - set(inspect.signature(Inputs).parameters) == of_function
    assert of_function == {*OPTIONS, "device", "threads", "out", "overwrite"}


def test_solve_without_a_folder_gives_a_result_and_writes_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = small([["X"], ["X", "Y"], ["X"]])
    result = pt_slap.solve(problem, steps=2000, minutes_per_move=3, weeks=2)
    assert dict(result.plan) in ({"X": "a", "Y": "b"}, {"X": "c", "Y": "d"})
    assert result.before == pt_slap.score(problem)
    assert result.after == pt_slap.score(problem, result.plan)
    assert result.after.total_seconds == 4 * 15 + 3 * 30 + 2 * 2 * (1 + 9 + 1)
    assert {move.sku: move.target for move in result.moves}["X"] == result.plan["X"]
    assert result.summary["payback"]["work_hours"] == len(result.moves) * 3 / 60
    assert json.loads(json.dumps(result.summary)) == result.summary
    assert "search's own orders" in str(result)
    assert "h before" in repr(result)
    assert not names_in(tmp_path)


def test_a_plan_is_priced_on_other_orders_by_name():
    plan = pt_slap.solve(small([["X"]] * 3), steps=2000).plan
    later = [["Y"], ["X", "Y"]]
    expected = pt_slap.score(pt_slap.load(later, plan.columns))
    assert pt_slap.score(small(later, ["Y", "Z", "X", ""]), plan) == expected


def test_a_plan_with_refitted_shelves_scores_as_its_result_says():
    problem = ruled_problem()
    result = pt_slap.solve(problem, steps=50_000)
    assert set(result.plan.values()) - set(problem.today.name)
    assert pt_slap.score(problem, result.plan) == result.after


def test_an_empty_warehouse_is_filled(tmp_path):
    problem = pt_slap.load([["X"], ["X", "Y"]], SLOTS | {"sku": [""] * 4}, place_new=True)
    result = pt_slap.solve(problem, out=tmp_path)
    assert result.summary["compared_with"] == "slotting by frequency"
    assert pt_slap.resume(tmp_path, steps=100).plan.keys() == {"X", "Y"}


def test_on_any_thread_and_the_signal_handlers_are_put_back(tmp_path):
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]

    def solve(name):
        return pt_slap.solve(ruled_problem(), steps=5000, out=tmp_path / name).plan

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(solve, "ab")) == [solve("c")] * 2
    assert handlers == [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]


@pytest.mark.parametrize(
    "bad",
    [
        {"time": float("nan")},
        {"steps": 1.5},
        {"half_life": "soon"},
        {"minutes_per_move": -1},
        {"weeks": 0},
        {"checkpoint_every": "often"},
        {"xlsx": "no"},
        {"overwrite": "no"},
        {"threads": 0},
    ],
    ids=str,
)
def test_a_bad_option_is_named(bad):
    with pytest.raises(pt_slap.InputError, match=next(iter(bad))):
        pt_slap.solve(small([["X"]]), **bad)


def test_wrong_types_are_named():
    with pytest.raises(pt_slap.InputError, match="what `load` returns"):
        pt_slap.solve("orders.csv")
    with pytest.raises(pt_slap.InputError, match="a file, a frame or a mapping, not a float"):
        pt_slap.score(small([["X"]]), 1.5)


@pytest.mark.parametrize("search", [pt_slap.solve, pt_slap.backtest])
@pytest.mark.parametrize("options", [{}, {"steps": 100}, {"half_life": "auto"}], ids=str)
def test_a_shortage_is_named_by_every_search(search, options):
    days = [f"2025-01-{1 + k // 3:02}" for k in range(90)]
    problem = pt_slap.load(
        {"order": range(90), "sku": list("XYZ") * 30, "date": days},
        SLOTS | {"zone": ["frozen", "frozen", "dry", "dry"], "sku": ["X", "Y", "Z", ""]},
        skus={"sku": list("XYZ"), "zone": ["frozen"] * 3},
    )
    with pytest.raises(pt_slap.InputError, match=r"3 SKUs .* 'frozen'.* 2"):
        search(problem, **options)


def test_what_the_readers_set_aside_is_told():
    orders = {"order": [1, 2, 2], "sku": ["X", "Y", "POST"], "date": ["3/4/2025"] * 3}
    problem = small(orders)
    assert repr(problem) == "<Problem: 2 orders, 2 SKUs, 4 slots>"
    assert "Note: left out 1 ordered SKU with no slot" in str(pt_slap.solve(problem, steps=10))
    with pytest.raises(pt_slap.InputError, match=r"unclear.*need_dates=True"):
        pt_slap.solve(problem, half_life=7)


@pytest.mark.parametrize(("steps", "warned"), [(1, True), (5000, False)])
def test_only_an_ample_search_shows_that_today_is_best(steps, warned):
    summary = pt_slap.solve(small([["X"]], ["X", "", "", ""]), steps=steps).summary
    assert (summary["moves"], bool(summary["warning"])) == (0, warned)
