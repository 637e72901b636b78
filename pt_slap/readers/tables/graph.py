"""The tables of `[floor]`: its paths, and where its nodes are."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats, Ints
from pt_slap.model.audit import TableAudit
from pt_slap.model.floor_checks import check_nodes
from pt_slap.model.graph import Graph
from pt_slap.model.warehouse import TICKS_PER_SECOND, Walk
from pt_slap.readers import limits
from pt_slap.readers.columns.matching import respellings
from pt_slap.readers.columns.numbers import flags, numbers
from pt_slap.readers.formats.sources import Source, read_table
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, counted, quoted, some
from pt_slap.readers.settings.reading import Reading

_UNITS = {"seconds": ("s", "sec"), "metres": ("m",)}
_OTHER_UNIT = re.compile(
    r"(?<![a-z])(?:[cdkm]m|ms|ft|feet|inch(?:es)?|yd|yards?|min|minutes?|h|hours?)(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class FloorFiles:
    """What `[floor]` says."""

    paths: Source
    nodes: Source | None
    start: str
    end: str
    file: str
    """The warehouse file, for messages."""


def read_graph(
    floor: FloorFiles, walk: Walk | None, reading: Reading, notes: Notes
) -> tuple[Graph, list[TableAudit]]:
    """A node is whatever a path begins or ends at."""
    paths = read_table(floor.paths, "paths", reading.named("paths"), notes)
    for end in ("from", "to"):
        paths.refuse(paths[end].equals(""), end, "is blank")
    names = list(dict.fromkeys(paths["from"].values + paths["to"].values))
    check_nodes(len(names), paths.source)
    index = {name: node for node, name in enumerate(names)}
    for key, name in ("start", floor.start), ("end", floor.end):
        if name not in index:
            raise InputError(
                f"{floor.file}: [floor] {key} is node {quoted(name)}, which is not in "
                f"{paths.source}{_likely(name, index)}"
            )
    ticks, tables = _ticks(paths, walk, reading, notes), [paths]
    x = y = None
    if floor.nodes is not None:
        tables.append(read_table(floor.nodes, "nodes", reading.named("nodes"), notes))
        x, y = _coordinates(tables[1], index, paths, reading, notes)
    graph = Graph(
        *(np.array(names, object), x, y),
        source=_numbered(paths, "from", index),
        target=_numbered(paths, "to", index),
        ticks=ticks,
        one_way=flags(paths, "one_way"),
        start=index[floor.start],
        end=index[floor.end],
    )
    _mention_doubts(graph, paths, notes)
    return graph, [table.audit() for table in tables]


def _mention_doubts(graph: Graph, paths: Table, notes: Notes) -> None:
    """What is valid, but seldom meant."""
    if alike := respellings(graph.name.tolist()):
        notes.notice(f"{paths.source}: {some(alike)} are read as two different nodes")
    for header in paths.audit().ignored:
        if re.search("way|direct", header, re.IGNORECASE):
            notes.notice(
                f"{paths.source}: column {quoted(header)} is not read; a path can be walked both "
                "ways unless it has yes in a column one_way"
            )
    rows = np.flatnonzero(~graph.one_way)
    source, target = graph.source[rows].astype(np.int64), graph.target[rows].astype(np.int64)
    by_pair = np.argsort(pairs := source << 32 | target, kind="stable")
    found = np.searchsorted(pairs, target << 32 | source, sorter=by_pair).clip(max=len(rows) - 1)
    back = rows[by_pair[found]]
    opposed = (graph.source[back] == target) & (graph.target[back] == source) & (source != target)
    if (differ := opposed & (graph.ticks[back] != graph.ticks[rows])).any():
        row, other = int(rows[differ.argmax()]), back[differ.argmax()]
        notes.notice(
            f"{paths.at(row)}: {paths.unit} {paths.line[other]} has this path the other way round "
            "with another length, and the shorter counts for both ways; to keep each for its own "
            "direction, give both yes in a column one_way"
        )


def refuse_unknown_nodes(table: Table, index: Mapping[str, int]) -> None:
    unknown = table["node"].where(lambda name: name not in index)
    if unknown.any():
        likely = _likely(table["node"][unknown.argmax()], index)
        table.refuse(unknown, "node", f"is unknown: no path of [floor] has it{likely}")


def _likely(name: str, index: Mapping[str, int]) -> str:
    folded = {known.casefold(): known for known in index}
    near = get_close_matches(name[:60].casefold(), folded, 1, 0.8)
    return f"; did you mean {quoted(folded[near[0]])}?" if near else ""


def _numbered(table: Table, name: str, index: Mapping[str, int]) -> Ints:
    return np.array([index[node] for node in table[name].values], np.int32)[table[name].code]


def _ticks(paths: Table, walk: Walk | None, reading: Reading, notes: Notes) -> Ints:
    """Each path has seconds, as a lift would, or else metres."""
    if "seconds" not in paths and "metres" not in paths:
        raise InputError(
            f"{paths.source} has no seconds column and no metres column; name one with "
            "--column paths.seconds=HEADER or --column paths.metres=HEADER"
        )

    for name in _UNITS.keys() & paths.columns.keys():
        if other := _OTHER_UNIT.search(paths.heading(name)):
            raise InputError(
                f"{paths.source}: column {quoted(paths.heading(name))} seems to be in {other[0]}; "
                f"convert it to {name}"
            )

    def refuse(rows: np.ndarray, cause: str) -> None:
        if rows.any():
            ends = (quoted(paths[end][rows.argmax()]) for end in ("from", "to"))
            raise InputError(f"{paths.at(rows)}: the path from {' to '.join(ends)} {cause}")

    seconds, metres = (numbers(paths, name, reading.decimal, _UNITS[name]) for name in _UNITS)
    refuse((seconds < 0) | (metres < 0), "has a negative length")
    walked = np.isnan(seconds)
    refuse(walked & np.isnan(metres), "has neither seconds nor metres")
    if (both := ~walked & ~np.isnan(metres)).any():
        notes.notice(f"{paths.at(both)}: where a path has seconds and metres, the seconds count")
    if walk:
        seconds[walked] = metres[walked] / walk.speed
    else:
        refuse(walked, "is in metres, so the warehouse file needs [walk] speed, in metres a second")
    refuse(seconds > limits.SECONDS, f"takes over {limits.SECONDS:,} seconds, which is the limit")
    return np.rint(seconds * TICKS_PER_SECOND).astype(np.int64)


def _coordinates(
    nodes: Table, index: Mapping[str, int], paths: Table, reading: Reading, notes: Notes
) -> tuple[Floats, Floats]:
    if (spare := nodes["node"].where(lambda name: name not in index)).any():
        names = nodes["node"].take(spare).values
        notes.notice(f"{nodes.at(spare)}: no path has {counted(len(names), 'node')}: {some(names)}")
        nodes.leave_out(spare, "no path")
    placed = set(nodes["node"].values)
    for end in ("from", "to"):
        if (lost := paths[end].where(lambda name: name not in placed)).any():
            name = quoted(paths[end][lost.argmax()])
            raise InputError(f"{paths.at(lost)}: node {name} is unknown: {nodes.source} lacks it")
    node, at = _numbered(nodes, "node", index), np.zeros((2, len(index)))
    for axis, name in enumerate("xy"):
        values = numbers(nodes, name, reading.decimal, _UNITS["metres"])
        nodes.refuse(np.isnan(values), "node", f"has no {name}")
        nodes.refuse(np.abs(values) > limits.COORDINATE, name, "is too large")
        at[axis, node[::-1]] = values[::-1]
        nodes.refuse(at[axis, node] != values, "node", f"is there twice, with another {name}")
    return at[0], at[1]
