"""A table's own row for the whole: no part of the pool, but a check on its sum."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.core.lists import spans
from calibrate.core.messages import warn
from calibrate.core.places import MALAYSIA
from calibrate.forecasting.panel import Panel, panels
from calibrate.series import PER, Dataset, Series
from calibrate.series.cells.places import find_country
from calibrate.series.facts import Fact
from calibrate.solve import Array

_ROUNDING = 1  # per cent
_SAME_PEOPLE = 0.1  # a ministry counts a few per cent more cases than WHO
_COLUMNS = ["location", "series", "year", "stated"]

Count = tuple[str, str, int, float]
Spans = dict[tuple[str, int], set[str]]


def national_rows(
    series: Sequence[Series], totals: Sequence[Fact]
) -> tuple[set[str], pd.DataFrame]:
    """The locations among these series that are the whole, and every count given for the whole."""
    found = {location for panel in panels(series).values() for location in _wholes_in(panel)}
    running = _running_spans([each for each in series if each.location not in found])
    counts: list[Count] = [
        (each.location, each.name, year, cases)
        for each in series
        if each.location in found
        for year, cases in zip(each.table.index, _cases(each), strict=True)
        if (each.name, year) not in running
    ]
    counts += [
        (fact.place.name, fact.series, fact.year, _comparable(fact, running))
        for fact in totals
        if fact.place and fact.series
    ]
    return found, pd.DataFrame(counts, columns=_COLUMNS).dropna()


def _running_spans(places: Sequence[Series]) -> Spans:
    """By series and running year, the parts of it that the places have counted."""
    return {
        (name, year): {p.counts[year].span for p in panel.places if p.running_year == year}
        for name, panel in panels(places).items()
        if (year := panel.running_year)
    }


def _comparable(total: Fact, running: Spans) -> float:
    """A running year is comparable only if the row and every place reach the same date."""
    if (own := running.get((str(total.series), total.year))) is None:
        return total.value
    return total.counts.so_far if total.counts and own == {total.counts.span} else np.nan


def estimates_for_total(data: Dataset, places: Dataset, whole: Series) -> tuple[Series, ...]:
    """The nation's series that its places lack, as the total's, if the places add up to it.

    Cases alone say nothing of how many are missed or die, so the effects of changes need these.
    """
    pooled = {series.name for series in places.series}
    nations = {
        each.location
        for each in data.series
        if each.name == whole.name
        and each.location not in places.locations
        and abs((_cases(each) / _cases(whole)).median() - 1) < _SAME_PEOPLE
    }
    own = [
        s for s in data.series if s.location == min(nations, default="") and s.name not in pooled
    ]
    return tuple(replace(each, location=whole.location, place=whole.place) for each in own)


def _cases(series: Series) -> "pd.Series[float]":
    table = series.table
    return table["count"].fillna(table["per_100k"] * table["population"] / PER)


def _wholes_in(panel: Panel) -> Iterator[str]:
    """A country among places that are not, unless it is too small, as Georgia is among the
    United States; or a place with as many people, or as many cases, as three or more others."""
    is_country = [find_country(place.location) is not None for place in panel.places]
    by_people, by_cases = (_over_the_others(panel, each) for each in (panel.people, panel.cases))
    for index, place in enumerate(panel.places):
        is_sum = abs(by_people[index] - 1) < 0.01 or abs(by_cases[index] - 1) < 0.001
        is_large = place.location == MALAYSIA.location or by_people[index] > 0.9
        is_nation = is_country[index] and is_large and sum(is_country) <= len(is_country) / 2
        if is_nation or (is_sum and len(is_country) > 3):
            yield place.location


def _over_the_others(panel: Panel, values: Array) -> Array:
    """Each place's usual ratio to the sum of the others, year by year, as places grow unevenly."""
    others = np.nansum(values, axis=1, keepdims=True) - values
    ratios = pd.DataFrame(values / np.maximum(others, 1e-9)).where(np.isfinite(panel.cases))
    return ratios.median().to_numpy()


def compared_with_sum(stated: pd.DataFrame, every: Mapping[str, Panel]) -> pd.DataFrame:
    """Each stated count beside the sum of the places that reported, with a warning if they part."""
    sums = {
        (name, int(year)): np.nansum(cases).round(6)
        for name, panel in every.items()
        for year, cases in zip(panel.years, panel.cases, strict=True)
        if np.nansum(cases)
    }
    for panel in every.values():
        if year := panel.running_year:
            counted = (place for place in panel.places if place.running_year == year)
            sums[panel.whole.name, year] = sum(place.counts[year].so_far for place in counted)
    keys = zip(stated["series"], stated["year"], strict=True)
    table = stated.assign(summed=[sums.get(key, np.nan) for key in keys]).dropna()
    table = table.drop_duplicates(_COLUMNS[:3], keep="last", ignore_index=True)
    table["difference_percent"] = 100 * (table["stated"] / table["summed"] - 1)
    apart = table[table["difference_percent"].abs() > _ROUNDING]
    for (location, name), rows in apart.groupby(["location", "series"]):
        worst = rows.iloc[int(rows["difference_percent"].abs().argmax())]
        warn(
            "national_row",
            "The row {place} differs from the sum of the places' {series} in {years}: in {year} it "
            "has {stated:,.0f} against {summed:,.0f}. The total forecast is that of the places. "
            "Check for one that is missing or counted twice.",
            place=location,
            series=name,
            years=spans(rows["year"]),
            year=worst["year"],
            stated=worst["stated"],
            summed=worst["summed"],
        )
    return table
