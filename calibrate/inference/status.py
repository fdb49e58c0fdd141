"""What the data determine."""

import numpy as np

from calibrate.core.messages import Message
from calibrate.inference.curvature import Curvature, invert
from calibrate.inference.least_squares import Optima
from calibrate.inference.partners import partners
from calibrate.inference.space import Space
from calibrate.model import Parameter, Prior
from calibrate.solve import Array

_NARROWED = 0.7  # an SD below this share of the prior's has been narrowed by the data
_OUTWEIGHED = 1 / 3  # below this share, the prior has about a tenth of the weight or less
_PULLED = 0.5  # in standard errors, how far its own prior may have drawn an estimate
_UNMOVED = 0.85  # an SD above this share of the prior's is mostly the prior's
_SHARED = 0.25  # of its variance; if its partners account for less, the doubt is the priors'
_VAGUE = 10.0  # priors this many times wider leave the data to speak alone
_RANK_DEFICIENT = 1e7  # variance inflation at which columns of the Jacobian count as dependent


TEMPLATES = {
    "determined": "determined by the data",
    "confounded": "confounded with {partners}",
    "rival_optima": "confounded with {partners}: different starts fit equally well with other "
    "values",
    "rival_values": "confounded: different starts fit equally well with other values",
    "prior": "prior: mostly the prior, as the data add little",
    "swayed": "prior: the data narrow it, but it moves with the priors",
    "range": "prior: the data say little, so its range is mostly that of its bounds",
    "bound": "bound: the best fit is at its {side} limit",
    "fixed": "fixed",
}


def status(code: str, **fields: str) -> Message:
    return Message(code, TEMPLATES[code], **fields)


def find_statuses(
    space: Space, curvature: Curvature, optima: Optima, posterior_sd: Array
) -> dict[str, Message]:
    """The status of each fitted parameter. SDs are in the coordinates of `space`."""
    information, centre = curvature.information, curvature.centre
    values = space.values(centre)
    alone = 1 / np.sqrt(np.maximum(np.diag(information), 1e-24))  # SD if all others were known
    range_sd = np.ptp(space.support, axis=1) / np.sqrt(12) / space.stretch(values)[:, 0]
    prior_sd = _prior_sd(space, curvature, alone, range_sd)
    widest = _VAGUE * np.where(space.has_prior, prior_sd, range_sd)
    data_sd = np.sqrt(np.diag(invert(information + np.diag(widest**-2))))
    traded = (alone < _NARROWED * prior_sd) & (data_sd > 2 * alone)
    # With no prior, the optimum may be one point of a ridge that runs from bound to bound.
    dependent = np.diag(invert(information)) > _RANK_DEFICIENT * alone**2
    unidentified = (dependent | traded & (data_sd > range_sd)) & ~space.has_prior
    # Moving a prior by one of its SDs moves the estimate by `share` standard errors.
    widest_sd = np.array([*map(_skewed_sd, space.parameters)]) / space.stretch(values)[:, 0]
    share = np.maximum(data_sd, posterior_sd) / np.minimum(prior_sd, widest_sd)
    pulled = posterior_sd / prior_sd * np.abs(space.prior_residuals(values)[:, 0])
    determined = np.where(
        space.has_prior,
        (share < _OUTWEIGHED) & (pulled < _PULLED),
        (data_sd < _NARROWED * prior_sd) & ~unidentified,
    )
    covariance = invert(curvature.precision + np.diag(~space.has_prior * range_sd**-2))
    scatter = np.ptp(optima.points[:, optima.costs < optima.costs[0] + 1], axis=1)
    split = (scatter > 4 * np.sqrt(np.diag(curvature.covariance))) & (alone < prior_sd)
    below, above = (centre - space.lower)[:, 0], (space.upper - centre)[:, 0]
    at_bound = (
        (np.minimum(below, above) < 0.01 * np.minimum(alone, 1)) & (alone < 1e6) & ~unidentified
    )

    def judge(row: int) -> Message:
        if at_bound[row]:
            return status("bound", side="lower" if below[row] < above[row] else "upper")
        if split[row]:
            others = ", ".join(n for i, n in enumerate(space.names) if split[i] and i != row)
            return status("rival_optima", partners=others) if others else status("rival_values")
        if determined[row]:
            return status("determined")
        if space.has_prior[row] and posterior_sd[row] > _UNMOVED * prior_sd[row]:
            return status("prior")
        least = _SHARED if space.has_prior[row] else 0.0
        if traded[row] and (rows := partners(covariance, row, least)):
            return status("confounded", partners=", ".join(space.names[other] for other in rows))
        return status("swayed" if space.has_prior[row] else "range")

    return {name: judge(row) for row, name in enumerate(space.names)}


def _skewed_sd(parameter: Parameter) -> float:
    """The SD of a prior that may hardly curve, and so would pass for a much wider one."""
    match parameter.prior:
        case Prior("beta", (a, b)):
            return float(np.sqrt(a * b / (a + b + 1)) / (a + b))
        case Prior("exponential", (rate,)):
            return 1 / rate
    return np.inf


def _prior_sd(space: Space, curvature: Curvature, alone: Array, range_sd: Array) -> Array:
    """With a flat prior: the SD of its range, or else the value's own size."""
    values = space.values(curvature.centre)
    own, sizes = (
        size / space.stretch(values)[:, 0] for size in (np.abs(values[:, 0]), space.sizes)
    )
    # A value near zero is judged against its error instead, if a change of that size matters.
    error = np.where(alone < 3 * sizes, alone, 0)
    size = np.maximum(1.5 * own, np.where(space.support[:, 0] < 0, 10, 3) * error)
    flat = np.minimum(range_sd, np.maximum(size, 1e-12))
    strength = np.diag(curvature.precision - curvature.information)
    return np.where(
        space.has_prior & (strength > 1e-2), 1 / np.sqrt(np.maximum(strength, 1e-2)), flat
    )
