"""From a `Problem` to an `Estimate`."""

import numpy as np
import pandas as pd

from calibrate.core.messages import Message, warn
from calibrate.inference.approximation import approximate_draws
from calibrate.inference.curvature import Curvature, curvature_at, reach
from calibrate.inference.estimate import Estimate
from calibrate.inference.problem import Problem
from calibrate.inference.profile import profile_interval, profiles
from calibrate.inference.sizing import search
from calibrate.inference.space import Space
from calibrate.inference.status import find_statuses, status
from calibrate.solve import Array

_COLUMNS = ["estimate", "std_error", "lower_95", "upper_95"]


def estimate(problem: Problem) -> Estimate:
    """Find the posterior mode, and draws around it by the method that the settings name."""
    problem, optima = search(problem)
    space, settings = problem.space, problem.settings
    curvature = curvature_at(problem, optima.best)
    if settings.method == "mcmc":
        from calibrate.inference.mcmc import sample  # emcee is slow to load

        draws, convergence = sample(problem, optima, curvature)
        summary, sd = _from_draws(draws), space.points(draws).std(axis=1)
    else:
        draws, convergence = space.values(approximate_draws(problem, curvature)), None
        sd = np.sqrt(np.diag(curvature.covariance))
        summary = _from_curvature(problem, curvature, sd)
    table = pd.DataFrame(summary, index=space.names, columns=_COLUMNS)
    statuses = find_statuses(space, curvature, optima, sd)
    _warn_if_improper(space, statuses)
    if convergence:
        table["ess"], table["r_hat"] = convergence.ess, convergence.r_hat
    profiled = profiles(problem, optima.best, curvature) if settings.profile else None
    if profiled is not None:
        each = (profiled[profiled["parameter"] == name] for name in space.names)
        limits = [profile_interval(problem, profile) for profile in each]
        table[["profile_lower_95", "profile_upper_95"]] = limits
    fixed = {name: value for name, value in problem.model.values.items() if name not in statuses}
    if fixed:
        table = pd.concat([table, pd.DataFrame({"estimate": fixed})])
    return Estimate(
        problem=problem,
        mode=space.values(optima.best),
        draws=draws,
        summary=table.rename_axis("parameter").reset_index(),
        statuses=statuses | dict.fromkeys(fixed, status("fixed")),
        convergence=convergence,
        profiles=profiled,
    )


def _warn_if_improper(space: Space, statuses: dict[str, Message]) -> None:
    unconfined = [
        parameter.name
        for parameter in space.parameters
        if not parameter.prior and np.isinf(parameter.support).any()
        if statuses[parameter.name].code not in ("determined", "bound")
    ]
    if unconfined:
        warn(
            "unconfined",
            "Neither the data nor a prior or finite bounds confine {parameters}, so their "
            "estimates and intervals are arbitrary, and MCMC cannot truly converge. Fix one "
            "(--set), or give priors (--prior).",
            parameters=", ".join(unconfined),
        )


def _from_draws(draws: Array) -> Array:
    limits = np.quantile(draws, [0.025, 0.975], axis=1)
    return np.column_stack([draws.mean(axis=1), draws.std(axis=1, ddof=1), *limits])


def _from_curvature(problem: Problem, curvature: Curvature, sd: Array) -> Array:
    space, centre = problem.space, curvature.centre
    low, high = space.support.T[..., None]
    values = np.clip(space.values(centre), low, high)
    errors = sd[:, None] * space.stretch(values)
    sides = reach(problem) * np.array([-1, 1])
    limits = space.values(space.clip(centre + sides * sd[:, None]))
    # Near zero the coordinate bends, and only a log-normal prior makes that bend meaningful.
    logarithmic = np.array(
        [[bool(p.prior and p.prior.family == "lognormal")] for p in space.parameters]
    )
    limits = np.clip(np.where(logarithmic, limits, values + sides * errors), low, high)
    return np.hstack([values, np.minimum(errors, (high - low) / 2), limits])
