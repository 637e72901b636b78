"""Checks all that was read from a checkpoint, before native code indexes with it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from datetime import datetime
from typing import Any

import numpy as np

from pt_slap.backends.shelving import shelving
from pt_slap.errors import InputError, PtSlapError
from pt_slap.evaluation.advice import has_forecast
from pt_slap.model.checker import check_plan
from pt_slap.model.floor_checks import check_floor
from pt_slap.model.graph import Graph
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND
from pt_slap.readers import limits
from pt_slap.readers.consistency import refuse_overflow
from pt_slap.relocation.move import MoveList
from pt_slap.run.checkpoint.conditions import have_length, need, within
from pt_slap.run.checkpoint.content import Checkpoint, Run
from pt_slap.run.checkpoint.model_checks import (
    check_carts_and_restocking,
    check_forecast,
    check_rule_columns,
    check_volumes,
)
from pt_slap.run.checkpoint.order_checks import check_orders
from pt_slap.run.checkpoint.tree import Malformed
from pt_slap.search.budget import Budget
from pt_slap.search.history import History
from pt_slap.search.parameters import MOST_REPLICAS
from pt_slap.search.state import Ladder, State

_MOST = 2**62


def check(checkpoint: Checkpoint) -> None:
    """Raises `Malformed`, naming the first flaw. Each check counts on those before it."""
    problem, run = checkpoint.problem, checkpoint.run
    _check_problem(problem)
    need(run.device in ("cpu", "cuda") and run.threads > 0, "the device is unknown")
    need(run.made is None or _is_time(run.made), "the date is impossible")
    _check_counters(run.state)
    _check_budget(run.state.budget)
    _check_replicas(problem, run)
    _check_ladder(run.state.ladder, len(run.state.replicas))
    _check_history(run.state.history, len(run.state.replicas))
    if run.final:
        advised = run.final.listed.advised if run.final.listed else None
        for plan in (run.final.plan, *([] if advised is None else [advised])):
            _check_slotting(plan, len(problem.skus))
            same_volumes = (plan.litres is None) == (problem.today.litres is None)
            need(same_volumes, "the plan has other volumes")
            need(plan.aisle_names == problem.today.aisle_names, "the plan has other aisles")
        _check_rules(problem, run.final.plan, phased=run.parameters.hours is not None)
        if run.final.listed:
            _check_moves(run.final.listed, has_forecast(problem, run.parameters))
        need(within([*run.final.rule_costs.values()], 0, _MOST), "a rule's cost is impossible")
        for part in filter(None, (run.final.trial, run.final.expected)):
            need(within([*vars(part).values()], -_MOST, _MOST), "the expected saving is impossible")
        need(within(run.final.cost, 0, _MOST), "the plan's cost is impossible")
    need(not run.finished or (run.final and run.state.finished), "the plan is missing")


@contextmanager
def _refusal_as_flaw() -> Iterator[None]:
    """A run cannot have begun on input that the readers would refuse."""
    try:
        yield
    except InputError as refusal:
        raise Malformed(str(refusal)) from None


def _is_time(text: str) -> bool:
    try:
        return datetime.fromisoformat(text).tzinfo is not None
    except ValueError:
        return False


def _are_columns(table: Any) -> bool:
    """`check_volumes` sees to the dimensions, which have three columns."""
    values = (getattr(table, field.name) for field in fields(table) if field.name != "dimensions")
    return have_length(len(table), *(each for each in values if isinstance(each, np.ndarray)))


def _check_problem(problem: Problem) -> None:
    skus, today = problem.skus, problem.today
    need(_are_columns(skus) and 0 < len(skus) <= len(today), "the SKUs do not add up")
    need(within(skus.weight, 0, np.finfo(float).max), "an SKU's weight is impossible")
    longest = 0 if skus.description is None else max(map(len, skus.description))
    need(longest <= limits.DESCRIPTION, "a description is too long")
    check_volumes(skus)
    _check_slotting(today, len(skus))
    need(have_length(len(today), problem.held), "the held slots do not add up")
    check_orders(problem.orders, len(skus))
    _check_graph(problem.warehouse.graph, today)
    check_carts_and_restocking(problem)
    check_rule_columns(problem)
    check_forecast(problem)
    with _refusal_as_flaw():
        refuse_overflow(problem)
        check_floor(today, problem.warehouse)


def _check_graph(graph: Graph | None, today: Slotting) -> None:
    need((graph is None) == (today.node is None), "the slots do not suit the floor")
    if graph is None or today.node is None:
        return
    nodes, drawn = graph.name.size, [each for each in (graph.x, graph.y) if each is not None]
    need(
        have_length(nodes, graph.name, *drawn)
        and len(drawn) != 1
        and within(drawn, -limits.COORDINATE, limits.COORDINATE)
        and have_length(graph.ticks.size, graph.source, graph.target, graph.ticks, graph.one_way)
        and within(
            np.concatenate([graph.source, graph.target, [graph.start, graph.end]]), 0, nodes - 1
        )
        and within(graph.ticks, 0, limits.SECONDS * TICKS_PER_SECOND),
        "the floor does not add up",
    )
    need(graph.index.keys() >= set(today.node.tolist()), "a slot is at an unknown node")


def _check_slotting(slotting: Slotting, n_skus: int) -> None:
    aisles = len(slotting.aisle_names)
    need(_are_columns(slotting) and 0 < len(slotting) <= limits.SLOTS, "the slots do not add up")
    need(aisles <= limits.AISLES, "there are too many aisles")
    need(np.array_equal(np.unique(slotting.aisle), range(aisles)), "an aisle is out of range")
    need(within(slotting.bay, 1, limits.BAYS), "a bay is out of range")
    need(within(slotting.level, 1, limits.LEVELS), "a level is out of range")
    need(within(slotting.max_weight, 0, math.inf), "a weight limit is impossible")
    check_volumes(slotting)
    sequence = () if slotting.sequence is None else slotting.sequence
    need(within(sequence, -_MOST, _MOST), "a sequence number is impossible")
    need(within(slotting.sku, EMPTY, n_skus - 1), "a slot holds an unknown SKU")
    faces = slotting.sku[(slotting.sku != EMPTY) & ~slotting.reserve]
    need(within(np.bincount(faces), 0, 1), "an SKU has two slots")


def _check_counters(state: State) -> None:
    need(within([state.hot, state.cold], 1e-30, 1e30), "a temperature is impossible")
    need(within(state.move_price, 0, 1e30), "the price of a move is impossible")
    counters = [state.scans, state.iterations, state.steps, state.seconds]
    need(within(counters, 0, _MOST), "a counter is impossible")
    need(within(state.still_since, 0, 1), "the progress is impossible")


def _check_budget(budget: Budget) -> None:
    ends = [end for end in (budget.seconds, budget.steps) if end is not None]
    need(
        ends
        and within([*ends, budget.from_seconds, budget.from_steps], 0, _MOST)
        and (budget.seconds is None or budget.seconds >= budget.from_seconds)
        and (budget.steps is None or budget.steps >= budget.from_steps)
        and within(budget.from_progress, 0, 1),
        "the budget is impossible",
    )


def _check_replicas(problem: Problem, run: Run) -> None:
    state, today = run.state, problem.today
    with _refusal_as_flaw():
        shelves = shelving(problem)
    need(len(shelves.item_class) == len(today), "the SKUs do not fit the slots")
    need(1 <= len(state.replicas) <= MOST_REPLICAS, "the number of replicas is out of range")
    need(len(state.best) == 1, "there is not one best plan")
    pinned = problem.pinned & ~today.reserve & (today.sku != EMPTY)
    for arrangements in (state.best, state.replicas):
        flaw = shelves.flaw(arrangements)
        need(flaw is None, str(flaw))
        need((arrangements.item[:, pinned] == today.sku[pinned]).all(), "a locked SKU has moved")
    _check_rules(problem, shelves.plan(state.best))


def _check_moves(listed: MoveList, by_forecast: bool) -> None:
    ends, forecast = listed.group_end, listed.forecast_seconds
    totals = [listed.saved_seconds, listed.minutes, *([] if forecast is None else [forecast])]
    need(
        have_length(ends.size, ends, *totals)
        and 0 <= listed.needed < ends.size
        and (forecast is not None) == by_forecast
        and ends[0] == 0
        and (np.diff(ends) > 0).all()
        and have_length(int(ends[-1]), listed.action, listed.sku, listed.source, listed.target)
        and within(np.concatenate(totals), -_MOST, _MOST),
        "the list of moves does not add up",
    )


def _check_rules(problem: Problem, plan: Slotting, *, phased: bool = False) -> None:
    try:
        check_plan(problem, plan, phased=phased)
    except PtSlapError as error:
        raise Malformed(f"its plan breaks a rule: {str(error).partition(': ')[2]}") from None


def _check_ladder(ladder: Ladder, rungs: int) -> None:
    need(
        have_length(rungs, ladder.spacing, ladder.replica, ladder.heading)
        and have_length(rungs - 1, ladder.rejection)
        and np.array_equal(np.sort(ladder.replica), range(rungs)),
        "the ladder does not have each replica once",
    )
    need(
        within(ladder.spacing, 0, 1)
        and within(ladder.heading, -1, 1)
        and within(ladder.rejection, -1, _MOST),
        "the ladder's rungs are impossible",
    )


def _check_history(history: History, rungs: int) -> None:
    samples = history.seconds, history.best, history.cost, history.temperature, history.acceptance
    need(
        have_length(history.steps.size, history.steps, *samples)
        and have_length(rungs, history.proposed, history.accepted)
        and have_length(rungs - 1, history.exchanges_tried, history.exchanges_accepted)
        and all(np.isfinite(getattr(history, field.name)).all() for field in fields(history)),
        "the history does not add up",
    )
