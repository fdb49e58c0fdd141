"""What happens to the equilibria as one parameter takes R0 through 1."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from calibrate.analysis.balance import Balance
from calibrate.analysis.continuation import crossings, follow, turns
from calibrate.analysis.equilibria import active_imports, find_equilibria
from calibrate.analysis.infection import infected_rows, without_import
from calibrate.analysis.manifold import CentreManifold, centre_manifold
from calibrate.analysis.r0 import next_generation, r0_values
from calibrate.analysis.stability import Equilibrium
from calibrate.analysis.threshold import feasible, threshold_values, varied
from calibrate.model import Model
from calibrate.solve import Array, own_values


@dataclass(frozen=True, eq=False)
class Bifurcation:
    """The threshold of one parameter, with any import off.

    `a` and `b` are the centre-manifold coefficients, NaN where no endemic states branch off.
    `fold` is how far past the threshold a backward branch reaches. `branches` has the columns
    `branch`, `value`, `r0`, `infected` and `stable`.
    """

    parameter: str
    value: float
    direction: Literal["forward", "backward"] | None
    a: float
    b: float
    fold: float
    branches: pd.DataFrame


def find_bifurcation(model: Model, name: str, time: float = 0.0) -> Bifurcation | None:
    """None if no feasible value of the parameter makes R0 equal to 1."""
    value = float(threshold_values(model, name, own_values(model), time)[0])
    if np.isnan(value):
        return None
    critical = model.with_values({name: value})
    local, grid = without_import(critical), _range(model, name, value, time)
    unit = float(np.ptp(grid)) / 40
    branches = {"disease_free": pd.DataFrame({"value": grid, "infected": 0.0, "stable": False})}
    direction: Literal["forward", "backward"] | None = None
    a = b = fold = np.nan
    if manifold := centre_manifold(local, time):
        a, b = manifold.curvature(local, time), _crossing_speed(local, name, manifold, unit, time)
        if abs(a) * manifold.state.sum() > 1e-10 * abs(b) * unit:
            direction = "backward" if a > 0 else "forward"
        balance = Balance(local, name, time, unit)
        if (seed := manifold.seed(balance, value, 1e-7)) is not None:
            points = _within(balance, seed, grid)
            branches["endemic"] = _table(balance, name, points)
            if direction == "backward" and (folds := [points[at][-1] for at in turns(points)]):
                fold = min(folds) if b > 0 else max(folds)
    if active_imports(critical, time):
        balance = Balance(critical, name, time, unit)
        for found in find_equilibria(critical, time)[-1:]:
            points = _within(balance, np.append([*found.state.values()], value), grid)
            branches["with_import"] = _table(balance, name, points)
    table = pd.concat(branches, names=["branch"]).reset_index(level=0).reset_index(drop=True)
    sets = varied(model, name, table["value"].to_numpy(), own_values(model))
    table.insert(2, "r0", r0_values(model, sets, time))
    table["stable"] |= (table["branch"] == "disease_free") & (table["r0"] < 1)
    return Bifurcation(name, value, direction, a, b, float(fold), table)


def _within(balance: Balance, seed: Array, grid: Array) -> list[Array]:
    """The branch through `seed`, with its ends drawn back to the edges of the grid."""
    points = follow(balance, seed, grid[0], grid[-1])
    for end, last in ((0, points[:2]), (-1, points[-2:])):
        for edge in (grid[0], grid[-1]):
            points[end] = next(iter(crossings(balance, last, edge)), points[end])
    return points


def _range(model: Model, name: str, value: float, time: float) -> Array:
    """Feasible values round the threshold, reaching the model's own if that is near."""
    distance = 1.2 * abs(model.values[name] - value)
    reach = np.clip(distance, abs(value), 8 * abs(value)) or distance or 1.0
    grid, own = value + reach * np.linspace(-1, 1, 401), own_values(model)
    defined = np.isfinite(r0_values(model, varied(model, name, grid, own), time))
    return np.asarray(grid[defined & feasible(model, name, grid, own, time)])


def _crossing_speed(
    model: Model, name: str, manifold: CentreManifold, unit: float, time: float
) -> float:
    """Castillo-Chavez and Song's b, which allows for the disease-free state itself moving."""
    step, infected = 1e-4 * unit, infected_rows(model)
    values = model.values[name] + np.array([-step, 0, step])
    new, transitions = next_generation(model, varied(model, name, values, own_values(model)), time)
    growth = manifold.left[infected] @ (new - transitions) @ manifold.right[infected]
    return float(np.nanmean(np.diff(growth)) / step)


def _table(balance: Balance, name: str, points: list[Array]) -> pd.DataFrame:
    model, (*states, values) = balance.model, np.array(points).T
    jacobians = balance.field(np.array(states), varied(model, name, values, own_values(model)))[1]
    stable = [Equilibrium("endemic", {}, each, len(balance.groups)).stable for each in jacobians]
    infected = infected_rows(model) @ np.array(states)
    return pd.DataFrame({"value": values, "infected": infected, "stable": stable})
