"""Codes that a spreadsheet has turned into numbers, dates or errors. They cannot be restored."""

import re
from collections import defaultdict
from collections.abc import Callable

from pt_slap.model.arrays import Bools
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes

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


def refuse_dates(table: Table, name: str, notes: Notes) -> None:
    """Refuse codes that look like dates, where the other codes are written otherwise."""
    column = table[name]
    if not any(map(_DATE.fullmatch, column.values)):
        return
    by_shape = defaultdict(list)
    for code in column.values:
        by_shape[_shape(code)].append(code)
    if not by_shape.keys() & {"9-9-9", "9.9.9"}:
        by_shape.pop("9/9/9", None)  # 01/02/03 is a code, unless it stands among 01-02-03.
    dates = {
        code for codes in by_shape.values() if all(map(_DATE.fullmatch, codes)) for code in codes
    }
    rows = column.where(dates.__contains__)
    if rows.all():
        notes.notice(f"{table.at(rows)}: every {name} looks like a date; is it spreadsheet damage?")
    else:
        table.refuse(rows, name, f"is spreadsheet damage: a code became a date; {_ADVICE}")


def refuse_lost_zeros(table: Table, unfit: Bools, fits: Callable[[str], object]) -> None:
    """Refuse slot codes that fit the pattern only with zeros in front."""
    lost = table["slot"].where(
        lambda code: code.isdigit() and (fits("0" + code) or fits("00" + code))
    )
    cause = f"fits the pattern only with a leading zero, which may be spreadsheet damage; {_ADVICE}"
    table.refuse(unfit & lost, "slot", cause)


def _shape(code: str) -> str:
    return re.sub(
        r"[0-9]+|[^\W\d_]+", lambda run: "a9"[run[0].isdigit()] * (1 + (len(run[0]) > 3)), code
    )
