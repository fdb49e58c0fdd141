"""Coordinates without bounds, for sampling a posterior that presses against one.

A mode on a bound says little of where the mass lies, and most proposals around it fall outside.
Each parameter is then replaced by its normal score under its own prior, which has no bounds and is
standard normal before any data. The mode and the curvature are found again there.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincinv, ndtr, ndtri

from calibrate.inference.curvature import Curvature, confined_covariance, curvature_at
from calibrate.inference.descent import descend
from calibrate.inference.least_squares import Optima
from calibrate.inference.problem import Problem
from calibrate.inference.space import Space
from calibrate.model import Parameter, Prior
from calibrate.solve import Array

Function = Callable[[Array], Array]

_PRESSED = 0.5  # SDs from the mode to a bound
_NARROWEST = 0.05  # in scores; a parameter that the data pin more tightly keeps its own scale
_FARTHEST = 6.5  # a score; beyond it the upper tail's probabilities lose their digits


def unbounded(
    problem: Problem, optima: Optima, curvature: Curvature
) -> tuple[Problem, Optima, Curvature]:
    """The same three in normal scores, or as they are if the mode is near no bound."""
    space, mode = problem.space, optima.best
    sd = np.sqrt(np.diag(confined_covariance(problem, curvature)))[:, None]
    if (np.minimum(mode - space.lower, space.upper - mode) > _PRESSED * sd).all():
        return problem, optima, curvature
    margin = 0.3 * sd / np.sqrt(np.maximum(sd**2 * np.diag(curvature.precision)[:, None], 1))
    starts = space.values(np.clip(optima.rivals, space.lower + margin, space.upper - margin))
    around = space.values(space.clip(mode + sd * [-1, 1]))
    scorings: dict[int, _Scoring] = {}
    for row, scoring in enumerate(map(_Scoring.of, space.parameters)):
        if scoring and (np.abs(scoring.scores(starts[row])) < _FARTHEST).all():
            low, high = scoring.scores(around[row])
            scorings |= {row: scoring} if high > low + _NARROWEST else {}
    scored = problem.in_space(_Scored(space, scorings))
    starts = scored.space.points(starts)
    points, costs = descend(lambda batch, _: scored.terms(batch), scored.space, starts)
    if not np.isfinite(costs).any():
        return problem, optima, curvature
    optima = Optima(points[:, costs.argsort()], np.sort(costs))
    return scored, optima, curvature_at(scored, optima.best)


@dataclass(frozen=True)
class _Scoring:
    """Between a parameter's values and their normal scores, under its prior and bounds."""

    cumulative: Function
    quantile: Function
    support: tuple[float, float]

    @classmethod
    def of(cls, parameter: Parameter) -> "_Scoring | None":
        """None if neither a prior nor bounds confine the parameter."""
        if not parameter.prior and np.isinf(parameter.support).any():
            return None
        prior = parameter.prior or Prior("uniform", parameter.support)
        return cls(*_distribution(prior), parameter.support)

    @np.errstate(all="ignore")
    def scores(self, values: Array) -> Array:
        low, high = self.cumulative(np.array(self.support))
        scores: Array = ndtri(np.clip((self.cumulative(values) - low) / (high - low), 0, 1))
        return scores

    @np.errstate(all="ignore")
    def values(self, scores: Array) -> Array:
        low, high = self.cumulative(np.array(self.support))
        return np.clip(self.quantile(low + (high - low) * ndtr(scores)), *self.support)


def _distribution(prior: Prior) -> tuple[Function, Function]:
    """Its cumulative distribution and its quantiles. SciPy's own classes are too slow to call."""
    a, b = prior.arguments[0], prior.arguments[-1]
    functions: dict[str, tuple[Function, Function]] = {
        "normal": (lambda x: ndtr((x - a) / b), lambda p: a + b * ndtri(p)),
        "lognormal": (lambda x: ndtr((np.log(x) - a) / b), lambda p: np.exp(a + b * ndtri(p))),
        "uniform": (lambda x: (x - a) / (b - a), lambda p: a + (b - a) * p),
        "beta": (lambda x: betainc(a, b, x), lambda p: betaincinv(a, b, p)),
        "exponential": (lambda x: -np.expm1(-a * x), lambda p: -np.log1p(-p) / a),
    }
    return functions[prior.family]


class _Scored(Space):
    """A space in which some rows are normal scores."""

    def __init__(self, space: Space, scorings: Mapping[int, _Scoring]) -> None:
        vars(self).update(vars(space))
        self._scorings = scorings
        scored = np.isin(np.arange(len(space)), list(scorings))[:, None]
        self.lower = np.where(scored, -2 * _FARTHEST, space.lower)
        self.upper = np.where(scored, 2 * _FARTHEST, space.upper)

    def values(self, points: Array) -> Array:
        values = super().values(points)
        for row, scoring in self._scorings.items():
            values[row] = scoring.values(points[row])
        return values

    def points(self, values: Array) -> Array:
        return self._with_scores(super().points(values), values)

    def prior_residuals(self, values: Array) -> Array:
        return self._with_scores(super().prior_residuals(values), values)

    def log_priors(self, values: Array) -> Array:
        densities = super().log_priors(values)
        for row, scoring in self._scorings.items():
            densities[row] = -(scoring.scores(values[row]) ** 2) / 2
        return densities

    def _with_scores(self, array: Array, values: Array) -> Array:
        for row, scoring in self._scorings.items():
            array[row] = scoring.scores(values[row])
        return array
