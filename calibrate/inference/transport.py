"""A change of coordinates that straightens the posterior's ridge.

The data pin a few combinations of parameters, and the ridge that results bends and narrows as the
loose ones vary. So the parameters are split in two. The free half keep their coordinates. The
dependent half are measured from where the free ones put them: a quadratic fitted to draws.

The map is triangular (Parno and Marzouk 2018), so its Jacobian is known and MCMC in the new
coordinates is exact. With many parameters a quadratic is not enough, and `Refinement` takes over.

Points are (point, coordinate), as emcee has them.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from calibrate.inference.problem import Problem
from calibrate.inference.unskewing import Unskewing
from calibrate.solve import Array

_MOST_BENDING = 18  # free coordinates whose products enter the quadratic
_REACH = 4.0  # in SDs; beyond it there were too few draws to learn from

_pairs = cache(np.triu_indices)


@dataclass(frozen=True)
class Polynomial:
    centre: Array  # of the inputs
    scale: Array
    coefficients: Array

    @classmethod
    def fit(cls, inputs: Array, outputs: Array, shrinkage: float) -> "Polynomial":
        """`shrinkage` holds it toward a plane, as few or correlated draws call for."""
        centre, scale = inputs.mean(axis=0), inputs.std(axis=0) + 1e-12
        features = _features((inputs - centre) / scale)
        is_product = np.arange(features.shape[1]) > len(centre)
        gram = features.T @ features + np.diag(shrinkage * len(inputs) * is_product + 1e-9)
        return cls(centre, scale, np.linalg.solve(gram, features.T @ outputs))

    def __call__(self, inputs: Array) -> Array:
        return _features((inputs - self.centre) / self.scale) @ self.coefficients


@dataclass(frozen=True)
class Transport:
    problem: Problem
    free: NDArray[np.intp]
    dependent: NDArray[np.intp]
    ridge: Polynomial
    unskewing: Unskewing  # of the free coordinates

    @classmethod
    def fit(
        cls, problem: Problem, covariance: Array, points: Array, shrinkage: float
    ) -> "Transport":
        free, dependent = _split(problem, covariance)
        ridge = Polynomial.fit(points[:, free], points[:, dependent], shrinkage)
        return cls(problem, free, dependent, ridge, Unskewing.fit(points[:, free]))

    def straightened(self, points: Array) -> Array:
        straight = points.copy()
        straight[:, self.dependent] -= self.ridge(points[:, self.free])
        straight[:, self.free] = self.unskewing(points[:, self.free])
        return straight

    def restored(self, straight: Array) -> tuple[Array, Array]:
        """The points, and the logarithm of the Jacobian that a density of them gains."""
        points, (free, jacobian) = straight.copy(), self.unskewing.restored(straight[:, self.free])
        points[:, self.free] = free
        points[:, self.dependent] += self.ridge(free)
        return points, jacobian


def _split(problem: Problem, covariance: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The spreads are free. So, in turn, is whichever parameter is loosest given those before."""
    size, free, left = len(covariance), list(np.flatnonzero(problem.is_spread)), covariance.copy()
    while len(free) < (size + 1) // 2:
        loosest = max(set(range(size)) - set(free), key=lambda row: left[row, row])
        free.append(np.intp(loosest))
        left -= np.outer(left[loosest], left[loosest]) / max(left[loosest, loosest], 1e-300)
    return np.array(free, np.intp), np.setdiff1d(np.arange(size), free)


def _features(free: Array) -> Array:
    near = np.clip(free[:, -_MOST_BENDING:].T.copy(), -_REACH, _REACH)
    one, other = _pairs(len(near))
    return np.vstack([np.ones(len(free)), free.T, near[one] * near[other], near**3 / 3]).T
