"""The Runge-Kutta pair of Dormand and Prince (1980, J. Comput. Appl. Math. 6:19), of order 5(4).

Each lane has its own step, so no lane affects another.
"""

import numpy as np
from numpy.typing import NDArray

from calibrate.solve.lanes import (
    Lanes,
    any_positive,
    ceiling,
    load,
    magnitude,
    rough_power,
    store,
    where_positive,
)
from calibrate.solve.native import (
    FAILED,
    LANES,
    SOLVED,
    UNFINISHED,
    Array,
    call,
    compiled,
    inlined,
    load_block,
    store_block,
)

_NODES = (1 / 5, 3 / 10, 4 / 5, 8 / 9, 1.0, 1.0)
_SPARE_STEPS = 5000  # beyond these a lane is taken to be stiff
NEGLIGIBLE = 1e-16  # share of the population below which error is absolute, not relative


@inlined
def _stage(stage: int, y: Array, h: Lanes, k: Array, trial: Array, states: int) -> None:
    """No rate depends on the sums that follow the states, so only the last stage needs them."""
    for i in range(len(y) if stage == 5 else states):
        k1 = load(k, i)
        if stage == 0:
            slope = k1 * (1 / 5)
        elif stage == 1:
            slope = 3 / 40 * k1 + 9 / 40 * load(k[1], i)
        elif stage == 2:
            slope = 44 / 45 * k1 - 56 / 15 * load(k[1], i) + 32 / 9 * load(k[2], i)
        elif stage == 3:
            slope = 19372 / 6561 * k1 - 25360 / 2187 * load(k[1], i)
            slope = slope + 64448 / 6561 * load(k[2], i) - 212 / 729 * load(k[3], i)
        elif stage == 4:
            slope = 9017 / 3168 * k1 - 355 / 33 * load(k[1], i) + 46732 / 5247 * load(k[2], i)
            slope = slope + 49 / 176 * load(k[3], i) - 5103 / 18656 * load(k[4], i)
        else:
            slope = 35 / 384 * k1 + 500 / 1113 * load(k[2], i) + 125 / 192 * load(k[3], i)
            slope = slope - 2187 / 6784 * load(k[4], i) + 11 / 84 * load(k[5], i)
        store(trial, i, load(y, i) + h * slope)


@inlined
def _squared_error(y: Array, trial: Array, k: Array, floor: Lanes, factor: Lanes) -> Lanes:
    """Each lane's sum of squared relative errors, each per unit of step times `factor`."""
    total = 0.0 * floor
    for i in range(len(y)):
        error = 71 / 57600 * load(k[0], i) - 71 / 16695 * load(k[2], i)
        error = error + 71 / 1920 * load(k[3], i) - 17253 / 339200 * load(k[4], i)
        error = error + 22 / 525 * load(k[5], i) - 1 / 40 * load(k[6], i)
        size = 0.5 * (magnitude(load(y, i)) + magnitude(load(trial, i))) + floor
        share = factor * error / size
        total = total + share * share
    return total


@inlined
def _plan_step(t: Lanes, end: float, breaks: Array, wanted: Lanes) -> tuple[Lanes, Lanes]:
    """Each lane's next stop, and the length of equal steps to it: 0 once it has reached `end`."""
    stop = where_positive(t, end, end)
    for row in range(len(breaks)):
        time = load(breaks, row)
        stop = where_positive(time - t, where_positive(stop - time, time, stop), stop)
    left = stop - t
    steps = ceiling(left / wanted)
    return stop, where_positive(left, where_positive(steps - 1.0, left / steps, left), 0.0)


@inlined
def _growth(error: Lanes) -> Lanes:
    """Of the step, given its squared error as a multiple of the tolerance's square.

    The error goes with the step's fifth power. Exact roots are slow, and are not needed here.
    """
    growth = 0.87 * rough_power(magnitude(error), -1 / 10)
    return where_positive(growth - 0.1, where_positive(growth - 5.0, 5.0, growth), 0.1)


@inlined
def _move(
    p: Array,
    moving: NDArray[np.intp],
    opening: Array,
    closing: Array,
    span: tuple[float, float],
    now: Lanes,
) -> None:
    """Set the parameters that move to their values at each lane's own time."""
    share = (now - span[0]) / (span[1] - span[0])
    for index in range(len(moving)):
        first = load(opening, index)
        store(p, moving[index], first + share * (load(closing, index) - first))


@inlined
def _accept(accepted: Lanes, trial: Array, y: Array, k: Array) -> None:
    """The last stage's slope is also the next step's first."""
    for i in range(len(y)):
        store(y, i, where_positive(accepted, load(trial, i), load(y, i)))
        store(k, i, where_positive(accepted, load(k[6], i), load(k, i)))


@compiled
def _block(rows: int) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    room = np.zeros(rows * LANES + 8)
    first = -np.intp(room.ctypes.data) // 8 % 8
    return room[first : first + rows * LANES].reshape(rows, LANES)


@compiled
def integrate(
    kernel: int,
    parameters: Array,
    start: Array,
    breakpoints: Array,
    moving: NDArray[np.intp],
    schedule: Array,
    times: Array,
    tolerance: float,
    out: Array,
    status: Array,
) -> None:
    """Fill `out` (time, row, set). Rows beyond the states are sums since the previous time.

    `moving` and `schedule` are the rows and the values of a `Schedule`.
    """
    states, rows = start.shape[0], out.shape[1]
    p, breaks = _block(len(parameters)), _block(len(breakpoints))
    y, trial, k = _block(rows), _block(rows), _block(7 * rows).reshape(7, rows, LANES)
    opening, closing, outcome = _block(len(moving)), _block(len(moving)), _block(1)
    clock = _block(1)

    for first in range(0, start.shape[1], LANES):
        load_block(parameters, first, p)
        load_block(breakpoints, first, breaks)
        load_block(start, first, y)
        y[states:] = 0.0
        store_block(y, first, out[0])
        clock[:], outcome[:] = times[0], SOLVED
        call(kernel, clock, y, p, k[0])
        total = slopes = zero = load(outcome, 0) * 0.0
        for i in range(rows):
            total, slopes = total + magnitude(load(y, i)), slopes + load(k, i)
        floor = NEGLIGIBLE * where_positive(total, total, 1.0)
        wanted = 0.0 * floor + (times[-1] - times[0]) / 100
        budget = 0.0 * floor + (_SPARE_STEPS + 20.0 * len(times))
        finite = np.inf - magnitude(total + slopes)
        store(outcome, 0, where_positive(finite, SOLVED, FAILED))
        t = where_positive(finite, times[0], np.inf)  # a lane that has given up is at infinity

        for index in range(1, len(times)):
            span = times[index - 1], times[index]
            if len(moving):
                load_block(schedule[index - 1, 0], first, opening)
                load_block(schedule[index - 1, 1], first, closing)
                _move(p, moving, opening, closing, span, t)
                store(clock, 0, t)
                call(kernel, clock, y, p, k[0])
            stop, step = _plan_step(t, times[index], breaks, wanted)
            while any_positive(step):
                for stage in range(6):
                    _stage(stage, y, step, k, trial, states)
                    now = t + _NODES[stage] * step
                    _move(p, moving, opening, closing, span, now)
                    store(clock, 0, now)
                    call(kernel, clock, trial, p, k[stage + 1])
                error = _squared_error(y, trial, k, floor, step * (1 / tolerance))
                accepted = where_positive(1.0 - error, step, 0.0)
                _accept(accepted, trial, y, k)
                wanted = where_positive(step, step * _growth(error), wanted)
                t = where_positive(accepted, where_positive(stop - t - step, t + step, stop), t)
                budget = budget - where_positive(step, 1.0, 0.0)
                # A step too short to move the clock means a singularity.
                shortest = 4e-16 * magnitude(t) + 1e-200
                singular = where_positive(step - accepted, shortest - step, 0.0)
                ended = where_positive(
                    singular, FAILED, where_positive(0.0 - budget, UNFINISHED, 0)
                )
                store(outcome, 0, where_positive(ended, ended, load(outcome, 0)))
                t = where_positive(ended, np.inf, t)
                stop, step = _plan_step(t, times[index], breaks, wanted)
            store_block(y, first, out[index])
            for i in range(states, rows):
                store(y, i, zero)
        store_block(outcome, first, status)
