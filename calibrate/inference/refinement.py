"""A change of coordinates in which the model itself finds the posterior's ridge.

With many parameters, the data pin a few directions hundreds of times more tightly than the priors
do, and no polynomial follows the ridge closely enough. The axes are turned to the directions of the
curvature at the mode. Along the tight ones a point is then measured from where a Gauss-Newton step
puts the ridge, in units of the curvature found there. That costs one solve for each tight
direction, however many parameters there are.

Each step depends only on coordinates that it does not move, so the map is triangular (Parno and
Marzouk 2018), its Jacobian is known, and MCMC in the new coordinates is exact.

Points are (point, coordinate), as emcee has them.
"""

from dataclasses import dataclass, replace

import numpy as np

from calibrate.inference.problem import Problem
from calibrate.inference.transport import Polynomial
from calibrate.inference.unskewing import Unskewing
from calibrate.solve import Array

MANY_PARAMETERS = 16
_TIGHT = 0.25  # an SD, where the priors' are about 1
_TIGHTEST = 2 / 3  # the share of the tight coordinates that take a second step
# So small that the solver hardly ever takes other steps for a nudged point. When it does, its error
# passes for a slope, and a walker that is there gets stuck.
_NUDGE = 1e-7
_SLACK = 300  # times the sampler's tolerance: an error here costs efficiency, and not exactness


@dataclass(frozen=True)
class _Ridge:
    """For each point, the tight coordinates' approximate posterior given the loose ones."""

    centre: Array
    root: Array  # upper triangular, and the precision is its transpose times itself
    unroot: Array  # its inverse
    slopes: Array  # of the residuals, as (point, tight coordinate, residual)

    def at(self, standardised: Array) -> Array:
        return self.centre + _each(self.unroot, standardised)

    def standardised(self, tight: Array) -> Array:
        return _each(self.root, tight - self.centre)

    def pull(self, residuals: Array) -> Array:
        """How many SDs from the centre these residuals put each standardised coordinate."""
        return _each(self.unroot.swapaxes(1, 2), _each(self.slopes, residuals))


@dataclass(frozen=True)
class Refinement:
    problem: Problem
    axes: Array  # as columns: the loose directions, and then the tight ones, tightest first
    least: Array  # precision of each tight coordinate, for where the model says nothing
    guess: Polynomial  # of the tight coordinates, from the loose ones
    unskewing: Unskewing  # of the loose ones

    @classmethod
    def fit(
        cls, problem: Problem, covariance: Array, points: Array, shrinkage: float
    ) -> "Refinement":
        others = ~problem.is_spread
        variances, directions = np.linalg.eigh(covariance[others][:, others])
        tight = int(np.clip((variances < _TIGHT**2).sum(), 1, len(variances) // 2))
        turned = np.eye(len(covariance))[:, others] @ directions
        # A polynomial bends in its last inputs, and the loosest directions bend the ridge most.
        loose = np.hstack([np.eye(len(covariance))[:, ~others], turned[:, tight:]])
        guess = Polynomial.fit(points @ loose, points @ turned[:, :tight], shrinkage)
        least = 0.01 / np.maximum(variances[:tight], 1e-12)
        axes = np.hstack([loose, turned[:, :tight]])
        return cls(problem, axes, least, guess, Unskewing.fit(points @ loose))

    @property
    def loose(self) -> int:
        return len(self.axes) - len(self.least)

    def straightened(self, points: Array) -> Array:
        loose, tight = np.hsplit(points @ self.axes, [self.loose])
        ridge = self._ridge(loose)
        standardised = ridge.standardised(tight)
        bend = self._bend(loose, ridge, standardised)
        return np.hstack([self.unskewing(loose), standardised + bend])

    def restored(self, straight: Array) -> tuple[Array, Array]:
        """The points, and the logarithm of the Jacobian that a density of them gains."""
        even, standardised = np.hsplit(straight, [self.loose])
        loose, jacobian = self.unskewing.restored(even)
        ridge = self._ridge(loose)
        tight = ridge.at(standardised - self._bend(loose, ridge, standardised))
        jacobian -= np.log(np.einsum("pcc->pc", ridge.root)).sum(axis=1)
        return np.hstack([loose, tight]) @ self.axes.T, jacobian

    def _ridge(self, loose: Array) -> _Ridge:
        guess, size = self.guess(loose), len(self.least)
        residuals = self._residuals(loose, guess[:, None] + _NUDGE * np.eye(size + 1, size, -1))
        slopes = (residuals[:, 1:] - residuals[:, :1]) / _NUDGE
        precision = slopes @ slopes.swapaxes(1, 2)
        precision += np.eye(size) * (self.least + 1e-12 * precision.max((1, 2), keepdims=True))
        root = np.linalg.cholesky(precision).swapaxes(1, 2)
        ridge = _Ridge(guess, root, np.linalg.inv(root), slopes)
        step = _each(ridge.unroot, ridge.pull(residuals[:, 0]))
        # A wild step leads to rates that are slow to solve.
        step /= np.maximum(np.linalg.norm(step, axis=1, keepdims=True), 1)
        return replace(ridge, centre=guess - step)

    def _bend(self, loose: Array, ridge: _Ridge, standardised: Array) -> Array:
        """A second step, in the tightest coordinates alone and from where the others are."""
        tightest = np.arange(len(self.least)) < _TIGHTEST * len(self.least)
        residuals = self._residuals(loose, ridge.at(standardised * ~tightest)[:, None])
        bend: Array = np.clip(ridge.pull(residuals[:, 0]), -100, 100) * tightest
        return bend

    def _residuals(self, loose: Array, tight: Array) -> Array:
        """Both `tight` and the result are (point, probe, ...). What fails at a probe is 0."""
        probes = (loose @ self.axes.T[: self.loose])[:, None] + tight @ self.axes.T[self.loose :]
        tolerance = _SLACK * self.problem.sampling_precision
        terms = self.problem.terms(probes.reshape(-1, len(self.axes)).T.copy(), tolerance)
        residuals = np.vstack([terms.data, terms.priors]).T.reshape(*tight.shape[:2], -1)
        return np.where((np.abs(residuals) < 1e4).all(axis=1, keepdims=True), residuals, 0.0)


def _each(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]
