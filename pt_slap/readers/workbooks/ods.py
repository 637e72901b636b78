"""OpenDocument spreadsheets, where a few bytes can repeat a cell a billion times."""

import re
import zipfile
from collections import defaultdict
from xml.parsers import expat

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.notes import Notes
from pt_slap.readers.workbooks.book import Book, Merge, check_span, repacked

_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUES = ("value", "value-type", "string-value", "date-value", "time-value", "boolean-value")
_ERROR = re.compile(rb'(?: office:string-value="")? calcext:value-type="error"')
"""Without these, calamine reads the text that a failed formula shows."""


def vetted(archive: zipfile.ZipFile, content: bytes, source: str, notes: Notes) -> Book:
    xml, survey = archive.read("content.xml"), _Survey(source)
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = survey.start, survey.end
    parser.CharacterDataHandler = lambda text: survey.add_text(len(text))
    parser.EntityDeclHandler = lambda *_: survey.add_text(limits.WORKBOOK_BYTES + 1)
    try:
        parser.Parse(xml, True)
    except (expat.ExpatError, LookupError) as error:
        raise InputError(f"{source} cannot be read as a workbook: {error}") from None
    revealed, errors = _ERROR.subn(b"", xml)
    content = repacked(archive, {"content.xml": revealed}) if errors else content
    return Book(content, survey.from_1904, survey.merges)


class _Survey:
    """Bounds the span and the text of the sheets, which calamine holds all at once."""

    def __init__(self, source: str) -> None:
        self.from_1904 = False
        self.merges: dict[str, list[Merge]] = defaultdict(list)
        self._source, self._sheet = source, ""
        self._row = self._column = self._rows = self._columns = 0
        self._height = self._width = 1
        self._text = self._earlier_cells = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell(attributes)
        elif tag == "table:table-row":
            self._column, self._height = 0, _count(attributes, "table:number-rows-repeated")
        elif tag == "text:s":
            self.add_text(_count(attributes, "text:c"))
        elif tag == "table:table":
            self._earlier_cells += self._rows * self._columns
            check_span(self._earlier_cells, 1, self._source)
            self._sheet = attributes.get("table:name", "")
            self._row = self._rows = self._columns = 0
        elif tag == "table:null-date":
            self.from_1904 = attributes.get("table:date-value", "").startswith("1904")

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self._row += self._height

    def _cell(self, attributes: dict[str, str]) -> None:
        self._width = _count(attributes, "table:number-columns-repeated")
        if (span := _count(attributes, "table:number-rows-spanned")) > 1:
            first, last = (self._row, self._column), (self._row + span - 1, self._column)
            self.merges[self._sheet].append((first, last))
        self._column += self._width
        if "table:formula" in attributes or any(f"office:{v}" in attributes for v in _VALUES):
            self.add_text(sum(map(len, attributes.values())))
            self._rows = self._row + self._height
            self._columns = max(self._columns, self._column)
            check_span(self._rows, self._columns, self._source)

    def add_text(self, length: int) -> None:
        self._text += length * self._width * self._height
        if self._text > limits.WORKBOOK_BYTES:
            raise InputError(
                f"{self._source} repeats its cells to over {limits.WORKBOOK_BYTES >> 20:,} MiB, "
                "which is the limit for a workbook"
            )


def _count(attributes: dict[str, str], name: str) -> int:
    digits = attributes.get(name, "").strip().lstrip("+0")
    return int(digits[:12]) if digits.isascii() and digits.isdigit() else 1
