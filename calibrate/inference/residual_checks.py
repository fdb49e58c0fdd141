"""Whether the residuals look as the noise model says they should, in plain words."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr

from calibrate.inference.estimate import Estimate
from calibrate.inference.target import Target
from calibrate.solve import Array

_POOR_CURVE = np.log(1.15)


@dataclass(frozen=True)
class ResidualCheck:
    target: Target
    times: Array  # years, for a series
    scores: Array  # standard normal if the model is right
    distance: float  # the typical gap in the logarithm that a persistent discrepancy bridges

    @property
    def faults(self) -> list[str]:
        return [*filter(None, (self._curve(), self._runs(), self._size(), self._outliers()))]

    def __str__(self) -> str:
        sound = "no runs, no outliers, and about the size that the noise allows"
        return f"Residuals of {self.target.name}: {'; '.join(self.faults) or sound}."

    def _curve(self) -> str:
        if self.distance < _POOR_CURVE:
            return ""
        return (
            f"the curve is typically off by a factor of {np.exp(self.distance):.3g}, so the model "
            "explains these data poorly and its parameters mean little"
        )

    def _runs(self) -> str:
        centred = self.scores - self.scores.mean()
        correlation = centred[1:] @ centred[:-1] / (centred @ centred or 1)
        if abs(correlation) < 2 / np.sqrt(len(centred)):
            return ""
        pattern = "come in runs, so the model misses a pattern" if correlation > 0 else "zigzag"
        return f"they {pattern} (correlation {correlation:.2f} from one to the next)"

    def _size(self) -> str:
        size = np.sqrt(np.mean(self.scores**2))
        if size < 1 + 3 / np.sqrt(2 * len(self.scores)):
            return ""
        return (
            f"they are {size:.1f} times the size that the noise allows, so intervals are too narrow"
        )

    def _outliers(self) -> str:
        far = self.times[np.abs(self.scores) > -ndtri(0.025 / len(self.scores))]
        listed = ", ".join(f"{time:g}" for time in far[:6]) + (" and more" if len(far) > 6 else "")
        return f"the fit is far off at {listed}" if len(far) else ""


def residual_checks(estimate: Estimate) -> list[ResidualCheck]:
    problem = estimate.problem
    residuals = problem.terms(problem.space.points(estimate.mode)).data[:, 0]
    ends = np.cumsum([target.used.sum() for target in problem.targets])
    checks = []
    parts = zip(problem.targets, estimate.curves, np.split(residuals, ends[:-1]), strict=True)
    for target, curve, scores in parts:
        distance = 0.0
        if target.noise == "persistent":
            freedom = problem.rule(target).freedom
            errors = np.sqrt(freedom * np.expm1(scores**2 / (freedom + 1)))
            scores = -np.sign(scores) * ndtri(stdtr(freedom, -errors))
            gaps = np.abs(target.logarithms[target.used] - np.log(curve[target.used]))
            # Only what is beyond a year's own noise counts against the curve.
            noise = problem.row(problem.complete(estimate.mode), target.spread)[0]
            distance = float(gaps.mean()) if gaps.mean() > 2 * noise else 0.0
        times = target.times[target.used] + (problem.first_year - 1 if target.series else 0)
        checks.append(ResidualCheck(target, times, scores, distance))
    return checks
