"""What every result can do: show itself, draw itself and save itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial, wraps
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Self, TypeVar

import pandas as pd

from calibrate.core.errors import unknown
from calibrate.core.forks import side_by_side
from calibrate.core.language import in_language, language
from calibrate.core.spelling import spelled
from calibrate.report.tables import as_csv, as_workbook
from calibrate.runs.folder import write_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawings = dict[str, Callable[[], "Figure"]]
Worded = TypeVar("Worded", bound="Result")
Words = TypeVar("Words")


def worded(method: Callable[[Worded], Words]) -> Callable[[Worded], Words]:
    """Speak the language of the nearest `in_language`, or else the result's own."""

    @wraps(method)
    def speaking(result: Worded) -> Words:
        with in_language(result._spoken):
            return method(result)

    return speaking


class Result(ABC):
    _kind: ClassVar[str]  # saving replaces an earlier result of the same kind
    # That in which the result was made, and in which it speaks unless told otherwise.
    language: str = "en"

    @property
    def _spoken(self) -> str:
        return language(self.language)

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table by name, the main one first."""

    @abstractmethod
    def _drawings(self) -> Drawings:
        """How to draw each figure, the main one first."""

    @abstractmethod
    def _remarks(self) -> list[str]:
        """The notes, with any options named as flags."""

    @property
    @worded
    def notes(self) -> list[str]:
        """What a reader of the main table should know, in sentences."""
        return list(map(spelled, self._remarks()))

    @property
    def alerts(self) -> list[str]:
        """The notes that must not be missed: cautions, non-convergence and failures."""
        return []

    @property
    def table(self) -> pd.DataFrame:
        """The main table, as the command line prints it."""
        return next(iter(self.tables().values()))

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes."""
        return list(self._drawings())

    def plot(self, name: str | None = None) -> "Figure":
        """The main figure, or one of `figures`."""
        drawings = self._drawings()
        name = name or next(iter(drawings), "")
        if name not in drawings:
            raise unknown("figure", name, drawings)
        with in_language(self._spoken):
            return drawings[name]()

    def save(self, folder: str | Path, language: str | None = None) -> Path:
        """Write the tables and figures to a folder, all or nothing.

        `language`, "en" or "ms", is that of the report and its figures. Tables stay English.
        """
        with in_language(language or self._spoken):
            files = self._files()
        write_folder(Path(folder), self._kind, files, costly="report.html" in files)
        return Path(folder)

    def saved_to(self, folder: str | Path | None) -> Self:
        """This result, after saving it if a folder is given."""
        if folder is not None:
            self.save(folder)
        return self

    def _files(self) -> dict[str, bytes]:
        from calibrate.report.style import rendered

        def images(name: str, draw: Callable[[], "Figure"]) -> dict[str, bytes]:
            return {f"{name}.{kind}": image for kind, image in rendered(draw()).items()}

        tables = self.tables()
        files = {f"{name}.csv": as_csv(table) for name, table in tables.items()}
        files["tables.xlsx"] = as_workbook(tables)
        pieces = [partial(images, *each) for each in self._drawings().items()]
        for drawn in side_by_side(pieces, "Drawing"):
            files |= drawn
        return files

    def __repr__(self) -> str:
        return "\n".join([self.table.to_string(index=False, na_rep="", max_rows=60), *self.notes])

    def _repr_html_(self) -> str:
        table = self.table.to_html(
            index=False, na_rep="", float_format="{:.5g}".format, max_rows=60
        )
        return table + "".join(f"<p>{escape(note)}</p>" for note in self.notes)
