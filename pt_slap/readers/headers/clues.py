"""Headers that are none of ours, but whose column may change what the rows mean.

A clue only says which cells to look at. Whether they matter is judged from their values.
"""

import re
from enum import Enum, auto

from pt_slap.readers.headers.spelling import LazyPattern, any_of, words
from pt_slap.readers.headers.statuses import BLOCKED, CANCELLED


class Clue(Enum):
    STATUS = auto()
    """A status or a direction, where even codes that we do not know should not be mixed."""
    TYPE = auto()
    """Any other kind, type or reason. It matters only with a value that we know."""
    TEXT = auto()
    """A remark, or a kind of goods such as `Receipt paper`. Only the plainest words count."""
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


def _only(patterns: str, beside: str = "") -> LazyPattern:
    """A header that has one of some words, and no others but those `beside` it."""
    word, other = any_of(patterns).pattern, any_of(f"{beside} code id no nr number").pattern
    return LazyPattern(rf"^(?:{other} )*{word}(?: {other})*$")


_STATUS = """*status stat sts locsts tostat statut estado estatus stato situacao situacion zustand
    stav durum статус состояние *状态 *状態 ステータス *상태"""
_TYPE = """*type *typ *art kind tipo *soort rodzaj state etat stan reason grund motif motivo
    operation* action aktion activity transaction movement vorgang event process usage profile тип
    вид операция *类型 *区分 *구분"""
_OF_OTHER_THINGS = """pay* financial billing bill* credit tax customer client kunde* vendor
    supplier marital email address country province carrier currency price approval print*
    zahl* paiement pago user employee"""
_OF_THE_SKU = "item product material artikel* article sku part"
_QUANTITY = """qty quan quantit* quantidade qte qtde? qta cantidad *menge *bestand units pcs pieces
    aantal antal ilosc количество *数量"""
_AFFIX = re.compile(r"^is(?=\w)|(?<=\w)(?:flag|flg|yn)$")
"""Of a mark whose words run together, as in `isinactive`."""
_UNMARKED = "by reason grund comment note count"

_Patterns = list[tuple[Clue | None, LazyPattern]]
_ORDERS: _Patterns = [
    (Clue.HARMLESS, any_of(
        f"{_OF_OTHER_THINGS} ship_to_state shipping_state stock_status cancel+able uom unidad"
    )),
    (Clue.VARIANT, _only(
        """size colou?r variant* grosse groesse farbe taille couleur talla tamanho cor taglia
        colore maat kleur""",
        "item product sku article shoe us uk eu name",
    )),
    (Clue.YEAR, _only("year jahr *sjahr gjahr mjahr annee ano anno", "fiscal order doc document")),
    (Clue.NO, any_of(
        f"""{CANCELLED} deleted reversed reversal rejected *rejection abgru absage* loekz geloscht
        strecke* is_(?:return|receipt|inbound) returned retoure test_order"""
    )),
    (Clue.YES, _only(
        "requires_shipping shipped picked fulfilled delivered confirmed completed posted",
        "is line lineitem item qty quantity",
    )),
    (Clue.HARMLESS, any_of("description desc name title bezeichnung designation city street")),
    (Clue.TYPE, LazyPattern(rf"^{any_of(_OF_THE_SKU).pattern} status$")),
    (Clue.TEXT, LazyPattern(rf"^{any_of(_OF_THE_SKU).pattern} type$")),
    (Clue.STATUS, any_of(
        f"""{_STATUS} direction richtung sens sentido in_out bwart bwlvs shkzg trart bewegungsart
        buchungsart postenart vorgangsart sign vorzeichen bw_a mv_t
        i_o e_s procty trapty pstyv belegart dct dr_cr doc(?:ument)?_type
        hareket_(?:tipi|turu) (?:typ|druh)_pohybu
        (?:movement|move|mvt|entry|transaction|trans?|txn|trx)_(?:type|typ|code|cd)
        (?:voucher|operation|picking|activity|action|work_order|process|task)_type
        (?:type|code)_(?:de_)?(?:mouvement|mvt) tipo_(?:de_)?mov* mutatie(?:soort|type|code)
        transaktions(?:typ|art) (?:typ|rodzaj)_(?:ruchu|operacji) richting kierunek
        fulfil*_channel *方向 入出庫*"""
    )),
    (Clue.STATUS, _only("movement mouvement movimiento movimento bewegung", "stock")),
    (Clue.DESTINATION, _only("to destination dest nach vers destino", "location")),
    (Clue.TYPE, _only("from source von de origen origin source_document ship_from", "location")),
    (Clue.TYPE, any_of(_TYPE)),
    (Clue.TEXT, any_of("notes? comments? remarks? memo tags? category group via")),
]  # fmt: skip
_SLOTS: _Patterns = [
    (Clue.NO, _only(
        "(?:b?lock(?:ed|ing)?|hold|disabled?|inactive)_(?:reason|cause|code|since|date)",
        "bin slot location input output",
    )),
    (Clue.HARMLESS, any_of(
        f"{_OF_OTHER_THINGS} description name date datum last since sperrig* sperrgut"
    )),
    (None, any_of(_UNMARKED)),
    (Clue.AREA, _only(
        """lgtyp vltyp lgort storage_type stor_type lagertyp lagerort lager lagerbereich area hall
        halle building gebaude floor etage room plant subinventory facility almacen deposito
        magasin entrepot magazzino st_type storage_area""",
        "warehouse name",
    )),
    (Clue.STOCK, LazyPattern(
        "^(?!.*" + any_of(
            """min* max* reorder safety capacity reserved allocated per uom unit value type status
            block* bloq* lock* *sperr* damaged hold order* transit incoming inbound case pack*
            pick* replen* turn* days"""
        ).pattern + ").*" + any_of(
            f"""{_QUANTITY} on_hand stock inventory avail*_physical balance *saldo soh qoh *voorraad
            existencias? estoque giacenza zapas остаток *库存* *在庫* *재고*"""
        ).pattern
    )),
    (Clue.STOCK, _only("stan", "magazynowy")),
    (Clue.HARMLESS, any_of(
        f"{_OF_THE_SKU} {_QUANTITY} (?:blocked|damaged)_stock rate sales purchas* mix* replen*"
    )),
    (Clue.YES, _only("(?:not_|un)(?:b?locked) nicht_gesperrt non_bloque", "is bin slot location")),
    (Clue.NO, _only("closed deleted excluded frozen_flag no_put_?away", "is bin slot location")),
    (Clue.NO, any_of(
        f"""{BLOCKED} blocking *sperr* skz(?:u[ae]|s[aei]) bloq* bloc(?:cat|age)* blok(?:ad|k|ov)*
        блокир* hold archived scrap (?:bin|slot|loc*|invn|inventory|putaway|pick)_lock(?:ed)?
        (?:putaway|put_away|removal|placement|stock|bin|inventory|movement|pick|picking)_block
        (?:block|lock)_(?:movement|putaway|removal|indicator|flag)"""
    )),
    (Clue.YES, _only(
        """active aktiv actif activ[oa] ativ[oa] attiv[oa] actief enabled usable available pickable
        pickbar kommissionierbar allow_pick* pick*_allowed can_pick use_for_picking
        use_(?:flag|flg|yn) allow_put* put*_allowed habilitad[oa] disponible utilisable aktywn[ay]
        активна? *启用 in_service *可否""",
        "is bin slot location loc locn flag flg y n yn",
    )),
    (Clue.STATUS, any_of(_STATUS)),
    (Clue.TYPE, any_of(_TYPE)),
]  # fmt: skip
_CLUES = {"orders": _ORDERS, "slots": _SLOTS}


def clue_in(header: str, role: str) -> Clue | None:
    """The first that fits."""
    texts, patterns = (words(header), _AFFIX.sub("", words(header))), _CLUES.get(role, ())
    return next((clue for text in texts for clue, each in patterns if each.search(text)), None)
