"""Warnings for titles, sheet names, notes and remarks that the reading does not reflect."""

import re
from collections.abc import Iterator

from calibrate.core.lists import some
from calibrate.core.messages import warn
from calibrate.series.cells import slug
from calibrate.series.cells.dimensions import dimension
from calibrate.series.cells.labels import prose
from calibrate.series.cells.numbers import is_missing
from calibrate.series.cells.periods import says_part_year, without_spans
from calibrate.series.cells.places import known_place
from calibrate.series.cells.remarks import CREDIT, Doubt, doubt_about, is_planned, unread_words
from calibrate.series.cells.states import states_in
from calibrate.series.cells.units import Unit
from calibrate.series.cells.vocabulary import OTHER_MEASURES, SUBGROUPS
from calibrate.series.cells.years import years_in
from calibrate.series.tables.captions import GENERIC_SHEET, is_credit, without_address
from calibrate.series.tables.caveats import loose_words
from calibrate.series.tables.columns import Job
from calibrate.series.tables.contents import Contents
from calibrate.series.tables.grid import Grid

_LOCAL = re.compile(r"\b(district|daerah|hospital|clinic|klinik|kabupaten|puskesmas|pkd)\b", re.I)
_FREE_TEXT = re.compile(r"remark|note|comment|status|flag|catatan|nota|keterangan")
_SCOPE = re.compile(
    r"\b(week|month|quarter)(s|ly)?\b|\b(minggu|bulan|suku|district|daerah|clinic|sample|average)"
)
_BARE_NUMBER = re.compile(r"[\d/% ]{1,5}")


def check_free_text(grid: Grid, contents: Contents) -> None:
    _check_titles(grid, contents)
    doubts: dict[Doubt | None, dict[str, None]] = {}
    for said, doubt in (*_notes(grid, contents), *_remarks(grid, contents)):
        doubts.setdefault(doubt, {})[said[:200]] = None
    if Doubt.NARROW in doubts:
        warn_narrow(grid.table.name, some(doubts[Doubt.NARROW], 4))
    if Doubt.UNREAD in doubts and contents.has_tb:
        warn(
            "unread_note",
            "{file} says {said}, which was not understood. Check that the figures are all the TB "
            "of the place, for whole years.",
            file=grid.table.name,
            said=some((f"'{said}'" for said in doubts[Doubt.UNREAD]), 4),
        )


def warn_narrow(file: str, said: str) -> None:
    warn(
        "subgroup",
        "{file} says '{said}', so its figures may be of some people, cases or months only. "
        "Check that the population, and any other source, are of the same.",
        file=file,
        said=said[:400],
    )


def _check_titles(grid: Grid, contents: Contents) -> None:
    captions = grid.captions
    for line in captions.headlines:
        said, loose = prose(line), loose_words(captions, line, contents.words)
        if not grid.has_periods:
            loose += sorted(said.kinds & {"monthly", "cumulative"})
        if line == captions.sheet:
            is_idle = GENERIC_SHEET.fullmatch(line) or not _borrows_people(grid, contents)
            loose = [w for w in loose if w in OTHER_MEASURES or (not is_idle and unread_words(w))]
        elif not (said.has_subject or said.kinds & {"tb", "rate"}):
            loose = loose if contents.has_tb and doubt_about(line) else []
        if loose and not (said.words & SUBGROUPS or said.is_narrow or says_part_year(line)):
            other = [word for word in loose if word in OTHER_MEASURES]
            warn(
                "title",
                "{file}: in the title or sheet name '{title}', '{words}' "
                + ("suggests another measure. " if other else "was not understood. ")
                + "Check that the figures are all the TB of the place.",
                file=captions.file,
                title=line,
                words=" ".join(other or loose),
            )


def _borrows_people(grid: Grid, contents: Contents) -> bool:
    """Whether it names no place, and so would be divided by the whole country's population."""
    return grid.place is None and Job.PLACE not in grid.jobs and not contents.is_self_contained


def _notes(grid: Grid, contents: Contents) -> Iterator[tuple[str, Doubt | None]]:
    captions, has_places = grid.captions, Job.PLACE in grid.jobs
    own = slug(grid.place.key).split("_") if grid.place else []
    known = contents.words.union(own)
    for line in (*filter(is_credit, captions.titles), *captions.notes):
        if has_places and known_place(line.strip(" -.")):
            continue  # a row without figures
        if is_planned(line) and years_in(line):
            continue  # That is obeyed.
        is_source = line in captions.titles or CREDIT.match(line)
        states = [s for s in states_in(without_address(line)) if not set(s.split("_")) <= {*own}]
        if is_source and (has_places or grid.place):
            states = []
        if states or (is_source and _LOCAL.search(line) and _borrows_people(grid, contents)):
            yield line, Doubt.NARROW
        elif is_source:
            yield line, doubt_about(f"Source: {line}", known)
        else:
            other = Doubt.UNREAD if _is_of_another(line, contents) else None
            yield line, doubt_about(line, known) or other


def _remarks(grid: Grid, contents: Contents) -> Iterator[tuple[str, Doubt | None]]:
    for column in grid.columns(Job.REMARK):
        heading = grid.table.headings[column]
        is_free = dimension(heading) == "remark" and _FREE_TEXT.search(slug(heading))
        for value in (value for value in grid.table.values(column) if not is_missing(value)):
            if is_free:
                yield f"{heading}: {value}", doubt_in_row(value, contents)
            elif dimension(heading) != "coverage":
                yield f"{heading}: {value}", doubt_about(f"Source: {value}")


def doubt_in_row(value: str, contents: Contents) -> Doubt | None:
    """Beside one row, even a known word or a bare number may say what its figure is."""
    said = prose(value)
    if is_planned(value):
        return None
    if doubt := doubt_about(value):
        return doubt
    if states_in(without_address(value)):
        return Doubt.NARROW
    if _SCOPE.search(without_spans(value)) and not says_part_year(value):
        return Doubt.UNREAD
    is_number = _BARE_NUMBER.fullmatch(without_spans(value).strip()) and not years_in(value)
    is_code = len(value) == 1 and value.lower() not in "prf*"  # provisional, revised or final
    is_unread = is_number or is_code or said.unit != Unit() or _is_of_another(value, contents)
    return Doubt.UNREAD if is_unread else None


def _is_of_another(remark: str, contents: Contents) -> bool:
    """Whether it speaks of deaths or estimates, and the table was not read as having them."""
    kinds, series = prose(remark).kinds, {meaning.series for meaning in contents.meanings}
    is_estimate = "estimate" in kinds and "population" not in kinds and "incidence" not in series
    return is_estimate or ("deaths" in kinds and "deaths" not in series)
