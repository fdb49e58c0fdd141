"""A refusal or a warning for all that a table says and its reading does not reflect."""

from calibrate.core.errors import InputError
from calibrate.core.lists import some
from calibrate.core.messages import warn
from calibrate.series.cells import text
from calibrate.series.cells.dimensions import dimension
from calibrate.series.cells.groups import WHOLE, are_everyone
from calibrate.series.cells.labels import prose
from calibrate.series.cells.numbers import is_missing
from calibrate.series.cells.periods import says_part_year
from calibrate.series.cells.places import find_country
from calibrate.series.cells.remarks import is_planned
from calibrate.series.cells.states import states_in
from calibrate.series.cells.vocabulary import SUBGROUPS
from calibrate.series.hints import Hints
from calibrate.series.tables.columns import Job
from calibrate.series.tables.contents import Contents
from calibrate.series.tables.diseases import is_tb
from calibrate.series.tables.extracting import group_in, splits_of
from calibrate.series.tables.free_text import check_free_text, doubt_in_row, warn_narrow
from calibrate.series.tables.grid import Grid
from calibrate.series.tables.unused import check_figures, warn_unknown

_NAMES = {"name", "nama", "nation", "territory", "economy"}


def check(grid: Grid, contents: Contents, hints: Hints) -> None:
    _check_titles(grid, contents)
    _check_splits(grid, contents, hints)
    if grid.publisher:
        return
    _check_places(grid, hints)
    check_free_text(grid, contents)
    check_figures(grid, contents)


def _check_titles(grid: Grid, contents: Contents) -> None:
    for line in grid.captions.headlines:
        said = prose(line)
        groups = {group for _, group in said.groups} if said.is_narrow else set()
        if (groups | (said.words & SUBGROUPS)) <= contents.words:
            continue
        if not (contents.is_self_contained or contents.has_named_column):
            role = "cases" if contents.has_tb else "population"
            role = "deaths" if {m.series for m in contents.meanings} == {"deaths"} else role
            remedy = (
                "Add a column with their own population" if contents.has_tb else "Give everyone's"
            )
            raise InputError(
                f"{grid.table.name}: by its title, '{line}', the counts are of some people or "
                f"cases only. {remedy} or, to use them as they are, "
                f"name their column, as in --column {role}=HEADER."
            )
        warn_narrow(grid.table.name, line)


def _check_splits(grid: Grid, contents: Contents, hints: Hints) -> None:
    for column, split in splits_of(grid, contents, hints).items():
        values = list(dict.fromkeys(text(row.at(column)) for row, _ in contents.rows))
        groups = {group_in(split, value).name for value in values}
        if WHOLE in groups or are_everyone(groups):
            continue
        is_ignored = split.is_unknown and not grid.publisher and not hints.chooses(split.name)
        if grid.jobs[column] is Job.DISEASE and not any(map(is_tb, values)):
            warn(
                "other_disease",
                "{file}: {diseases} is not TB, and is read as if it were, as asked.",
                file=grid.table.name,
                diseases=some(values),
            )
        elif split.is_chosen and not split.is_unknown:
            warn_narrow(grid.table.name, f"{split.name}: {some(values)}")
        elif is_ignored and (unread := [v for v in values if _is_unread(v, contents)]):
            warn_unknown(grid, split.name, unread)


def _is_unread(value: str, contents: Contents) -> bool:
    if is_missing(value) or says_part_year(value) or is_planned(value):
        return False
    return bool(prose(value).unknown or doubt_in_row(value, contents))


def _check_places(grid: Grid, hints: Hints) -> None:
    """Countries under an unknown heading may be where people are from, and not where they are."""
    for column in grid.columns(Job.PLACE):
        heading, values = grid.table.headings[column], grid.table.values(column)
        is_told = dimension(heading) or column == hints.column("place", grid.table)
        is_abroad = any(map(find_country, values)) and not any(map(states_in, values))
        if is_abroad and len(values) > 1 and not is_told and set(prose(heading).unknown) - _NAMES:
            warn_unknown(grid, heading, values)
