"""A table of measurements by `time`, for models that are not fitted by the year."""

import math
import re
from dataclasses import replace

import pandas as pd

from calibrate.core.errors import InputError
from calibrate.core.lists import some
from calibrate.series.cells import text
from calibrate.series.cells.dimensions import GROUPS, PLACES, dimension
from calibrate.series.cells.meanings import heading_meaning
from calibrate.series.cells.numbers import is_missing, is_number
from calibrate.series.facts import Reading
from calibrate.series.files.sheet import Row, Table
from calibrate.series.hints import Hints
from calibrate.series.layouts.named_columns import plain_account
from calibrate.series.tables.keys import first_column, is_dated
from calibrate.series.tables.publishers import publisher_of
from calibrate.series.tables.rows import check_width, is_footer
from calibrate.series.tables.values import Reader, number_readers

_TIME = re.compile(r"time( ?[(\[].*[)\]])?", re.I)
_SPLITS = (*PLACES, *GROUPS, "disease", "indicator")


def read_measurements(table: Table, hints: Hints) -> Reading | None:
    if (time := _time_column(table, hints)) is None:
        return None
    table = hints.choose_rows(replace(table, rows=[r for r in table.rows if _is_measured(r, time)]))
    rows = table.rows
    columns = {
        index: heading
        for index, heading in enumerate(table.headings)
        if heading and index != time and any(is_number(row.at(index)) for row in rows)
    }
    if not columns or not any(is_number(row.at(time)) for row in rows):
        return None
    if len({*columns.values(), "time"}) <= len(columns):
        raise InputError(f"{table.name} has two columns with one heading. Rename or remove one.")
    _refuse_pooling(table, columns)
    hints.obeyed.add("time")
    columns[time] = "time"
    cells = {heading: [row.at(index) for row in rows] for index, heading in columns.items()}
    readers = number_readers(table, cells, hints)
    records = []
    for row in rows:
        check_width(table, row)
        record = {name: _value(table, row, i, readers[name]) for i, name in columns.items()}
        if not record["time"] >= 0:
            raise InputError(
                f"{table.where(row)}: the time '{text(row.at(time))}' is missing or negative. "
                "Count time from 0, where the model starts."
            )
        records.append(record)
    account = plain_account(table, {i: ("time" if i == time else "measurements",) for i in columns})
    return Reading(measurements=pd.DataFrame(records).set_index("time"), account=account)


def _time_column(table: Table, hints: Hints) -> int | None:
    if "time" in hints.columns:
        return hints.column("time", table)
    time = next((i for i, heading in enumerate(table.headings) if _TIME.fullmatch(heading)), None)
    if time is None or "year" in hints.columns or "year" in map(dimension, table.headings):
        return None
    has_tb = any(map(heading_meaning, table.headings))
    is_yearly = (
        has_tb or publisher_of(table) or first_column(table, *PLACES, "indicator") is not None
    )
    times = [cell for cell in table.values(time) if cell[:1].isdigit()] if is_yearly else []
    return None if times and all(map(is_dated, times)) else time


def _refuse_pooling(table: Table, measured: dict[int, str]) -> None:
    for index, heading in enumerate(table.headings):
        is_split = index not in measured and dimension(heading) in _SPLITS
        if is_split and len(values := table.values(index)) > 1:
            raise InputError(
                f"{table.name}: '{heading}' has {some(values)}, whose rows would be pooled. "
                f'Choose, as in --where "{heading}={values[0]}".'
            )


def _is_measured(row: Row, time: int) -> bool:
    if is_number(row.at(time)):
        return True
    return any(map(is_number, row.cells)) and not is_footer(row)


def _value(table: Table, row: Row, column: int, read: Reader) -> float:
    try:
        return math.nan if is_missing(row.at(column)) else read(row.at(column))[0]
    except InputError as error:
        raise InputError(f"{table.where(row)}, '{table.headings[column]}': {error}") from None
