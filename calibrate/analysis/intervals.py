"""The uncertainty of R0, its indices and its thresholds, from draws of the parameters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from calibrate.analysis.r0 import r0_values
from calibrate.analysis.sensitivity import sensitivity_indices
from calibrate.analysis.study import Study
from calibrate.analysis.threshold import threshold_values
from calibrate.core.language import translatable
from calibrate.core.spelling import spelled
from calibrate.solve import Array

_DRAWS_BEYOND_R0 = 1000
UNDETERMINED = "not determined"
CAVEATS = {
    "profile": translatable(
        "R0's interval is profiled: it holds each value that some refit of the parameters, "
        "with their priors, gives about as well."
    ),
    "widened": translatable(
        "The parameters' means lie off the ridge that the draws follow, so R0's interval "
        "was widened to hold its value there. Fix one of the confounded parameters (--set)."
    ),
    UNDETERMINED: translatable(
        "To determine R0, fix one of the parameters that the data leave open (--set), or "
        "give it a prior (--prior)."
    ),
}


@dataclass(frozen=True)
class Interval:
    """95% limits, and the share of the draws that give no answer."""

    lower: float
    upper: float
    missing: float
    basis: str = "draws"  # or, for R0, a key of CAVEATS

    def holding(self, value: float, basis: str = "draws") -> "Interval":
        lower, upper = np.fmin(self.lower, value), np.fmax(self.upper, value)
        return replace(self, lower=float(lower), upper=float(upper), basis=basis)

    @property
    def span(self) -> str:
        upper = "upwards" if np.isinf(self.upper) else f"to {self.upper:.3g}"
        return f"from {self.lower:.3g} {upper}"


@dataclass(frozen=True)
class Intervals:
    r0: Interval
    above_one: float  # the share of draws with R0 > 1
    sensitivity: dict[str, Interval]
    threshold: dict[str, Interval]

    def remarks(self, method: str) -> Iterator[str]:
        if self.r0.basis == UNDETERMINED:
            yield (
                f"R0 is not determined: values {self.r0.span} fit about as well. Everything here "
                "is at one of many such fits, so the indices and thresholds have no intervals."
            )
        else:
            kind = "credible" if method == "mcmc" else "approximate"
            yield (
                f"Values are at the fit's estimates, with 95% {kind} intervals. R0 > 1 in "
                f"{self.above_one:.1%} of the draws."
            )
        if self.r0.basis in CAVEATS:
            yield spelled(CAVEATS[self.r0.basis])
        thresholds = {f"threshold of {name}": each for name, each in self.threshold.items()}
        for quantity, interval in {"R0": self.r0, **thresholds}.items():
            if interval.missing:
                yield f"{interval.missing:.1%} of the draws have no {quantity}, and are left out."


def find_intervals(found: Study, draws: Array, of_r0: Interval) -> Intervals:
    """`draws` is (parameter, draw) in the model's order."""
    model, time = found.model, found.time
    if of_r0.basis == UNDETERMINED:  # the draws cover only a stretch of the ridge
        none = Interval(np.nan, np.nan, 0.0)
        indices, thresholds = (
            dict.fromkeys(x, none) for x in (model.parameters, found.bifurcations)
        )
        return Intervals(of_r0, np.nan, indices, thresholds)
    shuffled = np.random.default_rng(0).permutation(draws, axis=1)
    r0, few = r0_values(model, draws, time), shuffled[:, :_DRAWS_BEYOND_R0]
    # A hundred draws at a time keep the stacks of matrices small.
    blocks = np.array_split(few, -(-few.shape[1] // 100), axis=1)
    drawn = np.hstack([sensitivity_indices(model, block, time) for block in blocks])
    return Intervals(
        of_r0,
        float((r0 > 1).sum() / max(1, np.isfinite(r0).sum())),
        dict(zip(model.parameters, map(central_interval, drawn), strict=True)),
        {
            name: central_interval(threshold_values(model, name, few, time))
            for name in found.bifurcations
        },
    )


def central_interval(values: Array) -> Interval:
    known = values[np.isfinite(values)]
    lower, upper = np.quantile(known, [0.025, 0.975]) if len(known) else (np.nan, np.nan)
    return Interval(float(lower), float(upper), 1 - len(known) / len(values))
