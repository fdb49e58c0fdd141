"""Whether the residuals look as the noise model says they should, in plain words."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr

from calibrate.inference.estimate import Estimate
from calibrate.inference.target import Target
from calibrate.solve import Array


@dataclass(frozen=True)
class ResidualCheck:
    target: Target
    times: Array  # years, for a series
    scores: Array  # standard normal if the model is right

    def __str__(self) -> str:
        faults = [fault for fault in (self._runs(), self._size(), self._outliers()) if fault]
        verdict = (
            "; ".join(faults) or "no runs, no outliers, and about the size that the noise allows"
        )
        return f"Residuals of {self.target.name}: {verdict}."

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
    for target, scores in zip(problem.targets, np.split(residuals, ends[:-1]), strict=True):
        if target.noise == "persistent":
            freedom = problem.rule(target).freedom
            errors = np.sqrt(freedom * np.expm1(scores**2 / (freedom + 1)))
            scores = -np.sign(scores) * ndtri(stdtr(freedom, -errors))
        times = target.times[target.used] + (problem.first_year - 1 if target.series else 0)
        checks.append(ResidualCheck(target, times, scores))
    return checks
