"""What `forecast` returns."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import pandas as pd

from calibrate.api.epidemic import editions_table, fit_epidemic
from calibrate.api.fit_result import Fit
from calibrate.api.issuing import Predictions
from calibrate.api.pooled_issuing import forecasts_of
from calibrate.api.record import record_of, testable
from calibrate.api.result import Drawings, Result, worded
from calibrate.core.language import in_language
from calibrate.core.language import language as current_language
from calibrate.core.spelling import spelled
from calibrate.evaluation.pooled_backtest import of_places
from calibrate.evaluation.ranking import summarise
from calibrate.evaluation.update import Update
from calibrate.evaluation.verdict import record_against_naive
from calibrate.forecasting import Mechanistic, Prediction, Scenario
from calibrate.inference import residual_checks
from calibrate.model import Model
from calibrate.report import (
    change_notes,
    fit_notes,
    forecast_notes,
    places,
    provenance,
    running_year,
)
from calibrate.report.summary import Summary, summary_of
from calibrate.runs.batch import Execution
from calibrate.runs.run import Run
from calibrate.runs.store import run_files
from calibrate.series import Dataset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = {  # of a table with no rows, so that a query on it still runs
    name: columns.split()
    for name, columns in {
        "impact": "location scenario outcome year change lower_95 upper_95",
        "averted": "location series model scenario year cases_averted averted_per_100k",
        "reach": "lever change_percent lower_95 upper_95 location",
        "patients": "location scenario year patients lower_95 upper_95",
        "milestones": "location series model scenario year target rate probability basis",
    }.items()
}


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Result):
    """Rates per 100,000 for the years ahead. The intervals are for the next observation."""

    run: Run
    language: str = field(default_factory=current_language)

    _kind = "run"

    def _issued(self, name: str) -> pd.DataFrame:
        table = self.run.issued.get(name, pd.DataFrame())
        return table.copy() if len(table.columns) else pd.DataFrame(columns=_COLUMNS.get(name))

    @property
    def table(self) -> pd.DataFrame:
        return self._issued("forecast")

    @property
    def hubverse(self) -> pd.DataFrame:
        """The baseline's quantiles, as forecast hubs take them."""
        return self._issued("hubverse")

    @property
    def weights(self) -> pd.DataFrame:
        """The ensemble's members and their weights."""
        return self._issued("weights")

    @property
    def averted(self) -> pd.DataFrame:
        """Incident cases or deaths averted by each scenario, summed up to each year."""
        return self._issued("averted")

    @property
    def impact(self) -> pd.DataFrame:
        """Each scenario's change in cases, deaths and notifications, summed up to each year."""
        return self._issued("impact")

    @property
    def reach(self) -> pd.DataFrame:
        """The change in each lever that meets the target; NaN where none does."""
        return self._issued("reach")

    @property
    def patients(self) -> pd.DataFrame:
        """The people who will start treatment, summed up to each year."""
        return self._issued("patients")

    @property
    def running_year(self) -> pd.DataFrame:
        """What is known of a year that is part counted, and its forecast in cases."""
        return self._issued("running_year")

    @property
    def running_periods(self) -> pd.DataFrame:
        """The running year's count and expected count, period by period."""
        return self._issued("running_periods")

    @property
    def milestones(self) -> pd.DataFrame:
        """The End TB milestones."""
        return self._issued("milestones")

    @property
    def places(self) -> pd.DataFrame:
        """Pooled places ranked by their next rate, and whether each is rising beyond chance."""
        return self._issued("places")

    @property
    def update(self) -> Update | None:
        """What changed since the run given as `previous`."""
        tables = [self._issued(each.name) for each in fields(Update)]
        return Update(*tables) if any(len(table.columns) for table in tables) else None

    @property
    def forecaster(self) -> str | Model:
        """The transmission model, or the name of any other forecaster."""
        forecaster = self.run.forecaster
        return forecaster.model if isinstance(forecaster, Mechanistic) else forecaster.name

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        return self.run.plan.scenarios if self.run.plan else ()

    @property
    def failures(self) -> tuple[str, ...]:
        epidemic = self.run.epidemic.failures if self.run.epidemic else ()
        return tuple(dict.fromkeys(map(str, (*self.run.failures, *epidemic))))

    @property
    def one_place(self) -> bool:
        return self.run.one_place and not self.run.places

    @cached_property
    def outlooks(self) -> tuple[Predictions, ...]:
        """For each series, the joint draws of its baseline and then of each scenario."""
        issued = set(self.run.issued["forecast"]["location"])
        shown = [each for each in forecasts_of(self.run) if each.location in issued]
        return tuple(group for place in shown for group in place.predictions)

    @property
    def baselines(self) -> list[Prediction]:
        """Each series' joint draws."""
        return [baseline for baseline, *_ in self.outlooks]

    @cached_property
    def _explained(self) -> Run:
        return fit_epidemic(self.run, Execution(), reporting=True)

    @property
    def fitted_run(self) -> Run:
        """The run, with its joint fit if that has been made since."""
        run: Run = vars(self).get("_explained", self.run)
        return run

    @cached_property
    def fit(self) -> Fit | None:
        """The fit that explains the data, unless the forecaster is a baseline.

        For the ensemble it is the joint fit to all of a place's series, which is made on first use.
        """
        return _as_fit(self._explained.explanation, self.language)

    @cached_property
    def members(self) -> Fit | None:
        """The ensemble's own fits of `tb` to each series, which serve only to extend them."""
        return (
            _as_fit(self.run, self.language, apart=True)
            if self._explained.explanation is not self._explained
            else None
        )

    @cached_property
    def backtest(self) -> pd.DataFrame:
        """How this forecaster fared from past years, refitted at each by least squares."""
        return record_of(self.run, self.run.forecast_series)

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {name: self._issued(name) for name in self.run.issued if name != "backtest"}
        tables |= self.fit.tables() if self.fit else {}
        tables |= {"members": self.members.table} if self.members else {}
        tables |= {"editions": editions_table()} if self._has_editions else {}
        tables["data"] = Dataset(tuple(self._explained.every_series)).table
        return {name: table for name, table in tables.items() if len(table)}

    @property
    def _has_editions(self) -> bool:
        return self.one_place and any(series.built_in for series in self.run.series)

    @property
    def summary(self) -> list[str]:
        """The answer, how far to trust it, and End TB, in a few sentences that stand alone.

        It starts no fit. It gives the record on past years once `backtest` has been made, as it
        is by saving.
        """
        return [line for part in self.summary_parts for line in part]

    @property
    @worded
    def summary_parts(self) -> Summary:
        """The same sentences as `answer`, `trust` and `end_tb`."""
        past = vars(self).get("backtest", self.run.issued.get("backtest", pd.DataFrame()))
        own = past[past["location"] == self.run.series[0].location] if len(past) else past
        has_record = self.run.one_place and len(own)
        scores = summarise(own, ["series", "model"]) if has_record else pd.DataFrame()
        parts = summary_of(self.fitted_run, scores)
        return Summary(*(list(map(spelled, part)) for part in parts))

    @property
    @worded
    def cautions(self) -> list[str]:
        """Ways in which the fit behind the forecast misses the data."""
        return _cautions(self.run)

    @property
    @worded
    def alerts(self) -> list[str]:
        unconverged = fit_notes.unconverged(self.run.every_estimate)
        lines = [*forecast_notes.overtaking(self.run), *self.cautions, *unconverged, *self.failures]
        return list(map(spelled, lines))

    def _remarks(self) -> list[str]:
        return [
            *running_year.notes(self.run.issued),
            *places.rising(self.run),
            *change_notes.reaching(self.run),
            *provenance.of_run(self.run),
            *forecast_notes.notes(self.run),
            *places.notes(self.run),
            *self.cautions,
            *fit_notes.convergence(self.run.every_estimate),
            *(self.update.notes if self.update else []),
            *self.failures,
        ]

    def plot(self, name: str | None = None) -> "Figure":
        if name in (None, "forecast"):  # this one needs no further fit
            from calibrate.report.forecast_figures import fan_chart

            with in_language(self._spoken):
                return fan_chart(self.run)
        return super().plot(name)

    def _drawings(self) -> Drawings:
        from calibrate.report import backtest_figures, epidemic_figures, forecast_figures
        from calibrate.report.running_figures import running_figure

        drawings: Drawings = {"forecast": partial(forecast_figures.fan_chart, self.run)}
        if "running_year" in self.run.issued:
            drawings["running_year"] = partial(running_figure, self.run)
        if self.run.places:
            drawings["places"] = partial(forecast_figures.small_fans, self.run)
        if self.run.one_place and (tested := testable(self.run, self.run.forecast_series)):
            drawings["backtest"] = lambda: backtest_figures.origins_figure(
                self.backtest[self.backtest["location"] == tested[0].location], tested
            )
        if self._has_editions:
            drawings["editions"] = lambda: epidemic_figures.editions_figure(editions_table())
        if self.members:  # what they imply is not to be believed, and their model is not shown
            own = self.members._drawings().items()
            drawings |= {n: draw for n, draw in own if n.startswith(("fit-", "trace", "corner"))}
        return drawings | (self.fit._drawings() if self.fit else {})

    def _files(self) -> dict[str, bytes]:
        from calibrate.report.forecast_page import forecast_page, record_section

        run, fit, record = self._explained, self.fit, []
        if run.one_place and len(past := self.backtest):
            run = replace(run, issued={**run.issued, "backtest": past})
            past = of_places(past) if run.places else past
            scores = summarise(past, ["series", "model"])
            record = record_section(run, scores, record_against_naive(past))
        files = super()._files() | run_files(run)
        for each in filter(None, (fit, self.members)):
            files |= each._draw_files()
        summary, findings = self.summary_parts, fit._adequacy if fit else []
        page = forecast_page(run, summary, _cautions(run), self.update, record, findings, files)
        return files | {"report.html": page}


def _as_fit(run: Run, language: str, apart: bool = False) -> Fit | None:
    fitted = Run(Mechanistic(run.model), run.settings, run.parts)
    return Fit(fitted, apart, language) if fitted.estimates else None


def _cautions(run: Run) -> list[str]:
    if run.epidemic and run.explanation is run:
        # The members' curves are not offered as an explanation, but an odd year still matters.
        checks = [
            check for each in run.estimates if run.one_place for check in residual_checks(each)
        ]
        return fit_notes.odd_years(checks)
    fit = _as_fit(run.explanation, current_language())
    return fit.cautions if fit else []
