"""The parameters that describe the observations rather than the disease."""

import math
from dataclasses import replace

import numpy as np

from calibrate.inference.target import Target
from calibrate.model import Parameter, Prior
from calibrate.series import Series

_FLAT = 1000.0  # a log-SD so wide that the prior is flat in the logarithm


def with_nuisance(target: Target) -> tuple[Target, list[Parameter]]:
    """The target tied to its spread and its shared error, and those that the model lacks."""
    added = []
    if isinstance(target.output.spread, str):
        target = replace(target, spread=target.output.spread)
    elif target.noise != "poisson":
        added.append(_spread(target))
        target = replace(target, spread=added[-1].name)
    if target.series and target.noise == "persistent" and (size := shared_error(target.series)):
        description = f"WHO's estimate of {target.name} over the truth, in all years alike"
        prior = Prior("lognormal", (0.0, size))
        added.append(Parameter(f"{target.name}_bias", 1.0, prior, None, description))
        target = replace(target, bias=added[-1].name)
    return target, added


def shared_error(series: Series) -> float:
    """The log-SD that the publisher's 95% bounds imply: one error, shared by every year."""
    lower, upper = series.table["lower"].to_numpy(), series.table["upper"].to_numpy()
    known = (lower > 0) & (upper > lower)
    return math.log(np.median(upper[known] / lower[known])) / (2 * 1.96) if known.any() else 0.0


def _spread(target: Target) -> Parameter:
    name, description = f"{target.name}_spread", f"Size of the {target.noise} noise"
    if isinstance(target.output.spread, float):
        return Parameter(name, target.output.spread, description=description)
    if target.noise == "persistent":
        # Assumed: 3% a year from real change, and counting error on top of that.
        counts = (target.observed * target.exposure)[np.isfinite(target.exposure)]
        counting = 1 / max(np.median(counts), 1) if target.series and len(counts) else 0
        typical = math.sqrt(0.03**2 + counting)
        prior, bounds = Prior("lognormal", (math.log(typical), 0.7)), (0.001, 10.0)
    else:
        scale = float(np.abs(target.observed).max() or 1.0) if target.noise == "normal" else 1.0
        typical = 0.2 * scale
        prior, bounds = Prior("lognormal", (math.log(typical), _FLAT)), (1e-7 * scale, 100 * scale)
    return Parameter(name, typical, prior, bounds, description)
