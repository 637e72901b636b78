"""Our names for the columns of each table, and the headers that other programs give them."""

# Known headers, the likeliest first. Case, spaces, punctuation, a last word such as "No.", "ID"
# or "Code", and anything in brackets are ignored.
WAVE = """wave picklist pickinglist pickwave picktour tour pickbatch batchtransfer whsedocument
    warehousedocument warehousework work tanum transferorder transportauftrag warehouseorder
    pickticket pickliste welle"""
_SALES_ORDER = """order orderreference salesorder customerorder pickorder pickingorder invoice
    delivery deliverynote shipment vbeln auftrag auftrags bestell lieferschein commande pedido
    document salesdocument sourcedocument transfer picking source reference so voucher beleg
    mblnr ordine bestelling zamowienie ncommande nocommande numerodecommande numerodepedido
    nrzamowienia numerzamowienia заказ номерзаказа tranid tcorder amazonorder"""
_SKU = """sku lineitemsku variantsku productsku itemsku currentsku stockcode matnr
    productinternalreference internalreference defaultcode itemno itemnumber itemcode itemid
    productcode productid productnumber material item article artikel product part articulo
    produit produto producto articolo prodotto"""
_SHORT_SKU = "artnr artno codprod codart codearticle codigoarticulo indeks артикул itemrefname"
"""In SLOTS, which may have no SKUs, these are found by their values."""
_BIN = "slot bin slotname binname lgpla storagebin binlocation lagerplatz wmslocation slid"
_PLACE = """location locationname storagelocation picklocation locator emplacement ubicacion
    locations ubicazione endereco locatie"""
_SITE = "site warehouse lgnum werks"
_SIZE = "size slotsize binsize sizeclass containersize storagebintype lptyp grosse"
_ZONE = "zone storagezone temperaturezone"
VOLUME = {  # These may have a word such as "Bin" in front, and a unit behind: see `units.stem`.
    "litres": "litres liters litre liter volume volumen volum vol cubage cube capacity",
    "length": "length lange laenge laeng longueur",
    "width": "width breite breit largeur",
    "height": "height hohe hoehe hauteur",
}
DEPTH = ("depth", "tiefe")
_UNITS = {
    "volume_unit": "volumeunit volumeuom voleh",
    "length_unit": "lengthunit lengthuom dimensionunit dimensionsunit dimensionuom meabm",
}

_AMOUNTS = ("qty", "quantity", "units", "menge", "smenge", "quantite", "cantidad", "quantidade")
OUT = ("out", "issue", "issued", "outward", "abgang", "ausgang", "sortie", "salida", "saida")
IN = ("in", "receipt", "received", "inward", "zugang", "eingang", "entree", "entrada")
OUT_QUANTITY = tuple(key for way in OUT for it in _AMOUNTS for key in (way + it, it + way))
"""A ledger may have a column for each direction."""
IN_QUANTITY = tuple(key for way in IN for it in _AMOUNTS for key in (way + it, it + way))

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
        "order": f"{WAVE} {_SALES_ORDER}",
        "sku": f"{_SKU} {_SHORT_SKU}",
        "date": """date pickdate pickingdate pickedat orderdate invoicedate postingdate
            registeringdate transactiondate qdatu bdatu createdat createdon creationdate
            createddatetime createddate documentdate shipdate shipmentdate deliverydate
            effectivedate scheduleddate datetime timestamp day datum fecha picktime""",
        "qty": f"""qty quantity lineitemquantity pickedqty qtypicked pickqty pickedquantity
            quantitypicked workquantity orderqty orderquantity orderedqty qtyordered
            quantityordered pcs pieces menge vsolm nistm quantite cantidad
            {" ".join(OUT_QUANTITY)} quantitydone qtydone donequantity quantitytopick
            qtytopick""",
        "slot": f"{_BIN} vlpla sourcebin frombin {_PLACE} sourcelocation fromlocation from",
        "site": _SITE,
        "tour": f"tour {WAVE.replace(' tour ', ' ')} cart pickcart trolley",
        "picker": """picker pickername pickedby operator employee worker user username
            confirmedby qname kommissionierer mitarbeiter benutzer preparateur operario""",
        "description": _DESCRIPTION,
    },
    "slots": {
        "slot": f"{_BIN} vlpla {_PLACE}",
        "aisle": "aisle gang gasse allee pasillo rua corredor corsia",
        "bay": "bay feld travee predio campata",
        "level": "level shelflevel tier ebene niveau nivel livello",
        "position": "position pos platz posicion posicao posizione apto apartamento",
        "side": "side seite",
        "size": _SIZE,
        "zone": _ZONE,
        "max_weight": "maxweight maximumweight weightlimit weightcapacity maxload maxkg lgewi",
        "locked": "locked lock islocked blocked isblocked blockmovement gesperrt",
        "sku": _SKU,
        "description": _DESCRIPTION,
        "stock": """onhand qtyonhand quantityonhand onhandqty onhandquantity stock stockqty
            stocklevel physicalinventory actualqty balanceqty gesme gesamtbestand bestand
            lagerbestand quantity qty menge quantite cantidad quantidade estoque existencias
            giacenza voorraad verme available availableqty availablequantity qtyavailable
            quantityavailable availablestock""",
        "reserve": "reserve",
        "bin_place": "binplace",
        "pt_slap": "ptslap",
        "node": "node",
        "sequence": """sequence picksequence pickingsequence walksequence
            travelsequence sortsequence sortorder sort seq pickseq""",
        "site": _SITE,
        **VOLUME,
        **_UNITS,
    },
    "skus": {
        "sku": f"{_SKU} {_SHORT_SKU} no code",
        "size": _SIZE,
        "zone": _ZONE,
        "weight": "weight grossweight unitweight netweight brgew ntgew gewicht poids peso",
        "expected_lines": """expectedlines expectedorderlines expectedpicks expecteddemand
            forecastlines demandforecast forecast demand expected""",
        "like": "like likesku likeitem similarto similarsku",
        # Only here is a bare name the SKU's, and it is shorter than a web shop's description.
        "description": f"name title nom nombre {_DESCRIPTION}",
        **VOLUME,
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
RANKS = {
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
MEASURES = tuple(VOLUME)
NUMBERS = (
    "weight",
    "max_weight",
    "bottom_first",
    "expected_lines",
    *MEASURES,
    "seconds",
    "metres",
    "x",
    "y",
    "sequence",
)
"""Columns whose decimals matter."""
JOINABLE = (
    *("order", "tour", "sku", "date", "slot", "aisle", "side", "position", "node"),
    *("size", "zone", "site", "like", "picker", "from", "to"),
)
"""Columns that may be made of several."""
PLAN = (
    *("slot", "aisle", "bay", "level", "side", "node", "sequence", "size", "zone", "max_weight"),
    *(*MEASURES, "locked", "sku", "reserve", "bin_place", "pt_slap"),
)
"""The columns that a plan may have."""
ASIDE = ("tour", "picker", "description", "position", "stock", *VOLUME, *_UNITS)
"""Columns that have no effect, not even on the choice of the header, until `Table.use` asks."""
