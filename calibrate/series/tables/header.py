"""Finding the header among a sheet's first rows, and reading its rows together."""

from dataclasses import replace
from itertools import zip_longest

from calibrate.series.cells import slug, text
from calibrate.series.cells.dimensions import PERIODS, PLACES, dimension
from calibrate.series.cells.labels import label, prose
from calibrate.series.cells.meanings import heading_meaning
from calibrate.series.cells.numbers import is_missing, is_number
from calibrate.series.cells.periods import read_period
from calibrate.series.cells.places import known_place
from calibrate.series.cells.years import read_year, years_in
from calibrate.series.files.sheet import Row, Sheet, Table
from calibrate.series.hints import Hints
from calibrate.series.tables.headings import read_heading, years_across
from calibrate.series.tables.keys import is_dated, year_column
from calibrate.series.tables.rows import is_note

_MOST_TIERS = 4


def find_table(sheet: Sheet, hints: Hints) -> Table | None:
    ranked = [(rank, table) for table in sheet.tables() if (rank := _rank(table, hints))]
    if not ranked:
        return None
    table = _with_tiers(max(ranked, key=lambda pair: pair[0])[1], hints)
    if year_column(table, hints) is None and not years_across(table):
        year = _year_of_sheet(table)
        years = [
            year if any(map(is_number, r.cells)) and not is_note(r) else None for r in table.rows
        ]
        return table.with_column("year", years)
    return table


def _rank(table: Table, hints: Hints) -> int:
    """How much this row looks like the header, rather than a title or 'Date: 2024-05-01'."""
    headings, kinds = table.headings, set(map(dimension, table.headings))
    is_keyed = bool(kinds - {None, "key", "remark"}) or hints.column("place", table) is not None
    if across := years_across(table):
        if min(across) == 0 or any(is_number(h) for i, h in enumerate(headings) if i not in across):
            return 0
        years = set(across.values())
        is_run = len(years) > 2 and max(years) - min(years) < len(years)
        is_labelled = is_keyed or not headings[0] or prose(headings[0]).has_subject
        return 4 if is_run or (is_labelled and len(across) > 1) else int(is_keyed)
    if sum(map(bool, headings)) < 2:
        return 0
    is_named = any(map(table.has, hints.figure_slugs))
    has_figures = is_named or any(map(heading_meaning, headings))
    if (year := year_column(table, hints)) is not None:
        # A row that starts with a blank may be the years themselves, under the word 'Year'.
        has_dates = any(is_dated(row.at(year)) and row.at(0) for row in table.rows[:1])
        return 5 if has_figures or has_dates else 3
    is_split = not kinds.isdisjoint(PLACES + PERIODS)
    has_figures = has_figures or sum(read_period(heading) is not None for heading in headings) > 1
    has_figures = has_figures or any(map(_is_to_date, headings))
    return 2 if is_split and has_figures and _year_of_sheet(table) else 0


def _is_to_date(heading: str) -> bool:
    found = read_heading((heading,), is_across=False)
    return bool(found.words and found.span) or label(found.words).kinds == {"cumulative"}


def _year_of_sheet(table: Table) -> int | None:
    """The one year that the sheet's name gives, or else its title."""
    titles = [row.line for row in table.titles if prose(row.line).kinds - {"filler"}]
    titles += [row.line for row in table.titles if dimension(text(row.at(0))) == "year"]
    years = set(years_in(table.sheet) or years_in(" ".join(titles)))
    return years.pop() if len(years) == 1 else None


def _with_tiers(table: Table, hints: Hints) -> Table:
    """The table with the rows of its header joined, and merged cells spread to the right."""
    tiers, titles, rows = [table.headings], list(table.titles), table.rows
    year = None if years_across(table) else year_column(table, hints)
    while titles and len(tiers) < _MOST_TIERS and _is_above(titles[-1], tiers[0]):
        tiers.insert(0, titles.pop().texts)
    while rows and len(tiers) < _MOST_TIERS and _is_below(rows[0], table, year):
        tiers.append(["" if _says_nothing(cell) else cell for cell in rows[0].texts])
        rows = rows[1:]
    columns: list[list[str]] = []
    for cells in map(list, zip_longest(*tiers, fillvalue="")):
        first = next((depth for depth, cell in enumerate(cells) if cell), 0)
        if columns and any(columns[-1][first:]):
            cells[:first] = columns[-1][:first]
        columns.append(cells)
    stacks = [_distinct(cells) for cells in columns]
    headings = [" ".join(stack) for stack in stacks]
    return replace(table, headings=headings, stacks=stacks, titles=titles, rows=rows)


def _is_above(row: Row, header: list[str]) -> bool:
    """Whether this row groups the header's columns. A title is one cell, or starts a row."""
    cells = row.texts
    if is_note(row) or sum(map(bool, cells)) < 2:
        return False
    upper, lower = next(pair for pair in zip_longest(cells, header) if any(pair))
    return not upper or (not lower and dimension(upper) is not None)


def _is_below(row: Row, table: Table, year: int | None) -> bool:
    """Whether this row holds units or subheadings."""
    cells = row.texts
    if is_note(row) or any(is_number(cell) and cell.strip("'") != "000" for cell in cells):
        return False
    if year is not None:
        others = [cell for index, cell in enumerate(cells) if index != year]
        return not is_dated(row.at(year)) and any(others) and not known_place(row.line)
    first = min(years_across(table), default=1)
    return not all(map(is_missing, cells[first:]))


def _says_nothing(cell: str) -> bool:
    return is_missing(cell) or cell.lower() in ("unit", "units", "text")


def _distinct(cells: list[str]) -> tuple[str, ...]:
    """The rows of one heading. A column of years or places needs only the one that says so."""
    stack = tuple({slug(cell) or cell: cell for cell in cells if cell}.values())
    keys = [cell for cell in stack if dimension(cell) in ("year", "date", *PLACES, *PERIODS)]
    is_figures = any(read_year(c) or read_period(c) or known_place(c) for c in stack)
    return (keys[0],) if keys and not (is_figures or heading_meaning(stack[-1])) else stack
