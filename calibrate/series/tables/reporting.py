"""The account of a table: what each of its titles, columns and labels became."""

from collections.abc import Iterator

from calibrate.core.lists import some
from calibrate.series.account import PASSED_OVER, Item
from calibrate.series.cells.labels import prose
from calibrate.series.cells.periods import says_part_year
from calibrate.series.cells.units import Unit
from calibrate.series.facts import INPUT
from calibrate.series.hints import UNLABELLED
from calibrate.series.tables.columns import Job
from calibrate.series.tables.contents import Contents
from calibrate.series.tables.grid import Grid


def unused_labels(contents: Contents) -> list[str]:
    """Those that no series uses. A model's inputs are among them."""
    senses = contents.senses.values()
    used = {sense.name for sense in senses if sense.meaning and sense.meaning.series != INPUT}
    return list(dict.fromkeys(sense.name for sense in senses if sense.name not in used))


def quoted(name: str, grid: Grid) -> str:
    if name != UNLABELLED:
        return f"'{name}'"
    named = sorted({meaning.role for meaning in grid.captions.subjects})
    both = f" and whose title names both {' and '.join(named)}" if len(named) > 1 else ""
    return f"unlabelled figures, whose header is '{name}'{both}"


def account(grid: Grid, contents: Contents) -> Iterator[Item]:
    table, captions = grid.table, grid.captions
    place = grid.place.name if grid.place else ""
    for kind, lines in (
        ("sheet", [table.sheet]),
        ("title", captions.titles),
        ("note", captions.notes),
    ):
        for line in filter(None, lines):
            yield Item(table.name, kind, line, _uses(grid, line) or PASSED_OVER)
    for index, (heading, job) in enumerate(zip(table.headings, grid.jobs, strict=True)):
        if job in (Job.GROUP, Job.DISEASE, Job.UNKNOWN, Job.REMARK):
            read_as = PASSED_OVER if job is Job.UNKNOWN else job.value
            values = some(filter(None, table.values(index)), 6)
            yield Item(table.name, "column", f"{heading} ({values})", read_as)
        elif heading and index not in grid.headings:
            is_used = job in (Job.YEAR, Job.PERIOD, Job.PLACE, Job.INDICATOR)
            yield Item(table.name, "column", heading, job.value if is_used else PASSED_OVER)
    for (labels, _), sense in contents.senses.items():
        item = Item(table.name, "rows" if labels else "column", sense.name)
        if sense.meaning:
            part = "".join(f", {group}" for _, group in sense.groups)
            item = item._replace(
                read_as=sense.meaning.name + part, unit=sense.meaning.unit, place=place
            )
        yield item
    yield from (Item(table.name, "rows", disease) for disease in contents.other_diseases)


def _uses(grid: Grid, line: str) -> str:
    captions, said = grid.captions, prose(line)
    naming_place = captions.place[1] if captions.place else None
    uses = {
        "subject": line in captions.subject_lines and said.has_subject,
        "unit": said.unit != Unit(),
        "place": grid.place and line in (grid.place.name, naming_place),
        "part of a year": not grid.publisher and says_part_year(line),
    }
    return ", ".join(use for use, applies in uses.items() if applies)
