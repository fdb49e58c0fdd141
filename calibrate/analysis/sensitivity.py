"""Normalised sensitivity indices of R0."""

import numpy as np

from calibrate.analysis.r0 import r0_values
from calibrate.model import Model
from calibrate.solve import Array

_STEP = 1e-5


@np.errstate(all="ignore")
def sensitivity_indices(model: Model, parameters: Array, time: float = 0.0) -> Array:
    """d log R0 / d log parameter, as (parameter, set). NaN where R0 is zero or undefined."""
    count, sets = parameters.shape
    factors = np.exp(_STEP * np.eye(count)[:, None, :] * np.arange(-2, 3)[:, None])
    moved = (factors[..., None] * parameters[:, None, None, :]).reshape(count, 5 * count * sets)
    r0 = r0_values(model, moved, time).reshape(5, count, sets)
    far_below, below, _, above, far_above = np.log(r0 / r0[2]) / _STEP
    indices = (8 * (above - below) - (far_above - far_below)) / 12
    # At the edge of its range, as for a share of 1, a parameter can move only one way.
    for one_sided in ((far_below - 4 * below) / 2, (4 * above - far_above) / 2):
        indices = np.where(np.isfinite(indices), indices, one_sided)
    return np.asarray(np.round(indices, 8) + 0.0)  # further digits are rounding error
