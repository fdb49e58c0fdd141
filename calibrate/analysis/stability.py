"""What the Jacobian says of an equilibrium."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from calibrate.analysis.field import linearised
from calibrate.analysis.infection import new_infections
from calibrate.analysis.r0 import barely_infected
from calibrate.model import Model
from calibrate.solve import Array, own_values, vectorised

_LARGEST = Fraction(1e308)
HIGHEST_DEGREE = 40  # beyond it, rounding in the coefficients decides the determinants' signs


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """`neutral` eigenvalues are zero at any parameter values, so the verdict leaves them out.

    Each belongs to a conserved total, or to a line of equilibria in a closed population.
    """

    kind: Literal["disease_free", "endemic"]
    state: dict[str, float]
    jacobian: Array
    neutral: int

    @property
    def eigenvalues(self) -> NDArray[np.complex128]:
        """By falling real part."""
        return np.sort_complex(np.append(self._deciding, np.zeros(self.neutral)))[::-1].astype(
            complex
        )

    @property
    def polynomial(self) -> Array:
        """The characteristic polynomial's coefficients, from the highest power down."""
        return np.asarray(np.poly(self.eigenvalues).real)

    @property
    def hurwitz(self) -> list[float]:
        """The Hurwitz determinants, all positive if and only if the state is stable.

        There are none for a polynomial of too high a degree.
        """
        if len(self._deciding) > HIGHEST_DEGREE:
            return []
        return hurwitz_determinants(self.polynomial[: len(self._deciding) + 1])

    @property
    def stable(self) -> bool:
        return self.verdict.startswith("stable")

    @property
    def verdict(self) -> str:
        growth = self._deciding.real.max(initial=-np.inf)
        if abs(growth) <= 1e-12 * np.abs(self.jacobian).max():
            return "undecided: an eigenvalue lies on the imaginary axis"
        if growth > 0:
            return "unstable"
        return "stable apart from its neutral directions" if self.neutral else "stable"

    @cached_property
    def _deciding(self) -> NDArray[np.complex128]:
        values = np.linalg.eigvals(self.jacobian).astype(np.complex128)
        return values[np.argsort(np.abs(values))[self.neutral :]]


def hurwitz_determinants(coefficients: Array) -> list[float]:
    """By Routh's table in exact arithmetic. A zero ends the list, as it ends the table."""
    exact = [Fraction(coefficient) for coefficient in coefficients]
    upper, lower, product = exact[0::2], exact[1::2], Fraction(1)
    determinants = []
    while lower:
        product *= lower[0]
        determinants.append(float(max(-_LARGEST, min(product, _LARGEST))))
        if product == 0:
            break
        pairs = zip_longest(upper[1:], lower[1:], fillvalue=Fraction(0))
        upper, lower = lower, [above - below * upper[0] / lower[0] for above, below in pairs]
    return determinants


def jacobian_at(model: Model, state: Array, time: float) -> Array:
    column = state[:, None]
    inside = np.where(column > 0, column, barely_infected(model, column))
    jacobian, infection = (
        linearised(model, rates, model.compartments, time)(inside, own_values(model))[1][0]
        for rates in (model.derivatives, new_infections(model))
    )
    # At R0 = 1 gains and losses cancel, and what is left of them is rounding error.
    noise = 1e-14 * np.abs(infection).max(axis=0) + 1e-25 * np.abs([*jacobian, *infection]).max()
    return np.where(np.abs(jacobian) < noise, 0.0, jacobian)


def is_at_rest(model: Model, state: Array, time: float) -> bool:
    rates = vectorised(model, model.derivatives)(time, state[:, None], own_values(model))
    turnover = np.abs(jacobian_at(model, state, time)).max() * state.sum()
    return not (np.abs(rates) > 1e-11 * turnover).any()
