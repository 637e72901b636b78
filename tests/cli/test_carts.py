"""`score` and `check`, with carts and restocking."""

import json

import pytest

from pt_slap.cli import main
from tests.readers.forms import Folder, workbook

FILES = {
    "orders.csv": """order,sku,date,qty
    z,A,2025-03-04 09:00,10 / y,B,2025-03-04 08:00,3 / x,A,2025-03-04 10:00,5
    w,A,2025-03-05 07:00,10""",
    "slots.csv": "slot,aisle,bay,level,sku,litres / a,1,1,1,A,50 / b,1,2,1,B,300 / c,1,3,1,,50",
    "skus.csv": "sku,litres / A,2 / B,100",
    "site.toml": "[seconds] / tour = 60 / [restock] / seconds = 1800 / [carts] / orders = 2",
}
SITE = "orders.csv slots.csv --skus skus.csv --warehouse site.toml"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Folder(tmp_path).save(name, content)
    return lambda command: (main(command.split()), *capsys.readouterr())


def test_score(run, tmp_path):
    price = json.loads(run(f"score {SITE} --json --tours tours.csv")[1])
    assert (price["tours"], price["refills"], price["restock_seconds"]) == (3, 2, 3600)
    assert price["total_seconds"] == 3 * (60 + 30) + 2 * 2 * (2 + 1 + 1) + 4 * 15 + 3600
    assert (tmp_path / "tours.csv").read_text() == "order,tour\ny,1\nz,1\nx,2\nw,3\n"
    text = " ".join(run(f"score {SITE}")[1].split())
    assert "Tours 3 Refills 2" in text
    assert "Restock 1.00 h Total 1.10 h" in text


def test_score_without_carts(run, tmp_path):
    out = run("score orders.csv slots.csv --tours tours.csv")[1]
    assert not {"Tours", "Restock"} & set(out.split())
    assert (tmp_path / "tours.csv").read_text() == "order,tour\ny,1\nz,2\nx,3\nw,4\n"


@pytest.mark.parametrize("target", [*FILES, "./skus.csv", ".", "no/tours.csv"])
def test_tours_replace_no_input(run, tmp_path, target):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, err = run(f"score {SITE} --tours {target}")
    assert status == 2
    assert "--tours" in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_tours_replace_no_workbook_whose_sheet_is_read(run, tmp_path):
    (tmp_path / "book.xlsx").write_bytes(workbook([["x"]], Picks=[["order", "sku"], [1, "A"]]))
    assert "one of the input files" in run("score book.xlsx#Picks slots.csv --tours book.xlsx")[2]


def test_check(run):
    found = json.loads(run(f"check {SITE} --json")[1])
    assert found["carts"] == {
        "batching": "arrival",
        "capacity": {"orders": 2},
        "window": None,
        "tours": 3,
        "orders_per_tour": 4 / 3,
    }
    assert found["restock"] == {
        "seconds": 1800,
        "fill": 1,
        "units": 28,
        "refills": 2,
        "kinds": [
            {"kind": "50 l", "slots": 2, "skus": 1},
            {"kind": "300 l", "slots": 1, "skus": 1},
        ],
    }
    text = " ".join(run(f"check {SITE}")[1].split())
    assert "Carts: by arrival; at most: orders 2; tours: 3, with 1.3 orders each" in text
    assert "28 units picked, and 2.0 refills" in text
    assert "Kinds of slot: kind slots skus 50 l 2 1 300 l 1 1" in text


def test_check_does_not_batch_by_proximity(run, tmp_path, monkeypatch):
    Folder(tmp_path).save("site.toml", FILES["site.toml"] + ' / batching = "proximity"')
    monkeypatch.setattr("pt_slap.batching.pricing.batched", None)
    status, out, _ = run(f"check {SITE}")
    assert status == 0
    assert "made anew for each slotting, among a day's orders" in out
