"""Columns that are none of ours, but change what the rows mean."""

import pytest

from pt_slap import score
from pt_slap.readers.columns.pattern import suggest
from tests.readers import forms
from tests.readers.forms import SLOTS, advised, left_out, notices, tours


def orders_with(header, cells):
    return " / ".join(
        [f"order,sku,{header}", *(f"{k},A,{c}" for k, c in enumerate(cells.split(",")))]
    )


def slots_with(header, cells):
    """A has the first two slots."""
    rows = zip(("a,1,1,1,A", "b,1,2,1,A", "c,1,3,1,", "d,1,4,1,"), cells.split(","), strict=True)
    return " / ".join([f"slot,aisle,bay,level,sku,{header}", *map(",".join, rows)])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Entry Type", "Sale,Sale,Purchase"),
        ("Line Status", "Shipped,Shipped,Cancelled"),
        ("BWART", "601,601,101"),
        ("Direction", "OUT,OUT,IN"),
        ("MvT", "601,601,101"),
        ("Work type", "Pick,Pick,Put"),
        ("Qty Cancelled", "0.00,0.00,2.00"),
        ("SHKZG", "H,H,S"),
        ("Bewegungsart", "Warenausgang,Warenausgang,Wareneingang"),
        ("Tipo Movimiento", "Salida,Salida,Entrada"),
        ("TRANS_CODE", "PICK,PICK,ADJ"),
        ("Cancelled", "N,N,Y"),
        ("Cancelled at", ",,2025-03-04"),
        ("isDropShip", "false,false,true"),
        ("Lineitem requires shipping", "true,true,false"),
        ("Remark", ",,cancelled by phone"),
        ("Fulfilment", "Warehouse,Warehouse,Dropship"),
        ("Source Document", "Sales Order,Sales Order,Purchase Order"),
        ("状态", "已完成,已完成,已取消"),
        ("Mutatiesoort", "Uitslag,Uitslag,Inslag"),
        ("Typ dokumentu", "WZ,WZ,PZ"),
        ("Stan", "Zrealizowane,Zrealizowane,Anulowane"),
        ("Transaktionstyp", "Plock,Plock,Inleverans"),
        ("Операция", "Отбор,Отбор,Приёмка"),
        ("Movimiento", "S,S,E"),
        ("I/O", "O,O,I"),
        ("TRAN_CD", "PCK,PCK,RCV"),
        ("STAT_CODE", "90,90,99"),
        ("TOSTAT", "C,C,A"),
        ("Whse Process Type", "2010,2010,1010"),
        ("type", "ItemShip,ItemShip,ItemRcpt"),
        ("fulfillment-channel", "Merchant,Merchant,Amazon"),
        ("post_status", "wc-completed,wc-processing,wc-failed"),
        ("Status", ",,9"),
        ("Status", "Done,,Cancelled"),
        ("Status", "Verzonden,Verzonden,Niet verzonden"),
        ("Geannuleerd", "N,N,J"),
        ("Category", "Sale,Sale,Receipt"),
        ("isvoid", "0,0,1"),
        ("Product Type", "Mugs,Toys,Drop ship"),
        ("From", "01-01-1,01-01-1,Partners/Vendors"),
    ],
)
def test_the_advised_option_leaves_out_the_row_that_is_no_pick(folder, header, cells):
    orders = orders_with(header, cells)
    told = notices(folder.load(orders))
    assert repr(header) in told
    assert cells.split(",")[2] in told
    problem = folder.load(orders, where=advised(told, "--where"))
    assert (problem.orders.names().tolist(), notices(problem)) == (["0", "1"], "")


def test_unknown_codes_beside_a_known_pick_are_left_out_too(folder):
    told = notices(folder.load(orders_with("Typ dokumentu", "WZ,PZ,MM")))
    assert advised(told, "--where") == "orders.Typ dokumentu=WZ"


def test_a_status_on_first_lines_only_is_not_set_against_the_blanks(folder):
    assert not notices(folder.load("order,sku,Status / 1,A,Z / 1,0042, / 1,A,"))


def test_lines_with_nothing_shipped_get_advice(folder):
    told = notices(folder.load("order,sku,qty,Shipped Qty / 1,A,2,2 / 2,A,2,0"))
    assert advised(told, "--where") == "orders.Shipped Qty!=0"


def test_what_is_left_to_pick_is_not_preferred_as_the_quantity(folder):
    assert not left_out(folder.load("order,sku,Qty to Pick,Order Qty / 1,A,0,2 / 2,A,1,1"))


def test_receipts_are_told_by_their_numbers(folder):
    orders = "order,sku / WH/OUT/1,A / WH/IN/1,A"
    assert advised(notices(folder.load(orders)), "--where") == "orders.order!=WH/IN/*"
    assert not notices(folder.load("order,sku / IN1,A / SO1,A"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", "Done,Done,Done"),
        ("Status", "Shipped,Delivered,"),
        ("Payment Status", "paid,pending,refunded"),
        ("State", "CA,IN,TX"),
        ("Country", "IN,DE,FR"),
        ("Order Type", "B2B,Web,Web"),
        ("Product Type", "Mugs,Toys,Toys"),
        ("Description", "Return spring,Transfer pump,Sales book"),
        ("Customer", "Acme,Draft House,Ace Suppliers"),
        ("Shipping Method", "Standard,Express,Standard"),
        ("Cancelled", "N,N,N"),
        ("To", "Leeds,York,Hull"),
        ("Size", "M,M,M"),
        ("Product Type", "Receipt paper,Toner,Toner"),
        ("Status", "Picked,Packed,Loaded"),
        ("Source", "web,pos,shopify_draft_order"),
        ("Unidad", "PZ,KG,"),
        ("Notes", ",,leave at reception"),
        ("Tags", ",vip,returning customer"),
        ("Cancellable", "Y,N,N"),
        ("Stock Status", "In stock,Low,Low"),
    ],
)
def test_harmless_columns_of_orders_get_no_notice(folder, header, cells):
    assert not notices(folder.load(orders_with(header, cells)))


@pytest.mark.parametrize("receipt", ["0", "", "0.000"])
@pytest.mark.parametrize("headers", ["In Qty,Out Qty", "Qty Received,Qty Issued", "Zugang,Abgang"])
def test_of_a_column_for_each_direction_the_outgoing_has_the_picks(folder, headers, receipt):
    problem = folder.load(f"order,sku,{headers} / 1,0042,80,{receipt} / 2,A,{receipt},3")
    assert (tours(problem), left_out(problem)) == ([["A"]], {"nothing going out": 1})


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Active", "N,Y,N,Y"),
        ("Is Pickable", "false,true,false,true"),
        ("Available", "No,Yes,No,Yes"),
        ("Inactive", "1,0,1,0"),
        ("On Hold", "x,,x,"),
        ("Blocked", "x,,x,"),
        ("Auslagersperre", "X,,X,"),
        ("isinactive", "T,F,T,F"),
        ("USEFLG", "0,1,0,1"),
        ("Not Blocked", "No,Yes,No,Yes"),
        ("Habilitada", "No,Sí,No,Sí"),
        ("Заблокирована", "Да,Нет,Да,Нет"),
        ("使用禁止", "1,0,1,0"),
        ("Closed", "Yes,No,Yes,No"),
        ("Bin Status", "Blocked,Active,Damaged,Empty"),
        ("Estado", "Bloqueado,Ocupado,Bloqueado,Libre"),
    ],
)
def test_a_blocked_slot_is_locked_and_no_pick_face(folder, header, cells):
    problem = folder.load([["A"]], slots_with(header, cells))
    assert problem.today.locked.tolist() == [True, False, True, False]
    assert problem.today.slot_of(1).tolist() == [1]
    assert header == "Blocked" or f"column {header!r} has" in notices(problem)
    assert "slots.locked" not in notices(problem)


def test_a_slot_that_is_taken_is_not_blocked_for_being_unavailable(folder):
    problem = folder.load([["A"]], slots_with("Available", "N,N,N,Y"))
    assert problem.today.locked.tolist() == [False, False, True, False]
    assert "!=N" not in notices(problem)


def test_a_block_may_be_overruled_or_only_partial(folder):
    slots = slots_with("Active", "N,Y,N,Y")
    assert not folder.load([["A"]], slots, where="slots.Active=*").today.locked.any()
    assert folder.load([["A"]], slots, where="slots.Active!=N").today.name.tolist() == ["b", "d"]
    today = folder.load([["A"]], slots_with("Putaway Block", "X,,,")).today
    assert (today.locked[0], today.slot_of(1)[0]) == (True, 0)
    history = folder.load([["A"]], slots_with("Status,order", "Closed,Open,,"))
    assert not history.today.locked.any()
    lots = slots_with("Status", "Blocked,OK,OK,OK") + " / a,1,1,1,A,OK"
    assert not folder.load([["A"]], lots).today.locked.any()


@pytest.mark.parametrize(
    ("header", "cells", "advice"),
    [
        ("Status", "A,A,S,A", "slots.Status!=S"),
        ("Location Type", "Pick,Pick,Receiving,Pick", "slots.Location Type!=Receiving"),
        ("Note", ",,do not use,", "slots.Note!=do not use"),
        ("Active", "X,X,,X", "slots.Active!="),
        ("Active", "A,A,I,A", "slots.Active!=I"),
        ("Estado", "Disponible,Disponible,No disponible,Libre", "slots.Estado!=No disponible"),
        ("Etat", "Occupé,Occupé,Interdit,Libre", "slots.Etat!=Interdit"),
        ("INVN_LOCK_CODE", ",,DM,", "slots.INVN_LOCK_CODE!=DM"),
        ("Input blocking cause", ",,DMG,", "slots.Input blocking cause!=DMG"),
        ("Stan", "Wolna,Wolna,Zablokowana,Wolna", "slots.Stan!=Zablokowana"),
        ("Blocked since", ",,2025-01-01,", "slots.Blocked since!=2025-01-01"),
        ("Sperrgrund Code", ",,07,", "slots.Sperrgrund Code!=07"),
    ],
)
def test_a_slot_that_may_be_blocked_is_told_of(folder, header, cells, advice):
    problem = folder.load([["A"]], slots_with(header, cells))
    assert advised(notices(problem), "--where") == advice
    assert not problem.today.locked.any()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", "Occupied,Full,Empty,Empty"),
        ("Status", "Not blocked,Active,Active,Active"),
        ("Active", "Y,Y,Y,Y"),
        ("Item Status", "Inactive,Active,,"),
        ("Bin Type", "Shelf,Shelf,Pallet,Pallet"),
        ("Temperature", "Frozen,Frozen,Ambient,Ambient"),
        ("Area", "Block A,Block A,Mezzanine,Mezzanine"),
        ("Qty on Order", "0,5,0,0"),
        ("Min Qty", "0,5,0,0"),
        ("Days of Stock", "0,5,0,0"),
        ("Blocked Qty", "1,0,0,0"),
        ("Scrap Rate", "1,0,0,0"),
        ("Sperrgut", "X,,,"),
        ("Replenishment Disabled", "Y,N,N,N"),
        ("Price Locked", "Y,N,N,N"),
        ("Active", "A,A,A,A"),
        ("Bloque", "A,A,B,B"),
        ("Status", "Bezet,Bezet,Leeg,Leeg"),
        ("height", "10,20,30,40"),
        ("Unit Weight", "1,1,,"),
        ("Last Count Date", "2025-01-01,,,"),
    ],
)
def test_harmless_columns_of_slots_get_no_notice(folder, header, cells):
    told = folder.load([["A"]], slots_with(header, cells)).audit.notices
    assert [notice for notice in told if "more than one slot" not in notice] == []


@pytest.mark.parametrize("header", ["Qty on Hand", "GESME", "Available", "Bestand"])
def test_the_stocked_slot_is_the_pick_face(folder, header):
    problem = folder.load([["A"]], slots_with(header, "0.000,7,0,"))
    assert [place[4] for place in forms.places(problem)] == ["", "A", "", ""]


def test_a_sold_out_sku_keeps_its_only_pick_face(folder):
    sold_out = folder.load([["A"]], "slot,aisle,bay,level,sku,qty / a,1,1,1,A,0 / b,1,2,1,B,4")
    assert sold_out.today.sku.tolist() == [0, 1]
    fixed = slots_with("qty,reserve", "0,7,,").replace("A,7", "A,7,yes")
    assert folder.load([["A"]], fixed).today.slot_of(1).tolist() == [0]
    ignored = folder.load([["A"]], slots_with("qty", "0,7,,"), columns={"stock": ""})
    assert ignored.today.slot_of(1).tolist() == [0]


@pytest.mark.parametrize("header", ["Pcs in bin", "QUAN", "Available Physical", "Stan", "在庫数"])
def test_a_column_that_may_be_the_stock_gets_advice(folder, header):
    problem = folder.load([["A"]], slots_with(header, "0,7,,"))
    assert advised(notices(problem), "--column") == f"slots.stock={header}"


def test_bins_of_one_name_in_two_halls_are_not_taken_for_one(folder):
    slots = "slot,aisle,bay,level,sku,{} / a,1,1,1,A,N / b,1,2,1,B,N / c,1,3,1,C,N / a,1,1,1,D,S"
    assert "under 'Hall'" in folder.refusal([["A"]], slots.format("Hall"))
    assert "under 'Lot'" not in notices(folder.load([["A"]], slots.format("Lot")))
    assert "under 'Wing'" in notices(folder.load([["A"]], slots.format("Wing") + " / b,1,2,1,E,S"))


def test_the_sku_is_the_column_that_matches_the_other_table(folder):
    problem = folder.load(
        "order,Item,Product / 1,10,A / 1,20,0042", skus="Item,Code,weight / x,A,1"
    )
    assert tours(problem) == [["0042", "A"]]
    assert problem.audit.reading == {"columns": {"orders.sku": "Product", "skus.sku": "Code"}}
    assert "is read from 'Item'" not in notices(problem)
    slots = "slot,aisle,bay,level,Item No.,Part / a,1,1,1,7,A / b,1,2,1,8,B"
    assert folder.load([["A"]], slots).skus.name.tolist() == ["A", "B"]
    counters = "slot,aisle,bay,level,Rank / a,1,1,1,1 / b,1,2,1,2"
    assert "new warehouse" in notices(folder.load([["1", "2"]], counters))


@pytest.mark.parametrize("form", ["[{}] Big box", "{} - Big box", "Big box ({})", "{} Large box"])
def test_a_code_with_its_name_matches_the_bare_code(folder, form):
    slots = "slot,aisle,bay,level,sku / a,1,1,1,{} / b,1,2,1,{}"
    named = [form.format(code) for code in ("P1", "P2")]
    assert tours(folder.load([named], slots.format("P1", "P2"))) == [["P1", "P2"]]
    assert tours(folder.load([["P1", "P2"]], slots.format(*named))) == [named]


def test_a_variant_is_not_taken_for_a_name(folder):
    assert folder.load([["A", "0042", "A - red"]]).audit.unslotted == {"A - red": 1}
    assert "match no slot" in folder.refusal([["A - red", "A - blue"]])


def test_codes_in_two_cases_and_picks_from_another_slot_get_notices(folder):
    assert "'85123A', '85123a'" in notices(
        folder.load([["85123A"], ["85123a"]], SLOTS + " / x,1,3,1,", place_new=True)
    )
    told = notices(folder.load("order,sku,bin / 1,A,01-01-1 / 1,0042,01-01-1"))
    assert "1 line (50.0%)" in told
    assert "'0042' was picked from '01-01-1', but is in '02-01-2'" in told
    assert not notices(folder.load("order,sku,location / 1,A,MAIN / 1,0042,MAIN"))


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("WH1/Stock/{}/{}/{}", "WH1/Stock/{aisle}/{bay}/{level}"),
        ("Main/Row {}/Bay {}/Shelf {}", "Main/Row {aisle}/Bay {bay}/Shelf {level}"),
        ("R{}-B{}-L{}", "R{aisle}-B{bay}-L{level}"),
        ("07.{}.{}.{}", "07.{aisle}.{bay}.{level}"),
        ("{}0{}{}0", "{aisle}{bay:2}{level:2}"),
    ],
)
def test_parts_that_never_vary_are_not_suggested(form, expected):
    codes = [form.format(a, b, c) for a in (1, 2) for b in (1, 2) for c in (1, 2)]
    assert suggest(codes) == expected


@pytest.mark.parametrize("routing", ["s-shape", "midpoint", "largest-gap", "optimal"])
def test_falling_aisle_positions_cost_what_their_mirror_image_does(folder, routing):
    def total(sign):
        layout = {"depot": 1.5 * sign, "aisle_positions": {"1": 0, "2": 4 * sign, "10": 9 * sign}}
        warehouse = {"routing": routing, "seconds": {"cross": 3}, "layout": layout}
        return score(folder.load(warehouse=warehouse)).total_seconds

    assert total(-1) == total(1)
