"""Printing: the main table on standard output, and nothing else there under csv or json."""

import json
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.table import Table

from calibrate.cli.options import Style

if TYPE_CHECKING:
    import pandas as pd

    from calibrate.api.result import Result

Shown = TypeVar("Shown", bound="Result")


def console(*, stderr: bool = False) -> Console:
    """Prints text as it is: a user's brackets are not markup."""
    terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if terminal else 160
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def say(lines: Iterable[str], style: Style = Style.table) -> None:
    for line in lines:
        console(stderr=style != Style.table).print(line, soft_wrap=True)


def show(table: "pd.DataFrame", style: Style = Style.table, title: str | None = None) -> None:
    if style == Style.csv:
        sys.stdout.write(table.to_csv(index=False, lineterminator="\n"))
    elif style == Style.json:
        rows = table.astype(object).where(table.notna(), None).to_dict("records")
        print(json.dumps(rows, indent=1))
    else:
        _show_readable(table, title)


def _show_readable(table: "pd.DataFrame", title: str | None) -> None:
    from calibrate.report.numbers import is_numeric, readable

    view = Table(title=title, title_justify="left", box=SIMPLE_HEAD, pad_edge=False)
    cells = readable(table)
    for name in table.columns:
        numeric = is_numeric(cells[name])
        view.add_column(str(name), justify="right" if numeric else "left", overflow="fold")
    for row in cells.itertuples(index=False):
        view.add_row(*row)
    # A number is never cut or folded: a table too wide for the terminal overflows it instead.
    printer = console()
    unbroken = [
        max(len(word) for cell in [str(name), *cells[name]] for word in cell.split() or [""])
        for name in table.columns
    ]
    for column, width in zip(view.columns, unbroken, strict=True):
        column.min_width = width
    printer.width = max(printer.width, sum(unbroken) + 3 * len(unbroken))
    printer.print(view, crop=False)


def present(
    result: Shown, style: Style, out: Path | None, readably: Callable[[Shown], None]
) -> None:
    """The table and the notes of a result whose page is already saved in `out`."""
    if style == Style.table:
        readably(result)
    else:
        show(result.table, style)
    say(result.notes, style)
    _announce(out and out / "report.html")


def save(result: "Result", out: Path | None) -> None:
    result.saved_to(out)
    _announce(out)


def _announce(path: Path | None) -> None:
    if path is not None:
        console(stderr=True).print(f"Saved {path}", soft_wrap=True)
