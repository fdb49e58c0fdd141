"""Trying one scenario after another on a forecast."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from calibrate.api.forecast_result import Forecast
from calibrate.api.keywords import as_list
from calibrate.api.pooled_issuing import forecasts_of
from calibrate.api.pooling import with_places_found
from calibrate.core.errors import InputError
from calibrate.core.tables import stack
from calibrate.forecasting import Plan, read_scenarios
from calibrate.forecasting.impact import impact_table
from calibrate.forecasting.tables import forecast_table
from calibrate.runs.batch import Execution, fit_run


class Effect(NamedTuple):
    table: pd.DataFrame  # as a forecast's, for each outcome at the baseline and under the changes
    impact: pd.DataFrame  # as a forecast's


class WhatIf:
    """What changes would do to one place, or to the total of pooled places.

    It gives the figures of `forecast(result, change=...)`, but keeps the baseline between calls, so
    that each takes a fraction of a second. Making one fits the epidemic, if that is yet to be done.

    Attributes:
        forecast: The forecast, with that fit.
        years: The years in which changes can act.
    """

    def __init__(self, forecast: Forecast) -> None:
        run = forecast.fitted_run
        if not run.one_place or not (run.epidemic or run).model:
            raise InputError(
                "Changes are tried on one place or on pooled places, with a transmission model. "
                "Choose a place or --pool, and drop --model."
            )
        if run.epidemic:
            run = replace(run, epidemic=fit_run(run.epidemic, Execution(), "epidemics"))
        self.forecast = Forecast(run)
        self._future = forecasts_of(run)[-1].future
        self.years = np.arange(self._future.first_year, self._future.years[-1] + 1)
        self._baseline = stack(map(forecast_table, self._future.outcomes.values()))

    def __call__(self, changes: str | Sequence[str] = ()) -> Effect:
        """The effect of changes written as for `forecast`, such as "detection=+25%@2027:2030"."""
        plan, future = Plan(scenarios=tuple(read_scenarios(as_list(changes)))), self._future
        tables, impacts = [self._baseline], []
        for scenario in with_places_found(plan, self.forecast.run.places).scenarios:
            for change in scenario.changes:
                future.check(change, int(future.years[-1]))
            changed = future.under(scenario)
            tables += map(forecast_table, changed.values())
            impacts.append(impact_table(future.outcomes, changed, self.years))
        return Effect(stack(tables), stack(impacts))
