"""Titles, notes and remarks that make figures less than a whole year of everyone's TB."""

from collections.abc import Collection

from calibrate.series.cells import slug
from calibrate.series.cells.labels import prose
from calibrate.series.cells.periods import MONTH_NUMBER, says_part_year, says_up_to
from calibrate.series.cells.remarks import MARK, STAMP, is_about_people, is_planned
from calibrate.series.cells.vocabulary import OTHER_MEASURES
from calibrate.series.cells.years import years_in
from calibrate.series.tables.captions import Captions


def part_years(captions: Captions, years: Collection[int]) -> tuple[set[int], set[str]]:
    """The years, and the footnote marks, that a line says are not whole."""
    dated: set[int] = set()
    marked: set[str] = set()
    last = max(years, default=0)
    for line in (captions.sheet, *captions.titles, *captions.notes):
        named, mark = years_in(line), MARK.match(line)
        if STAMP.search(line) and named[-1:] == [last]:
            dated.add(last)
        if not says_part_year(line) or is_about_people(line):
            continue
        is_title = line not in captions.notes and not mark
        if mark and not named:
            marked.add(mark[0])
        elif is_title and len(named) != 1 and not says_up_to(line):
            dated.update(years)  # 'January-June, 2020-2024'
        else:
            dated.add(max(named, default=last))
    return dated, marked


def planned_years(captions: Captions) -> set[int]:
    """The years that a note, such as '2025 is a projection', says did not happen yet."""
    named = (years_in(line) for line in captions.notes if is_planned(line))
    return {year for years in named if years for year in range(min(years), max(years) + 1)}


def mark_of(cell: str) -> str:
    return found[-1] if (found := MARK.findall(cell)) else ""


def is_part_year(remark: str, year: int) -> bool:
    if STAMP.search(remark) and years_in(remark)[-1:] == [year]:
        return True
    return says_part_year(remark) and year in (years_in(remark) or [year])


def loose_words(captions: Captions, line: str, explained: Collection[str]) -> list[str]:
    """The words of a title that neither the vocabulary nor the table accounts for."""
    place = captions.place[0].name if captions.place else ""
    known = {*explained, *slug(place).split("_"), *MONTH_NUMBER}
    return [word for word in prose(line).unknown if word not in known]


def is_other_measure(captions: Captions, explained: Collection[str]) -> bool:
    """Whether the titles are about something else, so that a plain 'Rate' may be too."""
    words = (w for line in captions.headlines for w in loose_words(captions, line, explained))
    notes = map(prose, captions.notes)
    is_percent = any(said.unknown == ("percent",) and "rate" in said.kinds for said in notes)
    return is_percent or not OTHER_MEASURES.isdisjoint(words)
