"""Backtest scores summed up, with the uncertainty of a difference between forecasters."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from calibrate.evaluation.goodness import point_errors

_FEWEST_PLACES = 8  # with fewer, blocks of years give the uncertainty instead
_BLOCK = 3
MARGIN = 0.02  # a smaller lead is of no consequence, however sure it is
_COLUMNS = [
    "rmse",
    "mae",
    "mape",
    "aicc",
    "wis",
    "relative_wis",
    "coverage_50",
    "coverage_95",
    "forecasts",
    "failed",
    "relative_wis_lower_95",
    "relative_wis_upper_95",
    "forecast_rmse",
    "forecast_mae",
    "forecast_mape",
    "not_converged",
    "curve_mape",
    "effective_parameters",
    "effective_aicc",
    "poor_curve",
    "one_step_rmse",
    "one_step_mae",
    "one_step_mape",
]


def ranking(forecasts: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    """A row for each place and forecaster, the best backtest first."""
    keys = ["location", "series", "model"]
    table = summarise(forecasts, keys).merge(fits, how="left", on=keys)
    table["failed"] += table.pop("fit_failed").eq(True)
    return table[[*keys, *_COLUMNS]]


def summarise(forecasts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    rows = [
        dict(zip(keys, key, strict=True)) | _summary(group)
        for key, group in forecasts.groupby(keys, sort=False)
    ]
    order = keys if "horizon" in keys else ["wis" if key == "model" else key for key in keys]
    return pd.DataFrame(rows).sort_values(order, kind="stable", ignore_index=True)


def _summary(group: pd.DataFrame) -> dict[str, float]:
    fits = group.drop_duplicates(["location", "origin"])
    ratio, lower, upper = score_ratio(group, group["wis"].to_numpy(), group["naive_wis"].to_numpy())
    errors = point_errors(group["observed"], group["median"])
    scores = {
        "wis": group["wis"].mean(),
        "relative_wis": ratio,
        "relative_wis_lower_95": lower,
        "relative_wis_upper_95": upper,
        "coverage_50": group["covered_50"].mean(),
        "coverage_95": group["covered_95"].mean(),
        **{f"forecast_{name}": error for name, error in errors.items()},
    }
    if fits["failed"].all():  # nothing of its own was scored
        scores = dict.fromkeys(scores, np.nan)
    counts = {
        "forecasts": len(group),
        "failed": fits["failed"].sum(),
        "not_converged": (~fits["converged"]).sum(),
    }
    if "curve" not in group:  # as in a run saved by release 0.1.0
        return scores | counts
    error = (
        np.nan if fits["failed"].all() else point_errors(group["observed"], group["curve"])["mape"]
    )
    return scores | counts | {"curve_mape": error}


def score_ratio(
    targets: pd.DataFrame, scores: np.ndarray, reference: np.ndarray
) -> tuple[float, float, float]:
    """The ratio of mean scores, and its 95% interval by a jackknife.

    Forecasts of one place, or of neighbouring years, err together, so they are left out together.
    """
    if not reference.sum():
        return np.nan, np.nan, np.nan
    many_places = targets["location"].nunique() >= _FEWEST_PLACES
    clusters = (
        targets["location"] if many_places else (targets["year"] - targets["year"].min()) // _BLOCK
    )
    codes = pd.factorize(clusters)[0]
    count, ratio = codes.max() + 1, scores.sum() / reference.sum()
    own, theirs = (part.sum() - np.bincount(codes, part) for part in (scores, reference))
    if count < 3 or min(own.min(), theirs.min()) <= 0:
        return ratio, np.nan, np.nan
    factor = np.exp(stdtrit(count - 1, 0.975) * np.sqrt((count - 1) * np.log(own / theirs).var()))
    return ratio, ratio / factor, ratio * factor
