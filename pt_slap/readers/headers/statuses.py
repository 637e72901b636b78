"""What the values of a status or type column say about their rows."""

from collections.abc import Collection

from pt_slap.readers.headers.spelling import any_of, words

CANCELLED = """cancel* *storn* annul* anulad* anulowan* geannuleerd makuler* zrusen* iptal отмен*
    *取消* キャンセル *취소* void* drop_ship*"""
"""Words that say so both as a header and as a value."""
_NO_PICK = any_of(
    f"""{CANCELLED} cncl canc cxl deleted rejected declined failed expired aborted refund* return*
    credit rma revers* draft(?!_order) quot* unfulfilled unshipped
    not_(?:shipped|picked|fulfilled|delivered) back_order* direct_(?:ship*|delivery) third_party fba
    afn receipt* receiv* rcv* recv rcpt grn goods_in stow* inbound incoming inward purchas* vendor*
    supplier* put put_?away adjust* adjmt adjst adj reconcil* count counting stock_?take scrap*
    write_off replen* repl restock* transfer* xfer relocat* virtual inventory_loss opening
    (?:quantity|qty)_updated *eingang zugang *einlager* *umlager* umbuchung nachschub inventur
    retoure? *ruckgabe gutschrift strecke* einkauf reception entree retour* inventaire achat
    reappro* entrada* recepcion recebimento devolu* ajuste* compra traspaso traslado reposicion
    inventario reso carico rettifica ontvangst inslag inkoop correctie telling verplaatsing
    aanvulling inleverans retur inventering przyjecie przesuniecie korekta zwrot pz prijem приход
    поступление приемка возврат перемещение инвентаризация
    *入库* *退货* *盘点* *入庫* *入荷* *返品* *棚卸* *입고* *반품*"""
)
_NEVER = any_of(f"{CANCELLED} goods_receipt")
_PICK = any_of(
    """done complete* shipped shipment* shipping ship delivered deliver* fulfilled picked pick pck
    picking packed staged loaded sold entnahme closed posted confirmed invoiced finished dispatched
    despatched sent ok sale sales customers? out outbound outgoing outward output issue issued
    *ausgang abgang *auslager* erledigt abgeschlossen *liefer* versendet versand verkauf kunden?
    kommission* fait termine* livr* expedi* vente sortie prelevement clients? salida saida venta
    venda clientes? entregado enviado hecho concluido scarico vendita prelievo uitslag verkoop
    verzonden *geleverd plock* utleverans wz wydanie zrealizowan* vydej отгру* отбор расход
    реализация *出库* *完成* *已发货* *出荷* *出庫* *출고*"""
)
BLOCKED = """blocked inactiv* disabled deactivated on_hold quarantin* damaged unusable unavailable
    out_of_(?:service|use|order) not_(?:usable|available|active) do_not_use (?:not|non|no)_pick*
    inaktiv* inactif inativ* interdit* hors_service indisponi* inhabilitad* deshabilitad*
    geblokkeerd inactief zablok* nieaktywn* sparrad заблок* *冻结* *锁定* *停用* *禁用*
    使用禁止 禁止使用 [入出]庫禁止"""
"""Words that block a slot, both as a header and as a value."""
_UNUSABLE = any_of(f"{BLOCKED} locked defect* gesperrt defekt bloqu*(?<!bloque) bloccat*")
_HALTED = any_of(
    "block bloque sperre hold frozen broken maintenance closed retired obsolete archived deleted"
)
"""Only as a status. Elsewhere, a block is part of the floor, and frozen is a zone."""
_NOT_FOR_PICKING = any_of(
    """reserve bulk overflow overstock staging stage dock bay_?door receiv* receipt inbound shipping
    ship packing pack returns? scrap qc inspection transit virtual view put_?away nachschub
    *eingang"""
)
_USABLE = any_of(
    """active available ok normal open free empty vacant occupied full partial* used in_use
    enabled usable good unrestricted released unblocked unlocked pick* aktiv frei leer belegt voll
    actif libre occupe vide activ[oa] ativ[oa] disponi* ocupad[oa] livre (?:un)?assigned vrij leeg
    bezet woln[ay] zajet[ay] liber[oa] occupat[oa] свободн* занят* *正常* *可用* *启用*"""
)
_NEGATION = any_of("no not non nicht kein niet nie nao не")


def is_no_pick(text: str) -> bool:
    """A receipt, an adjustment, a cancelled line and the like."""
    return bool(_NO_PICK.search(words(text)))


def non_picks(values: Collection[str]) -> list[str]:
    """Among the values of a column. `IN` is one only beside `OUT`, as it may be a country."""
    directed = any(text.casefold() in ("out", "uit") for text in values)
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
    """`Not blocked` is, and `No disponible` is not."""
    plain = words(text)
    known = _UNUSABLE.search(plain) or (_USABLE.search(plain) and not _NEGATION.search(plain))
    return bool(known) and not is_unusable(text, status=True)
