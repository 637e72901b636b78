"""Units of length and of volume, as headers and cells name them."""

import re
import unicodedata
from decimal import Decimal

from pt_slap.readers.headers.vocabulary import DEPTH, VOLUME

_LENGTHS = {
    "mm millimetre millimeter millimetres millimeters": "0.1",
    "cm centimetre centimeter centimetres centimeters": "1",
    "dm": "10",
    "m metre meter metres meters": "100",
    'in inch inches "': "2.54",
    "ft foot feet": "30.48",
}
_VOLUMES = {
    "l ltr litre liter litres liters": "1",
    "dl": "0.1",
    "cl": "0.01",
    "ml cc ccm": "0.001",
    "cbm": "1000",
    "cft": "28.316846592",
}
CENTIMETRES = {name: Decimal(size) for names, size in _LENGTHS.items() for name in names.split()}
LITRES = {name: Decimal(size) for names, size in _VOLUMES.items() for name in names.split()} | {
    cubed.format(name): size**3 / 1000
    for name, size in CENTIMETRES.items()
    for cubed in ("{}3", "cu{}", "cubic{}")
}
_OTHERS = ("gal", "gallon", "gallons", "qt", "pt", "oz", "floz", "yd", "yd3", "kg", "lb", "lbs")
"""Units that differ between countries, or are seldom meant. They are recognised, to be refused."""
_ANY = {*CENTIMETRES, *LITRES, *_OTHERS}

_STEMS = " ".join([*VOLUME.values(), *DEPTH]).split()
_HEADER = re.compile(
    r"(?:unit|item|product|sku|slot|bin|location|gross|inner|inside|usable|max|maximum)?"
    rf"(?P<stem>{'|'.join(_STEMS)})(?:(?:in)?(?P<unit>{'|'.join(sorted(_ANY))}))?"
)
_CELL = re.compile(r'(?P<number>.{0,60}?[0-9.,]) ?(?P<unit>[^\W\d_][^0-9]{0,20}3?|")')
"""The bounds are beyond any number and any unit, and keep the time short on long text."""


def stem(key: str) -> str:
    """`length` for `binlengthmm`. A capacity with no unit may count pieces, so it has no stem."""
    found = _HEADER.fullmatch(key)
    if not found or (found["stem"] == "capacity" and found["unit"] not in LITRES):
        return ""
    return found["stem"]


def spelling(unit: str) -> str:
    """`cuft` for `Cu. Ft.`, and `m3` for `m^3`."""
    return re.sub(r"[ .^]", "", unicodedata.normalize("NFKC", unit).casefold())


def in_header(header: str) -> str:
    """The last unit that a header names, if any."""
    plain = unicodedata.normalize("NFKC", header).casefold().replace("^", "")
    words = re.findall(r'[^\W_]+|"', re.sub(r"\b(cu|cubic)[ ._]+", r"\1", plain.replace("_", " ")))
    if (known := _HEADER.fullmatch("".join(words))) and known["unit"]:
        return known["unit"]
    # A lone L is a length, and "in" before another word is no inch.
    units = [w for k, w in enumerate(words, 1) if w in _ANY and (w != "in" or k == len(words))]
    return units[-1] if units and len(plain) > 1 else ""


def in_cell(text: str) -> tuple[str, str]:
    """The number, and the unit that follows it, if any."""
    found = _CELL.fullmatch(unicodedata.normalize("NFKC", text))
    if not found or re.fullmatch(r"[eE][-+]?3", found["unit"]):
        return text, ""
    return found["number"], spelling(found["unit"])
