"""Holds the warehouse file against the slots and the orders."""

from dataclasses import replace

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import distinct
from pt_slap.model.carts import as_tours, carts_of, loads
from pt_slap.model.distances import EXACT_STOPS, is_solved_exactly
from pt_slap.model.floor_checks import check_floor
from pt_slap.model.geometry import round_trip_bound
from pt_slap.model.network import aisle_coordinates, network_of
from pt_slap.model.problem import Problem
from pt_slap.model.routing import AISLE_BY_AISLE, reroutes
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND, Moves, Seconds, Warehouse
from pt_slap.readers import limits
from pt_slap.readers.columns.matching import NO_MATCH, match
from pt_slap.readers.formats.cells import loose
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, counted, quoted, some
from pt_slap.readers.settings import needs


def reconciled(warehouse: Warehouse, slotting: Slotting, table: Table, notes: Notes) -> Warehouse:
    """The settings with aisles named as the slots name them, if they suit the floor plan."""
    names = {loose(name): name for name in slotting.aisle_names}
    positions = {}
    for aisle, at in warehouse.layout.aisle_positions.items():
        name = names.get(loose(aisle))
        if name is None or name in positions:
            fault = "twice" if name else f"but the aisles are {some(slotting.aisle_names, 8)}"
            raise InputError(f"[layout] aisle_positions has aisle {quoted(aisle)}, {fault}")
        positions[name] = at
    warehouse = replace(warehouse, layout=replace(warehouse.layout, aisle_positions=positions))
    warehouse = _rising(warehouse, slotting, notes)
    if warehouse.seconds.aisle and not slotting.has_aisles:
        notes.notice(f"{table.source} has no aisles, so no time is counted for entering one")
        warehouse = replace(warehouse, seconds=replace(warehouse.seconds, aisle=0))
    seconds, walk = warehouse.seconds, warehouse.walk
    per_bay = (
        seconds.bay not in (0, Seconds.bay) or seconds.cross or (walk and walk.bay + walk.aisle)
    )
    if warehouse.graph and per_bay:
        notes.notice(
            "[floor] gives every walk, so the times and metres per bay and aisle are unused"
        )
    check_floor(slotting, warehouse, table.at)
    if warehouse.moves:
        warehouse = replace(warehouse, moves=_sized_as_slots(warehouse.moves, slotting, notes))
    if needs.sequence(warehouse) and slotting.sequence is None:
        if warehouse.routing != "sequence" and not slotting.has_aisles:
            raise InputError(
                f"{table.source} has no aisles and no sequence column, and [rules] bottom_first "
                "needs the pick sequence; name it with --column slots.sequence=HEADER"
            )
        purpose = "" if warehouse.routing == "sequence" else ", for [rules] bottom_first"
        notes.notice(
            f"{table.source} has no sequence column, so picks are taken up the first aisle, down "
            f"the second, and so on{purpose}"
        )
    return warehouse


def _rising(warehouse: Warehouse, slotting: Slotting, notes: Notes) -> Warehouse:
    """Aisle positions that fall are mirrored with the depot, which keeps every distance."""
    if warehouse.by_distances or warehouse.routing in AISLE_BY_AISLE:
        return warehouse
    at, layout = aisle_coordinates(slotting, warehouse), warehouse.layout
    if len(at) < 2 or (np.diff(at) >= 0).any():
        return warehouse
    notes.notice("[layout] aisle_positions fall in aisle order, so the maps show a mirror image")
    ends = max(at[0], layout.depot) + min(at[-1], layout.depot)
    depot, *mirrored = (round(ends - each, 3) for each in (layout.depot, *at))
    positions = dict(zip(slotting.aisle_names, mirrored, strict=True))
    end = None if layout.end is None else depot
    return replace(
        warehouse, layout=replace(layout, depot=depot, end=end, aisle_positions=positions)
    )


def _sized_as_slots(moves: Moves, slotting: Slotting, notes: Notes) -> Moves:
    given, key = moves.minutes_by_size, "[moves] minutes_by_size"
    sizes = sorted(set(slotting.size) - {""})
    minutes: dict[str, float] = {}
    for size, k in zip(given, match(list(given), sizes, "size", key, notes), strict=True):
        if k == NO_MATCH:
            known = f"the slots have {some(sizes, 8)}" if sizes else "no slot has a size"
            raise InputError(f"{key} has size {quoted(size)}, but {known}")
        if sizes[k] in minutes:
            raise InputError(f"{key} has size {quoted(sizes[k])} twice")
        minutes[sizes[k]] = given[size]
    return replace(moves, minutes_by_size=minutes)


def mention_heuristic(problem: Problem, notes: Notes) -> None:
    warehouse = problem.warehouse
    if reroutes(warehouse) and (long := _long_tours(problem)):
        network = network_of(problem.today, warehouse)
        if not is_solved_exactly(network) and len(distinct(network.node)) > EXACT_STOPS:
            notes.notice(
                f'on this floor, routing "optimal" is exact for up to {EXACT_STOPS} stops; {long} '
                "with more are routed by a deterministic heuristic"
            )


def _long_tours(problem: Problem) -> str:
    """In words, those that may have more than `EXACT_STOPS` stops, if there are any."""
    orders, carts = problem.orders, problem.warehouse.carts
    if carts and carts.batching == "proximity":
        together = min(carts.orders or len(orders), carts.window or len(orders))
        fullest = min(np.sort(orders.sizes)[-together:].sum(), carts.lines or len(orders.sku))
        return "any tours" * bool(max(fullest, orders.sizes.max()) > EXACT_STOPS)
    tours = as_tours(orders, carts_of(problem)) if carts else orders
    long = int((tours.sizes > EXACT_STOPS).sum())
    return f"up to {counted(long, 'tour' if carts else 'order')}" * bool(long)


def refuse_overflow(problem: Problem) -> None:
    """Costs and loads are 64-bit integers. At worst, each line has a tour of its own to the far
    corner, and each unit a refill."""
    warehouse, orders = problem.warehouse, problem.orders
    seconds, walk = warehouse.seconds, round_trip_bound(problem.today, warehouse)
    line = seconds.order + seconds.tour + seconds.aisle + seconds.lift + max(seconds.pick) + walk
    total, most = line * max(len(orders.sku), 1000), limits.TOTAL_TICKS / TICKS_PER_SECOND
    if total >= most:
        times = "of the paths" if warehouse.graph else "under [seconds]"
        raise InputError(
            f"the times {times} are too large to add up: one line could take {line:.3g} s"
        )
    if warehouse.restock:
        units = orders.units(len(problem.skus))
        if total + warehouse.restock.seconds * units.sum() >= most:
            raise InputError(
                f"[restock] seconds and the quantities are too large to add up: "
                f"{units.max():.3g} units of {quoted(problem.skus.name[units.argmax()])} are picked"
            )
    if warehouse.carts and (loads(problem)[0].sum(axis=0, dtype=float) >= limits.TOTAL_TICKS).any():
        raise InputError(
            "the loads of the carts are too large to add up; give them in larger units"
        )
