"""Each wheel gives the plans of this machine's own build. scripts/try-platforms.sh runs these."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from pt_slap.host.library import supported_paths
from pt_slap.run.demo import case_named, prepare
from tests.cases import random_problem
from tests.platforms.pythons import LINUX, OWN, WINDOWS, arm
from tests.running import input_arguments
from tests.searching import MODELS, ruled_problem

FASTEST = supported_paths()[-1]


def write_cases(folder):
    """By name, the arguments of `solve`, with paths from within the folder."""

    def arguments(name, problem):
        given = input_arguments(problem, folder / name)
        return [str(each).removeprefix(f"{folder}/") for each in given] + ["--steps", "30000"]

    def demo(name):
        files = prepare(folder / name, case_named(name), overwrite=False)
        more = ["--skus", f"{name}/skus.csv"] * ("skus.csv" in files)
        tables = [f"{name}/orders.csv", f"{name}/slots.csv"]
        return [*tables, "--warehouse", f"{name}/warehouse.toml", *more]

    cases = {
        f"{routing}-{passes}": arguments(
            f"{routing}-{passes}", ruled_problem(k, routing, passes, 9)
        )
        for k, (routing, passes) in enumerate(MODELS)
    }
    deep = random_problem(3, aisles=5, bays=31, levels=2, orders=400)
    deep = replace(deep, orders=deep.orders.take(np.tile(np.arange(400), 64)))
    cases["deep"] = arguments("deep", deep)
    cases["wide"] = arguments("wide", random_problem(4, aisles=2, bays=400, levels=1, per_shelf=1))
    cases["plant"] = [*demo("plant"), "--steps", "3e5"]
    cases["hours"] = [*cases["plant"], "--hours", "8"]
    cases["tempering"] = [*cases["deep"], "--schedule", "tempering", "--replicas", "4"]
    cases["paper"] = [*cases["deep"], "--schedule", "paper"]
    cases["shop"] = [*demo("shop"), "--steps", "1e5", "--half-life", "30"]
    return cases


def solve_all(python, folder, cases, out, **variables):
    commands = [
        ["solve", *arguments, "--out", f"{out}/{name}", "--device", "cpu", "--threads", "2"]
        for name, arguments in cases.items()
    ]
    said = python.run_all(commands, folder, **variables)
    tables = {
        f"{name}/{table}": (folder / out / name / table).read_bytes()
        for name in cases
        for table in ("plan.csv", "moves.csv")
    }
    shutil.rmtree(folder / out)
    return tables, said


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    cases = write_cases(folder)
    tables, _ = solve_all(OWN, folder, cases, "own")
    assert all(content.count(b"\n") > 10 for content in tables.values())
    return folder, cases, tables


@pytest.mark.parametrize(
    ("python", "path", "forced"),
    [
        pytest.param(LINUX, FASTEST, False, id="linux"),
        pytest.param(WINDOWS, FASTEST, False, id="windows"),
        *(pytest.param(WINDOWS, p, True, id=f"windows-{p}") for p in supported_paths()[:-1]),
        pytest.param(arm("neoverse-n1"), "neon", False, id="arm"),
        pytest.param(arm("cortex-a72"), "portable", False, id="arm-without-dot-product"),
    ],
)
def test_plans_and_moves_are_the_same_byte_for_byte(python, path, forced, reference, request):
    folder, cases, expected = reference
    out = request.node.callspec.id
    tables, said = solve_all(python, folder, cases, out, PT_SLAP_VECTOR=path * forced)
    assert f"CPU, {path}," in said
    assert "CPU, wide," in said
    assert [name for name in expected if tables[name] != expected[name]] == []
