"""Headers that are none of ours, but whose column may change what the rows mean.

A clue only says which cells to look at. Whether they matter is judged from their values.
"""

import re
from enum import Enum, auto

from pt_slap.readers.headers.spelling import any_of, words


class Clue(Enum):
    STATUS = auto()
    """A status or a direction, where even codes that we do not know should not be mixed."""
    TYPE = auto()
    """Any other kind, type or reason. It matters only with a value that we know."""
    DESTINATION = auto()
    NO = auto()
    """A mark on the rows that do not count: cancelled, blocked."""
    YES = auto()
    """A mark on those that do: shipped, active."""
    VARIANT = auto()
    """It may be part of the SKU."""
    YEAR = auto()
    """It may be part of the order's number."""
    AREA = auto()
    """It may be part of the slot's code."""
    STOCK = auto()
    HARMLESS = auto()
    """It is about something else, such as the payment, whatever its values."""


def _only(patterns: str, beside: str = "") -> re.Pattern[str]:
    """A header that has one of some words, and no others but those `beside` it."""
    word, other = any_of(patterns).pattern, any_of(f"{beside} code id no nr number").pattern
    return re.compile(rf"^(?:{other} )*{word}(?: {other})*$")


_STATUS = (
    "*status statut estado stato situacao zustand stav статус состояние *状态 *状態 ステータス"
)
_TYPE = """*type *typ *art kind tipo soort rodzaj state etat reason grund motif motivo operation*
    action activity transaction movement vorgang event process usage тип вид *类型 *区分"""
_OF_OTHER_THINGS = """pay* financial billing bill* credit tax customer client kunde* vendor
    supplier marital email address country province carrier currency price approval print*
    zahl* paiement pago user employee"""
_OF_THE_SKU = "item product material artikel* article sku part"
_UNMARKED = "by reason grund comment note count"

_Patterns = list[tuple[Clue | None, re.Pattern[str]]]
_ORDERS: _Patterns = [
    (Clue.HARMLESS, any_of(f"{_OF_OTHER_THINGS} ship_to_state shipping_state")),
    (Clue.VARIANT, _only(
        """size colou?r variant* grosse groesse farbe taille couleur talla tamanho cor taglia
        colore maat kleur""",
        "item product sku article shoe us uk eu name",
    )),
    (Clue.YEAR, _only("year jahr *sjahr gjahr mjahr annee ano anno", "fiscal order doc document")),
    (Clue.NO, any_of(
        """cancel* *storn* annul* anulad* void* deleted reversed reversal rejected *rejection abgru
        absage* loekz geloscht drop_ship* strecke* is_return returned retoure"""
    )),
    (Clue.YES, _only(
        "requires_shipping shipped picked fulfilled delivered confirmed completed posted",
        "is line lineitem item",
    )),
    (Clue.HARMLESS, any_of("description desc name title bezeichnung designation city street")),
    (Clue.TYPE, re.compile(rf"^{any_of(_OF_THE_SKU).pattern} (?:status|type)$")),
    (Clue.STATUS, any_of(
        f"""{_STATUS} direction richtung sens sentido in_out bwart bwlvs shkzg trart bewegungsart
        buchungsart postenart vorgangsart sign vorzeichen bw_a mv_t
        (?:movement|mvt|entry|transaction|trans?|txn)_(?:type|code)
        (?:voucher|operation|picking|activity|action|work_order)_type type_de_mouvement
        tipo_(?:de_)?movim* *方向"""
    )),
    (Clue.DESTINATION, _only("to destination dest nach vers destino", "location")),
    (Clue.TYPE, _only("from source von de origen origin source_document", "location")),
    (Clue.TYPE, any_of(_TYPE)),
]  # fmt: skip
_SLOTS: _Patterns = [
    (Clue.HARMLESS, any_of(f"{_OF_OTHER_THINGS} description name date datum last since")),
    (None, any_of(_UNMARKED)),
    (Clue.AREA, _only(
        """lgtyp vltyp lgort storage_type stor_type lagertyp lagerort lager lagerbereich area hall
        halle building gebaude floor etage room plant subinventory facility almacen deposito
        magasin entrepot magazzino st_type storage_area""",
        "warehouse name",
    )),
    (Clue.STOCK, re.compile(
        "^(?!.*" + any_of(
            """min* max* reorder safety capacity reserved allocated per uom unit value type status
            block* *sperr* damaged hold order* transit incoming inbound case pack* pick*"""
        ).pattern + ").*" + any_of(
            """qty quantit* quantidade qte qtde? cantidad *menge *bestand on_hand stock inventory
            balance saldo soh qoh units pcs pieces aantal antal ilosc
            остаток количество *数量 *库存"""
        ).pattern
    )),
    (Clue.HARMLESS, any_of(_OF_THE_SKU)),
    (Clue.NO, any_of(
        """blocked *sperr* skz(?:u[ae]|s[aei]) bloq* bloc(?:cat|age)* geblokkeerd zablok* inactiv*
        inaktiv* inactif inativ* disabled on_hold hold quarantin* damaged out_of_(?:service|use)
        (?:not|non|no)_pick* do_not_use unusable archived scrap заблок* *冻结 *锁定 *停用
        (?:putaway|put_away|removal|placement|stock|bin|inventory|movement|pick|picking)_block
        block_(?:movement|putaway|removal|indicator|flag)"""
    )),
    (Clue.YES, _only(
        """active aktiv actif activ[oa] ativ[oa] attiv[oa] actief enabled usable available pickable
        pickbar kommissionierbar allow_pick* pick*_allowed can_pick use_for_picking
        активна? *启用""",
        "is bin slot location flag y n",
    )),
    (Clue.STATUS, any_of(_STATUS)),
    (Clue.TYPE, any_of(_TYPE)),
]  # fmt: skip
_CLUES = {"orders": _ORDERS, "slots": _SLOTS}


def clue_in(header: str, role: str) -> Clue | None:
    """The first that fits."""
    text = words(header)
    return next((clue for clue, pattern in _CLUES.get(role, ()) if pattern.search(text)), None)
