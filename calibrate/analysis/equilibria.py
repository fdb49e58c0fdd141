"""Every feasible equilibrium of a model."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
import sympy

from calibrate.analysis.balance import LEAST_INFECTED, Balance, conserved_groups, probes
from calibrate.analysis.continuation import crossings, follow
from calibrate.analysis.disease_free import disease_free_states
from calibrate.analysis.field import starting_states
from calibrate.analysis.infection import imports, infected_rows, without_import
from calibrate.analysis.manifold import centre_manifold
from calibrate.analysis.r0 import r0_values
from calibrate.analysis.stability import Equilibrium, is_at_rest, jacobian_at
from calibrate.model import Model, Parameter
from calibrate.solve import Array, own_values, relax, vectorised

_SCALE = "scale of transmission"  # no identifier, so it cannot be one of the model's names
_STARTS, _MOST_BRANCHES = 48, 8


def find_equilibria(model: Model, time: float = 0.0) -> list[Equilibrium]:
    """The disease-free state if there is one, then the endemic states by rising infection."""
    free, infected = disease_free_states(model, own_values(model), time)[:, 0], infected_rows(model)
    found = []
    if not active_imports(model, time) and is_at_rest(model, free, time):
        among_healthy = jacobian_at(model, free, time)[np.ix_(~infected, ~infected)]
        neutral = len(among_healthy) - np.linalg.matrix_rank(among_healthy, rtol=1e-13)
        found.append(_equilibrium(model, "disease_free", free, int(neutral), time))
    conserved = len(conserved_groups(model, time))
    if conserved or not is_sizeless(model, time):
        states = sorted(_endemic_states(model, free, time), key=lambda x: x[infected].sum())
        found += [_equilibrium(model, "endemic", state, conserved, time) for state in states]
    return found


def _equilibrium(
    model: Model, kind: Literal["disease_free", "endemic"], state: Array, neutral: int, time: float
) -> Equilibrium:
    named = dict(zip(model.compartments, state.tolist(), strict=True))
    return Equilibrium(kind, named, jacobian_at(model, state, time), neutral)


def active_imports(model: Model, time: float) -> list[str]:
    """The flows that import infection at the model's values."""
    flows = imports(model)
    rates = vectorised(model, [f.rate for f in flows])(time, probes(model), own_values(model))
    return list(dict.fromkeys(f.name for f, rate in zip(flows, rates, strict=True) if rate.any()))


def is_sizeless(model: Model, time: float) -> bool:
    """Whether twice the people simply have twice the flows."""
    rates, states = vectorised(model, model.derivatives), probes(model)
    once, twice = (rates(time, times * states, own_values(model)) for times in (1, 2))
    return bool((twice == 2 * once).all())


def _endemic_states(model: Model, free: Array, time: float) -> list[Array]:
    """Scale all transmission up and down, and see where each branch passes the true scale.

    Unlike a search from scattered starts alone, this finds unstable states and close pairs.
    """
    scale = sympy.Symbol(_SCALE)
    scaled = replace(
        model,
        parameters={**model.parameters, _SCALE: Parameter(_SCALE, 1.0)},
        flows=tuple(replace(f, rate=scale * f.rate) if f.new_infection else f for f in model.flows),
    )
    balance = Balance(scaled, _SCALE, time)
    found: list[Array] = []

    def is_new(point: Array) -> bool:
        sizes = balance.sizes(point)
        return all(np.abs((point - other) / sizes).max() > 1e-6 for other in found)

    def explore(seed: Array) -> None:
        branch = follow(balance, seed, 1e-3 * min(seed[-1], 1), 100 * max(seed[-1], 1))
        for point in [*[seed] * bool(seed[-1] == 1), *crossings(balance, branch, 1.0)]:
            if is_new(point) and is_at_rest(model, point[:-1], time):
                found.append(point)

    r0 = r0_values(model, own_values(model), time)[0]
    if r0 > 0 and not active_imports(model, time):
        manifold = centre_manifold(without_import(scaled.with_values({_SCALE: 1 / r0})), time)
        seed = manifold.seed(balance, 1 / r0, 2 * LEAST_INFECTED) if manifold else None
        if seed is not None:
            explore(seed)
    for seed in _resting_points(balance, free):
        if is_new(seed) and len(found) < _MOST_BRANCHES:
            explore(seed)
    return [np.where(p[:-1] > 1e-20 * p[:-1].sum(), p[:-1], 0.0) for p in found]


def _resting_points(balance: Balance, free: Array) -> Iterator[Array]:
    """Where scattered states settle: on branches that never meet the disease-free state too."""
    parameters, random = own_values(balance.model), np.random.default_rng(0)
    shape = (len(free), _STARTS)
    present = random.random(shape) < np.linspace(1, 0.4, _STARTS)  # one strain without another
    sick = 10 ** random.uniform(-4, 0.5, shape) * present
    starts = np.where(infected_rows(balance.model)[:, None], sick, random.random(shape))
    starts *= free.sum() / starts.sum(axis=0)
    given = starting_states(balance.model, parameters)
    for group in balance.groups.astype(bool):
        starts[group] *= given[group].sum() / starts[group].sum(axis=0)
    settled = relax(lambda states: balance.field(states, parameters), np.hstack([given, starts]))
    for state in settled.T[np.isfinite(settled).all(axis=0) & settled.any(axis=0)]:
        point = balance.correct(np.append(state, 1.0), np.append(0 * state, 1.0))
        if point is not None and balance.is_endemic(point):
            yield np.append(point[:-1], 1.0)
