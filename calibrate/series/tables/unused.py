"""Warnings for columns of numbers: those left unused, and those named against their header."""

import re

from calibrate.core.language import translatable
from calibrate.core.lists import some
from calibrate.core.messages import warn
from calibrate.series.cells.dimensions import dimension
from calibrate.series.cells.groups import is_total
from calibrate.series.cells.labels import label
from calibrate.series.cells.numbers import is_missing
from calibrate.series.cells.periods import says_part_year
from calibrate.series.cells.vocabulary import SUBGROUPS
from calibrate.series.cells.years import years_in
from calibrate.series.hints import UNLABELLED
from calibrate.series.tables.columns import Job
from calibrate.series.tables.contents import Contents
from calibrate.series.tables.grid import Grid
from calibrate.series.tables.reporting import quoted, unused_labels
from calibrate.series.tables.senses import Evidence, Sense

_QUALIFIER = re.compile(
    r"ages?|umur|usia|sex|gender|jantina|months?|bulan|weeks?|minggu|quarters?|days|hari|units?"
    r"|mult\w*|scale|skala|factor|power|complete\w*|kelengkapan|reporting"
)
_SUMMARIES = {"mean", "median", "average", "avg", "purata", "ratio", "nisbah"}
_SEXES = {"l", "p", "m", "f"}


def check_figures(grid: Grid, contents: Contents) -> None:
    unused = unused_labels(contents)
    for column in grid.columns(Job.FIGURES):
        heading = grid.table.headings[column]
        if column not in grid.headings and years_in(heading):
            warn(
                "part_year",
                "{file}: the column '{column}' is not one whole year, and was left out.",
                file=grid.table.name,
                column=heading,
            )
        elif column not in grid.headings and not is_total(heading):  # not of all the years
            unused.append(heading)
    idle = {*unused, *(heading for heading in grid.table.headings if dimension(heading) == "age")}
    for column in grid.columns(Job.FIGURES, Job.KEY):
        heading = grid.table.headings[column]
        if heading in idle and contents.has_tb and _may_qualify(heading, grid.table.values(column)):
            warn_unknown(grid, heading, grid.table.values(column))
    if doubts := [quoted(name, grid) for name in unused if _may_be_figures(name, grid, contents)]:
        warn(
            "unused_columns",
            "{file}: not used: {columns}. To use one, name it with --column.",
            file=grid.table.name,
            columns=some(doubts),
        )
    if any(sense.evidence is Evidence.LAYOUT for sense in contents.senses.values()):
        warn(
            "untitled_grid",
            "{file} does not say what it counts, and is read as notified TB cases. If it is "
            "anything else, say so in a title above the header, such as 'TB deaths'.",
            file=grid.table.name,
        )
    for name, sense in {sense.name: sense for sense in contents.senses.values()}.items():
        if sense.evidence is Evidence.USER and sense.meaning and (but := _against(sense, grid)):
            warn(
                "named_column",
                "{file}: '{column}' is read as a whole year's {meaning}, {unit}, as asked, "
                "but {but}. Check it.",
                file=grid.table.name,
                column=name,
                meaning=sense.meaning.name,
                unit=sense.meaning.unit,
                but=but,
            )


def warn_unknown(grid: Grid, heading: str, values: list[str]) -> None:
    warn(
        "unknown_column",
        "{file}: the column '{column}' ({values}) was not understood. Check that it does "
        "not change what the figures are.",
        file=grid.table.name,
        column=heading,
        values=some(values, 4),
    )


def _may_qualify(heading: str, values: list[str]) -> bool:
    """Whether these numbers may say whom, when or in what unit the others count."""
    said, written = label(heading), {value for value in values if not is_missing(value)}
    if said.has_subject or said.words & _SUMMARIES or not written:
        return False
    if said.is_narrow or said.words & SUBGROUPS:
        return written <= {"0", "1", "2"}
    return written == {"1"} or any(map(_QUALIFIER.fullmatch, said.words))


def _may_be_figures(name: str, grid: Grid, contents: Contents) -> bool:
    said = label(name)
    if said.unknown and set(said.unknown) <= _SEXES and contents.has_tb:
        return False  # 'Kes L', beside their total
    is_figure = said.has_subject and not said.bounds
    return is_figure or name == UNLABELLED or (is_total(name) and not grid.has_periods)


def _against(sense: Sense, grid: Grid) -> str:
    """What the table says against the role that --column gave."""
    said, titled = label(sense.name), {each.series for each in grid.captions.subjects}
    is_cases = sense.meaning is not None and sense.meaning.series == "notifications"
    if is_cases and ("deaths" in said.kinds or titled == {"deaths"}):
        return translatable(
            "its header or title speaks of deaths, which --column deaths=HEADER reads"
        )
    is_periodic = said.kinds & {"monthly", "cumulative"} or says_part_year(sense.name)
    if is_periodic and not grid.has_periods:
        return translatable("its header speaks of another period")
    numbers = [word for word in said.unknown if word.isdigit() and not years_in(word)]
    has_unit = {"per", "setiap", "hundred", "hundreds", "ratus", "billion", "billions", "log"}
    if said.unit.per is None and (has_unit & set(said.unknown) or any(len(n) > 1 for n in numbers)):
        return translatable("its header may have a unit that was not understood")
    return ""
