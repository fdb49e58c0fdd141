"""The coordinates in which parameters are fitted, and the priors.

Each parameter is x = threshold * sinh(centre + width * u). That is logarithmic well above the
threshold and linear near zero, so products of rates become straight ridges and an estimate can
still reach a bound of 0. One unit is about a prior SD or, where the prior gives no scale, about the
parameter's own size. That size, and the value at u = 0, are at first those of its starting value.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import xlog1py, xlogy

from calibrate.inference.noise.protocol import signed_root
from calibrate.model import Parameter, Prior
from calibrate.solve import Array

_FARTHEST = 60.0  # in the logarithm; stands in for an infinite bound
_VAGUE = 1e3  # a prior this many times wider than the value gives it no scale


class Space:
    """Points and values are arrays of (parameter, set)."""

    def __init__(
        self,
        parameters: Sequence[Parameter],
        centres: Array | None = None,
        sizes: Array | None = None,
    ) -> None:
        self.parameters = tuple(parameters)
        self.names = [parameter.name for parameter in parameters]
        self.starts = np.array([[parameter.value] for parameter in parameters])
        self.sizes = np.array([*map(_guessed_size, parameters)]) if sizes is None else sizes
        scales = np.array([*map(_scales, parameters, self.sizes)])
        self._threshold, self._width = scales.T[..., None]
        self._centre = np.arcsinh((self.starts if centres is None else centres) / self._threshold)
        self.support = np.array([parameter.support for parameter in parameters])
        ends = np.clip(np.arcsinh(self.support / self._threshold), -_FARTHEST, _FARTHEST)
        self.lower, self.upper = ((ends - self._centre) / self._width).T[..., None]
        self._priors = _grouped(parameters)
        self.has_prior = np.array([_informs(parameter.prior) for parameter in parameters])

    def __len__(self) -> int:
        return len(self.parameters)

    def unscaled(self, values: Array) -> list[int]:
        """The parameters whose priors say nothing of sizes like these."""
        pairs = enumerate(zip(self.parameters, np.abs(values[:, 0]), strict=True))
        return [row for row, (parameter, size) in pairs if not _is_scaled(parameter.prior, size)]

    def around(self, values: Array, sizes: Array) -> "Space":
        """With the unscaled parameters centred on these values, and taken to be of these sizes."""
        guessed = self.unscaled(np.array([[_guessed_size(each)] for each in self.parameters]))
        moved = np.isin(np.arange(len(self)), self.unscaled(sizes[:, None]) + guessed)
        centres = np.where(moved[:, None], values, self.starts)
        return Space(self.parameters, centres, np.where(moved, sizes, self.sizes))

    def values(self, points: Array) -> Array:
        values: Array = self._threshold * np.sinh(self._centre + self._width * points)
        return values

    def points(self, values: Array) -> Array:
        points: Array = (np.arcsinh(values / self._threshold) - self._centre) / self._width
        return points

    def stretch(self, values: Array) -> Array:
        """The change in each value for a unit change in its coordinate."""
        stretch: Array = self._width * np.sqrt(values**2 + self._threshold**2)
        return stretch

    def clip(self, points: Array) -> Array:
        return np.clip(points, self.lower, self.upper)

    def prior_residuals(self, values: Array) -> Array:
        """Their squares sum to −2 log(prior), each density taken on the scale it is stated on."""
        residuals = np.zeros_like(values)
        for rows, family, arguments in self._priors:
            residuals[rows] = _residual(family, arguments, values[rows])
        return residuals

    def log_priors(self, values: Array) -> Array:
        """Each coordinate's log density, up to a constant, with the Jacobian of the transform."""
        densities: Array = np.log(self.stretch(values))
        for rows, family, arguments in self._priors:
            densities[rows] += _log_density(family, arguments, values[rows])
        return densities


def _grouped(parameters: Sequence[Parameter]) -> list[tuple[list[int], str, tuple[Any, ...]]]:
    """The rows, family and arguments of the priors. Normal ones are evaluated together."""
    groups: dict[tuple[str, int], dict[int, tuple[float, ...]]] = {}
    for row, prior in enumerate(parameter.prior for parameter in parameters):
        if prior:
            key = prior.family, 0 if prior.family.endswith("normal") else row
            groups.setdefault(key, {})[row] = prior.arguments
    return [
        (list(rows), family, tuple(np.array([*rows.values()]).T[..., None]))
        for (family, _), rows in groups.items()
    ]


def _informs(prior: Prior | None) -> bool:
    if prior is None or prior.family == "uniform":
        return False
    return prior.family != "lognormal" or prior.arguments[1] < 100


def _is_scaled(prior: Prior | None, size: float) -> bool:
    if prior is None or prior.family == "uniform":
        return False
    scale = prior.arguments[1] if prior.family == "normal" else prior.centre
    return prior.family == "lognormal" or scale < _VAGUE * size


def _guessed_size(parameter: Parameter) -> float:
    prior, (low, high) = parameter.prior, parameter.support
    stated = abs(prior.centre) or prior.arguments[-1] if prior else 0.0
    return abs(parameter.value) or stated or min((high - low) / 10, 1.0)


def _scales(parameter: Parameter, size: float) -> tuple[float, float]:
    """The threshold and the width."""
    prior, (low, high) = parameter.prior, parameter.support
    if prior and prior.family == "lognormal":
        return 1e-9 * prior.centre, min(prior.arguments[1], 2.0)
    if prior and prior.family == "normal" and _is_scaled(prior, size):
        sd = min(prior.arguments[1], high - low)
        if low < 0:
            return 1e3 * sd, 1e-3
        threshold = max(size, sd / 100) / 10
        return threshold, min(sd / math.hypot(size, threshold), 1.0)
    threshold = 10 * size if low < 0 else size / 30
    extent = math.asinh(high / threshold) - math.asinh(low / threshold)
    return threshold, min(extent / math.sqrt(12), 0.1 if low < 0 else 1.0)


def _residual(family: str, arguments: tuple[Any, ...], x: Array) -> Any:
    match family, arguments:
        case "normal", (mean, sd):
            return (x - mean) / sd
        case "lognormal", (log_mean, log_sd):
            return (np.log(x) - log_mean) / log_sd
        case "exponential", (rate,):
            # The constant keeps the root smooth at 0.
            return np.sqrt(2 * rate * x + 1)
        case "beta", (a, b) if (a, b) != (1, 1):
            if min(a, b) >= 1:  # otherwise the density has no peak, and the logit's is used
                a, b = a - 1, b - 1
            mode = a / (a + b)
            drop = xlogy(a, mode) - xlogy(a, x) + xlog1py(b, -mode) - xlog1py(b, -x)
            return signed_root(2 * drop, x - mode) if 0 < mode < 1 else np.sqrt(2 * drop + 1)
    return 0 * x


def _log_density(family: str, arguments: tuple[Any, ...], x: Array) -> Any:
    if family == "beta":
        a, b = arguments
        return xlogy(a - 1, x) + xlog1py(b - 1, -x)
    return -(_residual(family, arguments, x) ** 2) / 2 - (np.log(x) if family == "lognormal" else 0)
