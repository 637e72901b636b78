"""Text that is not UTF-8: whether Windows-1252 makes sense of it, and what else would."""

import re
from contextlib import suppress
from itertools import islice

from pt_slap.readers.notes import quoted

_ALPHABETS = (
    "äöüßé",
    "àâæçéèêëîïôœùûüÿ",
    "áéíñóúüºª¿¡",
    "áàâãçéêíóôõúºª",
    "àçèéíìïîòóùú",
    "åäæöøéüšž",
    "áäéèëíïóöúü",
    "áðéíóúýþæö",
)
"""German, French, Spanish, Portuguese, Italian and Catalan, Nordic, Dutch, Icelandic."""
_SIGNS = "\xa0\xad«»\u2018\u2019“”„\u2013—…•·°®©™€§\xb4"
"""Those that may touch a word."""
_WORD = re.compile(r"[A-Za-z]*+[^\x00-\x7f][A-Za-z\x80-\U0010ffff]*")
_WIDE_WORD = re.compile(rb"(?:[\x80-\xff][@-~]?|[A-Za-z])++")
"""In Shift JIS and GBK, the second byte of a character may be a sign such as `{`."""
_MEASURE = re.compile(r"[cdm]?m[²³]|[µ\xd7Øø][a-z]{0,2}|[½¼¾²³£¥¢±÷]", re.IGNORECASE)
_MISPLACED = re.compile(r"[ìù].|õ(?!e)|.[¿¡]|^[^a-zàéèåäöø]$|[^a-z]{4}|^[šžœ].$")
"""Western letters where no Western language has them, as Czech ě and Hungarian ő come out."""
_OTHERS = {
    "gbk": "Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp1251": "Cyrillic",
    "cp1250": "Central European",
}
_WORDS_TRIED = 2000
_ODD_SHARE = 0.25
"""Of the words with accents. A third or more of Polish or Czech ones are odd, and few Western."""


def foreign_word(lines: list[bytes]) -> bytes:
    """A word of these lines, if they are plainly not in Windows-1252."""
    texts = (text for line in lines for text in line.decode("latin-1").split())
    found = (word[0] for text in texts if not text.isascii() for word in _WORD.finditer(text[:200]))
    distinct = [word.encode("latin-1") for word in dict.fromkeys(islice(found, _WORDS_TRIED))]
    odd = [word for word in distinct if _is_odd(word.decode("cp1252", "replace"))]
    if len(odd) <= _ODD_SHARE * len(distinct):
        return b""
    whole = (word for line in lines if odd[0] in line for word in _WIDE_WORD.finditer(line))
    return next((word[0] for word in whole if odd[0] in word[0]), odd[0])


def _is_odd(word: str) -> bool:
    if re.fullmatch(r"[\u2019”][A-Za-rt-z]", word) or re.search(f"[{_SIGNS}]{{3}}", word):
        return True  # Shift JIS has its first bytes where Windows-1252 has quotation marks.
    for part in re.split(f"[{_SIGNS}]", word.lower()):
        accented = {letter for letter in part if not letter.isascii()}
        if not accented or _MEASURE.fullmatch(part):
            continue
        if _MISPLACED.search(part) or not any(accented <= set(each) for each in _ALPHABETS):
            return True
    return False


def advice(word: bytes) -> str:
    """How a word reads in the usual encodings, so that the user can tell which one is right."""
    readings = []
    for name, script in _OTHERS.items():
        with suppress(UnicodeError):
            readings.append(f"{name} ({script}) reads {quoted(word.decode(name))}")
    return "; ".join(["name its encoding with --encoding", *readings])
