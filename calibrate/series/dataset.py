"""Yearly series that know their unit, denominator and source."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from calibrate.core.errors import InputError, unknown
from calibrate.core.lists import some, spans
from calibrate.series.account import account_table
from calibrate.series.cells import slug
from calibrate.series.cells.places import find_place, local_place
from calibrate.series.counts import Counts
from calibrate.series.facts import Fact
from calibrate.series.inputs import no_inputs

USUAL_START = 2000

_TABLE = [
    "location",
    "series",
    "year",
    "count",
    "population",
    "per_100k",
    "lower",
    "upper",
    "source",
]
_RUNNING = ["location", "series", "year", "known", "so_far", "source"]
_SUMMARY = ["location", "series", "unit", "years", "gaps", "source", "denominator"]


@dataclass(frozen=True, eq=False)
class Series:
    """One place's yearly figures for one of `SERIES_NAMES`.

    `table` is indexed by `year`, ascending, with a row only where the rate is known. Its columns
    are `count`, `population`, `per_100k`, the publisher's 95% bounds on the rate as `lower` and
    `upper` (each NaN where unknown, except the rate) and `source`, which names the edition.

    `inputs` is indexed by `year` too, with a column for each of the place's inputs to a model,
    such as `bcg_coverage`. Shares are fractions, and rates are per person and year.

    `counts` has, by year, any counts by month, quarter or week. A year that they cover only in
    part is no row of `table`, unless another source gives the whole of it.
    """

    location: str  # ISO3 code, or the name as typed
    place: str  # the name to print
    name: str
    table: pd.DataFrame
    denominator: str
    populations: "pd.Series[float]"  # people by year on that denominator, projections included
    usual_start: int = USUAL_START  # the first year that a fit uses unless told otherwise
    built_in: bool = False  # whether any row of `table` is from the built-in data
    inputs: pd.DataFrame = field(default_factory=no_inputs)
    unconfirmed: tuple[tuple[int, str], ...] = ()  # years that stop a forecast, each with why
    default_edition: bool = False  # built in, and no edition was asked for
    counts: Mapping[int, Counts] = field(default_factory=dict)

    @property
    def source(self) -> str:
        return "; ".join(self.table["source"].unique())

    @property
    def unit(self) -> str:
        events = "deaths" if self.name == "deaths" else "cases"
        return f"{events} per 100,000 a year"

    @property
    def gaps(self) -> list[int]:
        """The years without a rate between the first and the last."""
        years = set(self.table.index)
        return sorted(set(range(min(years, default=0), max(years, default=0))) - years)

    @property
    def running_year(self) -> int | None:
        """The year after the data of which part has been counted, if there is one."""
        year = max(self.counts, default=None)
        if year is None or self.table.empty or self.populations.empty:
            return None
        return year if year > self.table.index[-1] and not self.counts[year].is_whole else None

    def between(self, since: int | None = None, until: int | None = None) -> "Series":
        """These years, both included. Earlier inputs stay, as a model may start before its data."""
        counts = {y: c for y, c in self.counts.items() if (since or y) <= y <= (until or y)}
        table, inputs = self.table.loc[since:until], self.inputs.loc[:until]
        return replace(self, table=table, inputs=inputs, counts=counts)


@dataclass(frozen=True, eq=False)
class Dataset:
    """What was read: yearly series, or else one table of measurements by `time`.

    `account` says how the sources were understood, with a row for each title, sheet, column, row
    label and note: its `file`, the kind of `item`, its `text`, what it was `read_as` ("passed
    over" if nothing), its `unit` and its `place`.
    """

    series: tuple[Series, ...]
    measurements: pd.DataFrame | None = None  # indexed by `time`, a float column per output
    account: pd.DataFrame = field(default_factory=account_table)
    totals: tuple[Fact, ...] = field(default=(), repr=False)  # the counts in rows such as Total

    @property
    def locations(self) -> list[str]:
        return list(dict.fromkeys(series.location for series in self.series))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each place, series and year. Saved as CSV, it loads back the same."""
        if self.measurements is not None:
            return self.measurements.reset_index()
        parts = [
            series.table.reset_index().assign(location=series.location, series=series.name)
            for series in self.series
        ]
        table = pd.concat(parts or [pd.DataFrame()], ignore_index=True).reindex(columns=_TABLE)
        whole = [name for name in ("count", "population") if _is_whole(table[name])]
        return table.astype(dict.fromkeys(whole, "Int64"))

    @property
    def summary(self) -> pd.DataFrame:
        """What was understood: a row for each series, or for each measured column."""
        if self.measurements is not None:
            times = {name: values.dropna().index for name, values in self.measurements.items()}
            return pd.DataFrame(
                [(name, len(at), at.min(), at.max()) for name, at in times.items()],
                columns=["series", "values", "first_time", "last_time"],
            )
        return pd.DataFrame(map(_summarise, self.series), columns=_SUMMARY)

    @property
    def running(self) -> pd.DataFrame:
        """A row for each series with a running year: the part that is `known`, and its count."""
        found = ((s, y, s.counts[y]) for s in self.series if (y := s.running_year))
        rows = [(s.location, s.name, year, c.span, c.so_far, c.source) for s, year, c in found]
        return pd.DataFrame(rows, columns=_RUNNING)

    def select(self, location: str | None = None, name: str | None = None) -> "Dataset":
        """The series of one place (by name or code), of one name, or both.

        In a table by time, `name` is a measured column.
        """
        if location is None and name is None:
            return self
        if self.measurements is not None:
            if location is not None:
                raise InputError(f"A table by time has no place '{location}'. Drop --country.")
            return replace(self, measurements=_measured(self.measurements, str(name)))
        chosen = self.series
        if location is not None:
            wanted = {slug(location), slug(find_place(location).location)}
            chosen = tuple(
                s
                for s in chosen
                if wanted & {slug(s.location), slug(s.place)}
                or local_place(location) == local_place(s.place)
            )
            if not chosen:
                present = some(self.locations, 16) or "no places"
                raise InputError(f"The data has no place '{location}'. It has {present}.")
        if name is not None:
            present = some(series.name for series in chosen) or "no yearly series"
            chosen = tuple(series for series in chosen if series.name == name.lower())
            if not chosen:
                raise InputError(f"The data has no series '{name}'. It has {present}.")
        return replace(self, series=chosen)

    def between(self, since: float | None = None, until: float | None = None) -> "Dataset":
        """These years or times, both included. Without `since`, a series has its `usual_start`."""
        if self.measurements is None:
            first, last = (None if end is None else int(end) for end in (since, until))
            cut = (s.between(s.usual_start if first is None else first, last) for s in self.series)
            return replace(self, series=tuple(cut))
        times = self.measurements.index
        is_kept = (times >= (since or 0)) & (times <= (times.max() if until is None else until))
        if not is_kept.any():
            raise InputError(
                f"No row is left: time runs from {times.min():g} to {times.max():g}. "
                "For a table by time, give --since and --until as times."
            )
        return replace(self, measurements=self.measurements[is_kept])

    def require_confirmed(self, years: Collection[int] = ()) -> None:
        """Raise InputError if an added year is so far from the last ones that it may be a slip."""
        for series in self.series:
            for year, jump in series.unconfirmed:
                if year in series.table.index and year not in years:
                    raise InputError(f"{jump} Correct it or, if it is right, add --confirm {year}.")

    def _repr_html_(self) -> str:
        return self.summary.to_html(index=False, escape=True, max_rows=60)


def _measured(table: pd.DataFrame, name: str) -> pd.DataFrame:
    columns = [c for c in table.columns if c == name] or [
        c for c in table.columns if slug(c) == slug(name)
    ]
    if not columns:
        raise unknown("measured column", name, map(str, table))
    return table[columns].dropna(how="all")


def _is_whole(values: "pd.Series[float]") -> bool:
    known = values.dropna()
    return bool(((known % 1 == 0) & (known < 2**53)).all())


def _summarise(series: Series) -> tuple[str, ...]:
    years, gaps = spans([*series.table.index, *series.gaps]), spans(series.gaps) or "none"
    return series.location, series.name, series.unit, years, gaps, series.source, series.denominator
