"""When each compartment is at its largest, between the rows as well as on them."""

import numpy as np
import pandas as pd
from scipy.interpolate import CubicHermiteSpline

from calibrate.core.errors import FitError
from calibrate.model import Model
from calibrate.solve import Array, Solver, own_values, vectorised


def find_peaks(model: Model, table: pd.DataFrame, solver: str) -> pd.DataFrame:
    """`compartment`, `peak` and `time`. RK4's peaks are those of its own steps, errors and all."""
    times, states = table["time"].to_numpy(), table[list(model.compartments)].to_numpy()
    if solver != "rk4":
        times, states = _dense_path(model, times[-1])
    slopes = vectorised(model, model.equations.values())(times, states.T, own_values(model))
    peaks = [_peak(times, *curve) for curve in zip(states.T, slopes, strict=True)]
    named = pd.DataFrame(peaks, pd.Index(model.compartments, name="compartment"), ["peak", "time"])
    return named.reset_index()


def _dense_path(model: Model, end: float) -> tuple[Array, Array]:
    """A grid that resolves an early outbreak in a long run, made finer round each maximum."""
    solver, parameters = Solver(model), own_values(model)
    times = end * np.union1d(np.linspace(0, 1, 1001), np.geomspace(1e-7, 0.1, 500)[:-1])
    highest = solver.solve(parameters, times, tolerance=1e-10).states[..., 0].argmax(axis=0)
    edges = times[np.clip([highest - 1, highest + 1], 0, len(times) - 1)]
    times = np.union1d(times, np.linspace(edges[0], edges[1], 40))
    solution = solver.solve(parameters, times, tolerance=1e-10)
    if solution.failed.any():
        raise FitError(f"{model.name} could not be solved up to time {end:g}. Check its values.")
    return times, solution.states[..., 0]


def _peak(times: Array, values: Array, slopes: Array) -> tuple[float, float]:
    top = int(values.argmax())
    near = slice(max(top - 1, 0), top + 2)
    curve = CubicHermiteSpline(times[near], values[near], np.nan_to_num(slopes[near]))
    turning = curve.derivative().roots(extrapolate=False)
    time = max([times[top], *turning[np.isfinite(turning)]], key=curve)
    # On a plateau the highest point is an accident of rounding, so an end takes precedence.
    for end in (0, -1):
        if values[end] >= curve(time) - 1e-9 * abs(values[top]):
            return float(values[end]), float(times[end])
    return float(curve(time)), float(time)
