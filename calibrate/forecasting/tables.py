"""Predictions as the tables that users and forecast hubs read."""

import numpy as np
import pandas as pd

from calibrate.forecasting.people import people_ahead
from calibrate.forecasting.prediction import Prediction
from calibrate.inference.observations import has_few_cases, shared_error
from calibrate.inference.sampling import student_draws
from calibrate.series import PER

HUB_LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)


def forecast_table(prediction: Prediction) -> pd.DataFrame:
    rates = prediction.intervals()
    people = prediction.series.populations.reindex(prediction.years).to_numpy(float) / PER
    # An assumed population matters little where chance dwarfs its error, or counts set the cases.
    is_few = prediction.is_counted and has_few_cases(prediction.series)
    assumed = np.isnan(people) & (is_few | (prediction.years == prediction.series.running_year))
    people = np.where(assumed, people_ahead(prediction.series, prediction.years), people)
    table = pd.DataFrame(prediction.label, rates.index).assign(year=rates.index).join(rates)
    for name, rate in (("", "median"), ("_lower_95", "lower_95"), ("_upper_95", "upper_95")):
        table[f"cases{name}"] = table[rate] * people
    if prediction.is_counted:
        table = table.round({"cases_lower_95": 0, "cases_upper_95": 0})
    if size := shared_error(prediction.series):
        # The intervals above are for WHO's next estimate. These add its error, for the true rate.
        errors = np.random.default_rng(0).permutation(student_draws(np.inf))
        draws = np.sort(prediction.solved_draws, axis=1)
        limits = np.quantile(
            draws * np.exp(size * errors[: draws.shape[1]]), [0.025, 0.975], axis=1
        )
        # Where that error is small beside the forecast's, chance alone could narrow the interval.
        table["true_lower_95"] = np.minimum(limits[0], table["lower_95"])
        table["true_upper_95"] = np.maximum(limits[1], table["upper_95"])
    estimate = prediction.estimate
    doubt = " (NOT CONVERGED)" if estimate and not estimate.converged else ""
    table["method"] = estimate.method + doubt if estimate else "closed form"
    return table.reset_index(drop=True)


def hubverse_table(prediction: Prediction) -> pd.DataFrame:
    origin, years = prediction.years[0] - 1, prediction.years.repeat(len(HUB_LEVELS))
    return pd.DataFrame(
        {
            "origin_date": f"{origin}-12-31",
            "location": prediction.series.location,
            "target": f"{prediction.series.name}_per_100k",
            "horizon": years - origin,
            "target_end_date": [f"{year}-12-31" for year in years],
            "output_type": "quantile",
            "output_type_id": HUB_LEVELS * len(prediction.years),
            "value": prediction.quantiles(HUB_LEVELS).to_numpy().ravel(),
        }
    )


def as_one_round(hubverse: pd.DataFrame) -> pd.DataFrame:
    """Dated by the series that ends last, so one that ends a year sooner starts at horizon 0."""
    origin = hubverse["origin_date"].max()
    horizons = hubverse["target_end_date"].str[:4].astype(int) - int(origin[:4])
    return hubverse.assign(origin_date=origin, horizon=horizons)


def level_of(hubverse: pd.DataFrame, location: str, series: str, year: int, rate: float) -> float:
    """The forecast's chance of at most this rate: 0 or 1 beyond the outermost quantiles."""
    own = hubverse[
        (hubverse["location"] == location)
        & (hubverse["target"] == f"{series}_per_100k")
        & (hubverse["target_end_date"] == f"{year}-12-31")
    ]
    return float(np.interp(rate, own["value"], own["output_type_id"], left=0, right=1))


def weights_table(prediction: Prediction) -> pd.DataFrame:
    rows = [(prediction.series.name, *member) for member in prediction.weights.items()]
    return pd.DataFrame(rows, columns=["series", "member", "weight"])
