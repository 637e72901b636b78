"""The advice in a message works as it is typed."""

import json
import re

import pytest

from pt_slap import InputError, load
from tests.readers.forms import advised, notices, tours

SLOTS = [{"slot": "a", "aisle": 1, "bay": 1, "level": 1, "sku": "A"}]


def test_where_takes_a_status_that_only_some_files_have(tmp_path):
    (tmp_path / "1.csv").write_text("order,sku\n1,A\n")
    (tmp_path / "2.csv").write_text("order,sku,Status\n2,A,Done\n3,A,Cancelled\n")
    problem = load(tmp_path, SLOTS, where=advised(notices(load(tmp_path, SLOTS)), "--where"))
    assert problem.orders.names().tolist() == ["1", "2"]
    assert re.search(r"no column 'Status' in .*1\.csv; for --where", notices(problem))
    with pytest.raises(InputError, match="no column 'Staus' for --where"):
        load(tmp_path, SLOTS, where="orders.Staus=Done")


def test_the_pattern_advised_for_a_folder_of_folders_reads_them(tmp_path):
    for month in (1, 2):
        (tmp_path / f"month={month}").mkdir()
        (tmp_path / f"month={month}/part.json").write_text(f'[{{"order": {month}, "sku": "A"}}]')
    with pytest.raises(InputError) as refusal:
        load(tmp_path, SLOTS)
    pattern = re.search("pattern '(.*)'", str(refusal.value))[1]
    assert tours(load(pattern, SLOTS)) == [["A"], ["A"]]


def test_a_garbled_header_may_be_a_status(tmp_path):
    orders = tmp_path / "orders.csv"
    orders.write_text("order,sku,Статус\n1,A,Отгружен\n2,A,Отменён\n", encoding="cp1251")
    assert "cp1251 (Cyrillic) reads 'Статус'" in notices(load(orders, SLOTS))
    assert "orders.Статус=Отгружен" in notices(load(orders, SLOTS, encoding="cp1251"))


def test_shift_jis_is_offered_for_a_word_with_signs_as_second_bytes(tmp_path):
    orders = tmp_path / "orders.csv"
    orders.write_text("order,sku\n1,ボルト\n", encoding="cp932")
    with pytest.raises(InputError, match=r"cp932 \(Japanese\) reads 'ボルト'"):
        load(orders, SLOTS)


def test_no_pattern_is_offered_for_slots_with_no_codes(folder):
    told = folder.refusal([["A"]], "aisle,bay,LVL,sku / 1,1,1,A / 1,2,2,B / 2,1,1,C")
    assert "slots.level=HEADER" in told
    assert "--pattern" not in told


@pytest.mark.parametrize(
    "record",
    [
        {"N° commande": 1, "Code article": "A"},
        {"Nr zamówienia": 1, "Indeks": "A"},
        {"Заказ": 1, "Артикул": "A"},
        {"amazon-order-id": 1, "sku": "A"},
        {"tranid": 1, "item": {"id": 4, "refName": "A"}},
        {"name": "#1", "line_items": [{"sku": "A", "name": "Mug"}]},
    ],
)
def test_foreign_and_nested_headers_need_no_option(tmp_path, record):
    (tmp_path / "orders.json").write_text(json.dumps([record]))
    assert tours(load(tmp_path / "orders.json", SLOTS)) == [["A"]]
