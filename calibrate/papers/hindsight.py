"""Azizan et al.'s predictions beside what happened, and beside this program's own forecast."""

from collections.abc import Iterator, Mapping

import numpy as np

from calibrate.papers.claims import Claim
from calibrate.series import PER, load, malaysia_figures
from calibrate.solve import Array


def hindsight(
    predictions: Mapping[int, float], people: Mapping[int, float], ministry: Mapping[int, int]
) -> Iterator[Claim]:
    """Every rate is on the paper's population. The paper counts the Ministry's cases.

    WHO counts new and relapse cases only. The ratio of the two in the last year of data converts.
    """
    who = malaysia_figures()["notifications"]
    for year, predicted in predictions.items():
        per_case, ratio = PER / people[year], ministry[year - 1] / who[year - 1]
        converted = f"WHO's cases times {ratio:.4f}, the Ministry's ratio to them in {year - 1}"
        lower, median, upper = per_case * _forecast_cases(year)
        if year in ministry:
            actual, source = ministry[year] * per_case, f"The Ministry's {ministry[year]:,} cases."
        else:
            actual = who[year] * ratio * per_case
            source = f"An estimate: {converted}. COVID-19 disrupted diagnosis in {year}."
        rows = {
            "outcome, all cases": (
                actual,
                f"{source} The paper is {predicted / actual - 1:+.1%} off.",
            ),
            "own forecast, all cases": (
                ratio * median,
                f"The ensemble's median from data to {year - 1}, as {converted}. "
                f"It is {ratio * median / actual - 1:+.1%} off.",
            ),
            "own forecast, all cases, lower 95%": (ratio * lower, ""),
            "own forecast, all cases, upper 95%": (ratio * upper, ""),
            "outcome, WHO's cases": (
                who[year] * per_case,
                f"{who[year]:,.0f} new and relapse cases, a narrower count than the paper's.",
            ),
            "own forecast, WHO's cases": (median, f"95% interval {lower:.2f} to {upper:.2f}."),
        }
        for item, (value, note) in rows.items():
            yield Claim(f"{year} prediction beside {item}", predicted, value, "context", note)


def _forecast_cases(year: int) -> Array:
    """The 2.5%, 50% and 97.5% points of the year's notifications, from the years before it."""
    from calibrate.forecasting import predict

    series = load("malaysia", until=year - 1).select(name="notifications").series[0]
    rates = predict(series, "ensemble", horizon=1).quantiles([0.025, 0.5, 0.975]).loc[year]
    return np.asarray(rates * series.populations[year] / PER, float)
