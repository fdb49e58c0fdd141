"""Values read from runs, one for each run of a sweep."""

import numpy as np

from calibrate.analysis import Runs
from calibrate.solve import Array


def at_time(runs: Runs, name: str, time: float) -> Array:
    table = runs.table
    return np.asarray(table.loc[np.isclose(table["time"], time), name], float)


def peak_sizes(runs: Runs, name: str) -> Array:
    return runs.peaks.loc[runs.peaks["compartment"] == name, "peak"].to_numpy(float)


def peak_times(runs: Runs, name: str) -> Array:
    return runs.peaks.loc[runs.peaks["compartment"] == name, "time"].to_numpy(float)


def rising(values: Array) -> bool:
    return bool((np.diff(values) > 0).all())


def listed(values: Array) -> str:
    return " / ".join(f"{value:,.0f}" if value >= 1000 else f"{value:.4g}" for value in values)
