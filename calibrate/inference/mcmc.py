"""Posterior draws by emcee: a warm-up, then a run that is extended until it has converged."""

import math

import numpy as np

from calibrate.core.progress import progress
from calibrate.inference.curvature import Curvature
from calibrate.inference.diagnostics import (
    Convergence,
    autocorrelation_time,
    effective_size,
    r_hat,
)
from calibrate.inference.least_squares import Optima
from calibrate.inference.problem import Problem
from calibrate.inference.unbounding import unbounded
from calibrate.inference.walkers import Walkers
from calibrate.solve import Array

_WARM_UP = ((30, 1), (40, 2), (60, 3), (140, 4))  # steps, then the components fitted to them
_REFINED_WARM_UP = ((8, 1), (12, 1), (30, 1))  # the curvature gives it a better start
_MOST_COMPONENTS = 6
_FIRST_STEPS = 200
_WARM_UP_SHARE, _ROUND_SHARE = 0.2, 0.6  # of the progress bar, and of what is left of it
_LONGEST_RECORD = 1000  # steps held in memory; longer runs are thinned
_FEWEST_DRAWS = 4096


def sample(problem: Problem, optima: Optima, curvature: Curvature) -> tuple[Array, Convergence]:
    """Values as (parameter, draw), ensemble after ensemble, and how far to trust them."""
    settings = problem.settings
    problem, optima, curvature = unbounded(problem, optima, curvature)
    with progress(f"Sampling {problem.model.name}") as report:
        walkers = Walkers(problem, curvature, optima.rivals)
        refined = walkers.is_refined
        warm_up = _REFINED_WARM_UP if refined else _WARM_UP
        done = 0.0  # the share of the work, as far as it can be known

        def run(steps: int, thin: int, reaching: float) -> Array:
            nonlocal done
            begun, done = done, max(done, reaching)
            return walkers.run(steps, thin, lambda share: report(begun + share * (done - begun)))

        for steps, components in warm_up:
            chains = run(steps, 1, done + _WARM_UP_SHARE / len(warm_up))
            walkers.adapt(chains[:, chains.shape[1] // 4 :], components)
        chains, spent, thin, more = chains[:, :0], 0, 1, min(_FIRST_STEPS, settings.max_steps)
        while True:
            added = run(more, thin, done + _ROUND_SHARE * (1 - done))
            chains, spent = np.concatenate([chains, added], 1), spent + more
            draws, convergence = _assess(chains, thin, settings.ess)
            wanted = convergence.steps * min(max(1.15 * convergence.shortfall - 1, 0.2), 2)
            more = min(math.ceil(wanted), settings.max_steps - spent)
            if convergence.converged or more < 2 * thin:
                points = draws.reshape(-1, len(problem.space)).T
                return problem.space.values(points), convergence
            # With many parameters, one more lesson helps much, and any further one little.
            may_learn = spent == _FIRST_STEPS if refined else convergence.is_far_too_short
            if may_learn and more > convergence.steps:
                # The steps so far become warm-up for better proposals.
                walkers.adapt(chains, _MOST_COMPONENTS)
                more = _FIRST_STEPS if refined else more
                chains, thin = chains[:, :0], math.ceil(more / _LONGEST_RECORD)
            elif chains.shape[1] + more // thin > max(_LONGEST_RECORD, 16 * convergence.length):
                chains, thin = chains[:, ::-2][:, ::-1], 2 * thin


def _assess(chains: Array, thin: int, wanted_ess: int) -> tuple[Array, Convergence]:
    """The fewest evenly spaced steps that reach the wanted effective size, and the verdict."""
    ensembles, steps, walkers, _ = chains.shape
    length = float(steps / autocorrelation_time(chains).max())
    count = math.ceil(max(_FEWEST_DRAWS, 2 * wanted_ess) / (ensembles * walkers))
    while True:
        kept = chains[:, np.linspace(0, steps - 1, min(count, steps)).round().astype(int)]
        ess = effective_size(kept)
        if ess.min() >= wanted_ess or count >= min(steps, 2 * length):
            break
        count *= 2
    figures = tuple(ess.tolist()), tuple(r_hat(chains).tolist()), length
    return kept, Convergence(*figures, ensembles, walkers, steps * thin, wanted_ess)
