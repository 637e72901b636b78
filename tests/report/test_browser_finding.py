"""The search box, the zoom, and the maps by finger and keyboard."""

import re

import numpy as np
import pytest

from pt_slap.model.slotting import EMPTY
from tests.cases import random_problem
from tests.report.pointing import maps, marked_levels, pointed_at
from tests.report.runs import SMALL, page_for, page_of, stopping_early

pytestmark = pytest.mark.slow

FOUND = """texts => texts.map((text) => {
  const box = document.querySelector("#find");
  box.value = text;
  box.dispatchEvent(new Event("input"));
  return document.querySelector("#found").textContent;
})"""
COUNT_DRAWING = """() => {
  const pen = CanvasRenderingContext2D.prototype, fill = pen.fillRect;
  window.drawn = 0;
  pen.fillRect = function (...box) { window.drawn++; fill.apply(this, box); };
}"""
# Whether a click in two opposite corners of a ring would land on its map.
UNCOVERED = """ring => {
  const { left, right, top, bottom } = ring.getBoundingClientRect();
  return [[left + 1, top + 1], [right - 1, bottom - 1]].every(
    (at) => document.elementFromPoint(...at) === ring.previousElementSibling);
}"""


def slot_in_tooltip(page):
    assert page.is_visible("#tooltip")
    return re.search(r"lot (\S+) \(", page.inner_text("#tooltip"))[1]


def test_the_search_shows_every_step_of_an_sku(show):
    outcome = stopping_early()
    names, last = outcome.problem.skus.name.tolist(), len(outcome.advised.moves)
    steps = {name: [] for name in names}
    for k, move in enumerate(outcome.moves, 1):
        advice = " (not advised)" * (k > last)
        steps[move.sku].append(f"Step {k}{advice}: {move.source} to {move.target}")
    assert max(map(len, steps.values())) > 1
    found = show(page_for(outcome)).evaluate(FOUND, names)
    assert [re.findall(r"Step \d+[^.]*", text) for text in found] == list(steps.values())


def test_an_empty_slot_is_no_typo_and_every_match_can_be_reached(show):
    problem = stopping_early().problem
    page = show(page_of(problem, problem.today))
    empty = np.flatnonzero(problem.today.sku == EMPTY)[0]
    page.fill("#find", problem.today.name[empty])
    assert f"Slot {problem.today.name[empty]} is empty before and after" in page.inner_text(
        "#found"
    )
    assert marked_levels(page, "before") == [problem.today.level[empty]]

    page.fill("#find", "widget no. 13")
    matches = [name for name in problem.skus.name if name.startswith("P13")]
    assert len(matches) > 2
    for k, name in enumerate([*matches, matches[0]]):
        text = page.inner_text("#found")
        assert text.startswith(f"{name} (Widget")
        assert f"Match {k % len(matches) + 1} of {len(matches)}" in text
        page.press("#find", "Enter") if k else page.click("#next")
    page.click("#previous")
    assert page.inner_text("#found strong") == matches[0]


def test_typing_draws_no_map(show):
    page = show(page_of(SMALL))
    page.evaluate(COUNT_DRAWING)
    page.locator("#find").press_sequentially("P12")
    assert len(marked_levels(page, "after")) == 1
    assert page.evaluate("drawn") == 0
    page.select_option("#level", "2")
    assert page.evaluate("drawn") > 0


def test_the_zoom_takes_any_range_and_a_search_keeps_it(show):
    problem = random_problem(5, aisles=60, bays=45, levels=1, per_shelf=1, fill=1)
    today = problem.today
    page = show(page_of(problem, today), width=900)
    ends = {"Aisles from": "40", "Aisles to": "50", "Bays from": "11", "Bays to": "20"}
    for label, name in ends.items():
        page.get_by_label(label).select_option(name)
    inside = (today.aisle >= 39) & (today.aisle < 50) & (today.bay > 10) & (today.bay <= 20)
    assert set(pointed_at(maps(page, "before"))) == set(today.name[inside])

    def zoom():
        return [page.get_by_label(label).input_value() for label in ends]

    page.fill("#find", today.name[inside][0])
    assert (zoom(), marked_levels(page, "before")) == (list(ends.values()), [1])
    page.fill("#find", "1-1-1-1")
    assert (zoom(), marked_levels(page, "before")) == (list(ends.values()), [])
    page.click("text=Show before (outside the zoom)")
    assert (zoom(), marked_levels(page, "before")) == (["1", "11", "1", "10"], [1])
    page.click("#show-all")
    assert zoom() == ["1", "60", "1", "45"]


def test_the_sticky_bar_never_hides_the_ring(show):
    problem = random_problem(5, aisles=24, bays=3, levels=3, per_shelf=1, fill=1)
    today = problem.today
    page = show(page_of(problem, today), width=1366, height=625)
    assert page.eval_on_selector(".controls", "bar => getComputedStyle(bar).position") == "sticky"
    for slot in ("1-1-1-1", "1-1-2-1", "24-1-2-1", "24-1-3-1"):
        page.fill("#find", slot)
        page.click("text=Show before")
        assert page.locator("#frequency .before + .ring:visible").evaluate(UNCOVERED)


def test_the_first_tap_on_a_lower_map_shows_its_slot(show):
    problem = random_problem(3, fill=1)
    for section in ("frequency", "similarity"):
        page = show(page_of(problem), width=390, height=700)
        canvas = page.locator(f"#{section} canvas:visible").last
        canvas.evaluate("map => map.scrollIntoView({ block: 'center' })")
        box = canvas.bounding_box()
        page.touchscreen.tap(box["x"] + 45, box["y"] + 22)  # The first bay of the first aisle.
        page.evaluate("new Promise((r) => requestAnimationFrame(() => requestAnimationFrame(r)))")
        assert slot_in_tooltip(page).startswith("1-1-")
        assert page.locator("#found strong").count() == 1
        assert canvas.bounding_box()["y"] == pytest.approx(box["y"], abs=1)
        tip = page.locator("#tooltip").bounding_box()
        assert 0 <= tip["x"] <= 390 - tip["width"] and 0 <= tip["y"] <= 700 - tip["height"]


def test_the_maps_work_by_keyboard(show):
    problem = random_problem(2, levels=1, per_shelf=1, fill=1)
    page = show(page_of(problem))
    page.focus("#find")
    walk = {"Tab": "1-1", "ArrowRight": "1-2", "ArrowDown": "2-2", "ArrowLeft": "2-1"}
    for key, place in walk.items():
        page.keyboard.press(key)
        assert slot_in_tooltip(page) == f"{place}-1-1"
    assert page.is_visible("#frequency canvas.before:focus ~ .cursor")
    page.keyboard.press("Enter")
    (sku,) = problem.today.sku[problem.today.name == "2-1-1-1"]
    assert page.inner_text("#found strong") == problem.skus.name[sku]
    page.keyboard.press("Escape")
    assert page.is_hidden("#tooltip")
    page.keyboard.press("Tab")
    assert page.is_visible("#frequency canvas.after:focus")
