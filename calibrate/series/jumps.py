"""Years that leap beyond a series' history and its counting noise, as slips of typing do."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median

import pandas as pd

from calibrate.core.language import translatable
from calibrate.series.builtin import WHERE
from calibrate.series.facts import PER
from calibrate.series.merging import Year

_TIMES = translatable(
    "{row}: {value:.4g} per 100,000 for the {series} of {place} in {year} is a jump to "
    "{ratio:.3g} times the recent level of {level:.4g}."
)
_FROM_ZERO = translatable(
    "{row}: {value:.4g} per 100,000 for the {series} of {place} in {year} is a jump from a recent "
    "level of 0."
)
_RECENT = 3  # years
_NOTABLE, _NOTABLE_WITHOUT_HISTORY, _STOPPING = 1.5, 3, 5  # ratios to the recent level
_USUAL_CHANGES = 7  # times the median change, which is about five standard deviations
_UNLIKELY, _IMPOSSIBLE = 3.5, 5  # standard deviations of counting noise


@dataclass(frozen=True)
class Jump:
    row: str
    year: int
    value: float
    level: float
    ratio: float
    stops: bool  # a forecast, until it is confirmed

    @property
    def template(self) -> str:
        return _TIMES if self.level else _FROM_ZERO


def jumps(
    table: pd.DataFrame, known: Mapping[int, Year], confirmed: Collection[int]
) -> Iterator[Jump]:
    """Those among the typed years, and the years that a second source adds."""
    years, rates = table.index.tolist(), table["per_100k"].tolist()
    people = table["population"].fillna(table["count"] / table["per_100k"] * PER).tolist()
    files = [known[year].where.partition(", row ")[0] for year in years]
    main, notable = max(dict.fromkeys(files), key=files.count), _notable_ratio(rates)
    before: list[float] = []
    for index, (year, rate) in enumerate(zip(years, rates, strict=True)):
        is_added = files[index] not in (main, WHERE)
        # The first years have no past, so those after them stand in.
        near = (before[-_RECENT:] + rates[index + 1 : index + 1 + _RECENT])[:_RECENT]
        near = near if len(near) == _RECENT else before
        stops = False
        if near and year not in confirmed and (is_added or known[year].origin.is_typed):
            level = median(near) or fmean(near)
            ratio = rate / level if level else math.inf if rate else 1
            fold = max(ratio, 1 / ratio) if ratio else math.inf
            surprise = _deviations(rate, level, people[index], len(near))
            if math.isnan(surprise):  # Without counts, only the history can say what chance does.
                surprise = math.inf if level and fold > notable else 0
            is_new = is_added or index >= max(len(years) - 2, 1)
            stops = is_new and fold > _STOPPING and surprise > _IMPOSSIBLE
            if stops or (fold > notable and surprise > _UNLIKELY):
                yield Jump(known[year].where, year, rate, level, ratio, stops)
        if not stops:
            before.append(rate)


def _notable_ratio(rates: list[float]) -> float:
    changes = [max(b / a, a / b) for a, b in pairwise(rates) if a and b]
    if len(changes) < _RECENT:
        return _NOTABLE_WITHOUT_HISTORY
    return max(_NOTABLE, float(min(median(changes), 1e3) ** _USUAL_CHANGES))


def _deviations(rate: float, level: float, people: float, years: int) -> float:
    """The root of this year's Poisson deviance from `years` at `level`; NaN if uncounted."""
    if not math.isfinite(people):
        return math.nan
    count, before = rate * people / PER, level * people / PER * years
    mean = (count + before) / (years + 1)
    terms = ((count, mean), (before, mean * years))
    return math.sqrt(max(0, 2 * sum(seen * math.log(seen / due) for seen, due in terms if seen)))
