"""Backtests of a pooled forecast. At each origin the pooling is learnt again from its past."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import pandas as pd

from calibrate.core.errors import FitError
from calibrate.core.messages import Message, collecting_warnings, relay
from calibrate.core.periods import Years
from calibrate.core.progress import progress
from calibrate.core.spelling import naming_flags
from calibrate.core.tables import stack
from calibrate.evaluation.backtest import Training, backtest, check_origins, usable_origins
from calibrate.evaluation.running_backtest import (
    MONTHS_KNOWN,
    counts_after,
    running_backtest,
    scored,
)
from calibrate.forecasting import Forecaster, Naive, Part, Prediction
from calibrate.forecasting.panel import TOTAL, Panel
from calibrate.forecasting.pooled_running import with_counts_so_far
from calibrate.forecasting.pooling import Pool, narrowed
from calibrate.forecasting.trend import Trend
from calibrate.inference import Settings
from calibrate.inference.observations import has_enough_years
from calibrate.series import Series


class _Scores(NamedTuple):
    yearly: pd.DataFrame
    running: pd.DataFrame
    warnings: list[Message]


# Runs tasks, and gives each one's key and value in any order.
Runner = Callable[[Mapping[str, Callable[[], _Scores]]], Iterable[tuple[str, _Scores]]]


def _in_turn(tasks: Mapping[str, Callable[[], _Scores]]) -> Iterator[tuple[str, _Scores]]:
    return ((key, task()) for key, task in tasks.items())


class Unpooled(Trend):
    """`trend` for each place on its own, which shows what pooling gains."""

    kind = "trend alone"


class _SharedOut(Forecaster):
    """A forecaster's prediction for the whole at one origin, as each place's part of it."""

    def __init__(self, forecaster: Forecaster, training: Training, pool: Pool) -> None:
        super().__init__()
        self.kind = forecaster.name
        self._forecaster, self._training, self._pool = forecaster, training, pool

    @cached_property
    def whole(self) -> Prediction | FitError:
        try:
            prediction = self._training.predict(self._forecaster, self._pool.years)
        except FitError as error:  # kept, so that the fit is not tried again for each place
            return error
        return narrowed(prediction, self._pool.settings)

    def sample(self, part: Part, series: Series, years: Years, settings: Settings) -> Prediction:
        if isinstance(self.whole, FitError):
            raise self.whole
        whole = self.whole.over(years)
        return whole if series.location == TOTAL else self._pool.part(whole, series.location)


def pooled_backtest(
    panel: Panel,
    forecasters: Sequence[Forecaster],
    settings: Settings,
    origins: Sequence[int] | None = None,
    horizon: int = 5,
) -> pd.DataFrame:
    """As `backtest`, for each place and the total. `naive` stays the yardstick, and unpooled."""
    return pooled_backtests(panel, forecasters, settings, origins, horizon, months=())[0]


def pooled_backtests(
    panel: Panel,
    forecasters: Sequence[Forecaster],
    settings: Settings,
    origins: Sequence[int] | None = None,
    horizon: int = 5,
    run: Runner = _in_turn,
    months: Sequence[int] = MONTHS_KNOWN,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As `backtest` and `running_backtest`, with a task for each origin."""
    tasks = {
        str(origin): partial(_from_origin, panel, forecasters, settings, origin, horizon, months)
        for origin in usable_origins(panel.whole, settings, origins, horizon)
    }
    done: dict[str, _Scores] = {}
    with progress("Backtesting the places") as report:
        for key, scores in run(tasks):
            done[key] = scores
            report(len(done) / len(tasks))
    for warning in {str(w): w for key in tasks for w in done[key].warnings}.values():
        relay(warning)  # once, and not for each place
    yearly = stack(done[key].yearly for key in tasks)
    running = stack(done[key].running for key in tasks)
    check_origins(f"the places' {panel.whole.name}", origins, set(yearly.get("origin", ())))
    return _by_place(yearly, panel), _by_place(running, panel)


def _by_place(table: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    if table.empty:
        return table
    order = {each.location: rank for rank, each in enumerate((*panel.places, panel.whole))}
    return table.sort_values(
        "location", key=lambda names: names.map(order), kind="stable", ignore_index=True
    )


def of_places(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Without the total, whose cases are already among the places', unless it is all there is."""
    places = forecasts[forecasts["location"] != TOTAL] if len(forecasts) else forecasts
    return places if len(places) else forecasts


def _from_origin(
    panel: Panel,
    forecasters: Sequence[Forecaster],
    settings: Settings,
    origin: int,
    horizon: int,
    months: Sequence[int],
) -> _Scores:
    known, settings = panel.until(origin), settings.within_edition()
    if not has_enough_years(known.whole, settings.disrupted):
        return _Scores(pd.DataFrame(), pd.DataFrame(), [])
    pool, training = Pool(known, origin + horizon, settings), Training(known.whole, settings)
    compared = [
        each if isinstance(each, Naive | Unpooled) else _SharedOut(each, training, pool)
        for each in forecasters
    ]
    places = tuple(place for place in panel.places if place.location in pool.places)
    outcomes = Panel(places).whole.table.loc[origin + 1 :]
    total = replace(known.whole, table=pd.concat([known.whole.table, outcomes]))
    # Flags are respelled where the messages are shown, which may be in another process.
    with collecting_warnings() as warnings, naming_flags():
        yearly = stack(
            backtest(series, compared, settings, [origin], horizon)
            for series in (*places, total)
            if usable_origins(series, settings, [origin], horizon)
        )
        is_counted = months and any(origin + 1 in place.counts for place in places)
        running = stack(_running(places, compared, settings, origin, months) if is_counted else ())
    return _Scores(yearly, running, warnings)


def _running(
    places: Sequence[Series],
    forecasters: Sequence[Forecaster],
    settings: Settings,
    origin: int,
    months: Sequence[int],
) -> Iterator[pd.DataFrame]:
    """The year after the origin. Its populations are known, as they are without pooling."""
    year, panel = origin + 1, Panel(tuple(places))
    pool = Pool(Panel(tuple(place.between(until=origin) for place in places)), year, settings)
    tested = [s for s in (*places, panel.whole) if usable_origins(s, settings, [origin], 1)]
    for forecaster in forecasters:
        if not isinstance(forecaster, _SharedOut):
            yield from (running_backtest(each, [forecaster], settings, [origin]) for each in places)
        elif isinstance(forecaster.whole, Prediction):
            whole = forecaster.whole.over(pool.years)
            for known in months:
                cut = (_known_after(place, year, known) for place in places)
                given, shares = with_counts_so_far(whole, pool, cut)
                yield pd.DataFrame(
                    scored(_of(each, whole, pool), own, each, known)
                    for each in tested
                    if year in (own := _of(each, given, shares)).series.counts
                )


def _known_after(place: Series, year: int, months: int) -> Series:
    past, counts = place.between(until=year - 1), counts_after(place, year, months)
    return replace(past, counts={**past.counts, year: counts}) if counts else past


def _of(series: Series, whole: Prediction, pool: Pool) -> Prediction:
    own = whole if series.location == TOTAL else pool.part(whole, series.location)
    return own.over(pool.years[-1:])
