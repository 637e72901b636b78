"""`review` prices the same later lines before and after, and counts what was carried out."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import pt_slap
from pt_slap.cli import main
from tests.cases import with_given_times, with_settings, write_case
from tests.histories import history, shifting, steady
from tests.running import snapshot


def halves(picks_of, **shape):
    problem = history(picks_of, **shape)
    late = problem.orders.day > np.sort(problem.orders.day)[len(problem.orders) * 2 // 3]
    return [
        replace(problem, orders=problem.orders.take(np.flatnonzero(it))) for it in (~late, late)
    ]


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


@pytest.fixture
def review(tmp_path, capsys):
    def review(*arguments, status=0):
        assert main(["review", str(tmp_path / "run"), *map(str, arguments)]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in arguments else " ".join((out + err).split())

    return review


@pytest.fixture
def solved(tmp_path):
    def solved(picks_of=steady, change=with_given_times, shape=None, **options):
        past, later = map(change, halves(picks_of, **shape or {}))
        result = pt_slap.solve(past, steps=20_000, out=tmp_path / "run", **options)
        return result, later, *write_case(later, tmp_path)[:2]

    return solved


def saving(later, plan):
    return 1 - pt_slap.score(later, plan).total_seconds / pt_slap.score(later).total_seconds


def test_the_promise_is_held_against_the_plan_on_later_orders(solved, review, tmp_path):
    result, later, orders, _ = solved()
    files = snapshot(tmp_path / "run")
    found = review(orders, "--json")
    assert found["promised_saving"] == pytest.approx(result.summary["saving"])
    assert found["actual_saving"] == pytest.approx(saving(later, result.plan))
    low, high = found["actual_saving_interval"]
    assert 0 < low < found["actual_saving"] < high
    assert (found["carried_out"], found["notices"]) == (None, [])
    assert "Give today's SLOTS" in review(orders)
    assert snapshot(tmp_path / "run") == files


def test_under_a_half_life_the_promise_is_the_expected_saving(solved, review):
    result, _, orders, _ = solved(half_life=30, shape={"per_day": 40})
    assert review(orders, "--json")["promised_saving"] == result.summary["expected_saving"]
    assert "promise came true" in review(orders)


def test_a_promise_that_fails_is_called_so_but_not_on_assumed_times(solved, review, tmp_path):
    orders = solved(shifting)[2]
    assert "points short of its promise. --half-life auto" in review(orders)
    solved(shifting, lambda problem: problem, overwrite=True)
    text = review(orders)
    assert "There is no verdict" in text and "The times are assumed" in text and "short" not in text


def test_slots_price_what_was_really_moved(solved, review, tmp_path):
    result, later, orders, slots = solved(minutes_per_move=0.01)
    assert review(orders, slots, "--json")["actual_saving"] == 0
    assert "Carried out: 0% of the list" in review(orders, slots)
    whole = review(orders, tmp_path / "run/plan.csv", "--json")
    assert whole["actual_saving"] == whole["plan_saving"] > 0 and whole["carried_out"]["share"] == 1

    done = [move for move in result.moves if move.group <= 2]
    now = {row["sku"]: row["slot"] for row in rows_of(slots) if row["sku"]}
    now |= {move.sku: move.target for move in done}
    part = write_rows(tmp_path / "now.csv", [{"bin": at, "item": sku} for sku, at in now.items()])
    found = review(orders, part, "--json")
    assert found["actual_saving"] == pytest.approx(saving(later, now))
    work, arrived = (
        found["carried_out"],
        sum(now[it] == result.plan[it] for it in {m.sku for m in done}),
    )
    assert (work["listed"], work["done"]) == (result.summary["moves"], arrived)
    assert work["done"] + work["not_moved"] + work["elsewhere"] == work["listed"]


def test_a_site_that_stops_where_it_was_advised_to_has_done_it_all(solved, review, tmp_path):
    result, later, orders, slots = solved(minutes_per_move=20)
    advised = result.summary["advised"]
    assert f"Those {advised['move_rows']} steps save {advised['saving']:.1%}" in " ".join(
        str(result).split()
    )
    now = {row["sku"]: row["slot"] for row in rows_of(slots) if row["sku"]}
    now |= {move.sku: move.target for move in result.moves[: advised["move_rows"]]}
    part = write_rows(tmp_path / "now.csv", [{"slot": at, "sku": sku} for sku, at in now.items()])
    found = review(orders, part, "--json")["advised"]
    assert found["promised_saving"] == pytest.approx(advised["saving"])
    assert found["plan_saving"] == found["actual_saving"] == pytest.approx(saving(later, now))
    text = review(orders, part)
    assert "as advised" in text and "Carried out: 100%" in text
    assert "as advised" not in review(orders, tmp_path / "run/plan.csv")


@pytest.mark.parametrize("columns", [("slot", "sku"), None])
def test_stock_off_the_floor_is_left_out_and_too_much_of_it_gets_no_verdict(
    solved, review, tmp_path, columns
):
    orders = solved()[2]
    rows = [
        {name: row[name] for name in columns or row} for row in rows_of(tmp_path / "run/plan.csv")
    ]
    sku = rows_of(orders)[0]["sku"]
    away = {"slot": "DOCK"} | ({} if columns else {"bay": 99})
    now = write_rows(
        tmp_path / "now.csv", [row | away if row["sku"] == sku else row for row in rows]
    )
    found = review(orders, now, "--json")
    assert found["unpriced_skus"] == 1 and "does not have: 'DOCK'" in " ".join(found["notices"])
    assert "of the lines are left out" in review(orders, write_rows(now, rows[:40]))
    assert "no verdict on fewer than 30" in review(write_rows(orders, rows_of(orders)[:9]))


def test_of_an_skus_old_and_new_slots_the_one_that_is_picked_from_counts(solved, review, tmp_path):
    _, _, orders, slots = solved()
    old, new = (
        [it for it in rows_of(path) if it["sku"]] for path in (slots, tmp_path / "run/plan.csv")
    )
    both = write_rows(
        tmp_path / "now.csv", [{"slot": it["slot"], "sku": it["sku"]} for it in old + new]
    )
    assert review(orders, both, "--json")["carried_out"]["share"] == 1
    at = {row["sku"]: row["slot"] for row in old}
    write_rows(orders, [row | {"slot": at[row["sku"]]} for row in rows_of(orders)])
    assert review(orders, both, "--json")["actual_saving"] == 0


def test_refitted_slots_are_known_by_their_place_under_any_name(solved, review, tmp_path):
    orders = solved(
        change=lambda problem: with_settings(problem, shelves="movable"), shape={"sizes": 2}
    )[2]
    rows = rows_of(tmp_path / "run/plan.csv")
    assert any("-R" in row["slot"] for row in rows)
    bare = write_rows(
        tmp_path / "bare.csv", [{"slot": it["slot"], "sku": it["sku"]} for it in rows]
    )
    assert review(orders, bare, "--json")["carried_out"]["share"] == 1
    renamed = [row | {"slot": row["slot"].replace("-R", "/")} for row in rows]
    found = review(orders, write_rows(tmp_path / "now.csv", renamed), "--json")
    assert found["actual_saving"] == found["plan_saving"] and found["carried_out"]["share"] == 1


def test_new_and_gone_skus_are_counted_and_left_out_on_both_sides(solved, review, tmp_path):
    orders = solved()[2]
    lines, plan = rows_of(orders), rows_of(tmp_path / "run/plan.csv")
    gone = lines[0]["sku"]
    kept = write_rows(tmp_path / "kept.csv", [row for row in lines if row["sku"] != gone])
    write_rows(orders, lines + [row | {"sku": "NEW"} for row in lines[:70:10]])
    now = [row | {"sku": "NEW"} if row["sku"] == gone else row for row in plan]
    found = review(orders, write_rows(tmp_path / "now.csv", now), "--json")
    assert (found["new_skus"], found["new_sku_lines"], found["unpriced_skus"]) == (1, 7, 1)
    alike = review(kept, "--json")
    assert all(found[key] == alike[key] for key in ("lines", "before_seconds", "after_seconds"))
    assert "Left out on both sides: 1 SKU that the run did not have (7 lines)" in review(orders)


def test_later_orders_are_read_as_the_runs_were_and_seen_ones_are_named(review, tmp_path):
    orders, slots, _ = write_case(history(steady), tmp_path)
    write_rows(
        orders, [{"a": it["order"], "b": it["sku"], "date": it["date"]} for it in rows_of(orders)]
    )
    columns = {"orders.order": "a", "orders.sku": "b"}
    past = pt_slap.load(orders, slots, columns=columns, until="2025-03-31")
    pt_slap.solve(past, steps=4000, out=tmp_path / "run")
    assert "--since 2025-04-01 leaves them out" in review(orders)
    found = review(orders, "--since", "2025-04-01", "--json")
    assert (found["dates"][0], found["notices"]) == ("2025-04-01", [])
    assert "has none of the run's SKUs" in review(
        slots, "--column", "orders.order=aisle", "--column", "orders.sku=slot", status=2
    )
