"""Printing: the main table on standard output, and nothing else there under csv or json."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

from calibrate.cli.options import Style
from calibrate.core.language import gettext as _

if TYPE_CHECKING:
    import pandas as pd

    from calibrate.api.result import Result


def console(*, stderr: bool = False) -> Console:
    """Prints text as it is: a user's brackets are not markup."""
    terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if terminal else 80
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
    from calibrate.cli.tables import within_width

    printer = console()
    say([title] if title else [])
    for view in within_width(table, printer.width):
        printer.print(view, crop=False)
        printer.print()


def conclude(
    result: "Result",
    style: Style,
    out: Path | None,
    verbose: bool,
    context: list[str],
    answer: list[str],
) -> None:
    """What follows the tables of a result that is already saved in `out`. The answer is last."""
    if style != Style.table:
        show(result.table, style)
    closing = list(dict.fromkeys([*context, *result.alerts]))
    said = " ".join(closing + answer)
    say([note for note in result.notes if note not in said] if verbose else [], style)
    say([*closing, ""] if closing or verbose else [], style)
    printer = console(stderr=style != Style.table)
    printer.print(" ".join(answer), style="bold", soft_wrap=True)
    _announce(out and out / "report.html")


def save(result: "Result", out: Path | None) -> None:
    result.saved_to(out)
    _announce(out)


def _announce(path: Path | None) -> None:
    if path is not None:
        console(stderr=True).print(_("Saved {path}", path=path), soft_wrap=True)
