"""What an SKU is called comes from any table, and changes nothing else."""

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from tests.readers.forms import FORMATS, SLOTS, notices, rows, tours

ORDERS = """order,Description,sku
SO1,,A / SO1,Cheese,Käse / SO2,NULL,0042 / SO2, Red  mug ,A / SO3,D d,D d"""
EXPECTED = {"A": "Red mug", "Käse": "Cheese", "0042": "", "D d": ""}


def descriptions(problem):
    skus = problem.skus
    return None if skus.description is None else dict(zip(skus.name, skus.description, strict=True))


def slots_with(*cells):
    return " / ".join(
        f"{','.join(row)},{cell}" for row, cell in zip(rows(SLOTS), cells, strict=True)
    )


@pytest.mark.parametrize("bulk", [False, True])
@pytest.mark.parametrize("form", ["csv", "semicolons, cp1252", "xlsx"])
def test_a_file_gives_descriptions(folder, clean, monkeypatch, form, bulk):
    if bulk:
        monkeypatch.setattr("pt_slap.readers.formats.delimited.BULK_FROM_BYTES", 1)
    problem = folder.load(FORMATS[form](rows(ORDERS)))
    assert descriptions(problem) == EXPECTED
    assert tours(problem) == clean[0]


@pytest.mark.parametrize("frame", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_gives_descriptions(folder, frame):
    columns = {name: cells for name, *cells in zip(*rows(ORDERS), strict=True)}
    assert descriptions(folder.load(frame(columns))) == EXPECTED


def test_skus_come_before_slots_and_slots_before_orders(folder):
    slots = slots_with("MAKTX", "Mug", "Brie", "", "", "")
    problem = folder.load(ORDERS, slots, "sku,name / A,Best mug / 42,Spoon")
    assert descriptions(problem) == {"A": "Best mug", "Käse": "Brie", "0042": "Spoon", "D d": ""}
    assert "gives only descriptions" in notices(problem)


def test_a_description_of_slots_is_not_taken_for_their_skus(folder):
    slots = slots_with("description", "Low", "Top", "Mid", "Low", "Low")
    assert descriptions(folder.load(slots=slots)) is None


def test_any_column_can_be_named_and_a_long_text_is_cut(folder):
    orders = ORDERS.replace("Description", "Blurb").replace("Cheese", "x" * 500)
    assert descriptions(folder.load(orders)) is None
    problem = folder.load(orders, columns={"orders.description": "Blurb"})
    assert descriptions(problem) == EXPECTED | {"Käse": "x" * 119 + "…"}
