"""Rolling-origin backtests: forecast from each past year with only what was known then."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from calibrate.core.errors import FitError, InputError
from calibrate.core.forks import side_by_side
from calibrate.core.lists import spans
from calibrate.core.messages import warn
from calibrate.core.periods import Years
from calibrate.forecasting import (
    WIS_LEVELS,
    Forecaster,
    Mechanistic,
    Naive,
    Part,
    Prediction,
    weighted_interval_score,
)
from calibrate.forecasting.mechanistic import project
from calibrate.forecasting.prediction import INTERVALS
from calibrate.inference import Settings, log_rates
from calibrate.inference.observations import FEWEST_YEARS, half_a_case
from calibrate.series import Dataset, Series
from calibrate.solve import Array

_USUAL_FIRST_ORIGIN = 2012
_BY_LEVEL = sorted(INTERVALS, key=INTERVALS.__getitem__)


@dataclass
class Training:
    """The years that one origin has seen. Forecasters that share a model share its fit."""

    series: Series
    settings: Settings
    _parts: dict[str, Part] = field(default_factory=dict)

    def predict(self, forecaster: Forecaster, years: Years) -> Prediction:
        key = (forecaster.model or forecaster).fingerprint
        if key not in self._parts:
            self._parts[key] = forecaster.fit(Dataset((self.series,)), self.settings)
        return forecaster.predict(self._parts[key], self.series, years, self.settings)


def usable_origins(
    series: Series, settings: Settings, wanted: Iterable[int] | None, horizon: int
) -> list[int]:
    """The origins with enough years before them and at least one to score after."""
    years = series.table.index
    if wanted is None and len(years):
        first = min(max(_USUAL_FIRST_ORIGIN, years[0] + 7), years[-1] - 5)
        wanted = range(first, years[-1])
    trained = years.difference(list(settings.disrupted))
    return [
        origin
        for origin in sorted(set(wanted or ()))
        if (trained <= origin).sum() >= FEWEST_YEARS
        and ((origin < years) & (years <= origin + horizon)).any()
    ]


def check_origins(subject: str, wanted: Iterable[int] | None, usable: Collection[int]) -> None:
    if not usable:
        raise InputError(
            f"Too few years to backtest {subject}: an origin needs {FEWEST_YEARS} years up to it "
            "and one after it. Add years, or change --origins."
        )
    if skipped := set(wanted or ()).difference(usable):
        template = "Origins with too few years before or none after are left out: {origins}."
        warn("origins_left_out", template, origins=spans(skipped))


def backtest(
    series: Series,
    forecasters: Sequence[Forecaster],
    settings: Settings,
    origins: Sequence[int] | None = None,
    horizon: int = 5,
    constant: Forecaster | None = None,
) -> pd.DataFrame:
    """A row for each forecaster, origin and year scored, with `naive`'s score beside it.

    Where a fit fails, `naive`'s forecast stands in, so all are scored on the same targets. The
    score and the curve of any `constant` are set beside each row too.
    """
    usable = usable_origins(series, settings, origins, horizon)
    check_origins(f"{series.name} in {series.place}", origins, usable)
    logs = log_rates(series)

    def scored(origin: int) -> pd.DataFrame:
        training = Training(series.between(until=origin), settings.within_edition())
        outcomes = logs.loc[origin + 1 : origin + horizon]
        tables = _score_origin(training, forecasters, origin, outcomes, horizon)
        if constant:
            (flat,) = _score_origin(training, [constant], origin, outcomes, horizon)
            beside = {"constant_wis": flat["wis"], "constant_curve": flat["curve"]}
            tables = [each.assign(**beside) for each in tables]
        return pd.concat(tables)

    pieces = [partial(scored, origin) for origin in usable]
    table = pd.concat(side_by_side(pieces, f"Backtesting {series.place}"), ignore_index=True)
    table.insert(4, "observed", series.table["per_100k"][table["year"]].to_numpy())
    table.insert(0, "series", series.name)
    table.insert(0, "location", series.location)
    return table


def _score_origin(
    training: Training,
    forecasters: Sequence[Forecaster],
    origin: int,
    outcomes: "pd.Series[float]",
    horizon: int,
) -> list[pd.DataFrame]:
    years = origin + np.arange(1, horizon + 1)
    naive = scores_of(training.predict(Naive(), years), outcomes)
    tables = []
    for forecaster in forecasters:
        name, failed, converged = forecaster.name, False, True
        has_curve = isinstance(forecaster, Mechanistic)
        try:
            prediction = training.predict(forecaster, years)
            scores = scores_of(prediction, outcomes)
            converged = not prediction.estimate or prediction.estimate.converged
            curve = _bare_curve(prediction, outcomes.index.to_numpy()) if has_curve else np.nan
        except FitError as error:
            template = "{model} failed from {origin}, and naive's forecast stands in: {cause}"
            warn("origin_failed", template, model=name, origin=origin, cause=error)
            scores, curve, failed = naive, naive["median"] if has_curve else np.nan, True
        keys = {
            "model": name,
            "origin": origin,
            "year": outcomes.index,
            "horizon": outcomes.index - origin,
        }
        flags = {"naive_wis": naive["wis"], "failed": failed, "converged": converged}
        tables.append(pd.DataFrame({**keys, **scores, **flags, "curve": curve}))
    return tables


def _bare_curve(prediction: Prediction, years: Years) -> Array:
    """The best-fitting curve carried on, with none of the discrepancy."""
    fitted = prediction.estimate
    assert fitted
    at_mode = replace(fitted, draws=fitted.mode)
    return project(at_mode, fitted.problem.targets[0], years).future[:, 0]


def scores_of(prediction: Prediction, outcomes: "pd.Series[float]") -> dict[str, Any]:
    quantiles = prediction.quantiles(WIS_LEVELS).loc[outcomes.index].to_numpy()
    if not np.isfinite(quantiles).all():
        raise FitError("its forecast is not finite.")
    # Noise that allows a rate of zero is floored as an observed zero is.
    floor = min(outcomes.min(), np.log(half_a_case(prediction.series)))
    logs = np.log(quantiles, out=np.full(quantiles.shape, floor), where=quantiles > 0)
    observed = outcomes.to_numpy()
    named = dict(zip(_BY_LEVEL, logs.T, strict=True))
    covered = {
        f"covered_{width}": (named[f"lower_{width}"] <= observed)
        & (observed <= named[f"upper_{width}"])
        for width in (50, 95)
    }
    rates = dict(zip(_BY_LEVEL, quantiles.T, strict=True))
    return {
        **{name: rates[name] for name in INTERVALS},
        **covered,
        "wis": weighted_interval_score(observed, logs),
    }
