"""A model, its data, its priors and its noise: the posterior that every method explores."""

from copy import copy
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calibrate.core.errors import InputError
from calibrate.core.periods import Clock
from calibrate.inference.settings import Settings
from calibrate.inference.space import Space
from calibrate.inference.target import Target, measured_targets, yearly_target
from calibrate.inference.timetable import Timetable, inputs_of
from calibrate.model import Model
from calibrate.series import Dataset
from calibrate.solve import TOLERANCE, Array, Solution, Solver, vectorised


@dataclass(frozen=True)
class Terms:
    """The pieces of −log(posterior), with the set as the last axis."""

    data: Array
    priors: Array
    normalisers: Array

    @property
    def misfit(self) -> Array:
        """−log(likelihood), which is infinite where the model failed."""
        with np.errstate(all="ignore"):
            total = np.square(self.data).sum(axis=0) / 2 + self.normalisers.sum(axis=0)
        return np.where(np.isfinite(total), total, np.inf)

    @property
    def cost(self) -> Array:
        total = self.misfit + np.square(self.priors).sum(axis=0) / 2
        return np.where(np.isfinite(total), total, np.inf)


class Problem:
    """`data` is a `time` table, or the series of one place that are fitted together.

    `declared` is the model as its file has it. `model` has the noise's parameters too, and has
    taken from the settings whatever they say of its own.
    """

    def __init__(self, model: Model, data: Dataset, settings: Settings) -> None:
        self.declared, self.data = model, data
        self.clock, self.targets = _matched(model, data, settings)
        # Fixing or fitting an input sets its data aside, so the file's own names are settled first.
        model = _set_up(model.with_added(p for t in self.targets for p in t.nuisance), settings)
        self.timetable = _timetable(model, data, self.clock, self.targets, settings)
        steps = self.timetable.model.parameters.keys() - model.parameters.keys()
        self.model = _set_up(self.timetable.model, settings.within(steps))
        self.settings = settings.within(self.model.names)
        self.solver = Solver(self.model)
        self._rows = {name: row for row, name in enumerate(self.model.parameters)}
        self._defaults = self.solver.parameter_sets()
        fitted = [parameter for parameter in self.model.parameters.values() if parameter.fitted]
        self._check(len(fitted))
        self.space = Space(fitted)
        self._fitted_rows = [self._rows[name] for name in self.space.names]
        self._stocks = {
            target.name: vectorised(self.model, [target.output.expression])
            for target in self.targets
            if not target.output.is_flow
        }
        self._times = np.unique(np.concatenate([[0.0], *(t.periods.edges for t in self.targets)]))
        if self.timetable.names:  # a path is followed in straight lines, so they must be short
            pieces = int(self.end_time) if data.series else 4 * self.timetable.knots
            self._times = np.union1d(self._times, np.linspace(0, self.end_time, pieces + 1))

    def _check(self, fitted: int) -> None:
        if not fitted:
            raise InputError(
                f"{self.model.name} has nothing to fit. Give a parameter a prior or bounds."
            )
        for name in (target.spread for target in self.targets if target.spread):
            if self.model.values[name] <= 0:
                raise InputError(f"'{name}' sizes the noise. Give it a value above 0.")
        unaided = sum(p.fitted and p.prior is None for p in self.model.parameters.values())
        if self.observations <= max(unaided, 1):
            raise InputError(
                f"Too few observations: {self.observations} cannot determine {unaided} parameters "
                "without priors and the noise. Add data, fix some (--set) or give priors (--prior)."
            )

    @property
    def observations(self) -> int:
        return sum(int(target.used.sum()) for target in self.targets)

    @property
    def is_spread(self) -> NDArray[np.bool_]:
        """Which of the fitted parameters size the noise."""
        return np.isin(self.space.names, [target.spread or "" for target in self.targets])

    @property
    def end_time(self) -> float:
        return float(self._times[-1])

    def in_space(self, space: Space) -> "Problem":
        """The same problem in other coordinates."""
        other = copy(self)
        other.space = space
        return other

    def complete(self, values: Array) -> Array:
        """All the model's parameters, given the fitted ones."""
        parameters = np.repeat(self._defaults, values.shape[1], axis=1)
        parameters[self._fitted_rows] = values
        return parameters

    def row(self, parameters: Array, name: str | None) -> Array:
        """One parameter across the sets; 1 where a target has no such parameter."""
        return np.ones(parameters.shape[1]) if name is None else parameters[self._rows[name]]

    def solve(self, parameters: Array, times: Array, tolerance: float = TOLERANCE) -> Solution:
        """From time 0, with the parameters moving as the timetable says."""
        schedule = self.timetable.schedule(parameters, times) if self.timetable.names else None
        return self.solver.solve(parameters, times, tolerance=tolerance, schedule=schedule)

    def curves(self, parameters: Array, tolerance: float = TOLERANCE) -> list[Array]:
        """What the model expects of each target's observations, as (observation, set)."""
        solution = self.solve(parameters, self._times, tolerance)
        curves = []
        for target in self.targets:
            if target.output.is_flow:
                curve = solution.summed(target.output.name, target.periods)
            else:
                times = target.periods.ends
                states = solution.states[self._times.searchsorted(times)].swapaxes(0, 1)
                curve = self._stocks[target.name](times[:, None], states, parameters)[0]
            curves.append(self.as_observed(target, curve, parameters, target.exposure))
        return curves

    def as_observed(
        self, target: Target, curve: Array, parameters: Array, exposure: Array
    ) -> Array:
        """An output on the scale of the observations: a rate, with the publisher's error."""
        if target.series and not target.output.is_rate:
            curve = curve / exposure[:, None]
        return curve * self.row(parameters, target.bias) if target.bias else curve

    def terms(self, points: Array, tolerance: float = TOLERANCE) -> Terms:
        with np.errstate(all="ignore"):
            return self.terms_at(self.space.values(points), tolerance)

    def terms_at(self, values: Array, tolerance: float = TOLERANCE) -> Terms:
        with np.errstate(all="ignore"):
            return self._terms(values, self.space.prior_residuals(values), tolerance)

    @property
    def precision(self) -> float:
        """The solver's tolerance at the optimum. Measurements can be far finer than rates."""
        return 1e-9 if self.data.series else 1e-12

    @property
    def sampling_precision(self) -> float:
        """The solver's tolerance under MCMC, which is still far below any yearly series' noise."""
        return 3e-5 if self.data.series else TOLERANCE

    def precise_terms(self, points: Array) -> Terms:
        return self.terms(points, self.precision)

    def _terms(self, values: Array, priors: Array, tolerance: float) -> Terms:
        parameters = self.complete(values)
        scores = [
            target.noise.terms(target, curve[target.used], self.row(parameters, target.spread))
            for target, curve in zip(self.targets, self.curves(parameters, tolerance), strict=True)
        ]
        residuals, normalisers = map(np.concatenate, zip(*scores, strict=True))
        return Terms(residuals, priors, normalisers)

    def log_posterior(self, points: Array, tolerance: float = TOLERANCE) -> Array:
        """The log density of the points, up to a constant."""
        inside = ((self.space.lower <= points) & (points <= self.space.upper)).all(axis=0)
        density = np.full(len(inside), -np.inf)
        with np.errstate(all="ignore"):
            values = self.space.values(points[:, inside])
            misfit = self._terms(values, values[:0], tolerance).misfit
            density[inside] = self.space.log_priors(values).sum(axis=0) - misfit
        return np.where(np.isfinite(density), density, -np.inf)


def settable(model: Model, data: Dataset, settings: Settings) -> list[str]:
    """The names that settings may fix or free when this model is fitted to these data."""
    clock, targets = _matched(model, data, settings)
    model = model.with_added(parameter for target in targets for parameter in target.nuisance)
    return _timetable(model, data, clock, targets, settings).model.names


def _matched(model: Model, data: Dataset, settings: Settings) -> tuple[Clock, list[Target]]:
    if data.measurements is not None:
        return Clock(0), measured_targets(model, data.measurements, settings)
    clock = Clock(min((int(s.table.index[0]) for s in data.series if len(s.table)), default=0))
    return clock, [yearly_target(model, series, clock, settings) for series in data.series]


def _set_up(model: Model, settings: Settings) -> Model:
    own = settings.within(model.names)
    return model.with_values(own.values).with_fitted(own.free, own.bounds, own.priors)


def _timetable(
    model: Model, data: Dataset, clock: Clock, targets: list[Target], settings: Settings
) -> Timetable:
    end = max(float(target.periods.ends.max()) for target in targets)
    dips = {year for series in data.series for year in series.table.index} & {*settings.disrupted}
    return Timetable(model, clock, end, dips, inputs_of(data.series))
