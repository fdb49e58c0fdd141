"""Stable steady states, by implicit Euler steps that grow until they are Newton's method.

A step that would make a compartment negative is retried shorter. That keeps the search on the
model's own path, away from unstable and infeasible roots.
"""

import numpy as np

from calibrate.solve.native import Array, call, compiled, inlined, load_block, store_block

_ATTEMPTS = 200
_SETTLED_STEP = 1e5  # in the model's time unit
_SETTLED_CHANGE = 1e-7  # relative; convergence is quadratic, so the error is far smaller


@inlined
def _eliminate(matrix: Array, vector: Array, factor: Array) -> None:
    """Solve in place. Outflows make the diagonal dominant, so no row is swapped."""
    size, lanes = vector.shape
    for pivot in range(size):
        for row in range(pivot + 1, size):
            for lane in range(lanes):
                factor[lane] = matrix[row, pivot, lane] / matrix[pivot, pivot, lane]
                vector[row, lane] -= factor[lane] * vector[pivot, lane]
            for column in range(pivot + 1, size):
                target, source = matrix[row, column], matrix[pivot, column]
                for lane in range(lanes):
                    target[lane] -= factor[lane] * source[lane]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, size):
            for lane in range(lanes):
                vector[row, lane] -= matrix[row, column, lane] * vector[column, lane]
        for lane in range(lanes):
            vector[row, lane] /= matrix[row, row, lane]


@compiled
def settle(kernel: int, lanes: int, parameters: Array, states: Array) -> None:
    """Replace each guess in `states` by its steady state at time 0, or by NaN.

    The kernel gives the rates of change and then their Jacobian, row by row.
    """
    size = len(states)
    p, y, t = np.empty((len(parameters), lanes)), np.empty((size, lanes)), np.zeros(lanes)
    system, scratch = np.empty((size + size * size, lanes)), np.empty(lanes)
    descent, matrix = system[:size], system[size:].reshape(size, size, lanes)
    for first in range(0, states.shape[1], lanes):
        load_block(parameters, first, p)
        load_block(states, first, y)
        floor = 1e-14 * y.sum(axis=0)
        step, settled = np.full(lanes, 100.0), np.zeros(lanes, np.bool_)
        feasible, still = np.empty(lanes, np.bool_), np.empty(lanes, np.bool_)
        for _ in range(_ATTEMPTS):
            system[:] = 0.0
            call(kernel, t, y, p, system)
            for i in range(size):
                for lane in range(lanes):
                    matrix[i, i, lane] -= 1 / step[lane]
            _eliminate(matrix, descent, scratch)
            feasible[:], still[:] = True, True
            for i in range(size):
                for lane in range(lanes):
                    feasible[lane] &= y[i, lane] - descent[i, lane] >= -floor[lane]
                    still[lane] &= (
                        abs(descent[i, lane]) <= _SETTLED_CHANGE * y[i, lane] + floor[lane]
                    )
            for i in range(size):
                for lane in range(lanes):
                    if feasible[lane] and not settled[lane]:
                        y[i, lane] = max(y[i, lane] - descent[i, lane], 0.0)
            for lane in range(lanes):
                settled[lane] |= feasible[lane] and still[lane] and step[lane] >= _SETTLED_STEP
                step[lane] = min(step[lane] * 8, 1e8) if feasible[lane] else step[lane] / 5
            if settled.all():
                break
        for lane in range(lanes):
            if not settled[lane]:
                y[:, lane] = np.nan
        store_block(y, first, states)
