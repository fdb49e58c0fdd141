"""One place's future, as it is forecast and as changes would make it.

A change multiplies each path of the baseline forecast by what it does to one draw of the model.
So the level comes from the forecaster that backtests best, and the effect from the epidemic.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calibrate.core.errors import FitError, InputError
from calibrate.core.periods import Years
from calibrate.forecasting.changes import Change, Scenario
from calibrate.forecasting.forecaster import place_order
from calibrate.forecasting.prediction import MOST_LOST, Prediction
from calibrate.forecasting.scenarios import Counterfactual
from calibrate.inference import Estimate
from calibrate.inference.sampling import repeated
from calibrate.inference.target import output_for
from calibrate.model import Output
from calibrate.series import SERIES_NAMES
from calibrate.solve import Array


@dataclass(frozen=True, eq=False)
class Future:
    baselines: Mapping[str, Prediction]  # of each of the place's series, all to the same year
    estimates: Sequence[Estimate]  # which say what changes do

    @property
    def first_year(self) -> int:
        """The first year after all the place's data and any running year: changes apply from it."""
        firsts = (
            max(b.years[0], (b.series.running_year or 0) + 1) for b in self.baselines.values()
        )
        return int(max(firsts))

    @cached_property
    def years(self) -> Years:
        return np.unique(np.concatenate([each.years for each in self.baselines.values()]))

    @cached_property
    def _counterfactuals(self) -> dict[Estimate, Counterfactual]:
        return {each: Counterfactual(each, self.years, self.first_year) for each in self.estimates}

    def check(self, change: Change, last: int) -> None:
        for counterfactual in self._counterfactuals.values():
            counterfactual.check(change, last)

    def under(self, scenario: Scenario) -> dict[str, Prediction]:
        """Each of `outcomes`, with the scenario's changes."""
        flows = {e: each.flows(scenario.changes) for e, each in self._counterfactuals.items()}
        changed = {}
        for name, baseline in self.outcomes.items():
            estimate, output = self._sources[name]
            before = self._counterfactuals[estimate].unchanged[output.name]
            with np.errstate(all="ignore"):
                ratio = self._aligned(flows[estimate][output.name] / before, baseline)
                draws = baseline.draws * ratio
            lost = np.isnan(draws).any(axis=0)
            if lost.mean() > MOST_LOST:
                raise FitError(
                    f"The model cannot be solved under '{scenario.name}'. Try a smaller change."
                )
            draws = np.where(lost, np.nan, draws)
            changed[name] = replace(baseline, draws=draws, scenario=scenario.name)
        return changed

    @cached_property
    def _sources(self) -> dict[str, tuple[Estimate, Output]]:
        """For each series that the model can give: the fit to it, or else the first fit."""
        sources = {}
        for name in SERIES_NAMES if self.estimates else ():
            estimate = next(
                (e for e in self.estimates if name in e.series_names), self.estimates[0]
            )
            with suppress(InputError):
                sources[name] = estimate, output_for(estimate.problem.model, name)
        return sources

    @cached_property
    def outcomes(self) -> dict[str, Prediction]:
        """The baselines that changes act on, with those of series that the place lacks."""
        return dict(self._outcomes())

    def _outcomes(self) -> Iterator[tuple[str, Prediction]]:
        for name, (estimate, output) in self._sources.items():
            if name in self.baselines:
                yield name, self.baselines[name]
                continue
            # It keeps the ratio that the model gives it to a series that was fitted.
            target = next(t for t in estimate.problem.targets if t.name in self.baselines)
            if output.is_rate == target.output.is_rate:
                anchor = self.baselines[target.name]
                flows = self._counterfactuals[estimate].unchanged
                bias = estimate.problem.row(estimate.model_draws, target.bias)
                ratio = self._aligned(flows[output.name] / flows[target.output.name] / bias, anchor)
                series = replace(anchor.series, name=name)
                yield name, replace(anchor, series=series, draws=anchor.draws * ratio)

    def _aligned(self, by_draw: Array, prediction: Prediction) -> Array:
        """A model's values (year, draw), laid out as this prediction's draws are."""
        order = place_order(prediction.series, self.estimates[0].problem.settings)
        return repeated(by_draw[self.years.searchsorted(prediction.years)])[:, order]
