"""A stand-in for the posterior that can be drawn from: a mixture, in straightened coordinates."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from calibrate.core.cores import on_threads
from calibrate.inference.mixture import Mixture
from calibrate.inference.problem import Problem
from calibrate.inference.refinement import MANY_PARAMETERS, Refinement
from calibrate.inference.transport import Transport
from calibrate.solve import Array

_LEAST_EFFECTIVE_SHARE = 0.1
_FOR_A_COMPONENT = 3000  # effective draws, with many parameters
_TRUST = 40  # times the shrinkage: the curvature's shape counts as 12 draws for each parameter
_PIECE, _REFINED_PIECE = 1024, 64  # points for one thread at a time


@dataclass(frozen=True)
class Proposal:
    """Points are (point, coordinate), as emcee has them."""

    transport: Transport | Refinement
    mixture: Mixture

    @classmethod
    def around(
        cls, problem: Problem, centre: Array, covariance: Array, random: np.random.Generator
    ) -> "Proposal":
        """From the curvature at the mode, for a refined transport."""
        points = random.multivariate_normal(centre, covariance, 4096, "ignore", method="eigh")
        return cls._refined(problem, covariance, points, shrinkage=1e9, components=1)

    @classmethod
    def fit(
        cls, problem: Problem, covariance: Array, points: Array, effective: float, components: int
    ) -> "Proposal":
        """From draws in random order, which are worth `effective` independent ones."""
        shrinkage = 0.3 * len(covariance) / effective
        if len(covariance) >= MANY_PARAMETERS:
            components = min(components, 1 + int(effective // _FOR_A_COMPONENT))
            return cls._refined(problem, covariance, points, shrinkage, components)
        transport = Transport.fit(problem, covariance, points, shrinkage)
        return cls(transport, Mixture.fit(transport.straightened(points), components))

    @classmethod
    def _refined(
        cls, problem: Problem, covariance: Array, points: Array, shrinkage: float, components: int
    ) -> "Proposal":
        """The tight coordinates are close to independent standard normals, which need no draws."""
        refinement = Refinement.fit(problem, covariance, points, shrinkage)
        axes = refinement.axes[:, : refinement.loose]
        # Few draws say less of so many covariances than the curvature does.
        doubt = _TRUST * shrinkage
        mixture = Mixture.fit(refinement.unskewing(points @ axes), components).toward(
            axes.T @ covariance @ axes, doubt / (1 + doubt)
        )
        return cls(refinement, mixture.padded(len(covariance)))

    def evaluate(self, straight: Array) -> tuple[Array, Array]:
        """The log posterior of straightened coordinates, and the points that they stand for."""
        # The pieces are the same on any number of cores, and so is the result.
        size = _PIECE if isinstance(self.transport, Transport) else _REFINED_PIECE
        pieces = np.split(straight, range(size, len(straight), size))
        density, points = map(np.concatenate, zip(*on_threads(self._evaluate, pieces), strict=True))
        return density, points

    def _evaluate(self, straight: Array) -> tuple[Array, Array]:
        problem, (points, jacobian) = self.transport.problem, self.transport.restored(straight)
        return problem.log_posterior(points.T, problem.sampling_precision) + jacobian, points

    def weighted(self, count: int, random: np.random.Generator) -> tuple[Array, Array]:
        """Points, and the logarithms of the weights that would make them posterior draws."""
        straight = self.mixture.sample(count, random)
        density, points = self.evaluate(straight)
        return points, density - self.mixture.log_density(straight)


def resampled(points: Array, log_weights: Array) -> tuple[Array, float]:
    """As many points, chosen by weight, and how many independent ones they are worth.

    Weights are softened until enough points share them. With no finite weight, none is chosen.
    """
    valid = np.isfinite(log_weights)
    if not valid.any():
        return points[:0], 0.0
    for power in 0.8 ** np.arange(60):
        weights = softmax(power * log_weights[valid])
        if (effective := 1 / np.square(weights).sum()) >= _LEAST_EFFECTIVE_SHARE * valid.sum():
            break
    positions = (np.arange(len(points)) + 0.5) / len(points)
    return points[valid][weights.cumsum().searchsorted(positions)], effective
