"""Yearly series that know their unit, denominator and source."""

from dataclasses import dataclass, replace

import pandas as pd

SERIES_NAMES = ("notifications", "incidence", "deaths")
PER = 100_000


@dataclass(frozen=True, eq=False)
class Series:
    """One place's yearly figures for one of `SERIES_NAMES`.

    `table` is indexed by `year`, ascending, with a row only where the rate is known. Its columns
    are `count`, `population`, `per_100k`, the publisher's 95% bounds on the rate as `lower` and
    `upper` (each NaN where unknown, except the rate) and `source`, which names the edition.
    """

    location: str  # ISO3 code, or the name as typed
    place: str  # the name to print
    name: str
    table: pd.DataFrame
    denominator: str
    populations: "pd.Series[float]"  # people by year on that denominator, projections included
    usual_start: int = 2000  # the first year that a fit uses unless told otherwise

    @property
    def source(self) -> str:
        return "; ".join(self.table["source"].unique())

    def between(self, since: int | None = None, until: int | None = None) -> "Series":
        return replace(self, table=self.table.loc[since:until])


@dataclass(frozen=True, eq=False)
class Dataset:
    """What was read: yearly series, or else one table of measurements by `time`."""

    series: tuple[Series, ...]
    measurements: pd.DataFrame | None = None  # indexed by `time`, a float column per output

    @property
    def locations(self) -> list[str]:
        return list(dict.fromkeys(series.location for series in self.series))
