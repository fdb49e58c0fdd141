"""The page's form, as the files and options that the API takes."""

import csv
import io
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Any

from werkzeug.datastructures import MultiDict

from calibrate import InputError
from calibrate.core.language import gettext as _
from calibrate.web.call import Call
from calibrate.web.shelf import Shelf

TOGETHER = "*"  # in the menu of places
FIELDS = {"pasted.tsv": "pasted", "months.csv": "months", "typed.csv": "typed"}  # by their files


class FieldError(InputError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True)
class Form:
    fields: "MultiDict[str, str]"
    shelf: Shelf

    def __getitem__(self, name: str) -> str:
        return self.fields.get(name, "").strip()

    @property
    def uploads(self) -> dict[str, Path]:
        keys = filter(self.shelf.has, self.fields.getlist("file"))
        return {key: self.shelf.path(key) for key in keys}

    @property
    def years(self) -> list[tuple[str, ...]]:
        columns = (self.fields.getlist(name) for name in ("year", "cases", "people"))
        return [row for row in zip_longest(*columns, fillvalue="") if any(map(str.strip, row))]

    @cached_property
    def own_files(self) -> list[Path]:
        """Those that were dropped in or pasted, whose columns may need explaining."""
        if len(self.uploads) < len(self.fields.getlist("file")):
            raise FieldError("files", _("The program was restarted. Add your files again."))
        pasted = self["pasted"] and self.fields["pasted"]  # an empty first cell is a leading tab
        return [*self.uploads.values(), *self._written("pasted.tsv", pasted)]

    @property
    def place(self) -> str:
        return self["named_place"] or self["place"]

    @property
    def has_malaysia(self) -> bool:
        """The built-in figures, which are of no use to one state or district."""
        is_national = self.is_pooled or self.place.lower() in ("", "malaysia", "mys")
        return bool(self["malaysia"]) and is_national

    @property
    def has_typed(self) -> bool:
        return bool(self.years or self["running_year"])

    @cached_property
    def sources(self) -> tuple[str | Path, ...]:
        """Later ones win, so a whole year comes after its provisional months."""
        sources: tuple[str | Path, ...] = (
            *(["malaysia"] if self.has_malaysia else []),
            *self.own_files,
            *self._written("months.csv", self._months()),
            *self._written("typed.csv", self._typed()),
        )
        if self.has_typed and self.is_pooled and not self["typed_place"]:
            raise FieldError("files", _("Choose the place that the typed figures are of."))
        if not sources:
            raise FieldError(
                "files", _("There are no data yet. Add a file, or paste or type some.")
            )
        return sources

    def _written(self, name: str, text: str) -> list[Path]:
        return [self.shelf.path(self.shelf.put_file(name, text.encode()))] if text else []

    def _typed(self) -> str:
        if any(not (year.strip() and cases.strip()) for year, cases, _people in self.years):
            raise FieldError("typed", _("Each row needs a year and its cases."))
        width = 3 if any(people.strip() for *_row, people in self.years) else 2
        header = ("year", "cases", "mid-year population")[:width]
        return self._table(header, [row[:width] for row in self.years])

    def _months(self) -> str:
        year, week, so_far = self["running_year"], self["week"], self["so_far"]
        counts = enumerate(self.fields.getlist("month"), 1)
        months = [(year, month, cases) for month, cases in counts if cases.strip()]
        if months and (week or so_far):
            raise FieldError("months", _("Give either the months or one count to date, not both."))
        if bool(week) != bool(so_far):
            raise FieldError("months", _("A count to date needs both its cases and its week."))
        if (months or week) and not year:
            raise FieldError("months", _("Say which year these counts are of."))
        if week:
            return self._table(("year", "week", "cumulative cases"), [(year, week, so_far)])
        return self._table(("year", "month", "cases"), months)

    def _table(self, header: Sequence[str], rows: Sequence[Iterable[object]]) -> str:
        """Cells go to the reader as they were typed, which judges them as it would a file's."""
        text, place = io.StringIO(), [self["typed_place"]] * bool(self["typed_place"])
        if rows:
            csv.writer(text).writerow([*["place"] * len(place), *header])
            csv.writer(text).writerows([*place, *row] for row in rows)
        return text.getvalue()

    def _by_header(self, kind: str) -> dict[str, list[str]]:
        chosen = defaultdict(list)
        for name, value in self.fields.items(multi=True):
            if name.startswith(f"{kind}:") and value:
                chosen[name.partition(":")[2]].append(value)
        return dict(chosen)

    def within(self, headers: Collection[str]) -> "Form":
        """Without the corrections of columns whose files have since been removed."""
        pairs = self.fields.items(multi=True)
        kept = [(n, v) for n, v in pairs if ":" not in n or n.partition(":")[2] in headers]
        return Form(MultiDict(kept), self.shelf)

    def _columns(self) -> dict[str, str]:
        roles = self._by_header("role")
        columns = {role: header for header, (role, *_rest) in roles.items()}
        if len(columns) < len(roles):
            raise FieldError("reading", _("Two columns have the same meaning. Choose one of them."))
        return columns

    @property
    def is_pooled(self) -> bool:
        return self.place.lower() in (TOGETHER, "all")

    @property
    def reading(self) -> dict[str, Any]:
        """The options of `load`. None of them can be a path."""
        units = self._by_header("unit")
        options = {
            "edition": self.has_malaysia and "latest",
            "country": "all" if self.is_pooled else self.place,
            "population": self["population"] if self["population"] in ("un", "dosm") else "",
            "since": _number("reading", self["since"]),
            "until": _number("reading", self["until"]),
            "columns": self._columns(),
            "units": {header: _number("reading", size[0]) for header, size in units.items()},
            "where": self._by_header("keep"),
            "decimal": self["decimal"],
            "encoding": self["encoding"],
        }
        return _given(options)

    def _fitting(self) -> dict[str, Any]:
        options: dict[str, Any] = self.reading | {
            "series": [self["series"]] if self["series"] else [],
            "confirm": ",".join(sorted({each[:4] for each in self.fields.getlist("confirm")})),
            "disrupted": self["disrupted"],
        }
        if self.is_pooled:
            options |= {"country": "", "pool": True}
        return _given(options)

    @property
    def forecast(self) -> Call:
        if self["earlier"] and not self.shelf.has(self["earlier"]):
            raise FieldError("files", _("The program was restarted. Reopen the saved run."))
        earlier = self["earlier"] and self.shelf.path(self["earlier"])
        options = {"to": _number("forecast", self["to"]), "previous": earlier}
        return Call("forecast", self.sources, self._fitting() | _given(options))

    @property
    def comparison(self) -> Call:
        return Call("compare", self.sources, self._fitting())


def _number(field: str, text: str) -> int | None:
    if text and not (text.isdecimal() and len(text) < 10):
        raise FieldError(field, _("'{text}' is not a whole number.", text=text))
    return int(text) if text else None


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value}
