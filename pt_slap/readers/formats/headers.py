"""Which row is the header, and which column is which."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from pt_slap.errors import InputError
from pt_slap.model.warehouse import RULE_COLUMNS
from pt_slap.readers.formats import units
from pt_slap.readers.formats.cells import clean
from pt_slap.readers.notes import Notes, quoted, some

# Known headers, the likeliest first. Case, spaces, punctuation, a last word such as "No.", "ID"
# or "Code", and anything in brackets are ignored.
_WAVE = """wave picklist pickinglist pickwave picktour tour pickbatch batchtransfer whsedocument
    warehousedocument warehousework work tanum transferorder transportauftrag warehouseorder
    pickticket pickliste welle"""
_SALES_ORDER = """order orderreference salesorder customerorder pickorder pickingorder invoice
    delivery deliverynote shipment vbeln auftrag auftrags bestell lieferschein commande pedido
    document salesdocument sourcedocument transfer picking source reference so"""
_SKU = """sku lineitemsku variantsku productsku itemsku currentsku stockcode matnr
    productinternalreference internalreference defaultcode itemno itemnumber itemcode itemid
    productcode productid productnumber material item article artikel product part articulo
    produit"""
_BIN = "slot bin slotname binname lgpla storagebin binlocation lagerplatz wmslocation"
_PLACE = "location locationname storagelocation picklocation locator emplacement ubicacion"
_SITE = "site warehouse lgnum werks"
_SIZE = "size slotsize binsize sizeclass containersize storagebintype lptyp grosse"
_ZONE = "zone storagezone temperaturezone"
_VOLUME = {  # These may have a word such as "Bin" in front, and a unit behind: see `units.stem`.
    "litres": "litres liters litre liter volume volumen volum vol cubage cube capacity",
    "length": "length lange laenge laeng longueur",
    "width": "width breite breit largeur",
    "height": "height hohe hoehe hauteur",
}
_DEPTH = ("depth", "tiefe")
_UNITS = {
    "volume_unit": "volumeunit volumeuom voleh",
    "length_unit": "lengthunit lengthuom dimensionunit dimensionsunit dimensionuom meabm",
}
_DESCRIPTION = """productname itemname lineitemname skuname articlename materialname partname
    producttitle itemtitle productdisplayname productdescription itemdescription skudescription
    materialdescription articledescription partdescription itemdesc maktx arktx materialkurztext
    artikelbezeichnung materialbezeichnung produktbezeichnung artikelname produktname
    artikelbeschreibung artikeltext nomduproduit libellearticle libelleproduit designationarticle
    nombredelproducto nombreproducto descripciondelproducto descripciondelarticulo description
    description1 desc descr shorttext kurztext bezeichnung bezeichnung1 beschreibung designation
    libelle descripcion denominacion"""
_KNOWN = {
    "orders": {
        "order": f"{_WAVE} {_SALES_ORDER}",
        "sku": _SKU,
        "date": """date pickdate pickingdate pickedat orderdate invoicedate postingdate
            registeringdate transactiondate qdatu bdatu createdat createdon creationdate
            createddatetime createddate documentdate shipdate shipmentdate deliverydate
            effectivedate scheduleddate datetime timestamp day datum fecha picktime""",
        "qty": """qty quantity lineitemquantity pickedqty qtypicked pickqty pickedquantity
            quantitypicked workquantity orderqty orderquantity orderedqty qtyordered
            quantityordered pcs pieces menge vsolm nistm quantite cantidad""",
        "slot": f"{_BIN} vlpla sourcebin frombin {_PLACE}",
        "site": _SITE,
        "tour": f"tour {_WAVE.replace(' tour ', ' ')} cart pickcart trolley",
        "picker": """picker pickername pickedby operator employee worker user username
            confirmedby qname kommissionierer mitarbeiter benutzer preparateur operario""",
        "description": _DESCRIPTION,
    },
    "slots": {
        "slot": f"{_BIN} vlpla {_PLACE}",
        "aisle": "aisle gang gasse allee pasillo",
        "bay": "bay feld travee",
        "level": "level shelflevel tier ebene niveau nivel",
        "side": "side seite",
        "size": _SIZE,
        "zone": _ZONE,
        "max_weight": "maxweight maximumweight weightlimit weightcapacity maxload maxkg lgewi",
        "locked": "locked lock islocked blocked isblocked blockmovement gesperrt",
        "sku": _SKU,
        "description": _DESCRIPTION,
        "reserve": "reserve",
        "bin_place": "binplace",
        "pt_slap": "ptslap",
        "node": "node",
        "sequence": """sequence picksequence pickingsequence walksequence
            travelsequence sortsequence sortorder sort seq pickseq""",
        "site": _SITE,
        **_VOLUME,
        **_UNITS,
    },
    "skus": {
        "sku": f"{_SKU} no code",
        "size": _SIZE,
        "zone": _ZONE,
        "weight": "weight grossweight unitweight netweight brgew ntgew gewicht poids peso",
        "expected_lines": """expectedlines expectedorderlines expectedpicks expecteddemand
            forecastlines demandforecast forecast demand expected""",
        "like": "like likesku likeitem similarto similarsku",
        # Only here is a bare name the SKU's, and it is shorter than a web shop's description.
        "description": f"name title nom nombre {_DESCRIPTION}",
        **_VOLUME,
        **_UNITS,
    },
    "paths": {
        "from": "from fromnode source",
        "to": "to tonode target",
        "seconds": "seconds secs",
        "metres": "metres meters",
        "one_way": "oneway",
    },
    "nodes": {"node": "node name id", "x": "x", "y": "y"},
}
FIELDS = {role: tuple(known) for role, known in _KNOWN.items()}
"""Our names for the columns of each table."""
_RANKS = {
    role: {name: {word: k for k, word in enumerate(text.split())} for name, text in known.items()}
    for role, known in _KNOWN.items()
}
NEEDED = {
    "orders": ("order", "sku"),
    "slots": ("slot",),
    "skus": ("sku",),
    "paths": ("from", "to"),
    "nodes": ("node", "x", "y"),
}
"""The columns that each table must have. The first is its key."""
ON_REQUEST = ("node", "sequence")
"""Columns of SLOTS that are read only if the warehouse file has a use for them."""
FORECAST = ("expected_lines", "like")
"""Columns of SKUS that are read only with `place_new`."""
SIDES = ("length", "width", "height")
MEASURES = tuple(_VOLUME)
ASIDE = ("tour", "picker", "description", *_VOLUME, *_UNITS)
"""Columns that have no effect, not even on the choice of the header, until `Table.use` asks."""
_HINTS: dict[str, dict[str, tuple[str, ...]]] = {
    "orders": {"qty": ("qty", "quantity")},
    "slots": {
        "size": ("size",),
        "zone": ("zone",),
        "max_weight": ("maxweight", "weight"),
        "locked": ("locked",),
        "sequence": ("seq", "sort", "route", "rank"),
    },
    "skus": {"size": ("size",), "zone": ("zone",), "weight": ("weight",)},
    "paths": {},
    "nodes": {},
}
"""Columns that change the plan if they are missed, and words that point to them."""
_ENDING = re.compile(r"(number|nummer|num|no|nr|id|code|kg|lbs?)$")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_LONGEST_HEADER = 200
"""Characters. A longer cell is text and not a header, so no time is spent matching it."""


@dataclass(frozen=True)
class Header:
    """A row, and where it has each of our columns."""

    cells: tuple[str, ...]
    index: Mapping[str, int]
    rivals: Mapping[str, tuple[int, ...]]
    """Other columns that could have been meant."""
    missing: tuple[str, ...]

    @property
    def merit(self) -> tuple[bool, int]:
        return not self.missing, len(self.index.keys() - ASIDE)

    def beats(self, earlier: "Header") -> bool:
        """Whether this row is the likelier header. Among equals, it displaces only a title."""
        if self.merit != earlier.merit:
            return self.merit > earlier.merit
        return sum(map(bool, earlier.cells)) < min(2, sum(map(bool, self.cells)))


def recognise(row: Sequence[str], role: str, named: Mapping[str, str]) -> Header:
    """Read a row as a header. `named` has the user's choices; `""` turns a column off.

    With `sales_order` turned off, a wave is never taken for the order. A rule's column is
    in `named` under the rule's key, and may be read for something else as well.
    """
    cells = tuple(map(clean, row))
    if role == "slots" and _is_plan(cells):
        named = (
            {k: v for k, v in named.items() if not v and k in ON_REQUEST}
            if "pt_slap" in cells
            else {k: v for k, v in named.items() if not v or _named(cells, v)}
        )
    keys = [_keys(cell) for cell in cells]
    rules = {name: header for name, header in named.items() if name in RULE_COLUMNS}
    found = {k: _named(cells, header) for k, header in named.items() if header and k not in rules}
    taken = {columns[0] for name, columns in found.items() if columns and name != "description"}
    for name, ranks in _RANKS[role].items():
        if name not in named:
            ranked = sorted(
                (min(hits), k)
                for k, forms in enumerate(map(_stems, keys) if name in _VOLUME else keys)
                if k not in taken
                and (hits := [(ranks[key], n) for n, key in enumerate(forms) if key in ranks])
            )
            found[name] = [k for _, k in ranked]
    if role in ("slots", "skus") and (lacking := [s for s in SIDES if found.get(s) == []]):
        depths = [k for k, forms in enumerate(keys) if set(_stems(forms)) & set(_DEPTH)]
        if not named.get(lacking[0]):  # A depth is whichever side has no column.
            found[lacking[0]] = [k for k in depths if k not in taken]
    _apply_vendor_rules(found, [forms[0] for forms in keys], role, named)
    found |= {name: _of_rule(cells, header, found) for name, header in rules.items()}
    wanted = [*NEEDED[role], *(k for k, header in named.items() if header and k != "description")]
    if (described := found.pop("description", None)) and found.get("sku"):
        found["description"] = described  # Last, as `TableBuilder.add_descriptions` needs.
    return Header(
        cells,
        {name: columns[0] for name, columns in found.items() if columns},
        {name: tuple(columns[1:]) for name, columns in found.items() if columns[1:]},
        tuple(name for name in wanted if not found.get(name)),
    )


def _is_plan(cells: Sequence[str]) -> bool:
    """A plan has our headers, whatever the file that it was made from had."""
    place = {"node"} if "node" in cells else {"aisle", "bay"}
    return (
        {"slot", *place, "level", "sku"} <= set(cells) <= {"", *FIELDS["slots"]} - {"description"}
    )


@lru_cache(maxsize=4096)
def _keys(header: str) -> tuple[str, ...]:
    """The forms in which a header may be known, the most exact first."""
    if len(header) > _LONGEST_HEADER:
        return ("",)
    bare = _BRACKETS.sub("", header)
    paths = re.split(r"[/.](?=\w)", bare)  # Order Lines/Product, LTAP.MATNR
    forms = [_key(header), _key(bare)]
    if len(paths) > 1 and _key(paths[-1]) not in ("id", "reference", "no", "code"):
        forms += [_key("".join(paths[1:])), _key(paths[-1])]
    return (*forms, *(_ENDING.sub("", form) for form in forms if not form.startswith("reference")))


@lru_cache(maxsize=4096)
def _stems(forms: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(units.stem, forms))


def _key(header: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


def _named(cells: Sequence[str], header: str) -> list[int]:
    exact = [k for k, cell in enumerate(cells) if cell == header]
    return exact or [k for k, cell in enumerate(cells) if _key(cell) == _key(header) != ""]


def _of_rule(cells: Sequence[str], header: str, found: Mapping[str, list[int]]) -> list[int]:
    """The column of that header, or else the one that we read under that name, as `Gross Weight`
    is `weight`, or else those that have it in a looser form, as `Family Code` has `family`."""
    key = _key(header)
    return (
        _named(cells, header)
        or found.get(key, [])[:1]
        or [k for k, cell in enumerate(cells) if key and key in _keys(cell)]
    )


def _apply_vendor_rules(
    found: dict[str, list[int]], keys: list[str], role: str, named: Mapping[str, str]
) -> None:
    """Headers whose meaning depends on their neighbours."""
    slots = found.get("slot", [])
    sites = [k for k in slots[1:] if keys[k] == "locationcode"]
    if sites and "site" not in named:  # Business Central
        found["slot"], found["site"] = [k for k in slots if k not in sites], sites
    if role != "orders" or "order" in named:
        return
    if "lineitemsku" in keys and "name" in keys:  # Shopify
        found["order"] = [keys.index("name")]
    if "itemcodeitems" in keys and "id" in keys:  # ERPNext. Elsewhere, an ID may be a line's.
        found["order"].append(keys.index("id"))
    orders = found["order"]
    sales = [k for k in orders if not _is_wave(keys[k])]
    if "sales_order" in named:
        found["order"] = [k for k in sales if k not in found.get("tour", [])]
    elif sales and _is_wave(keys[orders[0]]):
        found["order"], found["sales_order"] = [k for k in orders if k not in sales], sales[:1]


def _is_wave(key: str) -> bool:
    return not {key, _ENDING.sub("", key)}.isdisjoint(_WAVE.split())


def accept(header: Header, role: str, named: Mapping[str, str], where: str, notes: Notes) -> None:
    """Refuse a header that lacks a column or has one twice, and mention any close choice."""
    cells = header.cells
    if not any(cells):
        raise InputError(f"{where} is empty")
    for name in header.missing:
        has = f"among {some(filter(None, cells), 12)}"
        if named.get(name):
            user = f"[rules] {name}" if name in RULE_COLUMNS else f"{role}.{name}"
            raise InputError(f"{where}: no column {quoted(named[name])} for {user} {has}")
        raise InputError(
            f"{where}: no {name} column {has}; name it with --column {role}.{name}=HEADER"
        )
    if "pt_slap" not in cells:
        for name, wanted in named.items():
            if wanted and _is_plan(cells) and not _named(cells, wanted):
                notes.notice(
                    f"{where} has a plan's columns, so {role}.{name} = {wanted!r} is not used"
                )
    _mention_near_misses(header, role, named, where, notes)
    mention_rivals(
        header, [name for name in header.rivals if name not in ASIDE], role, where, notes
    )


def mention_rivals(header: Header, names: list[str], role: str, where: str, notes: Notes) -> None:
    """Refuse one of these columns if it is there twice, and mention any close choice."""
    cells = header.cells
    for name in filter(header.rivals.__contains__, names):
        chosen, others = cells[header.index[name]], [cells[k] for k in header.rivals[name]]
        if chosen in others:
            raise InputError(f"{where}: two columns are called {quoted(chosen)}; rename one")
        if name in RULE_COLUMNS:
            raise InputError(
                f"{where}: [rules] {name} could mean {some([chosen, *others])}; give the header "
                "exactly"
            )
        if chosen != name:
            notes.notice(
                f"{where}: the {name} is read from {quoted(chosen)}, not {some(others)}; "
                f"--column {role}.{name}=HEADER chooses another"
            )


def _mention_near_misses(
    header: Header, role: str, named: Mapping[str, str], where: str, notes: Notes
) -> None:
    unread = [cell for k, cell in enumerate(header.cells) if k not in header.index.values()]
    for name, words in _HINTS[role].items():
        near = [
            cell
            for cell in unread
            if any(word in _key(cell) for word in words)
            or get_close_matches(_key(cell), words, 1, 0.75)
        ]
        if near and name not in header.index and name not in named:
            notes.notice(
                f"{where}: column {quoted(near[0])} is not read; if it is the {name}, "
                f"name it with --column {role}.{name}=HEADER"
            )
