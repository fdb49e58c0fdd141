"""The End TB milestones: cuts from 2015 in the rate of incidence and in the number of deaths."""

import numpy as np
import pandas as pd

from calibrate.forecasting.people import people_ahead
from calibrate.forecasting.plan import TESTED_HORIZON
from calibrate.forecasting.prediction import Prediction
from calibrate.series import Series

REFERENCE_YEAR, LAST_MILESTONE = 2015, 2035
REDUCTIONS = {  # per cent
    "incidence": {2020: 20, 2025: 50, 2030: 80, 2035: 90},
    "deaths": {2020: 35, 2025: 75, 2030: 90, 2035: 95},
}
_COLUMNS = "year reduction_percent target rate probability needed_decline_percent basis"


def has_milestones(series: Series) -> bool:
    is_countable = series.name != "deaths" or bool(series.populations.notna().any())
    return series.name in REDUCTIONS and REFERENCE_YEAR in series.table.index and is_countable


def milestones(prediction: Prediction) -> pd.DataFrame:
    """The chance of meeting each, and the yearly decline that it would take from the last year.

    `target` and `rate` are per 100,000. For deaths, `target_count` and `count` are the numbers that
    the milestone is set in. An error that WHO's estimates share across years cancels in a
    reduction, so none is added.
    """
    series, rows = prediction.series, []
    rates, is_count = series.table["per_100k"], series.name == "deaths"

    def people(year: int) -> float:
        return float(people_ahead(series, np.array([year]))[0]) if is_count else 1.0

    def measure(year: int) -> float:
        published = series.table["count"][year] if is_count else np.nan
        return float(rates[year] * people(year) if np.isnan(published) else published)

    last = rates.index[-1]
    for year, reduction in REDUCTIONS[series.name].items():
        target = measure(REFERENCE_YEAR) * (1 - reduction / 100)
        if year in prediction.years:
            draws = prediction.over(np.array([year])).solved_draws[0] * people(year)
            left = target / measure(last) if measure(last) > target else 1.0
            value, chance = float(np.median(draws)), float(np.mean(draws <= target))
            needed = 100 * (1 - left ** (1 / (year - last)))
            basis = "forecast" + ", beyond the tested horizon" * int(year - last > TESTED_HORIZON)
        elif year in rates.index:
            value, needed = measure(year), np.nan
            chance, basis = (1.0, "met") if value <= target else (0.0, "missed")
        else:
            continue
        size = people(year)
        figures = year, reduction, target / size, value / size, chance, needed, basis
        counts = {"target_count": target, "count": value} if is_count else {}
        rows.append(prediction.label | dict(zip(_COLUMNS.split(), figures, strict=True)) | counts)
    return pd.DataFrame(rows)
