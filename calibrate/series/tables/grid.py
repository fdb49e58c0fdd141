"""A sheet laid out: its table, the job of each column, and the rows that the user wants."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from calibrate.core.places import Place
from calibrate.series.cells.dimensions import GROUPS, dimension
from calibrate.series.cells.groups import is_total
from calibrate.series.cells.labels import label
from calibrate.series.cells.meanings import heading_meaning
from calibrate.series.cells.periods import PART_YEAR, YEAR, read_period, says_part_year
from calibrate.series.cells.years import read_date, read_year_and_period
from calibrate.series.files.sheet import Sheet, Table
from calibrate.series.hints import SHEET, Hints
from calibrate.series.tables.assigning import is_plain
from calibrate.series.tables.body import filled_down, is_merged_down, with_body
from calibrate.series.tables.captions import Captions
from calibrate.series.tables.columns import Job, jobs_of
from calibrate.series.tables.header import find_table
from calibrate.series.tables.headings import Heading, read_heading, years_across
from calibrate.series.tables.keys import PlaceColumns, place_columns, row_places, year_column
from calibrate.series.tables.publishers import Publisher, publisher_of
from calibrate.series.tables.sheets import side_by_side


@dataclass(frozen=True, eq=False)
class Grid:
    table: Table
    jobs: list[Job]
    places: dict[int, Place | None]  # by the number of the row
    captions: Captions
    publisher: Publisher | None
    place: Place | None  # of the whole table
    named: frozenset[str]  # the slugs of the headers that --column gives

    def columns(self, *jobs: Job) -> list[int]:
        return [index for index, job in enumerate(self.jobs) if job in jobs]

    @cached_property
    def year(self) -> int | None:
        return next(iter(self.columns(Job.YEAR)), None)

    @cached_property
    def headings(self) -> dict[int, Heading]:
        """Of the columns of figures."""
        tiers, is_across = self.table.tiers, self.year is None
        found = {i: read_heading(tiers[i], is_across=is_across) for i in self.columns(Job.FIGURES)}
        if is_across:
            return {index: heading for index, heading in found.items() if heading.year}
        for index in (i for i in found if self.table.slugs[i] in self.named):
            # --column says that it is the year's figure, whatever span its header speaks of.
            heading = Heading("") if found[index].span else found[index]
            found[index] = heading._replace(words=self.table.headings[index])
        return found

    @cached_property
    def has_periods(self) -> bool:
        cells = [] if self.year is None else self.table.values(self.year)
        has_dates = any(any(read_date(cell)) or read_year_and_period(cell) for cell in cells)
        is_across = any(heading.period != YEAR for heading in self.headings.values())
        return has_dates or is_across or Job.PERIOD in self.jobs

    @cached_property
    def starts_late(self) -> bool:
        """Whether its weeks or months do not go back to January, so that they cannot be summed."""
        periods = [heading.period for heading in self.headings.values()]
        for column in self.columns(Job.PERIOD):
            kind = dimension(self.table.headings[column])
            periods += (read_period(cell, kind) or YEAR for cell in self.table.values(column))
        return min((p.number for p in periods if p not in (YEAR, PART_YEAR)), default=1) > 1

    @cached_property
    def has_part_year(self) -> bool:
        """Whether a title, note or remark says that some year is not whole."""
        remarks = (cell for i in self.columns(Job.REMARK) for cell in self.table.values(i))
        return any(map(says_part_year, (*self.captions.titles, *self.captions.notes, *remarks)))

    @cached_property
    def alike(self) -> dict[int, list[int]]:
        """The columns that differ only in when or where they are for, under the first of them."""
        seen: Counter[Heading] = Counter()
        columns = defaultdict(list)
        for index, heading in self.headings.items():
            seen[heading] += 1  # 'Rate' may follow both 'Cases' and 'Deaths'.
            columns[heading.words, seen[heading]].append(index)
        return {own[0]: own for own in columns.values()}


def lay_out(sheet: Sheet, hints: Hints) -> list[Grid]:
    """The sheet's tables by year: one, none, or several side by side."""
    if (table := find_table(sheet, hints)) is None:
        return []
    if blocks := side_by_side(sheet, table, hints):
        return [grid for block in blocks for grid in lay_out(block, hints)]
    return [_grid(sheet, table, hints)]


def _grid(sheet: Sheet, table: Table, hints: Hints) -> Grid:
    if hints.column("year", table) is not None:
        hints.obeyed.add("year")
    year = None if years_across(table) else year_column(table, hints)
    table = with_body(table, year)
    publisher = publisher_of(table)
    if _is_a_group(sheet.title):
        table = replace(table.with_column(SHEET, [sheet.title] * len(table.rows)), sheet="")
    columns = place_columns(table, hints)
    if publisher is None:
        table = _with_labels_filled(table, columns)
    jobs = _without_twins(table, jobs_of(table, year, columns, hints), hints)
    if columns == (None, None) and Job.PLACE in jobs:
        columns = PlaceColumns(jobs.index(Job.PLACE), None)
    places = dict(zip((row.number for row in table.rows), row_places(table, columns), strict=True))
    if publisher and columns.code is not None:
        places = {number: _as_region(place) for number, place in places.items()}
    corner = table.headings[0] if year is None and label(table.headings[0]).has_subject else ""
    captions = Captions(table, corner)
    place = captions.place[0] if captions.place and not publisher else None
    named = frozenset(hints.figure_slugs)
    return Grid(hints.choose_rows(table), jobs, places, captions, publisher, place, named)


def _is_a_group(sheet: str) -> bool:
    said = label(sheet)
    return bool(read_period(sheet) or (said.is_narrow and said.is_bare) or is_total(sheet))


def _with_labels_filled(table: Table, places: PlaceColumns) -> Table:
    for index, heading in enumerate(table.headings):
        kind, written = dimension(heading), table.values(index)
        if "" not in written or kind == "remark" or heading_meaning(heading):
            continue
        is_label = kind in ("indicator", "disease", *GROUPS) or (
            len(written) > 2 and all(cell[:1].isalpha() for cell in written if cell)
        )
        cells = [str(row.at(index) or "").strip() for row in table.rows]
        if places == (index, None) or (is_label and is_merged_down(cells)):
            table = replace(table, rows=filled_down(table.rows, index))
    return table


def _without_twins(table: Table, jobs: list[Job], hints: Hints) -> list[Job]:
    """WHO gives each value twice: as a number, and as text with its bounds."""
    twins = [i for i, h in enumerate(table.headings) if jobs[i] is Job.FIGURES and is_plain(h)]
    has_bounds = any(label(heading).bounds for heading in table.headings)
    twins.sort(
        key=lambda i: (
            table.slugs[i] not in hints.figure_slugs,
            not any(table.values(i)),
            ("numeric" in table.slugs[i]) != has_bounds,
        )
    )
    is_doubled = any("numeric" in table.slugs[index] for index in twins)
    return [Job.KEY if is_doubled and i in twins[1:] else job for i, job in enumerate(jobs)]


def _as_region(place: Place | None) -> Place | None:
    """Among a publisher's countries, whatever has no country's code is a group of them."""
    return replace(place, is_aggregate=True) if place and not place.is_country else place
