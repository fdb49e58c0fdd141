"""Profile likelihoods: hold one parameter, refit the rest, and walk outward on both sides.

The held parameter's own prior is left out, so its interval is what the data allow. The other
parameters keep theirs.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibrate.inference.curvature import Curvature, deviance_limit
from calibrate.inference.descent import descend
from calibrate.inference.problem import Problem, Terms
from calibrate.solve import Array

_STEPS = 40
_FARTHEST = 8.0  # in prior SDs; without a prior, only a flat profile ends there


def profiles(problem: Problem, mode: Array, curvature: Curvature) -> pd.DataFrame:
    """Rows of `parameter`, `value` and `deviance`, which is 0 at each parameter's best."""
    space, size = problem.space, len(problem.space)
    rows, sides = np.tile(np.arange(size), 2), np.repeat([-1.0, 1.0], size)
    walks = np.arange(2 * size)
    held = np.arange(size)[:, None] == rows

    def without_own_prior(batch: Array, walk: NDArray[np.intp]) -> Terms:
        terms = problem.precise_terms(batch)
        return replace(terms, priors=np.where(held[:, walk], 0.0, terms.priors))

    covariance = curvature.covariance
    points = np.repeat(mode, 2 * size, axis=1)
    heading = (covariance / np.diag(covariance))[:, rows]
    stride = 0.3 * np.minimum(np.sqrt(np.diag(covariance)), 1)[rows]
    costs = without_own_prior(points, walks).cost
    lowest, visited = costs.copy(), [(rows[:size], mode[:, 0], costs[:size].copy())]
    for _ in range(_STEPS):
        if not len(walks):
            break
        own, before = (rows[walks], np.arange(len(walks))), points[:, walks]
        guess = space.clip(before + heading[:, walks] * (sides * stride)[walks])
        after, reached = descend(
            lambda batch, index, walks=walks: without_own_prior(batch, walks[index]),  # type: ignore[misc]
            space,
            guess,
            held[:, walks],
            enough=1e-5,
        )
        moved = after[own] - before[own]
        visited.append((own[0], after[own], reached))
        stride[walks] *= np.where(np.abs(reached - costs[walks]) < 0.15, 1.5, 1.0)
        heading[:, walks] = (after - before) / np.where(moved == 0, 1, moved)
        points[:, walks], costs[walks] = after, reached
        lowest[walks] = np.minimum(lowest[walks], reached)
        deviance = 2 * (reached - lowest[walks])
        far = np.abs(after[own] - mode[own[0], 0]) > _FARTHEST
        open_ended = far & (space.has_prior[own[0]] | (deviance < 1e-3))
        walks = walks[(moved != 0) & ~open_ended & (deviance < 1.5 * deviance_limit(problem))]
    row, point, cost = map(np.concatenate, zip(*visited, strict=True))
    value = space.values(np.tile(point, (size, 1)))[row, np.arange(len(row))]
    table: pd.DataFrame = pd.DataFrame({"row": row, "value": value, "deviance": 2 * cost})[
        np.isfinite(cost)
    ]
    table["deviance"] -= table.groupby("row")["deviance"].transform("min")
    table = table.sort_values(["row", "value"]).drop_duplicates(["row", "value"])
    table.insert(0, "parameter", np.array(space.names)[table.pop("row")])
    return table.reset_index(drop=True)


def profile_interval(problem: Problem, profile: pd.DataFrame) -> tuple[float, float]:
    """One parameter's 95% limits; NaN on a side where the data set none."""
    values, roots = profile["value"].to_numpy(), np.sqrt(profile["deviance"].to_numpy())
    limit = np.sqrt(deviance_limit(problem))
    first, last = np.flatnonzero(roots <= limit)[[0, -1]]
    lower, upper = (
        float(np.interp(limit, roots[[inner, outer]], values[[inner, outer]]))
        if 0 <= outer < len(values)
        else np.nan
        for inner, outer in ((first, first - 1), (last, last + 1))
    )
    return lower, upper
