"""Each kind of noise as residuals and normalisers, so that one likelihood serves every method:

    log-likelihood = −sum(residuals**2) / 2 − sum(normalisers)

Arrays are (observation, set), and densities are on the scale of the observations.
"""

import math

import numpy as np
from scipy.special import betaln, gammaln, xlog1py, xlogy

from calibrate.inference.discrepancy import Persistence, track
from calibrate.inference.target import Target
from calibrate.solve import Array

_LOG_ROOT_TAU = math.log(math.tau) / 2


def score(target: Target, curve: Array, spread: Array, rule: Persistence) -> tuple[Array, Array]:
    """Residuals and normalisers for the used observations; `curve` has a row for each."""
    used = target.used
    if target.noise == "normal":
        errors = target.observed[used, None] - curve
        return errors / spread, np.broadcast_to(np.log(spread) + _LOG_ROOT_TAU, curve.shape)
    if target.noise in ("lognormal", "persistent"):
        logarithms = target.logarithms[used, None]
        discrepancy = logarithms - np.log(curve)
        if target.noise == "lognormal":
            return discrepancy / spread, np.log(spread) + _LOG_ROOT_TAU + logarithms
        tracked = track(discrepancy, target.times[used].astype(np.int64), used[used], rule)
        residuals, constant = _student(tracked.errors / spread, rule.freedom)
        return residuals, np.log(spread) + (
            constant + logarithms + np.log(tracked.widening)[:, None]
        )
    exposure = target.exposure[used, None]
    counts, means = target.observed[used, None] * exposure, curve * exposure
    if target.noise == "poisson":
        return _poisson(counts, means)
    return _negative_binomial(counts, means, 1 / spread)


def signed_root(deviance: Array, sign: Array) -> Array:
    return np.copysign(np.sqrt(np.maximum(deviance, 0)), sign)


def _student(errors: Array, freedom: float) -> tuple[Array, float]:
    constant = math.log(freedom) / 2 + betaln(freedom / 2, 0.5)
    return signed_root((freedom + 1) * np.log1p(errors**2 / freedom), errors), constant


def _poisson(counts: Array, means: Array) -> tuple[Array, Array]:
    excess = counts - np.where(means >= 0, means, np.nan)
    deviance = 2 * (np.where(counts > 0, xlog1py(counts, excess / means), 0) - excess)
    best = xlogy(counts, counts) - counts - gammaln(counts + 1)
    return signed_root(deviance, excess), np.broadcast_to(-best, means.shape)


def _negative_binomial(counts: Array, means: Array, size: Array) -> tuple[Array, Array]:
    excess = counts - np.where(means >= 0, means, np.nan)
    deviance = 2 * np.where(counts > 0, xlog1py(counts, excess / means), 0)
    deviance -= 2 * xlog1py(counts + size, excess / (means + size))
    best = -np.log(counts + size) - betaln(size, counts + 1)
    best += xlogy(counts, counts / (counts + size)) - size * np.log1p(counts / size)
    return signed_root(deviance, excess), -best
