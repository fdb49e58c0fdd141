"""R0 in closed form. The algebra is bounded by size, and checked against the numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import sympy

from calibrate.analysis.disease_free import disease_free_states
from calibrate.analysis.elimination import MOST_UNKNOWNS, TooLarge, solve_linear, tidy
from calibrate.analysis.field import symbolic_jacobian
from calibrate.analysis.infection import new_infections, without_import
from calibrate.analysis.notation import Latex, Text
from calibrate.analysis.r0 import barely_infected, r0_values
from calibrate.model import TIME, Model
from calibrate.solve import Array, own_values, vectorised

Substitutions = dict[sympy.Expr, sympy.Expr]


@dataclass(frozen=True)
class Formula:
    """Any compartment that it names stands for that compartment's disease-free size."""

    expression: sympy.Expr
    text: str
    latex: str


def r0_formula(model: Model, time: float = 0.0) -> Formula | None:
    """None where R0 has no closed form of a readable size."""
    if len(model.infected) > MOST_UNKNOWNS:
        return None
    model = without_import(model)
    own = own_values(model)
    # Nearby values expose a form that holds only by coincidence, as when a parameter is zero.
    nearby = own - 1e-3 * np.random.default_rng(0).random(own.shape) * np.where(own, own, -1e-2)
    sets = np.hstack([own, nearby])
    states, r0 = disease_free_states(model, sets, time), r0_values(model, sets, time)
    try:
        for candidate in _candidates(model, states[:, :1], time):
            values = vectorised(model, [candidate])(time, states, sets)[0]
            if (np.isclose(values, r0, rtol=1e-8, atol=0) | np.isnan(r0)).all():
                expression = tidy(candidate)
                return Formula(expression, Text(model)(expression), Latex(model)(expression))
    except TooLarge:
        pass
    return None


def _candidates(model: Model, state: Array, time: float) -> Iterator[sympy.Expr]:
    names = tuple(name for name in model.compartments if name in model.infected)
    gains = [model.expand(gain) for gain in new_infections(model)]
    losses = [gain - model.expand(model.equations[n]) for gain, n in zip(gains, names, strict=True)]
    slopes = symbolic_jacobian((*gains, *losses), names)
    nobody = {sympy.Symbol(name): sympy.S.Zero for name in names}
    slopes = slopes.xreplace(_active_branches(model, slopes, state, time)).xreplace(nobody)
    for sizes in (_disease_free(model, state, nobody), {}):
        at_rest = slopes.xreplace(sizes)
        new, transitions = at_rest[: len(names), :], at_rest[len(names) :, :]
        entered = [row for row in range(len(names)) if any(slope != 0 for slope in new[row, :])]
        stays = solve_linear(transitions, sympy.eye(len(names))[:, entered])
        generations = new[entered, :].applyfunc(tidy) * stays
        if generations.has(sympy.nan, sympy.zoo):
            continue
        diagonal = [generations[index, index] for index in range(len(entered))]
        yield sympy.Add(*diagonal)  # one kind of new infection, or several in fixed shares
        yield sympy.Max(*diagonal, evaluate=False)  # strains that do not mix
        if len(entered) == 2:
            a, b, c, d = generations
            yield (a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2


def _active_branches(
    model: Model, slopes: sympy.Matrix, state: Array, time: float
) -> Substitutions:
    """Each min and max of compartments, and its slope, as it stands at the disease-free state."""
    people = [sympy.Symbol(name) for name in model.compartments]

    def values(*expressions: sympy.Expr) -> Array:
        inside = barely_infected(model, state)
        return vectorised(model, expressions)(time, inside, own_values(model))[:, 0]

    chosen: Substitutions = {}
    for step in slopes.atoms(sympy.Heaviside):
        chosen[step] = sympy.Integer(int(values(step)[0] > 0))
    for choice in slopes.atoms(sympy.Min, sympy.Max):
        if choice.has(*people):
            chosen[choice] = choice.args[np.argmin(np.abs(values(*choice.args) - values(choice)))]
    return chosen


def _disease_free(model: Model, state: Array, nobody: Substitutions) -> Substitutions:
    """The uninfected compartments' sizes, if their equations are linear."""
    names = [name for name in model.compartments if name not in model.infected]
    people = [sympy.Symbol(name) for name in names]
    # Nobody leaves an empty compartment, whatever form the rate has.
    emptied = replace(model, flows=tuple(f for f in model.flows if f.source not in model.infected))
    rates = sympy.Matrix([model.expand(emptied.equations[n]).xreplace(nobody) for n in names])
    losses = -sympy.Matrix(symbolic_jacobian(tuple(rates), tuple(names)))
    if losses.has(*people):
        return {}
    births = rates.xreplace(dict.fromkeys(people, sympy.S.Zero))
    if any(birth != 0 for birth in births):
        return dict(zip(people, solve_linear(losses, births), strict=True))
    # The rates fix only the proportions, so count the rest against the largest compartment.
    largest = np.argmax([state[list(model.compartments).index(name), 0] for name in names])
    losses[largest, :], births[largest] = sympy.eye(len(names))[largest, :], 1
    shares = solve_linear(losses, births)
    total = sympy.nsimplify(sympy.Add(*model.start).subs(TIME, 0), rational=True)
    return dict(zip(people, shares * total / sum(shares), strict=True))
