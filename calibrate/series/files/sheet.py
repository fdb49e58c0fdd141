"""A grid of cells, and the table below one of its rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import pandas as pd

from calibrate.series.cells import slug, text
from calibrate.series.cells.years import read_year

_DEEPEST_HEADER = 60


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: Sequence[object]

    def at(self, column: int | None) -> object:
        return self.cells[column] if column is not None and column < len(self.cells) else None


def numbered(rows: Iterable[Sequence[object]], start: int = 1) -> list[Row]:
    """The rows that are not blank."""
    return [Row(number, cells) for number, cells in enumerate(rows, start) if any(map(text, cells))]


@dataclass(frozen=True)
class Table:
    name: str  # of the file, with its member or sheet
    headings: list[str]
    rows: list[Row]
    titles: list[Row]  # the rows above the headings
    separator: str

    @cached_property
    def slugs(self) -> list[str]:
        return [slug(heading) for heading in self.headings]

    def has(self, *slugs: str) -> bool:
        return set(slugs) <= set(self.slugs)

    def column(self, *slugs: str) -> int | None:
        """The position of the first of these columns that is present."""
        return next((self.slugs.index(name) for name in slugs if name in self.slugs), None)

    def where(self, row: Row) -> str:
        return f"{self.name}, row {row.number}"

    def keep(self, column: int | None, wanted: Callable[[str], object]) -> Self:
        """The rows whose cell in this column is wanted; all of them if there is no column."""
        if column is None:
            return self
        verdicts = {cell: wanted(slug(cell)) for cell in {row.at(column) for row in self.rows}}
        return replace(self, rows=[row for row in self.rows if verdicts[row.at(column)]])


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[Row]
    separator: str = ""  # of a text file

    def tables(self) -> Iterator[Table]:
        """The table that each of the first rows would head."""
        for index, row in enumerate(self.rows[:_DEEPEST_HEADER]):
            headings = [" ".join(text(cell).split()) for cell in row.cells]
            yield Table(
                self.name, headings, self.rows[index + 1 :], self.rows[:index], self.separator
            )

    def holds(self, heading: str) -> bool:
        """Whether this heads a column or, where years run across, a row."""
        cells = {cell for row in self.rows[:_DEEPEST_HEADER] for cell in row.cells}
        cells |= {cell for row in self.rows for cell in row.cells[:4]}
        return slug(heading) in {slug(cell) for cell in cells if isinstance(cell, str)}


def frame_sheet(name: str, frame: pd.DataFrame) -> Sheet:
    index = frame.index
    if not any(index.names) and len(index) and all(map(read_year, index)):
        is_dated = "year" in map(slug, frame.columns)
        frame = frame if is_dated else frame.rename_axis("year")
    is_mere_position = not any(frame.index.names) and pd.api.types.is_integer_dtype(index)
    is_repeated = set(frame.index.names) <= set(frame.columns)
    frame = frame.reset_index(drop=is_mere_position or is_repeated, allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = ([cell if pd.api.types.is_scalar(cell) else str(cell) for cell in row] for row in cells)
    return Sheet(name, numbered([list(frame.columns), *rows]))
