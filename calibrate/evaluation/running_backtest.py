"""What counts so far would have added: each past year, forecast from part-way through it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.core.errors import FitError
from calibrate.core.language import translatable
from calibrate.core.messages import Message
from calibrate.core.tables import stack
from calibrate.evaluation.backtest import Training, scores_of, usable_origins
from calibrate.evaluation.ranking import score_ratio
from calibrate.forecasting import Forecaster, Prediction
from calibrate.forecasting.people import people_ahead
from calibrate.forecasting.running_year import with_running_year
from calibrate.inference import Settings, log_rates
from calibrate.series import Series
from calibrate.series.counts import Counts

MONTHS_KNOWN = (3, 6, 9)


def running_backtest(
    series: Series,
    forecasters: Sequence[Forecaster],
    settings: Settings,
    origins: Sequence[int] | None = None,
) -> pd.DataFrame:
    """A row for each forecaster, year and number of months known, scored on the final rate.

    Beside each are the same forecast without the months, and the count so far taken pro rata.
    """
    rows: list[dict[str, object]] = []
    for year in (origin + 1 for origin in usable_origins(series, settings, origins, 1)):
        known = {n: cut for n in MONTHS_KNOWN if (cut := counts_after(series, year, n))}
        training = Training(series.between(until=year - 1), settings)
        for forecaster in forecasters if known else ():
            with suppress(FitError):  # The yearly backtest reports it.
                prediction = training.predict(forecaster, np.array([year]))
                rows += (
                    scored(prediction, part_way(prediction, cut, settings), series, months)
                    for months, cut in known.items()
                )
    return pd.DataFrame(rows)


def counts_after(series: Series, year: int, months: int) -> Counts | None:
    """A year's counts as they stood after so many months."""
    return series.counts[year].after(months) if year in series.counts else None


def part_way(prediction: Prediction, counts: Counts, settings: Settings) -> Prediction:
    """A prediction from whole years, given these counts of its first year."""
    seen = {**prediction.series.counts, int(prediction.years[0]): counts}
    running = replace(prediction, series=replace(prediction.series, counts=seen))
    return with_running_year(running, settings.disrupted)


def scored(
    without: Prediction, given: Prediction, series: Series, months: int
) -> dict[str, object]:
    """One year's forecast given so many months, beside the same without them."""
    year, people = int(given.years[0]), people_ahead(series, given.years)[0]
    outcome, counts = log_rates(series).loc[year:year], given.series.counts[year]
    before, after = (
        {name: np.asarray(score).item() for name, score in scores_of(each, outcome).items()}
        for each in (without, given)
    )
    return {
        "location": series.location,
        "series": series.name,
        "model": given.forecaster,
        "year": year,
        "months": months,
        "observed": series.table["per_100k"][year],
        **after,
        "median_without": before["median"],
        "wis_without": before["wis"],
        "pro_rata": counts.so_far / counts.elapsed / people,
    }


def running_scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    """For each forecaster and number of months: the score relative to that without the months,
    the coverage, and the percentage errors with them, without them and pro rata."""
    groups = forecasts.groupby(["model", "months"], sort=False) if len(forecasts) else ()
    return stack(
        pd.DataFrame([{"model": model, "months": months, **_summary(rows)}])
        for (model, months), rows in groups
    )


def _summary(rows: pd.DataFrame) -> dict[str, float]:
    ratio = score_ratio(rows, rows["wis"].to_numpy(), rows["wis_without"].to_numpy())
    counted = rows[rows["observed"] > 0]
    medians = {"mape": "median", "mape_without": "median_without", "mape_pro_rata": "pro_rata"}
    return {
        "wis": rows["wis"].mean(),
        **dict(zip(["wis_ratio", "wis_ratio_lower_95", "wis_ratio_upper_95"], ratio, strict=True)),
        "coverage_50": rows["covered_50"].mean(),
        "coverage_95": rows["covered_95"].mean(),
        **{
            name: 100 * (counted[column] / counted["observed"] - 1).abs().mean()
            for name, column in medians.items()
        },
        "forecasts": len(rows),
    }


def running_verdict(scores: pd.DataFrame) -> Iterator[Message]:
    """What the months were worth to the forecaster that did best with them."""
    if scores.empty:
        return
    best = scores.groupby("model")["wis"].mean().idxmin()
    own = scores[scores["model"] == best]
    yield Message(
        "running_year",
        "In the running year, the error score of {model} relative to its own without the counts "
        "so far was {ratios}. Past counts are as they stand now, with any late reports in them.",
        model=best,
        ratios=", ".join(f"{r.wis_ratio:.2f} with {r.months} months" for r in own.itertuples()),
    )
    for rival, lost in (
        (translatable("the forecast without them had the better score"), own["wis_ratio"] > 1),
        (translatable("pro rata had the smaller error"), own["mape_pro_rata"] < own["mape"]),
    ):
        if lost.any():
            template = "A baseline wins here: with {months} months known, {rival}."
            months = " or ".join(map(str, own["months"][lost]))
            yield Message("running_baseline_wins", template, months=months, rival=rival)
