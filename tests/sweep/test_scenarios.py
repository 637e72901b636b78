"""The SCENARIOS file."""

import pytest

from pt_slap.errors import InputError
from pt_slap.model.warehouse import Carts, Restock
from pt_slap.readers.settings.warehouse import read_warehouse
from pt_slap.sweep.scenarios import read_scenarios


def test_keys_are_shared_and_paths_are_relative_to_the_file(scenarios, tmp_path):
    text = """
        seeds = [3, 0]
        steps = 1e4
        [[scenario]]
        name = "a"
        [[scenario]]
        name = 2025
        seed = 7
        steps = "10_000_000"
        max-moves = 5
        half_life = "auto"
        column = ["orders.sku=Article"]
        warehouse = { routing = "traverse" }
    """
    first, second = read_scenarios(scenarios(text))
    assert [(each.parameters.seed, each.parameters.steps) for each in first.requests] == [
        (3, 10_000),
        (0, 10_000),
    ]
    assert first.inputs["orders"] == tmp_path / "case/orders.csv"
    (request,) = second.requests
    assert (second.name, request.auto_half_life) == ("2025", True)
    assert (request.parameters.seed, request.parameters.steps, request.parameters.max_moves) == (
        7,
        1e7,
        5,
    )
    assert second.inputs["columns"] == {"orders.sku": "Article"}
    assert second.inputs["warehouse"] == {"routing": "traverse"}


def test_a_scenario_may_have_its_own_carts_and_restocking(scenarios):
    text = """
        [[scenario]]
        name = "large carts"
        warehouse.seconds.tour = 60
        warehouse.carts = { orders = 12, batching = "proximity" }
        warehouse.restock.seconds = 90
    """
    (scenario,) = read_scenarios(scenarios(text))
    warehouse = read_warehouse(scenario.inputs["warehouse"]).warehouse
    assert warehouse.seconds.tour == 60
    assert (warehouse.carts, warehouse.restock) == (Carts(12, batching="proximity"), Restock(90))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ("", "no name"),
        ('name = "../up"', "name of a folder"),
        ('name = ".."', "name of a folder"),
        ('name = "comparison.csv"', "name of a folder"),
        ('name = "GOOD"', "earlier scenario"),
        ('name = "x"\nstep = 5', "did you mean 'steps'"),
        ('name = "x"\nout = "elsewhere"', "unknown key 'out'"),
        ('name = "x"\nsteps = -5', "steps must be"),
        ('name = "x"\ntime = [1]', "time must be"),
        ('name = "x"\nseeds = 3', "seeds must be a list"),
        ('name = "x"\nseeds = [1, 1.0]', "twice"),
        ('name = "x"\nseeds = [true]', "seed must be"),
        ('name = "x"\nseeds = [1]\nseed = 2', "not both"),
        ('name = "x"\nmax-moves = 1\nmax_moves = 2', "twice"),
        ('name = "x"\norders = [["A"]]', "path of a file"),
        ('name = "x"\ndevice = "tpu"', "device"),
        ('name = "x"\nthreads = 0', "threads"),
    ],
)
def test_a_bad_scenario_is_kept_apart(scenarios, keys, reason):
    good, bad = read_scenarios(scenarios(f'[[scenario]]\nname = "good"\n[[scenario]]\n{keys}'))
    assert good.error is None
    assert reason in str(bad.error)
    assert "sweep.toml" in str(bad.error)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", r"no \[\[scenario\]\]"),
        ('[scenario]\nname = "a"', r"no \[\[scenario\]\]"),
        ('[[scenarios]]\nname = "a"', "did you mean 'scenario'"),
        ("seeds = [1", "not valid TOML"),
    ],
)
def test_a_bad_file_is_refused(scenarios, text, reason):
    with pytest.raises(InputError, match=reason):
        read_scenarios(scenarios(text))
