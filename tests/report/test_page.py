import html
import re
from dataclasses import replace

import numpy as np
import pytest

from pt_slap.evaluation.appraisal import appraise
from pt_slap.evaluation.baselines import by_frequency
from pt_slap.model.audit import Audit, TableAudit
from pt_slap.model.cost import slotting_costs
from pt_slap.model.orders import Orders
from pt_slap.model.warehouse import Walk
from pt_slap.report.order_times import order_times
from pt_slap.report.progress import progress
from tests.cases import random_problem, with_settings
from tests.report.runs import EDGE_CASES, SMALL, outcome_of, page_for, page_of, refitting


def words(page, section=r"[\w-]+"):
    """The text of a section, or of all."""
    found = " ".join(re.findall(f'<section id="{section}".*?</section>', page, re.S))
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", found)).split())


def test_it_opens_with_the_decision():
    problem = random_problem(1, orders=3000)
    outcome = outcome_of(problem)
    assert not outcome.advised
    before, after = outcome.before.total_seconds, outcome.after.total_seconds
    page = page_of(problem)
    text = words(page, "decision")
    assert words(page).startswith(f"The plan cuts the total time by {1 - after / before:.1%}")
    hours = float(re.search(r"Time saved (\S+) h", text)[1])
    assert hours == pytest.approx((before - after) / 3600, rel=0.005)
    assert f"SKUs to move {outcome.moved} {len(outcome.moves)} steps" in text
    weeks = float(re.search(r"Payback (\S+) week", text)[1])
    assert weeks == pytest.approx(outcome.payback.weeks, rel=0.05)
    for part in ("Walking", "Picking", "Lift", "Total"):
        shown = re.search(rf"{part} before (\S+) h after (\S+) h", text).groups()
        true = [getattr(s, f"{part.lower()}_seconds") for s in (outcome.before, outcome.after)]
        assert [3600 * float(each) for each in shown] == pytest.approx(true, rel=0.005)
    for phrase in (outcome.payback.verdict, "own orders", "pt-slap backtest"):
        assert phrase in text


def test_refits_beyond_the_advised_steps_are_told_apart():
    whole = refitting(SMALL, assumed=True)
    page = page_for(replace(whole, advised=outcome_of(SMALL, assumed=True)))
    refits = sum(move.action == "refit" for move in whole.moves)
    assert not re.search(r"\d shelf refit", words(page, "decision"))
    assert f"The whole list needs {refits} shelf refits" in words(page, "moves")


def test_an_unfinished_run_says_so_first():
    assert "has not finished" not in page_of(SMALL)
    assert words(page_of(SMALL, finished=False)).startswith("The search has not finished")


@pytest.mark.parametrize(
    ("case", "phrases"),
    [
        ("no moves", ["The plan moves nothing", "no moves to make"]),
        ("a worse plan", ["The plan adds", "Time added", "Payback Never"]),
        ("one SKU", ["1 SKU in 1 slot"]),
        ("zero cost", ["leaves the total time as it is", "Time saved 0 s"]),
        ("no dates", ["Payback Not known"]),
        ("new SKUs", ["and 3 to put away", "New SKUs to put away: 3 P0, P1, P2"]),
        ("a new warehouse", ["Against slotting by frequency", f"put away {len(SMALL.skus)} "]),
        ("no samples", ["recorded no steps"]),
        ("one replica", ["One replica searched", "accepted 5.0%", "Cost over time"]),
        ("many replicas", ["Round trips 17", "Acceptance by rung", "Exchange by rung"]),
        ("one-way blocks", ["3 blocks", "Cross aisles behind bays 1, 2 One-way all aisles"]),
        ("no aisles", ["Floor 8 nodes, 10 paths Start node n6", "Slot Node Level"]),
        ("many aisles", ["The figures for each aisle"]),
    ],
)
def test_edge_cases_are_told_as_they_are(case, phrases):
    page = EDGE_CASES[case]()
    for phrase in phrases:
        assert phrase in words(page)
    assert not re.search(r"(?<![a-z])(nan|inf|None)(?![a-z])", page.partition("<body>")[2])


def test_a_graph_without_aisles_mentions_none():
    page = EDGE_CASES["no aisles"]()
    header = re.search("<header>.*</header>", page, re.S)[0]
    assert not re.search(r"(?i)aisle|\bbays?\b|workload", words(page) + header)


def test_the_cost_model_lists_only_the_rates_in_use():
    text = words(page_of(with_settings(SMALL, walk=Walk(1.2, 1.5, 3))), "input")
    assert "Walking speed 1.2 m/s Width of a bay 1.5 m Aisle to aisle 3 m" in text
    assert "Past one bay" not in text
    assert "Past one bay 2 s" in words(page_of(SMALL), "input")


def test_estimated_savings_are_called_so():
    assert "estimates" not in words(page_of(SMALL, move_savings="exact"), "moves")
    text = words(page_of(SMALL, move_savings="estimated"), "moves")
    assert "are estimates. The total is exact" in text


def test_the_audit_shows_what_was_left_out():
    table = TableAudit("orders", "caf\udce9.csv", {"sku": "MATNR"}, 1500, 1490, {"a return": 10})
    unslotted = {f"X{k}": 10 for k in range(25)}
    page = page_of(replace(SMALL, audit=Audit((table,), ("The wave is the tour.",), unslotted)))
    assert b"caf?.csv" in page.encode()
    for phrase in ("“MATNR”", "1,490 of 1,500 used 10 left out: a return", "The wave is", "5 more"):
        assert phrase in words(page, "input")
    assert f"{250 / (250 + len(SMALL.orders.sku)):.1%} of the order lines" in words(
        page, "decision"
    )


def test_each_stop_is_the_first_to_reach_its_share():
    problem = random_problem(2, aisles=8, orders=3000)
    outcome = appraise(problem, by_frequency(problem), minutes_per_move=0)
    totals = [move.saved_seconds or 0 for move in outcome.moves]
    shares = (0.25, 0.5, 0.75, 0.9)
    firsts = {next(k for k, s in enumerate(totals, 1) if s >= p * totals[-1]) for p in shares}
    stops = progress(outcome).stops
    assert [stop.steps for stop in stops] == sorted(firsts | {len(totals)})
    assert [stop.saved_seconds for stop in stops] == [totals[stop.steps - 1] for stop in stops]


def test_one_very_long_order_does_not_squeeze_the_histogram():
    n_skus = len(SMALL.skus)
    order = np.r_[np.arange(400), np.full(n_skus, 400)]
    problem = replace(SMALL, orders=Orders.from_lines(order, np.arange(len(order)) % n_skus))
    seconds = slotting_costs(problem, problem.today).seconds
    times = order_times(appraise(problem, problem.today))
    assert times.before.longest == seconds[-1]
    assert seconds[:-1].max() < times.gathered_from < seconds[-1] / 2
