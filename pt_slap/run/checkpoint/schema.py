"""Every name in a checkpoint of the present format version. docs/checkpoints.md explains them.

Each field has its name in the file, then its attribute in Python. The second may change freely. A
change to the first needs a new version and a step in `migration.py`, and a new field a default.
"""

from dataclasses import replace
from typing import Any

from pt_slap.backends.shelving import Arrangements
from pt_slap.evaluation.expectation import Trial
from pt_slap.evaluation.outcome import Expectation
from pt_slap.model.audit import Audit, TableAudit
from pt_slap.model.graph import Graph
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Carts, Layout, Moves, Restock, Rules, Seconds, Walk, Warehouse
from pt_slap.readers.settings.warehouse import read_warehouse
from pt_slap.relocation.move import MoveList
from pt_slap.run.checkpoint.codecs import (
    BYTES,
    DAYS,
    FLAG,
    FLAGS,
    FLOAT,
    FLOATS,
    INT,
    INT32S,
    INTS,
    NARROW_FLOATS,
    NUMBER,
    PLAIN,
    TEXT,
    TEXT_TUPLE,
    TEXTS,
    Field,
    Json,
    MappingOf,
    Record,
    TupleOf,
)
from pt_slap.run.checkpoint.content import Checkpoint, FinalPlan, HalfLifeChoice, Request, Run
from pt_slap.search.budget import Budget
from pt_slap.search.history import History
from pt_slap.search.parameters import Parameters
from pt_slap.search.state import Ladder, State

FORMAT_VERSION = 2


def _checked_warehouse(**settings: Any) -> Warehouse:
    """The stored settings must pass the checks of a warehouse file."""
    return read_warehouse(Warehouse(**settings)).warehouse


def _problem(warehouse: Warehouse, graph: Graph | None, **parts: Any) -> Problem:
    """A graph is stored beside the other settings, since it is arrays."""
    return Problem(warehouse=replace(warehouse, graph=graph), **parts)


_SECONDS = Record(
    Seconds,
    Field("order", "order", NUMBER),
    Field("aisle", "aisle", NUMBER),
    Field("bay", "bay", NUMBER),
    Field("cross", "cross", NUMBER),
    Field("lift", "lift", NUMBER),
    Field("pick", "pick", TupleOf(NUMBER)),
    Field("tour", "tour", NUMBER, default=0),
)
_LAYOUT = Record(
    Layout,
    Field("floor_levels", "floor_levels", INT),
    Field("depot", "depot", NUMBER),
    Field("aisle_positions", "aisle_positions", MappingOf(NUMBER)),
    Field("cross_aisles", "cross_aisles", TupleOf(INT), default=()),
    Field("depot_cross_aisle", "depot_cross_aisle", INT, default=0),
    Field("end", "end", NUMBER, default=None),
    Field("end_cross_aisle", "end_cross_aisle", INT, default=None),
    Field("one_way", "one_way", FLAG, default=False),
)
_WALK = Record(
    Walk,
    Field("speed", "speed", NUMBER),
    Field("bay", "bay", NUMBER),
    Field("aisle", "aisle", NUMBER),
)
_CARTS = Record(
    Carts,
    Field("orders", "orders", INT, default=None),
    Field("lines", "lines", INT, default=None),
    Field("units", "units", NUMBER, default=None),
    Field("weight", "weight", NUMBER, default=None),
    Field("litres", "litres", NUMBER, default=None),
    Field("batching", "batching", TEXT),
    Field("window", "window", INT, default=None),
)
_RESTOCK = Record(
    Restock,
    Field("seconds", "seconds", NUMBER),
    Field("fill", "fill", NUMBER),
)
_RULES = Record(
    Rules,
    Field("max_aisle_share", "max_aisle_share", NUMBER, default=None),
    Field("apart", "apart", TEXT, default=None),
    Field("bottom_first", "bottom_first", TEXT, default=None),
    Field("together", "together", TEXT, default=None),
    Field("together_seconds", "together_seconds", NUMBER, default=600),
)
_MOVES = Record(
    Moves,
    Field("minutes", "minutes", NUMBER),
    Field("minutes_by_size", "minutes_by_size", MappingOf(NUMBER)),
    Field("refit_minutes", "refit_minutes", NUMBER, default=None),
)
_GRAPH = Record(
    Graph,
    Field("name", "name", TEXTS),
    Field("x", "x", FLOATS, default=None),
    Field("y", "y", FLOATS, default=None),
    Field("source", "source", INTS),
    Field("target", "target", INTS),
    Field("ticks", "ticks", INTS),
    Field("one_way", "one_way", FLAGS),
    Field("start", "start", INT),
    Field("end", "end", INT),
)
_WAREHOUSE = Record(
    _checked_warehouse,
    Field("routing", "routing", TEXT),
    Field("passes", "passes", TEXT),
    Field("shelves", "shelves", TEXT),
    Field("seconds", "seconds", _SECONDS),
    Field("layout", "layout", _LAYOUT),
    Field("walk", "walk", _WALK, default=None),
    Field("carts", "carts", _CARTS, default=None),
    Field("restock", "restock", _RESTOCK, default=None),
    Field("rules", "rules", _RULES, default=None),
    Field("moves", "moves", _MOVES, default=None),
)
_TABLE_AUDIT = Record(
    TableAudit,
    Field("role", "role", TEXT),
    Field("source", "source", TEXT),
    Field("columns", "columns", MappingOf(TEXT)),
    Field("rows_read", "rows_read", INT),
    Field("rows_used", "rows_used", INT),
    Field("left_out", "left_out", MappingOf(INT)),
    Field("ignored", "ignored", TupleOf(TEXT)),
)
_AUDIT = Record(
    Audit,
    Field("tables", "tables", TupleOf(_TABLE_AUDIT)),
    Field("notices", "notices", TupleOf(TEXT)),
    Field("unslotted", "unslotted", MappingOf(INT)),
    Field("reshaped", "reshaped", FLAG),
    Field("given_times", "given_times", TupleOf(TEXT), default=()),
    Field("reading", "reading", MappingOf(PLAIN), default={}),
)
_ORDERS = Record(
    Orders,
    Field("start", "start", INTS),
    Field("sku", "sku", INTS),
    Field("day", "day", DAYS, default=None),
    Field("quantity", "quantity", NARROW_FLOATS, default=None),
    Field("time", "time", INT32S, default=None),
    Field("position", "position", INTS, default=None),
    Field("names", "packed_names", BYTES, default=None),
    Field("cart", "cart", INTS, default=None),
)
_SLOTTING = Record(
    Slotting,
    Field("aisle_names", "aisle_names", TEXT_TUPLE),
    Field("name", "name", TEXTS),
    Field("aisle", "aisle", INTS),
    Field("bay", "bay", INTS),
    Field("level", "level", INTS),
    Field("side", "side", TEXTS),
    Field("size", "size", TEXTS),
    Field("zone", "zone", TEXTS),
    Field("max_weight", "max_weight", FLOATS),
    Field("locked", "locked", FLAGS),
    Field("reserve", "reserve", FLAGS),
    Field("sku", "sku", INTS),
    Field("node", "node", TEXTS, default=None),
    Field("sequence", "sequence", FLOATS, default=None),
    Field("litres", "litres", FLOATS, default=None),
    Field("dimensions", "dimensions", FLOATS, default=None),
)
_SKUS = Record(
    Skus,
    Field("name", "name", TEXTS),
    Field("size", "size", TEXTS),
    Field("zone", "zone", TEXTS),
    Field("weight", "weight", FLOATS),
    Field("litres", "litres", FLOATS, default=None),
    Field("dimensions", "dimensions", FLOATS, default=None),
    Field("apart", "apart", TEXTS, default=None),
    Field("bottom_first", "bottom_first", FLOATS, default=None),
    Field("together", "together", TEXTS, default=None),
    Field("expected_lines", "expected_lines", FLOATS, default=None),
    Field("like", "like", TEXTS, default=None),
    Field("description", "description", TEXTS, default=None),
)
_PROBLEM = Record(
    _problem,
    Field("orders", "orders", _ORDERS),
    Field("today", "today", _SLOTTING),
    Field("skus", "skus", _SKUS),
    Field("warehouse", "warehouse", Json(_WAREHOUSE)),
    Field("graph", "warehouse.graph", _GRAPH, default=None),
    Field("held", "held", FLAGS),
    Field("audit", "audit", Json(_AUDIT)),
)

_PARAMETERS = Record(
    Parameters,
    Field("time", "time", FLOAT, default=None),
    Field("steps", "steps", INT, default=None),
    Field("seed", "seed", INT),
    Field("schedule", "schedule", TEXT),
    Field("replicas", "replicas", INT, default=None),
    Field("max_moves", "max_moves", INT, default=None),
    Field("move_cost", "move_cost", FLOAT),
    Field("half_life", "half_life", FLOAT, default=None),
    Field("hours", "hours", FLOAT, default=None),
    Field("minutes_per_move", "minutes_per_move", FLOAT, default=None),
)
_REQUEST = Record(
    Request,
    Field("parameters", "parameters", _PARAMETERS),
    Field("auto_half_life", "auto_half_life", FLAG),
    Field("minutes_per_move", "minutes_per_move", FLOAT, default=None),
    Field("weeks", "weeks", FLOAT, default=None),
    Field("xlsx", "xlsx", FLAG),
    Field("checkpoint_every", "checkpoint_every", FLOAT, default=None),
)
_ARRANGEMENTS = Record(
    Arrangements,
    Field("item", "item", INTS),
    Field("place", "place", INTS),
)
_LADDER = Record(
    Ladder,
    Field("spacing", "spacing", FLOATS),
    Field("replica", "replica", INTS),
    Field("heading", "heading", INTS),
    Field("rejection", "rejection", FLOATS),
)
_BUDGET = Record(
    Budget,
    Field("seconds", "seconds", FLOAT, default=None),
    Field("steps", "steps", INT, default=None),
    Field("from_seconds", "from_seconds", FLOAT),
    Field("from_steps", "from_steps", INT),
    Field("from_progress", "from_progress", FLOAT),
)
_HISTORY = Record(
    History,
    Field("seconds", "seconds", FLOATS),
    Field("steps", "steps", INTS),
    Field("best", "best", FLOATS),
    Field("cost", "cost", FLOATS),
    Field("temperature", "temperature", FLOATS),
    Field("acceptance", "acceptance", FLOATS),
    Field("proposed", "proposed", INTS),
    Field("accepted", "accepted", INTS),
    Field("exchanges_tried", "exchanges_tried", INTS),
    Field("exchanges_accepted", "exchanges_accepted", INTS),
    Field("round_trips", "round_trips", INT),
)
_STATE = Record(
    State,
    Field("replicas", "replicas", _ARRANGEMENTS),
    Field("best", "best", _ARRANGEMENTS),
    Field("ladder", "ladder", _LADDER),
    Field("hot", "hot", FLOAT),
    Field("cold", "cold", FLOAT),
    Field("move_price", "move_price", FLOAT),
    Field("budget", "budget", _BUDGET),
    Field("scans", "scans", INT),
    Field("iterations", "iterations", INT),
    Field("steps", "steps", INT),
    Field("seconds", "seconds", FLOAT),
    Field("still_since", "still_since", FLOAT),
    Field("finished", "finished", FLAG),
    Field("history", "history", _HISTORY),
)
_HALF_LIFE_CHOICE = Record(
    HalfLifeChoice,
    Field("half_life", "half_life", FLOAT, default=None),
    Field("note", "note", TEXT),
)
_MOVE_LIST = Record(
    MoveList,
    *(Field(name, name, TEXTS) for name in ("action", "sku", "source", "target")),
    Field("group_end", "group_end", INTS),
    Field("saved_seconds", "saved_seconds", FLOATS),
    Field("needed", "needed", INT),
    Field("exact", "exact", FLAG),
    Field("minutes", "minutes", FLOATS),
    Field("forecast_seconds", "forecast_seconds", FLOATS, default=None),
    Field("advised", "advised", _SLOTTING, default=None),
)
_TRIAL = Record(
    Trial,
    Field("days", "days", INT),
    Field("optimism", "optimism", FLOAT),
    Field("margin", "margin", FLOAT),
)
_EXPECTATION = Record(
    Expectation,
    *(Field(name, name, FLOAT) for name in ("saving", "low", "high", "realised")),
    Field("days", "days", INT),
)
_FINAL_PLAN = Record(
    FinalPlan,
    Field("plan", "plan", _SLOTTING),
    Field("cost", "cost", FLOAT),
    Field("moves", "listed", _MOVE_LIST, default=None),
    Field("rule_costs", "rule_costs", Json(MappingOf(FLOAT)), default={}),
    Field("trial", "trial", _TRIAL, default=None),
    Field("expected", "expected", _EXPECTATION, default=None),
)
_RUN = Record(
    Run,
    Field("request", "request", _REQUEST),
    Field("state", "state", _STATE),
    Field("device", "device", TEXT),
    Field("threads", "threads", INT),
    Field("half_life_choice", "half_life_choice", _HALF_LIFE_CHOICE, default=None),
    Field("final", "final", _FINAL_PLAN, default=None),
    Field("finished", "finished", FLAG),
    Field("made", "made", TEXT, default=None),
)

CHECKPOINT = Record(
    Checkpoint,
    Field("problem", "problem", _PROBLEM),
    Field("run", "run", _RUN),
)
