"""Years, written as numbers or as dates."""

import re
from datetime import date, timedelta
from functools import lru_cache

from calibrate.series.cells import text

_YEAR = r"(1[89]\d\d|2[01]\d\d)"
_MONTH = r"(?:jan|feb|ma[rcy]|apr|mei|ju[nl]|aug|ogo|sep|o[ck]t|nov|dec|dis)[a-z]*\.?"
_CLOCK = r"(?:[t ]\d\d?:\d\d[\d:.+ apmz-]*)?"
_FLAG = r"(?: ?(?:[*†‡]+|[pref]|\((?:[a-z]|prov\w*\.?|prelim\w*\.?|sementara)\)|\[\w\]))?"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?:yr|x|year |tahun )?{_YEAR}(?:[.,]0+)?{_FLAG}",
        rf"{_YEAR} \[yr\d{{4}}\]",
        rf"{_YEAR}[-/.]\d\d?[-/.]\d\d?{_CLOCK}",
        rf"\d\d?[-/.]\d\d?[-/.]{_YEAR}{_CLOCK}",
        rf"\d\d?[- ]{_MONTH}[- ]{_YEAR}",
        rf"{_MONTH} \d\d?,? {_YEAR}",
    )
]
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def read_year(cell: object) -> int | None:
    return _year_in(text(cell).lower())


@lru_cache(maxsize=1024)
def _year_in(typed: str) -> int | None:
    # A spreadsheet's number format reaches the years too: 2,024.
    typed = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", typed)
    for form in _FORMS:
        if found := form.fullmatch(typed):
            return int(found[1])
    return None


def read_year_or_serial(cell: object) -> int | None:
    """In a column of years, also a date that lost its format, if it begins or ends a year."""
    if serial := re.fullmatch(r"([2-5]\d{4})(\.0)?", text(cell)):
        day = _SPREADSHEET_EPOCH + timedelta(int(serial[1]))
        return day.year if (day.month, day.day) in ((1, 1), (12, 31)) else None
    return read_year(cell)
