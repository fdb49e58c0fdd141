"""pandas objects as sheets."""

from typing import Any

import pandas as pd

from calibrate.core.errors import InputError
from calibrate.series.cells import slug
from calibrate.series.cells.years import read_year, read_year_and_period
from calibrate.series.files.sheet import Sheet, numbered

_OTHER_ENDS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV")


def frame_sheet(name: str, frame: pd.DataFrame) -> Sheet:
    index = frame.index
    if isinstance(index, pd.PeriodIndex) and index.freqstr.partition("-")[2] in _OTHER_ENDS:
        raise InputError(
            f"The index of {name} ({index.freqstr}) is not by calendar year. Resample it."
        )
    if not any(index.names) and _is_calendar(index) and "year" not in map(slug, frame.columns):
        frame = frame.rename_axis("year")
    is_mere_position = not any(frame.index.names) and pd.api.types.is_integer_dtype(index)
    is_repeated = set(frame.index.names) <= set(frame.columns)
    frame = frame.reset_index(drop=is_mere_position or is_repeated, allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = ([cell if pd.api.types.is_scalar(cell) else str(cell) for cell in row] for row in cells)
    header = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    return Sheet(name, numbered([*map(list, header), *rows]))


def series_sheet(name: str, values: "pd.Series[Any]") -> Sheet:
    frame = values.to_frame()
    return frame_sheet(name, frame.rename_axis("year") if _is_calendar(frame.index) else frame)


def _is_calendar(index: "pd.Index[Any]") -> bool:
    return len(index) > 0 and all(read_year(x) or read_year_and_period(str(x)) for x in index)
