"""What the values of a status or type column say about their rows."""

from collections.abc import Collection

from pt_slap.readers.headers.spelling import any_of, words

_NO_PICK = any_of(
    """cancel* cncl canc void* deleted rejected declined refund* return* credit rma revers* draft
    quot* unfulfilled unshipped not_(?:shipped|picked|fulfilled|delivered) back_order* drop_ship*
    direct_(?:ship*|delivery) third_party receipt* receiv* rcv* recv grn inbound incoming inward
    purchas* vendor* supplier* put put_?away adjust* adjmt adj reconcil* count counting stock_?take
    scrap* write_off replen* restock* transfer* relocat* virtual inventory_loss opening
    (?:quantity|qty)_updated *storn* *eingang zugang *einlager* *umlager* umbuchung nachschub
    inventur retoure? *ruckgabe gutschrift strecke* einkauf annul* anulad* reception entree
    retour* inventaire achat entrada* recepcion recebimento devolu* ajuste* compra reso carico
    rettifica geannuleerd ontvangst anulowan* przyjecie zwrot приход поступление возврат отмен*
    *入库* *取消* *退货* *盘点* *入庫* *返品* キャンセル"""
)
_NEVER = any_of("cancel* *storn* annul* anulad* void* drop_ship* goods_receipt")
_PICK = any_of(
    """done complete* shipped shipment* shipping ship delivered deliver* fulfilled picked pick
    picking packed closed posted confirmed invoiced finished dispatched despatched sent ok sale
    sales customers? out outbound outgoing outward output issue issued *ausgang abgang *auslager*
    erledigt abgeschlossen *liefer* versendet versand verkauf kunden? kommission* fait termine*
    livr* expedi* vente sortie clients? salida saida venta venda clientes? entregado enviado hecho
    concluido scarico vendita отгру* расход *出库* *完成* *已发货* *出荷*"""
)
_UNUSABLE = any_of(
    """blocked locked inactive disabled deactivated on_hold quarantin* damaged defect* unusable
    unavailable out_of_(?:service|use|order) not_(?:usable|available|active) do_not_use
    (?:not|non|no)_pick* gesperrt inaktiv defekt bloqu*(?<!bloque) bloccat* inacti* inativ*
    geblokkeerd zablok* заблок* *冻结* *锁定* *停用* *禁用*"""
)
_HALTED = any_of(
    "block bloque sperre hold frozen broken maintenance closed retired obsolete archived deleted"
)
"""Only as a status. Elsewhere, a block is part of the floor, and frozen is a zone."""
_NOT_FOR_PICKING = any_of(
    """reserve bulk overflow overstock staging stage dock receiv* receipt inbound shipping ship
    packing pack returns? scrap qc inspection transit virtual view put_?away nachschub *eingang"""
)
_USABLE = any_of(
    """active available ok normal open free empty vacant occupied full partial* used in_use
    enabled usable good unrestricted released unblocked unlocked pick* aktiv frei leer belegt voll
    actif libre occupe vide activ[oa] ativ[oa] disponi* ocupad[oa] livre *正常* *可用* *启用*"""
)
_NEGATION = any_of("no not non nicht kein")


def is_no_pick(text: str) -> bool:
    """A receipt, an adjustment, a cancelled line and the like."""
    return bool(_NO_PICK.search(words(text)))


def non_picks(values: Collection[str]) -> list[str]:
    """Among the values of a column. `IN` is one only beside `OUT`, as it may be a country."""
    directed = any(text.casefold() == "out" for text in values)
    return [text for text in values if is_no_pick(text) or (directed and text.casefold() == "in")]


def is_never_picked(text: str) -> bool:
    """Under any header."""
    return bool(_NEVER.search(words(text)))


def is_pick(text: str) -> bool:
    plain = words(text)
    return bool(_PICK.search(plain)) and not is_no_pick(text) and not _NEGATION.search(plain)


def is_unusable(text: str, status: bool = False) -> bool:
    """Of a slot. `Not blocked` is not."""
    plain = words(text)
    found = _UNUSABLE.search(plain) or (status and _HALTED.search(plain))
    return bool(found and not _NEGATION.search(plain[: found.start()]))


def is_not_for_picking(text: str) -> bool:
    return is_unusable(text) or bool(_NOT_FOR_PICKING.search(words(text)) and not is_usable(text))


def is_usable(text: str) -> bool:
    known = _USABLE.search(words(text)) or _UNUSABLE.search(words(text))  # As in `Not blocked`
    return bool(known) and not is_unusable(text, status=True)
