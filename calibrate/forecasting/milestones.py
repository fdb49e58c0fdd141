"""The End TB milestones, which are defined on estimated incidence."""

import numpy as np
import pandas as pd

from calibrate.forecasting.prediction import Prediction

REFERENCE_YEAR = 2015
REDUCTIONS = {2020: 20, 2025: 50, 2030: 80, 2035: 90}  # per cent


def milestones(prediction: Prediction) -> pd.DataFrame:
    """The chance of meeting each, and the yearly decline that it would take from the last year.

    An error that WHO's estimates share across years cancels in a reduction, so none is added.
    """
    rates = prediction.series.table["per_100k"]
    last_year, rows = rates.index[-1], []
    for year, reduction in REDUCTIONS.items():
        target = rates[REFERENCE_YEAR] * (1 - reduction / 100)
        if year in prediction.years:
            draws = prediction.solved_draws[list(prediction.years).index(year)]
            left = target / rates[last_year] if rates[last_year] > target else 1.0
            needed = 100 * (1 - left ** (1 / (year - last_year)))
            basis = "forecast" if year - last_year <= 5 else "forecast, beyond the tested horizon"
            rows.append(
                (
                    year,
                    reduction,
                    target,
                    np.median(draws),
                    np.mean(draws <= target),
                    needed,
                    basis,
                )
            )
        elif year in rates.index:
            met = rates[year] <= target
            rows.append(
                (
                    year,
                    reduction,
                    target,
                    rates[year],
                    float(met),
                    np.nan,
                    "met" if met else "missed",
                )
            )
    names = [
        "year",
        "reduction_percent",
        "target",
        "rate",
        "probability",
        "needed_decline_percent",
        "basis",
    ]
    table = pd.DataFrame(rows, columns=names)
    return table.assign(**prediction.label)[[*prediction.label, *names]]
