"""Sheets to facts: by a fixed layout if the headings are one's, and else by the general reader."""

from calibrate.core.errors import InputError
from calibrate.core.lists import some
from calibrate.core.messages import warn
from calibrate.series.account import Item
from calibrate.series.cells.numbers import is_number
from calibrate.series.facts import Reading
from calibrate.series.files.sheet import Sheet
from calibrate.series.hints import SHEET, Hints
from calibrate.series.layouts.exported import read_exported
from calibrate.series.layouts.inputs import read_typed_inputs
from calibrate.series.layouts.measurements import read_measurements
from calibrate.series.layouts.populations import read_dosm, read_un
from calibrate.series.layouts.who import read_who
from calibrate.series.tables.grid import lay_out
from calibrate.series.tables.publishers import publisher_of
from calibrate.series.tables.reader import read_grids
from calibrate.series.tables.sheets import check_annotations, without_lone_month

_LAYOUTS = (read_exported, read_who, read_dosm, read_un, read_measurements)
_LONGEST_NOTES = 30  # rows


def read_sheets(name: str, sheets: list[Sheet], hints: Hints) -> Reading:
    """All that one source holds. If that is nothing, `refusal` says why."""
    if titles := [sheet.title for sheet in sheets if sheet.title]:
        kept = hints.kept(SHEET, titles)
        sheets = [sheet for sheet in sheets if sheet.title in kept or not sheet.title]
    readings, grids, rest = [], [], []
    for sheet in sheets:
        if reading := _fixed(sheet, hints):
            readings.append(reading)
        elif own := lay_out(without_lone_month(sheet, titles), hints):
            grids += own
        else:
            rest.append(sheet)
            continue
        check_annotations(sheet)
    if not readings and not grids:
        return Reading(refusal=_no_table(name, sheets))
    for sheet in rest:
        if sum(any(map(is_number, row.cells[1:])) for row in sheet.rows) > 1:
            warn(
                "unused_sheet", "{sheet} has no table by year, and was left out.", sheet=sheet.name
            )
        elif len(sheet.rows) <= _LONGEST_NOTES:
            for grid in grids:
                grid.captions.notes += [row.line for row in sheet.rows]
    readings += [read_grids(name, grids, hints)] if grids else []
    return _together(name, readings, [Item(s.name, "sheet", s.title) for s in rest])


def read_inputs(name: str, sheets: list[Sheet], hints: Hints) -> Reading:
    """The inputs in a publisher's file or in a typed table."""
    is_published = any(map(publisher_of, (table for sheet in sheets for table in sheet.tables())))
    readings = [read_sheets(name, sheets, hints)] if is_published else []
    if not any(fact.is_input for reading in readings for fact in reading.facts):
        own = (_fixed(s, hints) or read_typed_inputs(s, hints) for s in sheets)
        readings = [] if any(r.facts for r in readings) else list(filter(None, own))
    facts = [fact for reading in readings for fact in reading.facts if fact.is_input]
    if not facts:
        raise InputError(
            f"{name} holds no inputs. Give --inputs a table such as year,bcg_coverage, WHO's "
            "outcomes, the World Bank's birth or death rate, or Our World in Data's BCG coverage."
        )
    return Reading(facts, account=[item for reading in readings for item in reading.account])


def _fixed(sheet: Sheet, hints: Hints) -> Reading | None:
    for table in sheet.tables():
        if table.column(*hints.figure_slugs) is not None and "time" not in hints.columns:
            return None
        for layout in _LAYOUTS:
            if reading := layout(table, hints):
                return reading
    return None


def _together(name: str, readings: list[Reading], passed_over: list[Item]) -> Reading:
    facts = [fact for reading in readings for fact in reading.facts]
    others = [other for reading in readings for other in reading.others]
    account = [item for reading in readings for item in reading.account] + passed_over
    timed = [reading.measurements for reading in readings if reading.measurements is not None]
    if timed and (facts or len(timed) > 1):
        raise InputError(f"{name} holds more than one table. Give the one by time its own file.")
    if timed:
        return Reading(measurements=timed[0], account=account)
    if facts or all(reading.is_companion for reading in readings):
        is_malaysian = any(reading.is_malaysian for reading in readings)
        return Reading(facts, None, others, not facts, account, is_malaysian)
    if not others:
        return Reading(refusal=f"{name} has a header but no figures. Add a row for each year.")
    role = next((reading.likely_role for reading in readings if reading.likely_role), "cases")
    return Reading(
        refusal=f"{name} holds {some(others, 4)}, but no TB cases, incidence, deaths or "
        "population. Give another file or, if a column is all of one of those, name it as in "
        f"--column {role}=HEADER."
    )


def _no_table(name: str, sheets: list[Sheet]) -> str:
    rows = [row for sheet in sheets for row in sheet.rows[:10]]
    if not rows:
        return f"{name} is empty. It needs a header, such as year,cases,population."
    widest = max(rows, key=lambda row: sum(map(bool, row.texts)))
    first = widest.texts[0]
    time = "HEADER" if is_number(first) or not first else first[:30]
    return (
        f"{name} has no table of figures by year: row {widest.number} holds "
        f"{some(repr(cell[:30]) for cell in widest.texts)}. Add a header such as "
        "year,cases,population, or name the years with --column year=HEADER. If the rows are by a "
        f'model\'s own time, add --column "time={time}".'
    )
