"""Excel 97 workbooks. Their records, as in [MS-XLS], are found by their bytes."""

import re

from pt_slap.readers.workbooks.book import Book

_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_ERROR = re.compile(rb"(\x05\x02\x08\x00.{6})" + _CODE + rb"\x01", re.DOTALL)
_FAILED = re.compile(rb"(\x06\x00.{8})\x02.(?=" + _CODE + rb".{3}\xff\xff)", re.DOTALL)
_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"
"""Date1904, with CalcPrecision, which always follows it."""


def vetted(content: bytes) -> Book:
    """Other bytes may look like an error, so only a copy is changed, whose values go unused."""
    flagged = _FAILED.sub(b"\\1\x01\x00", _ERROR.sub(b"\\1\x01\x00", content))
    return Book(content, _FROM_1904 in content, flagged=None if flagged == content else flagged)
