from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import calibrate
from calibrate.inference import Problem, Settings
from calibrate.model import load_model

AGES = np.delete(np.arange(18), [6, 7])
PEOPLE = 200_000
COUNTS = np.random.default_rng(2).negative_binomial(40, 40 / (40 + 160 * np.exp(-0.04 * AGES)))
RATES = COUNTS / 2
TABLE = pd.DataFrame({"year": 2000 + AGES, "cases": COUNTS, "population": PEOPLE})


def yearly(level, fall):
    return level * np.exp(-fall * AGES) * -np.expm1(-fall) / fall


DENSITIES = {
    "normal": lambda rate, spread: stats.norm.logpdf(RATES, rate, spread),
    "lognormal": lambda rate, spread: stats.lognorm.logpdf(RATES, spread, scale=rate),
    "poisson": lambda rate: stats.poisson.logpmf(COUNTS, 2 * rate),
    "negative_binomial": lambda rate, s: stats.nbinom.logpmf(COUNTS, 1 / s, 1 / (1 + s * 2 * rate)),
}


@pytest.mark.parametrize("noise", DENSITIES)
def test_least_squares_finds_scipys_maximum_likelihood(decay, noise):
    def misfit(logs):
        level, fall, *spread = np.exp(logs)
        return -DENSITIES[noise](yearly(level, fall), *spread).sum()

    start = np.log([80, 0.04, 10 if noise == "normal" else 0.1][: 2 if noise == "poisson" else 3])
    best = optimize.minimize(
        misfit, start, method="Nelder-Mead", tol=1e-9, options={"maxiter": 5000}
    )
    (fitted,) = calibrate.fit(TABLE, decay(noise)).estimates
    np.testing.assert_allclose(fitted.mode[:, 0], np.exp(best.x), rtol=1e-3)
    assert fitted.log_likelihood == pytest.approx(-best.fun, abs=1e-4)
    size = len(start)
    assert fitted.aicc == pytest.approx(2 * best.fun + 2 * size * 16 / (16 - size - 1), abs=1e-3)


def test_poisson_errors_are_those_of_the_fisher_information(decay):
    table = calibrate.fit(TABLE, decay("poisson")).table
    best = table["estimate"].to_numpy()
    slopes = optimize.approx_fprime(best, lambda x: 2 * yearly(*x), 1e-7 * best)
    information = slopes.T @ (slopes / (2 * yearly(*best))[:, None])
    np.testing.assert_allclose(
        table["std_error"], np.sqrt(np.diag(np.linalg.inv(information))), rtol=0.03
    )


def test_persistent_noise_without_gains_is_a_student_autoregression(decay):
    rule = replace(Settings().persistence["notifications"], level_gain=1, slope_gain=0)
    settings = Settings(persistence={"notifications": rule})
    problem = Problem(load_model(decay()), calibrate.load(TABLE), settings)
    misfit = problem.terms(problem.space.points(np.array([[75], [0.03], [0.2]]))).misfit[0]
    d, gaps = np.log(RATES / yearly(75, 0.03)), np.append(np.inf, np.diff(AGES))
    scale = 0.2 * np.sqrt((1 - rule.rho ** (2 * gaps)) / (1 - rule.rho**2))
    density = stats.t.logpdf(
        d, rule.degrees_of_freedom, rule.rho**gaps * np.roll(d, 1), scale
    ) - np.log(RATES)
    assert misfit == pytest.approx(-density.sum(), abs=1e-5)


def test_a_prior_moves_the_mode_as_it_should(decay):
    def cost(x):
        return -DENSITIES["poisson"](yearly(*x)).sum() - stats.norm.logpdf(x[1], 0.02, 0.003)

    best = optimize.minimize(cost, [80, 0.03], method="Nelder-Mead", tol=1e-10).x
    fitted = calibrate.fit(TABLE, decay("poisson"), priors={"fall": "normal(0.02, 0.003)"})
    np.testing.assert_allclose(fitted.table["estimate"], best, rtol=1e-4)


def test_a_flow_by_time_is_summed_over_the_unit_that_ends_there(decay):
    times = np.array([1, 1.5, 2, 4, 4, 7.25, 9])
    sums = 70 * np.exp(-0.1 * (times - 1)) * -np.expm1(-0.1) / 0.1
    table = calibrate.fit(pd.DataFrame({"time": times, "incidence": sums}), decay("normal")).table
    np.testing.assert_allclose(table["estimate"][:2], [70, 0.1], rtol=1e-5)


def test_the_profile_of_a_straight_line_gives_students_interval(tmp_path):
    model = tmp_path / "line.toml"
    model.write_text(
        'title = "Line"\ncompartments = { Y = "start" }\n'
        'flows.rise = { to = "Y", rate = "slope" }\n'
        'outputs.size = { stock = "Y" }\n[parameters]\n'
        "start = { value = 5, bounds = [0, 100] }\nslope = { value = 1, bounds = [0, 100] }\n"
    )
    table = pd.DataFrame({"time": range(6), "size": [10.3, 11.6, 14.5, 15.7, 18.4, 19.6]})
    line = stats.linregress(table["time"], table["size"])
    limits = line.slope + line.stderr * stats.t.ppf([0.025, 0.975], 4)
    row = calibrate.fit(table, model, profile=True).table.iloc[1]
    found = [row["profile_lower_95"], row["profile_upper_95"]]
    assert found == pytest.approx(limits, abs=0.02 * line.stderr)


def test_profile_limits_match_a_direct_search(decay):
    def misfit(level, fall):
        return -DENSITIES["poisson"](yearly(level, fall)).sum()

    def profile(fall):
        return optimize.minimize_scalar(misfit, bounds=(10, 300), args=(fall,)).fun

    row = calibrate.fit(TABLE, decay("poisson"), profile=True).table.iloc[1]
    for side, end in (("lower", 0.001), ("upper", 0.2)):
        limit = optimize.brentq(
            lambda x: profile(x) - profile(row["estimate"]) - 1.9207, row["estimate"], end
        )
        assert row[f"profile_{side}_95"] == pytest.approx(limit, abs=0.01 * row["std_error"])
