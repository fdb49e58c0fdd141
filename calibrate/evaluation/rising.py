"""Which places' rates have been rising by more than chance would explain."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from calibrate.forecasting.panel import Panel
from calibrate.inference.observations import FEWEST_YEARS
from calibrate.solve import Array

RECENT_YEARS = 8
FALSE_ALARM = 0.05  # the chance of naming any place at all, if none is rising
_COLUMNS = ["trend_percent", "trend_lower_95", "trend_upper_95", "p_value"]


def recent_trends(panel: Panel, disrupted: Collection[int]) -> pd.DataFrame:
    """Each place's yearly change over the panel's last undisrupted years, and whether it is rising.

    The p-values are one-sided, and adjusted for the number of places by Holm's method (1979).
    """
    years = panel.whole.table.index.difference(list(disrupted))[-RECENT_YEARS:].to_numpy()
    rows = years - panel.years[0]
    trends = (
        _trend(years[known], cases[known], people[known])
        for cases, people in zip(panel.cases[rows].T, panel.people[rows].T, strict=True)
        for known in [np.isfinite(cases)]
    )
    table = pd.DataFrame(trends, [place.location for place in panel.places], _COLUMNS)
    ordered = table["p_value"].dropna().sort_values()
    table["p_value"] = (ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1)
    return table.assign(rising=table["p_value"] < FALSE_ALARM, trend_since=years[0])


def _trend(years: Array, cases: Array, people: Array) -> list[float]:
    """Quasi-Poisson regression on the year, with at least Poisson's variance, and a score test."""
    if len(years) < FEWEST_YEARS or np.count_nonzero(cases) < 2:
        return [np.nan] * len(_COLUMNS)

    def fitted(slope: float) -> tuple[Array, float, float]:
        """The expected cases, the score and the information."""
        means = people * np.exp(slope * (years - years.mean()))
        means *= cases.sum() / means.sum()
        centred = years - np.average(years, weights=means)
        return means, float(centred @ cases), float(centred**2 @ means)

    slope = 0.0
    for _ in range(50):
        means, score, information = fitted(slope)
        slope += np.clip(score / information, -0.5, 0.5)
        if abs(score / information) < 1e-9:
            break
    degrees = len(years) - 2
    dispersion = max(((cases - means) ** 2 / means).sum() / degrees, 1)
    half_width = stdtrit(degrees, 0.975) * np.sqrt(dispersion / information)
    _, score, information = fitted(0)
    chance = stdtr(degrees, -score / np.sqrt(dispersion * information))
    return [*100 * np.expm1([slope, slope - half_width, slope + half_width]), chance]
