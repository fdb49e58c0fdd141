"""Powers that make skewed coordinates near normal (Yeo and Johnson 2000, Biometrika 87:954).

A share or a spread has one long tail. A proposal without that tail seldom goes there, and a walker
that does get there is stuck.

Points are (point, coordinate), as emcee has them.
"""

from dataclasses import dataclass

import numpy as np

from calibrate.solve import Array

# 1 changes nothing; 0.5 and 1.5 make an exponential tail normal.
_POWERS = np.linspace(0.4, 1.6, 25)


@dataclass(frozen=True)
class Unskewing:
    """Each coordinate keeps its centre, and its scale near that centre."""

    centre: Array
    scale: Array
    powers: Array

    @classmethod
    def fit(cls, points: Array) -> "Unskewing":
        """With the powers under which the points are likeliest to be normal."""
        centre, scale = points.mean(axis=0), points.std(axis=0) + 1e-12
        scores = (points - centre) / scale
        stretch = (np.sign(scores) * np.log1p(np.abs(scores))).mean(axis=0)
        likelihoods = [
            (power - 1) * stretch - np.log(_raised(scores, power).std(axis=0) + 1e-12)
            for power in _POWERS
        ]
        return cls(centre, scale, _POWERS[np.argmax(likelihoods, axis=0)])

    def __call__(self, points: Array) -> Array:
        return self.centre + self.scale * _raised((points - self.centre) / self.scale, self.powers)

    def restored(self, even: Array) -> tuple[Array, Array]:
        """The points, and the logarithm of the Jacobian that a density of them gains."""
        scores = (even - self.centre) / self.scale
        powers = _on_its_side(scores, self.powers)
        logarithms = np.log1p(powers * np.abs(scores)) / powers
        points = self.centre + self.scale * np.copysign(np.expm1(logarithms), scores)
        return points, ((1 - powers) * logarithms).sum(axis=1)


def _on_its_side(scores: Array, powers: Array) -> Array:
    return np.where(scores < 0, 2 - powers, powers)


def _raised(scores: Array, powers: Array) -> Array:
    powers = _on_its_side(scores, powers)
    raised: Array = np.copysign(np.expm1(powers * np.log1p(np.abs(scores))) / powers, scores)
    return raised
