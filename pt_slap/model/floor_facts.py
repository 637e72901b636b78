"""The floor and its walking times, in plain values and in words."""

from typing import Any

from pt_slap.model.distances import EXACT_STOPS
from pt_slap.model.network import aisle_coordinates, network_of
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Warehouse


def floor_facts(slotting: Slotting, warehouse: Warehouse) -> dict[str, Any]:
    """Blocks have a node at each bay with slots, and where an aisle meets a cross aisle."""
    graph, layout = network_of(slotting, warehouse).graph, warehouse.layout
    if warehouse.graph:
        kind, blocks = "graph", None
        start, end = (f"node {name}" for name in graph.name[[graph.start, graph.end]])
    else:
        kind, blocks = "blocks", len(layout.cross_aisles) + 1
        start, end = (
            _point(*at, slotting, warehouse) for at in (layout.start_point, layout.end_point)
        )
    return {
        "kind": kind,
        "blocks": blocks,
        "cross_aisles": list(layout.cross_aisles),
        "nodes": len(graph.name),
        "paths": len(graph.source),
        "one_way_paths": int(graph.one_way.sum()),
        "start": start,
        "end": end,
        "routing": warehouse.routing,
    }


def _point(position: float, crossing: int, slotting: Slotting, warehouse: Warehouse) -> str:
    names = dict(zip(aisle_coordinates(slotting, warehouse), slotting.aisle_names, strict=True))
    across = f"aisle {names[position]}" if position in names else f"position {position:.10g}"
    behind = (f"the cross aisle behind bay {bay}" for bay in warehouse.layout.cross_aisles)
    return f"{across}, {['front', *behind, 'rear'][crossing]}"


def walking_rates(warehouse: Warehouse) -> list[tuple[str, float, str]]:
    """The settings that price a walk on this floor: a label, a value and a unit."""
    walk, seconds = warehouse.walk, warehouse.seconds
    speed = [("Walking speed", walk.speed, "m/s")] if walk else []
    if warehouse.graph:
        return speed
    if walk:
        return [*speed, ("Width of a bay", walk.bay, "m"), ("Aisle to aisle", walk.aisle, "m")]
    return [("Past one bay", seconds.bay, "s"), ("Cross aisle, per unit", seconds.cross, "s")]


def walk_caveat(warehouse: Warehouse, lines: int) -> str:
    """A caveat, if the walk drawn for a tour of `lines` lines may not be the one priced."""
    if warehouse.routing == "traverse":
        return (
            "This routing prices one length of each aisle entered; the drawing joins them in an S."
        )
    if warehouse.routing == "optimal" and lines > EXACT_STOPS:
        return f"Past {EXACT_STOPS} stops, the walk drawn may differ a little from the one priced."
    return ""
