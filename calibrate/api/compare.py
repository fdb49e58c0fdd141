"""The verb `compare`."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Unpack

import pandas as pd

from calibrate.api.keywords import (
    as_list,
    as_opted,
    checked,
    settings_from,
    showing_options,
    whole_number,
    years,
)
from calibrate.api.options import Options, Running, among
from calibrate.api.outputs import check_outputs, comparison_files
from calibrate.api.pooling import for_every_place, pooled_places, wholes
from calibrate.api.result import Drawings, Result, worded
from calibrate.api.selection import Data, read, require_known, split
from calibrate.core.errors import InputError
from calibrate.core.language import language as current_language
from calibrate.core.messages import Message
from calibrate.core.spelling import spelled
from calibrate.core.tables import stack
from calibrate.evaluation.backtest import backtest
from calibrate.evaluation.explanation import on_models
from calibrate.evaluation.goodness import goodness_of_fit
from calibrate.evaluation.pooled_backtest import Unpooled, of_places, pooled_backtests
from calibrate.evaluation.ranking import ranking, summarise
from calibrate.evaluation.running_backtest import running_backtest, running_scores, running_verdict
from calibrate.evaluation.verdict import advice_and_reasons, on_forecasts
from calibrate.forecasting import NAMED, Forecaster, Mechanistic, load_forecaster
from calibrate.forecasting.panel import Panel
from calibrate.inference import Settings
from calibrate.model import BUILT_IN, CONSTANT, JOINT
from calibrate.report import places, provenance
from calibrate.runs.batch import Execution, run_batch
from calibrate.runs.parallel import run_tasks
from calibrate.runs.records import Files, settings_record, table_from, table_record, to_json
from calibrate.series import SERIES_NAMES, Dataset, Series


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Result):
    """Forecasters ranked by backtest. `forecasts` has every forecast that was scored."""

    forecasts: pd.DataFrame
    fits: pd.DataFrame
    series: tuple[Series, ...]
    settings: Settings
    failures: tuple[str, ...] = ()
    running_forecasts: pd.DataFrame = field(default_factory=pd.DataFrame)
    pooled: bool = False
    language: str = field(default_factory=current_language)

    _kind = "comparison"

    @cached_property
    def _ranking(self) -> pd.DataFrame:
        return ranking(self.forecasts, self.fits)

    @property
    def table(self) -> pd.DataFrame:
        return self._ranking

    @property
    def overall(self) -> pd.DataFrame:
        """Over all the places."""
        return summarise(of_places(self.forecasts), ["model"])

    @property
    def by_horizon(self) -> pd.DataFrame:
        return summarise(of_places(self.forecasts), ["model", "horizon"])

    @cached_property
    def running_scores(self) -> pd.DataFrame:
        """What three, six and nine months of each year added, if the data have such counts."""
        return running_scores(of_places(self.running_forecasts))

    @cached_property
    def findings(self) -> list[Message]:
        """The verdict for programs: each sentence as a `code` with `fields`."""
        explaining = () if self.pooled else on_models(self.forecasts, self.fits)
        yearly = [*on_forecasts(of_places(self.forecasts)), *explaining]
        return [*yearly, *running_verdict(self.running_scores)]

    @property
    @worded
    def verdict(self) -> list[str]:
        """Which forecasts best, which model explains the data, which add nothing to a constant,
        and where the data cannot tell."""
        return list(map(str, self.findings))

    @property
    @worded
    def advice(self) -> list[str]:
        """The sentences of the verdict that say which forecaster to use."""
        return advice_and_reasons(self.findings)[0]

    @property
    @worded
    def alerts(self) -> list[str]:
        return list(map(spelled, [*provenance.faults_of_backtest(self.forecasts), *self.failures]))

    def tables(self) -> dict[str, pd.DataFrame]:
        running = {
            "running_scores": self.running_scores,
            "running_backtests": self.running_forecasts,
        }
        return {
            "comparison": self.table,
            "overall": self.overall,
            "by_horizon": self.by_horizon,
            "backtests": self.forecasts,
            **(running if len(self.running_forecasts) else {}),
        }

    def _remarks(self) -> list[str]:
        return [
            *self.verdict,
            *provenance.of_data(self.series),
            *provenance.of_backtest(self.forecasts, self.settings),
            *places.of_backtest(self.forecasts),
            *self.failures,
        ]

    def _drawings(self) -> Drawings:
        from calibrate.report import backtest_figures

        drawings: Drawings = {
            "ranking": lambda: backtest_figures.ranking_figure(self.overall),
            "horizons": lambda: backtest_figures.horizons_figure(self.by_horizon, self.overall),
        }
        if len(self.series) == 1:
            drawings["origins"] = partial(
                backtest_figures.origins_figure, self.forecasts, self.series
            )
        return drawings

    def _files(self) -> dict[str, bytes]:
        from calibrate.report.comparison_page import comparison_page

        files = super()._files()
        about = self.findings, self.series, self.settings, self.failures
        return files | {"report.html": comparison_page(self.tables(), *about, files)}


@showing_options
@as_opted
def compare(
    data: Data = None,
    models: str | Path | Sequence[str | Path] = "all",
    *,
    origins: Iterable[int] | int | str | None = None,
    horizon: int = 5,
    pool: bool = False,
    **options: Unpack[Options],
) -> Comparison:
    """Rank forecasters by how well they would have forecast years that they had not seen.

    Args:
        data: What `load` returns, or what it takes. By default Malaysia's built-in figures.
        models: Names and model files. "all" stands for the nine transmission models, the
            constant, the baselines and the ensemble.
        origins: The last training year of each backtest. By default each year from 2012.
        horizon: How many years ahead to forecast from each origin.
        pool: Take the places as parts of one whole, as `forecast` does. "all" then includes
            "trend alone", which is not pooled.
        options: See `Options`.

    Returns:
        A `Comparison`. Its `table` ranks the forecasters, and it has `verdict`, `findings`,
        `overall`, `by_horizon`, `forecasts`, `plot()` and `save(folder)`.

    Raises:
        InputError: The data or an option cannot be used.
    """
    options = checked(options)
    horizon = whole_number("horizon", horizon)
    if not 1 <= horizon <= 50:
        raise InputError(f"--horizon is {horizon}. Give a number of years from 1 to 50.")
    settings = settings_from(options, Settings())
    loaded = read(data, for_every_place(options) if pool else options)
    pooled = pooled_places(loaded, options, SERIES_NAMES, 1)[0].series if pool else ()
    parts = split(wholes(pooled) if pool else loaded, options, SERIES_NAMES, 1)
    names = {series.name for part in parts for series in part.series}
    if len(names) != 1:
        raise InputError(
            "compare takes one yearly series at a time. Give yearly data and one --series."
        )
    forecasters = _forecasters(as_list(models), names.pop())
    require_known(settings, [(each.model, part) for part in parts for each in forecasters])
    chosen = None if origins is None else years(origins, "--origins")
    by_period = any(each.counts for each in pooled or [part.series[0] for part in parts])
    check_outputs(options.get("out"), comparison_files(len(parts) == 1 and not pool, by_period))
    if pool:
        forecasters += [Unpooled()] * ("all" in as_list(models))
        panel = Panel(pooled)
        run = partial(run_tasks, jobs=options.get("jobs", 1), scheduler=options.get("scheduler"))
        scored, running = pooled_backtests(panel, forecasters, settings, chosen, horizon, run)
        fits = goodness_of_fit(panel.whole, forecasters, settings)
        result = Comparison(scored, fits, pooled, settings, (), running, pooled=True)
        return result.saved_to(options.get("out"))
    done, failures = run_batch(
        partial(_score, forecasters, settings, chosen, horizon),
        [
            [(f.name, f.fingerprint) for f in forecasters],
            settings_record(settings),
            chosen,
            horizon,
        ],
        parts,
        Execution(**among(options, Running)),
        "backtests",
    )
    forecasts, fits, running = (
        stack(table_from(json.loads(files[name])) for _, files in done)
        for name in ("forecasts", "fits", "running")
    )
    series = tuple(part.series[0] for part, _ in done)
    result = Comparison(forecasts, fits, series, settings, tuple(map(str, failures)), running)
    return result.saved_to(options.get("out"))


def _forecasters(models: list[str | Path], series: str) -> list[Forecaster]:
    built_in = ["tb", CONSTANT] if series == "deaths" else [n for n in BUILT_IN if n != JOINT]
    every = [*built_in, *NAMED]
    names = dict.fromkeys(
        name for model in models for name in (every if model == "all" else [model])
    )
    forecasters = [load_forecaster(name) for name in names]
    # A user's seir.toml beside the built-in seir goes by its path.
    uses = Counter([*(f.name for f in forecasters if isinstance(f, Mechanistic)), *NAMED])
    return [
        Mechanistic(replace(each.model, name=str(name)))
        if isinstance(each, Mechanistic) and uses[each.name] > 1
        else each
        for name, each in zip(names, forecasters, strict=True)
    ]


def _score(
    forecasters: list[Forecaster],
    settings: Settings,
    origins: list[int] | None,
    horizon: int,
    data: Dataset,
) -> Files:
    has_models = any(isinstance(each, Mechanistic) for each in forecasters)
    series, constant = data.series[0], load_forecaster(CONSTANT) if has_models else None
    tables = {
        "forecasts": backtest(series, forecasters, settings, origins, horizon, constant),
        "fits": goodness_of_fit(series, forecasters, settings, constant),
        "running": running_backtest(series, forecasters, settings, origins),
    }
    return {name: to_json(table_record(table)) for name, table in tables.items()}
