import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from pt_slap.evaluation.baselines import by_frequency
from pt_slap.model import distances
from pt_slap.model.cost import slotting_costs
from pt_slap.model.orders import Orders
from pt_slap.model.routing import ON_ANY_FLOOR
from pt_slap.model.warehouse import Layout, Walk, Warehouse
from pt_slap.report import render_floor
from pt_slap.report.floor.drawing import draw
from pt_slap.report.floor.typical import MOST_LINES, typical_tour
from tests.cases import random_problem, texts, with_settings
from tests.floors import KINDS, on_floor
from tests.report.runs import SMALL, without_aisles


def svg_of(problem):
    svg = render_floor(problem, problem.today, "Today", ".svg")
    assert not re.search(r"(?<![a-z])(nan|inf|None)(?![a-z])", svg)
    return ElementTree.fromstring(svg)


def text_of(svg):
    return " ".join(each.text for each in svg.iterfind(".//{*}text"))


def test_the_typical_tour_has_the_median_size_and_saving():
    problem = random_problem(1, orders=400)
    slottings, orders = [problem.today, by_frequency(problem)], problem.orders
    typical = typical_tour(problem, slottings)
    assert len(typical.skus) == np.median(orders.sizes[orders.sizes > 1])
    before, after = (slotting_costs(problem, each).seconds for each in slottings)
    alike = np.flatnonzero(orders.sizes == len(typical.skus))
    (k,) = (k for k in alike if np.array_equal(orders.take(k[None]).sku, typical.skus))
    assert typical.seconds == [before[k], after[k]]
    assert before[k] - after[k] == np.sort((before - after)[alike])[len(alike) // 2]


@pytest.mark.parametrize("routing", ON_ANY_FLOOR)
@pytest.mark.parametrize("kind", KINDS)
def test_each_floor_is_drawn_with_its_stops_numbered_on_the_sheet(kind, routing):
    problem = on_floor(random_problem(0, Warehouse(passes="per-level")), kind, routing)
    svg = svg_of(problem)
    stops = [each for each in svg.iterfind("{*}g") if "stop" in each.get("class", "")]
    assert [int(text_of(stop)) for stop in stops] == list(range(1, len(stops) + 1))
    picked = re.findall(r"(P\d+) from", " ".join(stop[0].text for stop in stops))
    assert sorted(picked) == sorted(problem.skus.name[typical_tour(problem, [problem.today]).skus])
    for circle in svg.iterfind(".//{*}circle"):
        assert 0 < float(circle.get("cx")) < float(svg.get("width"))
        assert 0 < float(circle.get("cy")) < float(svg.get("height"))
    assert "Not to scale" in text_of(svg)


def test_the_scale_bar_measures_the_floor_and_arrows_follow_the_aisles():
    layout = Layout(one_way=True, end=1)
    problem = with_settings(SMALL, routing="sequence", layout=layout, walk=Walk(1, 1.5, 3))
    drawing = draw(problem, {"Today": problem.today})
    (pixels, label), (start, end) = drawing.bar, (each.anchor for each in drawing.ends)
    assert (end - start) / pixels * float(label.removesuffix(" m")) == pytest.approx(3)
    arrows = np.array(re.findall(r"M(\S+) (\S+?)L\S+ (\S+?)L", drawing.arrows), float)
    x, tip, tail = arrows.T
    assert set((tip < tail)[abs(x - start.real) < 1]) == {True}
    assert set((tip < tail)[abs(x - end.real) < 1]) == {False}


def test_the_busiest_bay_has_the_darkest_shade():
    first, *_, last = SMALL.today.sku[SMALL.today.sku >= 0]
    problem = replace(SMALL, orders=Orders.from_lines(np.arange(10), np.r_[first, [last] * 9]))
    drawing = draw(problem, {"Today": problem.today})
    (panel,) = drawing.panels
    assert drawing.most_picks == 9
    assert [path.count("M") for path in panel.shades[1:]] == [1, 0, 0, 0, 1]
    x, y = map(float, re.match(r"M(\S+) (\S+?)h", panel.shades[-1]).groups())
    assert x > drawing.sheet.width / 2 - 1 and y < drawing.sheet.height / 2


def test_users_text_stays_text():
    problem = without_aisles(SMALL)
    graph = problem.warehouse.graph
    name = texts(f"<b>&\x01{k}" for k in range(len(graph.name)))
    node = name[[graph.index[each] for each in problem.today.node]]
    problem = replace(
        with_settings(problem, graph=replace(graph, name=name)),
        today=replace(problem.today, node=node, name=problem.today.name + "</svg>\udce9"),
    )
    text = text_of(svg_of(problem))
    assert f"start and end: node <b>&?{graph.start}" in text
    assert text.count("<b>&?") > 2
    assert "<b>" not in render_floor(problem, problem.today, "Today", ".html")


@pytest.mark.parametrize("ticks", [0, 10**12])
@pytest.mark.parametrize("x", [None, 0, 1e12])
def test_degenerate_graphs_are_drawn(ticks, x):
    problem = without_aisles(SMALL)
    graph = problem.warehouse.graph
    x = None if x is None else x * (np.arange(len(graph.name)) % 2.0)
    graph = replace(graph, x=x, y=x, ticks=np.full_like(graph.ticks, ticks))
    assert "Start and end" in text_of(svg_of(with_settings(problem, graph=graph)))


def test_very_long_orders_leave_the_floor_without_a_tour():
    problem = random_problem(0, bays=20)
    lines = np.arange(MOST_LINES + 1)
    svg = svg_of(replace(problem, orders=Orders.from_lines(0 * lines, lines)))
    assert "No tour is drawn" in text_of(svg)


@pytest.mark.parametrize(("aisles", "bays"), [(560, 40), (3, 10_000)])
def test_a_huge_block_gives_a_small_drawing_without_its_distance_matrix(aisles, bays, monkeypatch):
    monkeypatch.setattr(distances, "_latest", None)
    warehouse = Warehouse("optimal")
    problem = random_problem(0, warehouse, aisles=aisles, bays=bays, levels=1, per_shelf=1)
    svg = render_floor(problem, problem.today, "Today", ".svg")
    assert "Stop 2:" in svg
    assert len(svg) < 300_000
