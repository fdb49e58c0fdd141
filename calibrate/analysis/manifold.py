"""The disease-free state at R0 = 1, where a branch of endemic states meets it."""

from dataclasses import dataclass

import numpy as np
import sympy
from scipy.linalg import eig

from calibrate.analysis.balance import Balance, conserved_groups
from calibrate.analysis.disease_free import disease_free_states
from calibrate.analysis.infection import infected_rows
from calibrate.analysis.r0 import barely_infected
from calibrate.analysis.stability import is_at_rest, jacobian_at
from calibrate.model import TIME, Model
from calibrate.solve import Array, own_values


@dataclass(frozen=True, eq=False)
class CentreManifold:
    """The null vectors have `right` summing to 1 over the infected, and left @ right = 1."""

    state: Array
    left: Array
    right: Array

    def seed(self, balance: Balance, value: float, share: float) -> Array | None:
        """A point of the endemic branch at which this share of the population is infected."""
        guess = np.append(self.state + share * self.state.sum() * self.right, value)
        return balance.correct(guess, np.append(self.right * infected_rows(balance.model), 0))

    def curvature(self, model: Model, time: float) -> float:
        """Castillo-Chavez and Song's a: the second derivative along `right`, seen from `left`."""
        along = sympy.Dummy(real=True)
        inside = barely_infected(model, self.state[:, None])[:, 0]
        line = zip(model.compartments, inside + along * self.right, strict=True)
        values = {TIME.name: time, **model.values, **dict(line)}
        numbers = {sympy.Symbol(name): sympy.sympify(value) for name, value in values.items()}
        seen = zip(self.left, model.derivatives, strict=True)
        rate = sympy.Add(*(weight * change.xreplace(numbers) for weight, change in seen if weight))
        return float(rate.diff(along).diff(along).subs(along, 0))


def centre_manifold(model: Model, time: float) -> CentreManifold | None:
    """For a model at R0 = 1 with no import. None if no endemic states branch off there."""
    state = disease_free_states(model, own_values(model), time)[:, 0]
    infected, jacobian = infected_rows(model), jacobian_at(model, state, time)
    if not (np.isfinite(jacobian).all() and is_at_rest(model, state, time)):
        return None
    values, lefts, rights = eig(jacobian[np.ix_(infected, infected)], left=True)
    left, right, critical = np.zeros(len(state)), np.zeros(len(state)), np.argmax(values.real)
    left[infected], right[infected] = np.abs(lefts[:, critical]), np.abs(rights[:, critical])
    right /= right.sum()
    # The uninfected must make room for the infected. In a closed epidemic they cannot.
    speed = np.abs(jacobian).max() or 1.0
    rows = np.vstack([jacobian[~infected] / speed, conserved_groups(model, time)])
    right[~infected] = np.linalg.lstsq(rows[:, ~infected], -rows @ right)[0]
    if np.abs(rows @ right).max() > 1e-11 * np.abs(right).max() or left @ right < 1e-12:
        return None
    return CentreManifold(state, left / (left @ right), right)
