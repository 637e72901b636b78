"""What a reader sees: on the first screen, with large text, and on paper."""

import re
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

import pt_slap
from pt_slap.model.orders import Orders
from pt_slap.model.warehouse import Carts, Seconds, Warehouse
from tests.cases import random_problem, with_settings
from tests.report.runs import (
    EDGE_CASES,
    SMALL,
    outcome_of,
    page_for,
    page_of,
    refitting,
    stopping_early,
)

pytestmark = pytest.mark.slow

LAPTOP = {"width": 1366, "height": 625}
FIRST_SCREEN = """() => [...document.querySelectorAll("header p, #decision > *")]
  .filter((each) => each.getBoundingClientRect().bottom <= innerHeight)
  .map((each) => each.innerText).join(" ")"""
OVERFLOWING = """() => [...document.querySelectorAll("html, div:has(> table), th, td")]
  .filter((each) => each.scrollWidth > each.clientWidth + 1)
  .map((each) => each.outerHTML.slice(0, 80))"""
CELLS = """rows => rows.filter((row) => row.checkVisibility())
  .map((row) => [...row.cells].map((cell) => cell.textContent))"""


def first_screen(page):
    return " ".join(page.evaluate(FIRST_SCREEN).split())


def figure(pattern, text):
    return float(re.search(pattern, text)[1].replace(",", ""))


def test_a_verdict_to_stop_early_comes_with_one_set_of_figures(show):
    whole = stopping_early()
    advised, before = whole.advised, whole.before.total_seconds
    page = show(page_for(whole), **LAPTOP)
    text, saved = first_screen(page), before - advised.after.total_seconds
    assert f"{saved / before:.1%}" != f"{1 - whole.after.total_seconds / before:.1%}"
    assert f"The plan cuts the total time by {saved / before:.1%}" in text
    assert figure(r"Time saved (\S+) h", text) == pytest.approx(saved / 3600, rel=0.005)
    assert f"SKUs to move {advised.moved} {len(advised.moves)} steps" in text
    assert f"worth it, up to step {len(advised.moves)}:" in text
    assert figure(r"Payback (\S+) week", text) == figure(r"paid back in (\S+) week", text)
    assert page.inner_text("tr.total .n") == f"\N{MINUS SIGN}{saved / before:.1%}"
    assert "A step is one row" in text and "A group is a run of steps" in text
    assert "picking time" not in page.inner_text("body").lower()
    assert "“Picking” is the time at the shelves" in page.inner_text("#decision")


@pytest.mark.parametrize("screen", [LAPTOP, {"width": 390, "height": 700}])
def test_assumed_times_come_first_with_no_payback_or_verdict(show, screen):
    outcome = outcome_of(random_problem(1, orders=600), assumed=True, minutes_per_move=20)
    page = show(page_for(outcome), **screen)
    for phrase in ("The times are assumed", "pt-slap init", "on assumed times"):
        assert phrase in first_screen(page)
    judgement = r"(?i)payback|paid back|worth it|advised"
    assert not re.search(judgement, page.inner_text("body"))
    assert page.locator(".advised").count() == 0


def test_a_run_has_its_name_and_date_and_leads_with_the_expected_saving(show, tmp_path):
    problem = random_problem(1, Warehouse(seconds=Seconds(bay=3)), orders=1500)
    began, out = datetime.now(UTC).replace(microsecond=0), tmp_path / "north hall"
    summary = pt_slap.solve(problem, steps=20_000, half_life=30, threads=1, out=out).summary
    page = show((out / "report.html").read_text(encoding="utf-8"), **LAPTOP)
    expected, (low, high) = summary["expected_saving"], summary["expected_saving_interval"]
    assert f"{expected:.1%}" != f"{summary['saving']:.1%}"
    assert page.inner_text("h1") == f"Expect the plan to cut the total time by {expected:.1%}"
    assert f"The 95% interval is {low:.1%} to {high:.1%}" in first_screen(page)
    assert "by the expected saving" in page.inner_text(".cards > :last-child")

    made = datetime.fromisoformat(page.get_attribute("header time", "datetime"))
    assert began <= made <= datetime.now(UTC)
    for text in (page.title(), first_screen(page), page.text_content("#move-sheet thead")):
        assert "“north hall”" in text and f"{made:%Y-%m-%d %H:%M}" in text


def test_refits_and_renamed_slots_are_on_the_first_screen(show):
    outcome = refitting(SMALL, assumed=True)
    refits = sum(move.action == "refit" for move in outcome.moves)
    old, new = set(SMALL.today.name), set(outcome.plan.name)
    text = first_screen(show(page_for(outcome), **LAPTOP))
    assert f"needs {refits} shelf refits" in text
    assert f"{len(old - new)} slot names will go, and {len(new - old)} will be new" in text


def test_large_text_overflows_nothing(show):
    page = show(page_for(stopping_early()))
    page.add_style_tag(content=":root { font-size: 150% }")
    for width in (390, 600, 820, 1366):
        page.set_viewport_size({"width": width, "height": 625})
        assert page.evaluate(OVERFLOWING) == []


@pytest.mark.parametrize(("carts", "share"), [(None, "75.0%"), (Carts(orders=3), "50.0%")])
def test_the_busiest_aisle_is_the_one_that_most_tours_enter(show, carts, share):
    problem = with_settings(random_problem(0, aisles=3, levels=1, fill=1), carts=carts)
    today = problem.today
    first, second = today.sku[today.aisle == 0], today.sku[today.aisle == 1]
    # Three orders have one pick in the first aisle, and the fourth has five in the second.
    order, sku = np.r_[0:3, [3] * 5], np.r_[first[:3], second[:5]]
    orders = Orders.from_lines(order, sku, np.full(4, np.datetime64("2025-01-01")))
    text = show(page_of(replace(problem, orders=orders), today)).inner_text("#workload")
    assert f"most tours pick in: {share} of them before (aisle 1)" in text
    assert "picks in one aisle is 62.5% before (aisle 2)" in text


def test_each_link_leads_where_it_says(show):
    page = show(page_of(SMALL))
    targets = page.eval_on_selector_all("a[href^='#']", "all => all.map((a) => a.hash)")
    assert {page.locator(target).count() for target in targets} == {1}
    assert not [name for name in page.locator("nav a").all_inner_texts() if "Search" in name]
    page.click("nav >> text=Find an SKU")
    assert page.is_visible("#find:focus")
    for link, section in (("Annealing", "#search"), ("Move sheet", "#move-sheet")):
        page.click(f"nav >> text={link}")
        assert 0 <= page.locator(f"{section} h2").bounding_box()["y"] + 1 < 900


def test_the_table_by_aisle_prints_whole(show):
    page = show(EDGE_CASES["many aisles"]())
    page.emulate_media(media="print")
    assert len(page.locator(".aisles tbody tr").evaluate_all(CELLS)) == 60
    assert page.eval_on_selector("#workload .scroll", "box => box.scrollHeight <= box.clientHeight")


def test_the_move_sheet_prints_the_advised_steps_and_the_rest_on_request(show):
    outcome = stopping_early()
    moves, last = outcome.moves, len(outcome.advised.moves)
    page = show(page_for(outcome))

    def printed():
        page.emulate_media(media="print")
        rows = page.locator("#move-sheet tbody tr").evaluate_all(CELLS)
        box = page.eval_on_selector(
            "#move-sheet td:nth-child(6)", "cell => getComputedStyle(cell, '::before').borderStyle"
        )
        assert box == "solid" and page.is_hidden("#decision") and page.is_hidden("fieldset")
        page.emulate_media(media="screen")
        return rows

    page.check("#print-sheet")
    advised = printed()
    assert len(advised) == last and advised[-1][-1].startswith("STOP after this")
    page.check("#show-rest")
    rows = printed()
    assert rows.pop(last) == ["The steps below are not advised."]
    for step, (row, move) in enumerate(zip(rows, moves, strict=True), 1):
        assert row[:3] == [str(step), move.sku, f"Widget no. {move.sku[1:]}"]
        assert [row[3].split()[0], row[4].split()[0]] == [move.source, move.target]
        assert bool(row[6]) == (move.saved_seconds is not None)
