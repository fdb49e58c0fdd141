"""Tables that fit the terminal. A number is never cut or folded."""

from collections.abc import Iterator

import pandas as pd
from rich.box import SIMPLE_HEAD
from rich.cells import cell_len
from rich.table import Table

from calibrate.report.numbers import is_numeric, readable

_GAP = 2  # between columns
_TEXT = 18  # a column of sentences is given at least this much


def within_width(table: pd.DataFrame, width: int) -> Iterator[Table]:
    """Text wraps. Columns that still do not fit go to a further table, beside the same keys."""
    cells = readable(table).rename(columns=str)
    least = {name: min(_least_width(name, cells[name]), width // 2) for name in cells.columns}

    def needed(names: list[str]) -> int:
        return sum(least[name] + _GAP for name in names) - _GAP

    keys = list(cells.columns[:1])
    for name in cells.columns[1:]:  # as many as tell the rows apart
        if not cells.duplicated(keys).any() or needed([*keys, name]) > 2 * width // 3:
            break
        keys.append(name)
    group = list(keys)
    for name in cells.columns[len(keys) :]:
        if needed([*group, name]) > width and group != keys:
            yield _table(cells[group], least, width - needed(group))
            group = list(keys)
        group.append(name)
    yield _table(cells[group], least, width - needed(group))


def _least_width(name: str, cells: "pd.Series[str]") -> int:
    widest, words = max(map(cell_len, cells), default=0), " ".join([name, *cells]).split()
    return max(widest if is_numeric(cells) else min(widest, _TEXT), *map(cell_len, words), 1)


def _table(cells: pd.DataFrame, least: dict[str, int], spare: int) -> Table:
    """The spare width unfolds the cells, and then the headings, those that lack least first."""
    widths = {name: least[name] for name in cells.columns}
    contents = {name: max(map(cell_len, cells[name]), default=0) for name in widths}
    for wanted in (contents, {name: cell_len(name) for name in widths}):
        lacking = sorted((wanted[n] - widths[n], n) for n in widths if wanted[n] > widths[n])
        for place, (lack, name) in enumerate(lacking):
            given = min(lack, max(spare, 0) // (len(lacking) - place))
            widths[name], spare = widths[name] + given, spare - given
    view = Table(box=SIMPLE_HEAD, padding=(0, 1, 0, 0), pad_edge=False, show_edge=False)
    for name, width in widths.items():
        view.add_column(
            name,
            justify="right" if is_numeric(cells[name]) else "left",
            overflow="fold",
            width=width,
        )
    for row in cells.itertuples(index=False):
        view.add_row(*row)
    return view
