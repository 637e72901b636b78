import re
from dataclasses import replace

import numpy as np
import pytest

from pt_slap.evaluation.baselines import by_frequency
from pt_slap.model.audit import Audit, TableAudit
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Layout
from tests.cases import random_problem, texts, with_settings
from tests.report.pointing import SWEEP, maps, marked_levels, pointed_at
from tests.report.runs import EDGE_CASES, page_for, page_of, refitting, without_aisles

pytestmark = pytest.mark.slow

HOSTILE = [
    "<b>x</b>",
    "</script><script>alert(1)</script>",
    "\"'><img src=x onerror=alert(1)>",
    "<!--<script>",
    "&amp; {{ 7 * 7 }} ${1} \\",
    "__proto__",
    "Größe\N{LINE SEPARATOR}箱",
]


def two_sided(problem):
    sides = texts("LR"[slot % 2] for slot in range(len(problem.today)))
    return replace(problem, today=replace(problem.today, side=sides))


def test_each_slot_shows_its_sku_with_sides_and_refitted_shelves(show):
    problem = two_sided(random_problem(1, aisles=3, levels=2))
    outcome = refitting(problem, assumed=True)
    today, plan = problem.today, outcome.plan
    assert set(plan.name) != set(today.name)
    page = show(page_for(outcome), width=900)
    for state, slotting in (("before", today), ("after", plan)):
        shown = {}
        for canvas in maps(page, state).all():
            shown |= {
                name: cell["text"].split("\n")[0] for name, cell in pointed_at(canvas).items()
            }
        skus = np.append(problem.skus.name, "Empty")[slotting.sku]
        assert shown == dict(zip(slotting.name, skus, strict=True))


def test_a_map_is_laid_out_like_the_floor_and_darkens_with_picks(show):
    problem = random_problem(2, levels=1)
    today = problem.today
    cells = pointed_at(maps(show(page_of(problem), width=900), "before"))
    x, y, light = (
        np.array([cells[name][key] for name in today.name]) for key in ("x", "y", "light")
    )
    for place, pixel in ((today.bay, x), (today.aisle, y)):
        assert (pixel[:, None] < pixel)[place[:, None] < place].all()
    full = today.sku != EMPTY
    picks, light = problem.orders.picks(len(problem.skus))[today.sku[full]], light[full]
    assert (light[:, None] > light)[(picks[:, None] > 0) & (picks[:, None] < picks)].all()


def test_a_cross_aisle_leaves_a_gap_in_the_map(show):
    problem = random_problem(2, aisles=1, bays=6, levels=1, per_shelf=1)
    problem = with_settings(problem, routing="sequence", layout=Layout(cross_aisles=(2, 5)))
    cells = pointed_at(maps(show(page_of(problem), width=900), "before"))
    steps = np.diff([cells[name]["x"] for name in problem.today.name])
    assert (steps / steps[0]).round().tolist() == [1, 2, 1, 1, 2]


@pytest.mark.parametrize("aisles", [False, True])
def test_a_graph_without_bays_is_mapped_by_node(show, aisles):
    blocks = random_problem(2, aisles=4, bays=12, levels=1, per_shelf=1)
    problem = without_aisles(blocks, "flow line", "sequence")
    today = problem.today
    if aisles:
        today = replace(today, aisle_names=blocks.today.aisle_names, aisle=blocks.today.aisle)
    page = show(page_of(replace(problem, today=today)), width=900)
    cells = pointed_at(maps(page, "before"))
    for slot, name in enumerate(today.name):
        aisle = f", aisle {today.aisle[slot] + 1}" * aisles
        assert f"{name} (node {today.node[slot]}{aisle}, level 1)" in cells[name]["text"]
    as_read = sorted(today.name, key=lambda name: (cells[name]["y"] // 20, cells[name]["x"]))
    sequence = dict(zip(today.name, today.sequence, strict=True))
    assert [sequence[name] for name in as_read] == sorted(today.sequence)
    assert page.locator("#floor svg .walk").count() == 2


def test_the_mouse_shows_and_follows_an_sku(show):
    problem = random_problem(3, fill=1)
    page = show(page_of(problem))
    canvas = maps(page, "after", "similarity").first
    cell = next(cell for cell in canvas.evaluate(SWEEP) if "similarity" in cell["text"])
    canvas.click(position={"x": cell["x"], "y": cell["y"]})
    assert page.inner_text("#tooltip") == cell["text"]
    assert page.inner_text("#found strong") == cell["text"].split("\n")[0]
    page.mouse.move(0, 0)
    assert page.is_hidden("#tooltip")


def test_search_marks_an_sku_before_and_after(show):
    problem = random_problem(4)
    plan = by_frequency(problem)
    old, new = (slotting.slot_of(len(problem.skus))[1] for slotting in (problem.today, plan))
    page = show(page_of(problem, plan))
    for text in ("P1", " p1 ", problem.today.name[old]):
        page.fill("#find", text)
        found = page.inner_text("#found")
        assert re.match(f"P1: .* from {problem.today.name[old]} .* to {plan.name[new]} ", found)
        assert marked_levels(page, "before") == [problem.today.level[old]]
        assert marked_levels(page, "after") == [plan.level[new]]
    page.click("text=Show after")
    assert 0 < page.locator("#frequency .after + .ring:visible").bounding_box()["y"] < 600
    page.fill("#find", "no such thing")
    assert page.inner_text("#found").startswith("No SKU")
    assert marked_levels(page, "before") == marked_levels(page, "after") == []


def test_a_new_sku_is_not_said_to_come_from_a_slot(show):
    page = show(EDGE_CASES["a new warehouse"]())
    page.fill("#find", "P1")
    assert "New, and goes to" in page.inner_text("#found")
    for state, phrase in (("before", "only for the comparison"), ("after", "\nNew")):
        tips = [cell["text"] for cell in maps(page, state).first.evaluate(SWEEP)]
        assert {phrase in tip for tip in tips if not tip.startswith("Empty")} == {True}


def test_users_text_stays_text(show):
    problem = random_problem(6, aisles=len(HOSTILE), fill=1)
    table = TableAudit("orders", HOSTILE[0], {"sku": HOSTILE[1]}, 2, 1, {HOSTILE[2]: 1})
    names = texts([*HOSTILE, *problem.skus.name[len(HOSTILE) :]])
    slots = texts(HOSTILE[k % 3] + name for k, name in enumerate(problem.today.name))
    problem = replace(
        problem,
        skus=replace(problem.skus, name=names, description=np.roll(names, 1)),
        today=replace(problem.today, aisle_names=tuple(HOSTILE), name=slots),
        audit=Audit((table,), tuple(HOSTILE), dict.fromkeys(HOSTILE, 1)),
    )
    page = show(page_of(problem))
    for text in HOSTILE:
        page.fill("#find", text)
        assert page.text_content("#found strong") == text
        assert text in page.text_content("#input")
        assert text in page.text_content("#workload")
        assert text in page.text_content("#move-sheet")
    assert any(HOSTILE[1] in cell["text"] for cell in maps(page, "after").first.evaluate(SWEEP))
    assert page.locator("b, img").count() == 0
    assert page.locator("script").count() == 2


@pytest.mark.parametrize("case", EDGE_CASES)
def test_edge_cases_open_and_fit_a_phone(show, case):
    page = show(EDGE_CASES[case](), width=340)
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    assert pointed_at(maps(page, "after").first)


def test_it_prints_on_a_few_pages_with_its_maps(show):
    problem = random_problem(7, aisles=7, bays=20)
    page = show(page_of(problem))
    page.check("#print-report")
    pdf = page.pdf(format="A4")
    assert 2 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 6
    page.add_style_tag(content="canvas { visibility: hidden }")
    assert len(pdf) - len(page.pdf(format="A4")) > 2 * len(problem.today)
