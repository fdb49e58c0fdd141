"""Rates with their Jacobian, for many sets at once."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np
import sympy

from calibrate.model import Model, System, with_jacobian
from calibrate.solve import Array, vectorised
from calibrate.solve import linearised as with_slopes


def starting_states(model: Model, parameters: Array) -> Array:
    given = vectorised(model, model.starting)(0.0, np.empty((0, 1)), parameters)
    return np.where(given.any(axis=0), np.maximum(given, 0), 1 / len(given))


def linearised(
    model: Model, rates: Iterable[sympy.Expr], names: Iterable[str], time: float
) -> Callable[[Array, Array], tuple[Array, Array]]:
    """A function of (states, parameters): the rates, and their derivatives by `names`."""
    # Written out, gains and losses that are equal cancel exactly.
    return with_slopes(model, System((), tuple(map(model.expand, rates))), names, time)


@lru_cache(maxsize=128)
def symbolic_jacobian(
    rates: tuple[sympy.Expr, ...], names: tuple[str, ...]
) -> sympy.ImmutableMatrix:
    slopes = with_jacobian(System((), rates), names).results[len(rates) :]
    return sympy.ImmutableMatrix(len(rates), len(names), slopes)


def solve_each(matrices: Array, right: Array) -> Array:
    """Solve a stack of systems. One that is singular or not finite gives NaN."""
    with np.errstate(all="ignore"):
        usable = np.isfinite(np.linalg.slogdet(matrices).logabsdet)
    solutions = np.full(right.shape, np.nan)
    solutions[usable] = np.linalg.solve(matrices[usable], right[usable])
    return solutions
