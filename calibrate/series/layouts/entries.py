"""A table of any shape as entries: a place, a year and a cell, under the label of what it is."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from calibrate.errors import InputError, warn
from calibrate.series.cells import slug, text
from calibrate.series.cells.headings import dimension
from calibrate.series.cells.numbers import is_number
from calibrate.series.cells.places import Place, find_place
from calibrate.series.cells.years import read_year, read_year_or_serial
from calibrate.series.files.sheet import Row, Table

UNLABELLED = "value"
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|jumlah|sum|average|mean|purata)\b", re.I)
_NOTE = re.compile(r"[#*†]|(sources?|sumber|not[ea]s?)\b", re.I)
_PLACE_HEADING = re.compile(r"(.+) \[([A-Z]{3})\]")  # DataBank, with countries across


class Entry(NamedTuple):
    place: Place | None
    year: int
    cell: object
    where: str


def dimensions(table: Table, named: Mapping[str, str]) -> dict[str, int]:
    """The position of each column that says where, when or of what."""
    found: dict[str, int] = {}
    for index, heading in enumerate(table.headings):
        if kind := dimension(heading):
            found.setdefault(kind, index)
    if "date" in found:
        found.setdefault("year", found["date"])
    places = [kind for kind in ("district", "state", "country", "region") if kind in found]
    if "region" in places and "country" in places and _varies(table, found["region"]):
        # Regions within one country are the places; regions of the world are not.
        places = places if _varies(table, found["country"]) else ["region"]
    if places:
        found["place"] = found[places[0]]
    for role in ("year", "place"):
        if role in named and (column := table.column(slug(named[role]))) is not None:
            found[role] = column
    return found


def _varies(table: Table, column: int) -> bool:
    return len({text(row.at(column)) for row in table.rows} - {""}) > 1


def years_across(table: Table) -> dict[int, int]:
    years = {index: read_year(heading) for index, heading in enumerate(table.headings)}
    return {index: year for index, year in years.items() if year}


def entries(
    table: Table, found: Mapping[str, int], only: Collection[str] | None = None
) -> dict[str, list[Entry]]:
    """The table's cells by label, given its `dimensions`; `only` picks columns by slug."""
    across = years_across(table)
    rows = _rows_across(table, found, across) if across else _rows_down(table, found, only)
    by_label: dict[str, list[Entry]] = defaultdict(list)
    for label, entry in rows:
        by_label[label].append(entry)
    return dict(by_label)


def _rows_across(
    table: Table, found: Mapping[str, int], across: Mapping[int, int]
) -> Iterator[tuple[str, Entry]]:
    taken = {index for kind, index in found.items() if kind not in ("year", "date")}
    free = [index for index in range(min(across)) if index not in taken]
    worded = [index for index in free if _is_worded(table, index)]
    for index, heading in enumerate(table.headings):
        if index not in across and re.match(r"(19|20)\d\d", heading):
            warn(f"{table.name}: the column '{heading}' is not one whole year, and was left out.")
    for row, place in _placed(table, found):
        if _NOTE.match(text(row.at(0))) or not any(text(row.at(index)) for index in across):
            continue
        if all(read_year(row.at(index)) == year for index, year in across.items()):
            raise _second_table(table, row)
        check_width(table, row)
        words = [_label(row, found), *(text(row.at(index)) for index in worded)]
        label = " ".join(filter(None, words)) or UNLABELLED
        for index, year in across.items():
            yield label, Entry(place, year, row.at(index), table.where(row))


def _is_worded(table: Table, column: int) -> bool:
    cells = [row.at(column) for row in table.rows if text(row.at(column))]
    return sum(map(is_number, cells)) < len(cells) / 2


def _rows_down(
    table: Table, found: Mapping[str, int], only: Collection[str] | None
) -> Iterator[tuple[str, Entry]]:
    values = [
        index
        for index, name in enumerate(table.slugs)
        if name and index not in found.values() and (only is None or name in only)
    ]
    years = {row.number: read_year_or_serial(row.at(found["year"])) for row in table.rows}
    last = max((number for number, year in years.items() if year), default=0)
    for row, place in _placed(table, found):
        year = years[row.number]
        if year is None:
            _check_undated(table, row, found["year"], values, is_below=0 < last < row.number)
            continue
        check_width(table, row)
        where, of_row = table.where(row), _label(row, found)
        for index in values:
            heading = table.headings[index]
            if of_row and (country := _PLACE_HEADING.fullmatch(heading)):
                yield of_row, Entry(find_place(*country.groups()), year, row.at(index), where)
            else:
                is_bare = of_row and table.slugs[index] in (UNLABELLED, "nilai")
                label = of_row if is_bare else f"{of_row} {heading}".strip()
                yield label, Entry(place, year, row.at(index), where)


def _label(row: Row, found: Mapping[str, int]) -> str:
    name, code = (text(row.at(found.get(kind))) for kind in ("indicator", "indicator_code"))
    return f"{name} [{code}]".strip() if code else name


def _placed(table: Table, found: Mapping[str, int]) -> Iterator[tuple[Row, Place | None]]:
    """Each row with its place. A blank place is the one above, as merged cells leave it."""
    is_state = "place" in found and found["place"] != found.get("country")
    is_state = is_state and dimension(table.headings[found["place"]]) is not None
    place = None
    for row in table.rows:
        name, code = text(row.at(found.get("place"))), text(row.at(found.get("code")))
        if name or code:
            place = find_place(name, "" if is_state else code, is_state=is_state)
        yield row, place


def is_footer(row: Row) -> bool:
    return any(_TOTAL.match(text(cell)) or _NOTE.match(text(cell)) for cell in row.cells)


def _check_undated(table: Table, row: Row, column: int, values: list[int], is_below: bool) -> None:
    """Pass over titles, totals and footnotes, but never drop a row of figures in silence."""
    typed = text(row.at(column))
    if dimension(typed) == "year" and len([cell for cell in row.cells if text(cell)]) > 1:
        if any(slug(row.at(index)) != table.slugs[index] for index in values):
            raise _second_table(table, row)
    elif not any(is_number(row.at(index)) for index in values):
        return
    elif (is_below or is_footer(row)) and not typed[:1].isdigit():
        if not is_footer(row):
            warn(f"{table.where(row)} has figures but no year, and was left out.")
    else:
        raise InputError(
            f"{table.where(row)}: '{typed[:40]}' is not a year. Give each row one whole "
            "calendar year, such as 2024, or name the column with --column year=HEADER."
        )


def _second_table(table: Table, row: Row) -> InputError:
    return InputError(f"{table.where(row)} starts a second table. Give it a file of its own.")


def check_width(table: Table, row: Row) -> None:
    if table.separator == ",":
        width = len(table.headings)
        while width and not table.headings[width - 1]:
            width -= 1
        if any(map(is_number, row.cells[width:])):
            raise InputError(
                f"{table.where(row)} has more cells than the header. "
                "Put numbers that contain a comma in quotation marks."
            )
