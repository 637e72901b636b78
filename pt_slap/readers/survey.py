"""Reads the tables of a site that has no warehouse file yet."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pt_slap.model.problem import Problem
from pt_slap.readers import load
from pt_slap.readers.formats.sources import read_table
from pt_slap.readers.notes import Notes
from pt_slap.readers.settings.reading import Reading


def survey(keywords: Mapping[str, Any], of_input: Mapping[str, Any]) -> tuple[Problem, list[str]]:
    """The problem, from the `keywords` of `load`, and all the columns that SLOTS has.

    Slots with nodes and no bays cannot be read without a graph, so they get one that is made up.
    """
    reading = Reading().updated(of_input)
    slots, warehouse = read_table(keywords["slots"], "slots", reading.named("slots"), Notes()), None
    nodes = [name for name in slots["node"].values if name]
    if nodes and "bay" not in slots and not reading.pattern:
        paths = {"from": nodes[:1] * len(nodes), "to": nodes, "seconds": [1] * len(nodes)}
        floor = {"paths": paths, "start": nodes[0]}
        warehouse = {"routing": "sequence", "floor": floor, "seconds": {"aisle": 0}}
    problem = load(**{**keywords, "warehouse": warehouse}, assume=True)
    tables = tuple(table for table in problem.audit.tables if table.role != "paths")
    notices = tuple(text for text in problem.audit.notices if "the paths table" not in text)
    audit = replace(problem.audit, tables=tables, notices=notices)
    return replace(problem, audit=audit), [*slots.columns, *slots.aside]
