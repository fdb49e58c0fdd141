"""Simulation-based calibration: is the truth uniformly ranked among the posterior draws?

Parameters are drawn from the priors and data from the model's noise, by code that shares nothing
with the likelihood. Data sets outside any country's rates are redrawn; a rule that looks at the
data alone leaves the ranks uniform. `tb-joint` takes Malaysia's years, population and inputs, and
the widths of WHO's bounds.
"""

import argparse
import os
import re
from dataclasses import replace
from functools import partial

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np
import pandas as pd
from scipy import stats

import calibrate
from calibrate.inference import Problem, Settings, estimate
from calibrate.model import JOINT, load_model, parse_model
from calibrate.runs.parallel import run_tasks
from calibrate.series import PER, Dataset
from calibrate.solve import Solver

YEARS = 25


def with_stated_spread(name):
    """The built-in model, with a prior on the spread that does not look at the data."""
    text = load_model(name).text.replace('per = "N" }', 'per = "N", spread = "sigma" }')
    sigma = 'sigma = { value = 0.04, prior = "lognormal(log(0.04), 0.5)" }'
    return parse_model(re.sub(r"(?m)^\[parameters\]", f"[parameters]\n{sigma}", text), name)


def from_prior(parameter, random):
    if not parameter.fitted:
        return parameter.value
    low, high = parameter.support
    while (
        not low
        < (value := getattr(random, parameter.prior.family)(*parameter.prior.arguments))
        < high
    ):
        pass
    return value


def discrepancy(rule, spread, random):
    echoes = [1.0]
    level, slope = rule.level_gain, rule.slope_gain
    for _ in range(500):
        level, slope = rule.rho * level + slope, rule.damping * slope
        echoes.append(level)
    stationary = np.linalg.norm(echoes)
    errors = spread * random.standard_t(rule.degrees_of_freedom, YEARS)
    path = [stationary * errors[0]]
    level, slope = path[0] * (1 - (1 - rule.level_gain) / stationary**2), 0.0
    for error in errors[1:]:
        level, slope = rule.rho * level + slope, rule.damping * slope
        path.append(level + error)
        level += rule.level_gain * error
        slope += rule.slope_gain * error / np.hypot(1, error / 0.2)
    return np.array(path)


def is_plausible(rates):
    return 2 < rates.min() <= rates.max() < 2000


def one_series(name, settings, random):
    """A problem with simulated data, and the values that they came from."""
    model, settings = with_stated_spread(name), replace(settings, disrupted=())
    solver = Solver(model)
    output, rates = next(iter(model.outputs)), np.zeros(1)
    while not is_plausible(rates):
        truth = {key: from_prior(parameter, random) for key, parameter in model.parameters.items()}
        solution = solver.solve(np.array([[*truth.values()]]).T, np.arange(YEARS + 1.0))
        noise = discrepancy(settings.persistence["notifications"], truth["sigma"], random)
        rates = solution.flows[output][1:, 0] * np.exp(noise)
    data = calibrate.load(pd.DataFrame({"year": 2000 + np.arange(YEARS), "rate": rates}))
    return Problem(model, data, settings), truth


def observed(series, curve, truth, random):
    """Counts of notifications, or estimates with one shared error and one for each year."""
    table, spread = series.table, truth[f"{series.name}_spread"]
    people = table["population"] / PER
    if series.name == "notifications":
        rates = random.poisson(curve * people * random.gamma(spread**-2, spread**2, len(curve)))
        rates = rates / people
    else:
        shared = np.log(table["upper"] / table["lower"]).median() / (2 * 1.96)
        rates = random.lognormal(np.log(curve), np.hypot(spread, 0.4 * shared))
    scaled = table[["count", "per_100k", "lower", "upper"]].mul(rates / table["per_100k"], axis=0)
    return replace(series, table=table.assign(**scaled))


def three_series(name, settings, random):
    model, malaysia = load_model(name), calibrate.load().between()
    like = Problem(model, malaysia, settings)
    while True:
        truth = {key: from_prior(each, random) for key, each in like.model.parameters.items()}
        curves = [curve[:, 0] for curve in like.curves(np.array([[*truth.values()]]).T)]
        if not all(0 < curve.min() <= curve.max() < PER for curve in curves):
            continue
        series = [
            observed(*pair, truth, random) for pair in zip(malaysia.series, curves, strict=True)
        ]
        if all(is_plausible(each.table["per_100k"]) for each in series[:2]):
            return Problem(model, Dataset(tuple(series)), settings), truth


def ranks(name, seed, max_steps=Settings.max_steps):
    """For one simulated data set, the share of draws below each true value."""
    simulated = three_series if name == JOINT else one_series
    settings = Settings("mcmc", seed, max_steps=max_steps)
    problem, truth = simulated(name, settings, np.random.default_rng(seed))
    fitted = estimate(problem)
    shares = zip(fitted.problem.space.names, fitted.draws, strict=True)
    converged = fitted.convergence.converged
    return {key: (draws < truth[key]).mean() for key, draws in shares} | {"converged": converged}


def summary(table):
    shares = table.drop(columns="converged")
    return pd.DataFrame(
        {
            "covered_90": ((shares > 0.05) & (shares < 0.95)).mean(),
            "uniform_p": shares.apply(lambda column: stats.kstest(column, "uniform").pvalue),
        }
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="seed of the first data set")
    parser.add_argument("--models", nargs="+", default=["seir", "tb", JOINT])
    parser.add_argument("--max-steps", type=int, default=Settings.max_steps)
    arguments = parser.parse_args()
    count, seeds = arguments.sets, range(arguments.first, arguments.first + arguments.sets)
    low, high = np.array(stats.binom.interval(0.95, count, 0.9)) / count
    for name in arguments.models:
        tasks = {str(seed): partial(ranks, name, seed, arguments.max_steps) for seed in seeds}
        table = pd.DataFrame([row for _, row in run_tasks(tasks, 2, None)])
        print(f"\n{name}: {table['converged'].sum()} of {count} runs converged")
        print(f"Sampling error allows a coverage of {low:.3f} to {high:.3f}")
        print(summary(table).round(3).to_string(), flush=True)


if __name__ == "__main__":
    main()
