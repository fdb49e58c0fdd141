"""Every cell that has a meaning, as a part: with its place, year, period and groups."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from calibrate.core.errors import InputError
from calibrate.core.language import translatable
from calibrate.series.cells import text
from calibrate.series.cells.cutoffs import without_cutoff
from calibrate.series.cells.dimensions import dimension
from calibrate.series.cells.groups import WHOLE, group_of, is_total
from calibrate.series.cells.labels import label, prose
from calibrate.series.cells.meanings import Meaning
from calibrate.series.cells.numbers import Covered, is_missing
from calibrate.series.cells.periods import PART_YEAR, PER_YEAR, YEAR
from calibrate.series.cells.remarks import is_planned
from calibrate.series.facts import OWN_TABLE, Fact, Origin, typed_origin
from calibrate.series.hints import Hints
from calibrate.series.tables.caveats import planned_years
from calibrate.series.tables.columns import Job
from calibrate.series.tables.contents import Contents
from calibrate.series.tables.grid import Grid
from calibrate.series.tables.parts import Group, Part, Split
from calibrate.series.tables.senses import Evidence, Sense
from calibrate.series.tables.timing import Timing
from calibrate.series.tables.values import counted, number_readers, read_cell

_PLANNED = translatable("are marked as a target or a forecast, and are left out")


def splits_of(grid: Grid, contents: Contents, hints: Hints) -> dict[int, Split]:
    splits = {}
    for column in grid.columns(Job.GROUP, Job.DISEASE, Job.UNKNOWN):
        heading, is_unknown = grid.table.headings[column], grid.jobs[column] is Job.UNKNOWN
        is_one = len({text(row.at(column)) for row, _ in contents.rows}) == 1
        is_chosen = hints.chooses(heading) or (
            is_one and (contents.is_self_contained or contents.is_named)
        )
        splits[column] = Split(is_unknown, heading, is_chosen)
    return splits


def group_in(split: Split, written: str) -> Group:
    if split.is_unknown:
        return Group(WHOLE if is_total(written) else written.casefold() or "(blank)", written)
    is_origin = "citizenship" in dict(label(split.name).groups)
    return Group(group_of(written, "origin" if is_origin else dimension(split.name)), written)


def extract(grid: Grid, contents: Contents, hints: Hints) -> Iterator[Part]:
    table, splits, timing = grid.table, splits_of(grid, contents, hints), Timing(grid)
    used: dict[tuple[str, ...], list[tuple[int, Sense, Meaning]]] = defaultdict(list)
    for (labels, column), sense in contents.senses.items():
        if sense.meaning:
            used[labels] += ((each, sense, sense.meaning) for each in grid.alike[column])
    rows = [(row, used[labels]) for row, labels in contents.rows if labels in used]
    cells, meanings, last = defaultdict(list), {}, defaultdict[str | None, int](int)
    for row, figures in rows:
        for column, sense, meaning in figures:
            cells[sense.name].append(without_cutoff(row.at(column))[0])
            meanings[sense.name] = meaning
            if grid.publisher and not is_missing(row.at(column)):
                last[meaning.series] = max(last[meaning.series], timing.year(row, column))
    readers, origins = number_readers(table, cells, hints, counted(meanings)), {}
    titled = prose(" ".join(grid.captions.headlines)).kinds
    planned = set() if grid.publisher else planned_years(grid.captions)
    written: set[object] = set()
    for row, figures in rows:
        groups = {split: group_in(split, text(row.at(i))) for i, split in splits.items()}
        remarks, where = timing.remarks(row), table.where(row)
        kinds = titled.union(*(label(remark).kinds for remark in remarks))
        for column, sense, meaning in figures:
            year = timing.year(row, column)
            if (key := (sense.name, year)) not in origins:
                origins[key] = _origin(grid, contents, sense, year, last[meaning.series])
            place = grid.headings[column].place or grid.places[row.number] or grid.place
            blank = Fact(
                place, meaning.series, meaning.measure, year, math.nan, origins[key], where
            )
            if meaning.measure == "count":
                _check_merged(row.at(column), blank, written)
            cell, aside = without_cutoff(row.at(column))
            noted = [*remarks, aside] if aside else remarks
            period = timing.period(row, column, noted if meaning.is_tb else None)
            own = {Split(False, d, is_column=False): Group(g, g) for d, g in sense.groups}
            for fact in read_cell(cell, sense.name, meaning, readers[sense.name], blank):
                if meaning.is_tb and (year in planned or any(map(is_planned, remarks))):
                    fact, period = blank._replace(caveat=_PLANNED), YEAR
                said = kinds | label(sense.name).kinds if period != YEAR else kinds
                part = Part(fact, period, groups | own if own else groups, said, table, row)
                if period == PART_YEAR:
                    cutoff = timing.cutoff(row, column, noted, "cumulative" in said)
                    part = part._replace(cutoff=cutoff)
                elif period.per_year == PER_YEAR["week"] and "cumulative" in said:
                    part = part._replace(cutoff=timing.date_reached(row, column))
                yield part


def _check_merged(cell: object, blank: Fact, written: set[object]) -> None:
    """A count may be merged over the rows of its own place and year, but not over another's."""
    if not isinstance(cell, Covered):
        written.add(blank.key)
    elif blank.key not in written:
        raise InputError(
            f"{blank.where}: the count of {blank.year} is merged with that of another year or "
            "place. Unmerge it and give each its own or, for states that report together, write "
            "one row such as 'Kuala Lumpur & Putrajaya'."
        )


def _origin(grid: Grid, contents: Contents, sense: Sense, year: int, last: int) -> Origin:
    if grid.publisher and sense.meaning:
        return grid.publisher.origin(grid.table, sense.meaning, year, last)
    is_certain = sense.evidence >= Evidence.CODE or "estimate" in label(sense.name).kinds
    origin = typed_origin(grid.table.name)
    return replace(origin, basis="" if contents.has_tb else OWN_TABLE, is_certain=is_certain)
