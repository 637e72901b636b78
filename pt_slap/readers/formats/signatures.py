"""What a file is, by its first bytes. Its name may say otherwise."""

import re

from pt_slap.errors import InputError

ZIP, OLE, PARQUET, GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1\x15", b"\x1f\x8b"
READABLE = "CSV, a workbook, Parquet or JSON"
_JSON = re.compile(rb'\s*(?:(?://|```).*\n)?\s*(?:\{\s*["}]|\[\s*[\[{\]])')
"""With a comment above it, it is still better refused as JSON than as CSV."""
_OTHERS = {
    rb"%PDF-": "a PDF file",
    rb"\{\\rtf": "an RTF document",
    rb"\xfd7zXZ": "packed with xz",
    rb"BZh[1-9]1AY": "packed with bzip2",
    rb"\x28\xb5\x2f\xfd": "packed with zstd",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"Rar!\x1a": "a RAR archive",
    rb".{257}ustar[\0 ]": "a tar archive",
    rb"\x1f\x8b|PK\x03\x04|\xd0\xcf\x11\xe0|PAR1\x15": "packed twice",
    rb"PK\x05\x06": "an empty zip archive",
    rb"SQLite format 3\0": "an SQLite database",
    rb"\0\x01\0\0Standard (?:Jet|ACE)": "an Access database",
    rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{3}\0.{4}\0\0": "a dBase file",
    rb"ARROW1\0|FEA1\0": "an Arrow or Feather file",
    rb"Obj\x01": "an Avro file",
    rb"ORC[\0-\x08\x0e-\x1f]": "an ORC file",
    rb"\x89HDF": "an HDF5 file",
    rb"\x80[\x04\x05]\x95": "a Python pickle",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": "an image",
    rb"ID;P": "a SYLK file",
    rb"(?i:MIME-Version:)": "a web archive (MHTML)",
    rb"(?i:\s*(?:<\?xml.{,200})?<(?:!doctype html|html|head|body|meta|table|style|div)\b)": (
        "an HTML page"
    ),
    rb"\s*<\?xml.{,2000}office:spreadsheet": "an Excel 2003 XML file",
    rb"\s*<\?xml|\s*<[\w:]+(?: [^<>]*)?>\s*<\w": "an XML file",
}


class NoTableError(InputError):
    """A file is of no format that is read."""


def is_json(start: bytes) -> bool:
    return bool(_JSON.match(start))


def refuse_other_formats(start: bytes, source: str) -> None:
    for signature, kind in _OTHERS.items():
        if re.match(signature, start[:4096], re.DOTALL):
            markup = "ML" in kind
            advice = (
                "open it in a spreadsheet and save it as .xlsx" if markup else f"give {READABLE}"
            )
            raise NoTableError(f"{source} is {kind}, which is not read; {advice}")
