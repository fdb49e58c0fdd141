"""The equations that an equilibrium solves, as one parameter varies."""

import numpy as np
from scipy.linalg import lstsq

from calibrate.analysis.disease_free import reachable
from calibrate.analysis.field import linearised, starting_states
from calibrate.analysis.infection import infected_rows
from calibrate.model import Model
from calibrate.solve import Array, own_values, vectorised

LEAST_INFECTED = 1e-11  # the share of the population below which a state is free of disease


def conserved_groups(model: Model, time: float) -> Array:
    """A row of ones and zeros for each group of compartments whose total never changes."""
    groups = np.unique(reachable(model, directed=False), axis=0).astype(float)
    rates = vectorised(model, model.derivatives)(time, probes(model), own_values(model))
    return np.asarray(
        groups[(np.abs(groups @ rates) <= 1e-13 * groups @ np.abs(rates)).all(axis=1)]
    )


def probes(model: Model) -> Array:
    """A few arbitrary states, of about the population's size."""
    start = starting_states(model, own_values(model))
    return np.asarray(start.mean() * np.random.default_rng(0).uniform(0.1, 2, (len(start), 4)))


class Balance:
    """A point is a state followed by the varied parameter. Conserved totals keep their start."""

    def __init__(self, model: Model, name: str, time: float, unit: float = 0.0) -> None:
        """`unit` is a change in the parameter that counts as large, even near zero."""
        self.model, self.groups = model, conserved_groups(model, time)
        self.field = linearised(model, model.derivatives, model.compartments, time)
        self._row, self._unit = list(model.parameters).index(name), unit
        self._infected = infected_rows(model)
        self._start = vectorised(model, model.starting)

    def sizes(self, point: Array) -> Array:
        """Each coordinate is measured against itself, so one person counts among millions."""
        people = np.abs(point[:-1])
        return np.append(people + 1e-15 * people.sum(), abs(point[-1]) / 8 + self._unit)

    def is_endemic(self, point: Array) -> bool:
        people, total = point[:-1], point[:-1].sum()
        feasible = people.min() >= -1e-15 * total
        return bool(feasible and people[self._infected].sum() > LEAST_INFECTED * total)

    def tangent(self, point: Array) -> Array:
        sizes = self.sizes(point)
        return np.asarray(np.linalg.svd(self._scaled(point, sizes)[1])[2][-1] * sizes)

    def correct(self, guess: Array, direction: Array) -> Array | None:
        """The equilibrium reached from `guess` by Newton's steps at right angles to `direction`."""
        point, sizes = guess, self.sizes(guess)
        normal = direction / sizes / np.linalg.norm(direction / sizes)
        for _ in range(12):
            residuals, jacobian = self._scaled(point, sizes)
            if not np.isfinite(residuals.sum() + jacobian.sum() + normal.sum()):
                return None
            system = np.vstack([jacobian, normal])
            # Pivoted QR copes with a redundant equation as the SVD does, in a fraction of the time.
            rounding = len(system) * np.finfo(float).eps
            target = np.append(-residuals, 0)
            step = lstsq(system, target, rounding, check_finite=False, lapack_driver="gelsy")[0]
            point = point + step * sizes
            if np.abs(step).max() < 1e-8:
                return point if np.abs(residuals).max() < 1e-7 else None
        return None

    @np.errstate(all="ignore")
    def _scaled(self, point: Array, sizes: Array) -> tuple[Array, Array]:
        state, nudge = point[:-1, None], 1e-6
        parameters = np.repeat(own_values(self.model), 2, axis=1)
        parameters[self._row] = point[-1], point[-1] + nudge * sizes[-1]
        rates, jacobians = self.field(state, parameters)
        surplus = self.groups @ (state - self._start(0.0, state, parameters))
        here, nudged = np.vstack([rates, surplus]).T
        by_state = np.vstack([jacobians[0], self.groups]) * sizes[:-1]
        jacobian = np.column_stack([by_state, (nudged - here) / nudge])
        scales = np.abs(jacobian).sum(axis=1)
        scales[scales == 0] = 1.0
        return here / scales, jacobian / scales[:, None]
