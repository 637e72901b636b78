"""Codes that a spreadsheet has turned into numbers, dates or errors. They cannot be restored."""

import re
from collections import defaultdict

from pt_slap.readers.table import Table

_ADVICE = "export the file again, and open it with this column as text or not at all"
_NUMBER = re.compile(r"[0-9](?:[.,][0-9]+)?[Ee]\+[0-9]{2,3}")
_ERROR = re.compile(r"#(?:N/A|NV|REF!|VALUE!|WERT!|NAME\?|DIV/0!|NUM!|NULL!|#{3,})")
_DAY, _YEAR = "(?:0?[1-9]|[12][0-9]|3[01])", "(?:19|20)[0-9]{2}"
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_DATE = re.compile(
    rf"(?:{_DAY}/{_DAY}/[0-9]{{2}}|{_DAY}[-./]{_DAY}[-./]{_YEAR}|{_YEAR}[-/]{_DAY}[-/]{_DAY}"
    rf"|{_DAY}-{_MONTH}(?:-[0-9]{{2,4}})?|{_MONTH}-[0-9]{{2}})(?: 0?0:00(?::00)?)?"
)


def refuse_damage(table: Table, name: str) -> None:
    """Refuse a column of codes with `1.23E+11` or `#N/A` in it."""
    column = table[name]
    rounded = f"is spreadsheet damage: a long code was rounded to a number; {_ADVICE}"
    table.refuse(column.where(_NUMBER.fullmatch), name, rounded)
    table.refuse(column.where(_ERROR.fullmatch), name, "is spreadsheet damage: a formula failed")


def refuse_dates(table: Table, name: str) -> None:
    """Refuse codes that look like dates, where the other codes are written otherwise."""
    column = table[name]
    if not any(map(_DATE.fullmatch, column.values)):
        return
    by_shape = defaultdict(list)
    for code in column.values:
        by_shape[_shape(code)].append(code)
    dated = [codes for codes in by_shape.values() if all(map(_DATE.fullmatch, codes))]
    if len(dated) < len(by_shape):
        dates = {code for codes in dated for code in codes}
        cause = f"is spreadsheet damage: a code was turned into a date; {_ADVICE}"
        table.refuse(column.where(dates.__contains__), name, cause)


def _shape(code: str) -> str:
    return re.sub(
        r"[0-9]+|[^\W\d_]+", lambda run: "a9"[run[0].isdigit()] * (1 + (len(run[0]) > 3)), code
    )
