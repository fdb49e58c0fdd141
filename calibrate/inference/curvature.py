"""What the curvature at the optimum says: standard errors, and a first guess at draws."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from calibrate.inference.descent import differentiate
from calibrate.inference.problem import Problem
from calibrate.solve import Array

_RANK_TOLERANCE = 1e-11  # on the eigenvalues of a precision matrix scaled to a unit diagonal
_DEGREES_OF_FREEDOM = 8


@dataclass(frozen=True)
class Curvature:
    centre: Array  # (coordinate, 1)
    information: Array  # from the data alone
    precision: Array  # from the data and the priors

    @property
    def covariance(self) -> Array:
        return invert(self.precision)


def invert(precision: Array) -> Array:
    """The covariance. A direction with no curvature gets a vast variance, not an error."""
    scale = np.sqrt(np.maximum(np.diag(precision), 1e-12))
    strengths, directions = np.linalg.eigh(precision / np.outer(scale, scale))
    scaled = directions / scale[:, None]
    covariance: Array = scaled / np.maximum(strengths, _RANK_TOLERANCE) @ scaled.T
    return covariance


def curvature_at(problem: Problem, mode: Array) -> Curvature:
    centre = _with_unbiased_spreads(problem, mode)
    slopes = differentiate(problem.precise_terms, problem.space, centre, central=True)
    return Curvature(centre, slopes.information[0], slopes.precision[0])


def _with_unbiased_spreads(problem: Problem, mode: Array) -> Array:
    """Normal noise of unstated size gets the variance RSS / (n − p) rather than RSS / n."""
    space = problem.space
    spreads = {target.spread for target in problem.targets}
    unstated = [
        row
        for target in problem.targets
        for row, name in enumerate(space.names)
        if name == target.spread and target.noise.is_gaussian
        if not space.has_prior[row]
    ]
    left = problem.observations - sum(name not in spreads for name in space.names)
    values = space.values(mode)
    values[unstated] *= np.sqrt(problem.observations / max(left, 1))
    return space.clip(space.points(values))


def degrees_of_freedom(problem: Problem) -> float:
    """Those left to estimate normal noise of unstated size; infinite for any other noise."""
    names = problem.space.names
    unstated = any(t.spread in names and t.noise.is_gaussian for t in problem.targets)
    return max(problem.observations - len(names) + 1, 1) if unstated else np.inf


def reach(problem: Problem) -> float:
    """How many standard errors a 95% interval extends to each side."""
    return float(stdtrit(degrees_of_freedom(problem), 0.975))


def deviance_limit(problem: Problem) -> float:
    """Where a profile's 95% interval ends: 3.84, or more for normal noise of unstated size.

    The larger limit gives a straight line's parameters exactly the interval of Student's t.
    """
    spare, square = degrees_of_freedom(problem), reach(problem) ** 2
    return square if np.isinf(spare) else float(problem.observations * np.log1p(square / spare))


def effective_parameters(problem: Problem, curvature: Curvature) -> float:
    """Each direction counts by the share of its precision that the data supply.

    One that the priors or the bounds set counts as 0, and so does one along an exact ridge.
    """
    return float(np.trace(curvature.information @ confined_covariance(problem, curvature)))


def confined_covariance(problem: Problem, curvature: Curvature) -> Array:
    """Where nothing curves the posterior, the bounds still confine it."""
    ranges = np.minimum(problem.space.upper - problem.space.lower, 1e3)[:, 0]
    return invert(curvature.precision + np.diag(12 / ranges**2))


def scatter(
    problem: Problem, curvature: Curvature, count: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """Student-t points around the optimum, and the log density that each was drawn with."""
    space = problem.space
    strengths, directions = np.linalg.eigh(confined_covariance(problem, curvature))
    shape = directions * np.sqrt(np.maximum(strengths, 0))
    steps = random.standard_normal((len(space), count))
    steps /= np.sqrt(random.chisquare(_DEGREES_OF_FREEDOM, count) / _DEGREES_OF_FREEDOM)
    density = (
        -(_DEGREES_OF_FREEDOM + len(space))
        / 2
        * np.log1p(np.square(steps).sum(axis=0) / _DEGREES_OF_FREEDOM)
    )
    return curvature.centre + shape @ steps, density
