"""The schema, and not the names of fields, decides what a file holds."""

from dataclasses import dataclass, fields
from typing import get_type_hints

import pytest

from pt_slap.model.problem import Problem
from pt_slap.model.warehouse import Warehouse
from pt_slap.relocation.move import MoveList
from pt_slap.run.checkpoint import schema
from pt_slap.run.checkpoint.codecs import INT, Field, Record
from pt_slap.run.checkpoint.tree import Malformed


@dataclass
class Counters:
    renamed: int
    added: int | None


def test_no_field_is_forgotten():
    records = [each for each in vars(schema).values() if isinstance(each, Record)]
    assert len(records) > 15
    for record in records:
        kind = get_type_hints(record.build).get("return", record.build)
        stored = {field.attribute.partition(".")[0] for field in record.fields}
        apart = {Warehouse: {"graph"}, Problem: {"history"}}  # Only a forecast has a history.
        apart[MoveList] = {"slotting_after"}  # A function. `advised` is stored instead.
        assert stored | apart.get(kind, set()) == {f.name for f in fields(kind)}
    assert "warehouse.graph" in [field.attribute for field in schema._PROBLEM.fields]


def test_a_field_may_be_renamed_or_added():
    record = Record(Counters, Field("first", "renamed", INT), Field("second", "added", INT, 7))
    assert record.decode({"first": 1}, "") == Counters(1, 7)
    assert record.encode(Counters(1, None)) == {"first": 1}
    with pytest.raises(Malformed, match="/it/first is missing"):
        record.decode({"renamed": 1}, "/it")


def test_a_schema_that_lags_behind_its_class_is_no_damage():
    record = Record(Counters, Field("first", "old_name", INT), Field("second", "added", INT))
    with pytest.raises(TypeError, match="old_name"):
        record.decode({"first": 1, "second": 2}, "")
