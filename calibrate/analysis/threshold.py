"""The value of a parameter at which R0 is 1."""

import numpy as np
from numpy.typing import NDArray

from calibrate.analysis.field import starting_states
from calibrate.analysis.r0 import r0_values
from calibrate.core.errors import unknown
from calibrate.model import Model
from calibrate.solve import Array, vectorised

_MULTIPLES = np.concatenate([[0], np.geomspace(1e-12, 1e12, 13), 2.0 ** np.arange(-6, 6.5, 0.5)])


def threshold_values(model: Model, name: str, parameters: Array, time: float = 0.0) -> Array:
    """For each set, the feasible value of `name` nearest its own at which R0 = 1, or else NaN."""
    if name not in model.parameters:
        raise unknown("parameter", name, model.parameters)
    own = parameters[list(model.parameters).index(name)]

    def excess(values: Array, sets: NDArray[np.intp]) -> Array:
        return r0_values(model, varied(model, name, values, parameters[:, sets]), time) - 1

    grid = _grid(own, signed=_signed(model, name))
    everywhere = np.repeat(np.arange(len(own)), grid.shape[1])
    sides = np.sign(excess(grid.ravel(), everywhere)).reshape(grid.shape)
    # A crossing can also hide just before the values at which R0 ceases to exist.
    sets, left = np.nonzero(np.diff(np.nan_to_num(sides, nan=2.0), axis=1))
    flipped = np.isnan(sides[sets, left])
    side = sides[sets, left + flipped]
    near, far = grid[sets, left + flipped], grid[sets, left + ~flipped]
    thresholds = np.full(len(own), np.nan)
    if not len(sets):
        return thresholds
    for _ in range(60):
        middle = (near + far) / 2
        same = np.sign(excess(middle, sets)) == side
        near, far = np.where(same, middle, near), np.where(same, far, middle)
    found = np.abs(excess(far, sets)) < 1e-8
    found &= feasible(model, name, far, parameters[:, sets], time)
    for index in np.argsort(-np.abs(far - own[sets])):
        if found[index]:
            thresholds[sets[index]] = far[index]
    return thresholds


def varied(model: Model, name: str, values: Array, parameters: Array) -> Array:
    """The parameter sets with `name` at these values."""
    chosen = np.array([other == name for other in model.parameters])
    return np.where(chosen[:, None], values, parameters)


def feasible(
    model: Model, name: str, values: Array, parameters: Array, time: float
) -> NDArray[np.bool_]:
    """Whether each value keeps every flow running forwards: no share of newborns above 1."""
    start = starting_states(model, parameters)
    mixed = start + start.mean(axis=0) / 100
    rates = vectorised(model, [flow.rate for flow in model.flows])
    before, after = (
        rates(time, mixed, sets) for sets in (parameters, varied(model, name, values, parameters))
    )
    forwards = ((after >= -1e-12 * np.abs(before)) | (before < 0)).all(axis=0)
    return np.asarray(forwards & ((values >= 0) | _signed(model, name)))


def _signed(model: Model, name: str) -> bool:
    return model.parameters[name].may_be_negative or model.values[name] < 0


def _grid(own: Array, *, signed: bool) -> Array:
    """Values to scan, as (set, value): multiples of the set's own, and shares from 0 to 1."""
    multiples = np.where(own == 0, 1.0, np.abs(own))[:, None] * _MULTIPLES
    grid = np.hstack([multiples, np.tile(np.linspace(0.1, 1, 10), (len(own), 1))])
    return np.sort(np.hstack([grid, -grid]) if signed else grid, axis=1)
