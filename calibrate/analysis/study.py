"""The whole analysis of one model at its own values."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import sympy

from calibrate.analysis.bifurcation import Bifurcation, find_bifurcation
from calibrate.analysis.carriers import with_carriers
from calibrate.analysis.disease_free import disease_free_states
from calibrate.analysis.equilibria import find_equilibria
from calibrate.analysis.field import symbolic_jacobian
from calibrate.analysis.formula import Formula, r0_formula
from calibrate.analysis.infection import require_small
from calibrate.analysis.r0 import r0_values
from calibrate.analysis.sensitivity import sensitivity_indices
from calibrate.analysis.stability import Equilibrium
from calibrate.analysis.tallies import without_tallies
from calibrate.core.errors import InputError
from calibrate.core.progress import progress
from calibrate.model import Model
from calibrate.solve import own_values


@dataclass(frozen=True, eq=False)
class Study:
    model: Model  # less any compartment that only counts, and with every carrier as infected
    time: float  # at which time-varying rates are frozen
    r0: float
    formula: Formula | None
    disease_free: dict[str, float]  # the state at which R0 is taken
    sensitivity: dict[str, float]
    equilibria: list[Equilibrium]
    bifurcations: dict[str, Bifurcation | None]  # None where no feasible value gives R0 = 1

    @property
    def thresholds(self) -> dict[str, float | None]:
        return {name: each.value if each else None for name, each in self.bifurcations.items()}

    @property
    def direction(self) -> str | None:
        """Of the bifurcation at the first threshold."""
        return next((each.direction for each in self.bifurcations.values() if each), None)

    @property
    def jacobian(self) -> sympy.Matrix:
        """In symbols, with a row for each equation and a column for each compartment."""
        model = self.model
        named = {model.expand(value): sympy.Symbol(n) for n, value in model.definitions.items()}
        compound = {value: name for value, name in named.items() if not value.is_Atom}
        return symbolic_jacobian(model.derivatives, tuple(model.compartments)).xreplace(compound)


def study(model: Model, thresholds: Iterable[str] = (), time: float = 0.0) -> Study:
    if not math.isfinite(time):
        raise InputError(f"--time is {time:g}. Give a finite number.")
    require_small(model)
    with progress(f"Analysing {model.name}") as report:
        return _study(model, list(thresholds), time, report)


def _study(
    model: Model, thresholds: list[str], time: float, report: Callable[[float], None]
) -> Study:
    model, own = with_carriers(without_tallies(model)), own_values(model)
    r0 = float(r0_values(model, own, time)[0])
    free = disease_free_states(model, own, time)[:, 0]
    if not np.isfinite(free).all():
        raise InputError(
            f"Without infection, {model.name} settles to no steady population, so it has no R0. "
            "Check that its rates are finite and that people who enter it also leave."
        )
    if math.isnan(r0):
        raise InputError(
            f"{model.name} has no R0 at these values. Check that people can leave each of "
            f"{', '.join(model.infected)}, that every flow that infects has new_infection = true, "
            "and that its rate has a finite slope at zero infection."
        )
    indices = sensitivity_indices(model, own, time)[:, 0].tolist()
    stages, bifurcations = len(thresholds) + 2, {}
    report(1 / stages)
    for done, name in enumerate(thresholds, start=2):
        bifurcations[name] = find_bifurcation(model, name, time)
        report(done / stages)
    return Study(
        model=model,
        time=time,
        r0=r0,
        bifurcations=bifurcations,
        formula=r0_formula(model, time),
        disease_free=dict(zip(model.compartments, free.tolist(), strict=True)),
        sensitivity=dict(zip(model.parameters, indices, strict=True)),
        equilibria=find_equilibria(model, time),
    )
