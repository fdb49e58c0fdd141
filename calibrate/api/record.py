"""A forecast's record: how its forecaster would have fared from past years."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from calibrate.core.tables import stack
from calibrate.evaluation.backtest import backtest, usable_origins
from calibrate.evaluation.pooled_backtest import pooled_backtest
from calibrate.forecasting.panel import panels
from calibrate.forecasting.plan import TESTED_HORIZON
from calibrate.runs.run import Run
from calibrate.series import Series


def testable(run: Run, series: Iterable[Series]) -> list[Series]:
    return [each for each in series if usable_origins(each, run.settings, None, TESTED_HORIZON)]


def record_of(run: Run, series: Iterable[Series]) -> pd.DataFrame:
    """The backtest of these series, refitted at each origin by least squares."""
    if "backtest" in run.issued:
        return run.issued["backtest"].copy()
    settings = replace(run.settings, method="lsq", profile=False)
    forecasters, pooled = [run.forecaster], panels(run.places)
    return stack(
        pooled_backtest(pooled[each.name], forecasters, settings)
        if pooled
        else backtest(each, forecasters, settings)
        for each in testable(run, series)
    )
