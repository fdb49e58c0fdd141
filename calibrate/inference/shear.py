"""A change of coordinates that straightens the posterior's ridge.

The data pin a few combinations of parameters, and the ridge that results bends as the loose ones
vary. Subtracting a fitted curve of the loose directions from the tight ones removes most of that
bend. It is a shear, so it keeps volumes and adds no term to the density.
"""

from dataclasses import dataclass

import numpy as np

from calibrate.solve import Array

_TIGHT = 0.5  # an SD below this, in prior SDs, is the data's doing
_KNOTS = (0.15, 0.5, 0.85, 0.97)


@dataclass(frozen=True)
class Shear:
    """Points are (point, coordinate), as emcee has them."""

    tight: Array  # orthonormal columns
    knots: Array
    coefficients: Array

    @classmethod
    def none(cls, size: int) -> "Shear":
        return cls(np.zeros((size, 0)), np.zeros((0, size)), np.zeros((size + 1, 0)))

    @classmethod
    def fit(cls, points: Array) -> "Shear":
        variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(points.T)))
        tight = directions[:, : min((variances < _TIGHT**2).sum(), len(variances) // 2)]
        loose = points - points @ tight @ tight.T
        knots = np.quantile(loose, _KNOTS, axis=0)
        basis = _basis(loose, knots)
        gram = basis.T @ basis
        ridge = np.eye(len(gram)) * (1e-4 * np.diag(gram) + 1e-12)
        centred = (points - points.mean(axis=0)) @ tight
        return cls(tight, knots, np.linalg.solve(gram + ridge, basis.T @ centred))

    def _bend(self, points: Array) -> Array:
        loose = points - points @ self.tight @ self.tight.T
        bend: Array = _basis(loose, self.knots) @ self.coefficients @ self.tight.T
        return bend

    def straighten(self, points: Array) -> Array:
        return points - self._bend(points)

    def restore(self, points: Array) -> Array:
        return points + self._bend(points)


def _basis(loose: Array, knots: Array) -> Array:
    """A quadratic spline in each coordinate."""
    hinges = [np.maximum(loose - knot, 0) ** 2 for knot in knots]
    return np.hstack([np.ones((len(loose), 1)), loose, *hinges])
