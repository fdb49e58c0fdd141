"""Statuses, the effective number of parameters, and R0 where parameters are confounded."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import curve_fit

import calibrate
from calibrate.inference.partners import partners

TIMES, ILL = np.arange(9.0), np.array([10, 15, 17, 26, 32, 47, 59, 84, 109])
GROWTH = """
title = "The start of an epidemic, which shows only beta less gamma"
time_unit = "day"
infected = ["I"]
compartments = {{ S = 1e10, I = 10, R = 0 }}
parameters.beta = {{ value = {beta}, bounds = [0, 10] }}
parameters.gamma = {{ {gamma} }}
flows.infection = {{ from = "S", to = "I", rate = "beta * S * I / {per}", new_infection = true }}
flows.recovery = {{ from = "I", to = "R", rate = "gamma * I" }}
outputs.ill = {{ stock = "I" }}
"""
(RATE,), ((VARIANCE,),) = curve_fit(lambda t, r: 10 * np.exp(r * t), TIMES, ILL, 0.3)
LEVEL = """
title = "A level that two parameters add up to"
compartments = {{ X = 1 }}
parameters.a = {{ prior = "normal({mean}, {sd})" }}
parameters.b = {{ prior = "normal(0, {other})" }}
flows.none = {{ from = "X", rate = "0.1 * X" }}
outputs.y = {{ stock = "a + b", spread = 2 }}
"""


@pytest.fixture
def growth(write):
    def fit(gamma, beta=1, per=1e10):
        model = write("m.toml", GROWTH.format(beta=beta, gamma=gamma, per=per))
        return calibrate.fit(pd.DataFrame({"time": TIMES, "ill": ILL}), model)

    return fit


@pytest.fixture
def level(write):
    """Four observations whose mean is 0, with a standard error of 1."""

    def fit(mean=0, sd=10, other=0.01, **options):
        model = write("m.toml", LEVEL.format(mean=mean, sd=sd, other=other))
        return calibrate.fit(
            pd.DataFrame({"time": range(4), "y": [1, -1, 2, -2]}), model, **options
        )

    return fit


def one_r0(result):
    """The table's row, which the analysis must repeat."""
    (row,), analysis = result.r0.itertuples(), calibrate.analyze(result)
    interval = analysis.intervals.r0
    assert (analysis.r0, interval.lower, interval.upper) == (row.r0, row.lower_95, row.upper_95)
    assert row.lower_95 <= row.r0 <= row.upper_95
    return row, " ".join(result.notes), " ".join(analysis.notes)


@pytest.mark.parametrize(("beta", "per"), [(1, 1e10), (1e-3, 1), (1e-16, 1)])
def test_r0_along_a_ridge_is_not_determined(growth, beta, per):
    result = growth("value = 0.2, bounds = [0, 0.5]", beta, per)
    assert result.table["status"][:2].tolist() == ["confounded with gamma", "confounded with beta"]
    row, *notes = one_r0(result)
    assert (row.basis, row.upper_95) == ("not determined", np.inf)
    assert row.lower_95 == pytest.approx(1 + RATE / 0.5, rel=0.02)
    assert all(
        f"is not determined: values from {row.lower_95:.3g} upwards" in text for text in notes
    )


def test_r0_that_only_bounds_confine_is_not_determined(growth):
    row, _, _ = one_r0(growth("value = 0.2, bounds = [0.1, 0.5]"))
    assert row.basis == "not determined"
    assert (row.lower_95, row.upper_95) == pytest.approx((1 + RATE / 0.5, 1 + RATE / 0.1), rel=0.02)


def test_r0_is_profiled_across_the_prior_of_a_confounded_parameter(growth):
    row, notes, _ = one_r0(growth('prior = "lognormal(log(0.2), 0.5)"'))
    root = np.sqrt(9 * np.log1p(stats.t.ppf(0.975, 7) ** 2 / 7))
    ends = 1 + RATE / (0.2 * np.exp(0.5 * root * np.array([1, -1])))
    assert [row.lower_95, row.upper_95] == pytest.approx(ends, rel=0.01)
    assert "profiled" in notes


def test_r0_of_determined_parameters_comes_from_the_draws(growth):
    row, _, _ = one_r0(growth("value = 0.2"))
    reach = stats.t.ppf(0.975, 8) * np.sqrt(VARIANCE) / 0.2
    assert (row.basis, row.r0) == ("draws", pytest.approx(1 + RATE / 0.2))
    assert row.upper_95 - row.lower_95 == pytest.approx(2 * reach, rel=0.15)


@pytest.mark.parametrize(
    ("prior", "code"),
    [
        ({}, "determined"),
        ({"sd": 2}, "swayed"),  # the prior has a fifth of the weight
        ({"mean": 20, "sd": 4}, "swayed"),  # it has drawn the estimate over a standard error
        ({"sd": 0.3}, "prior"),
        ({"other": 3}, "confounded"),
    ],
)
def test_a_parameter_that_moves_with_a_prior_is_not_determined(level, prior, code):
    assert level(**prior).estimates[0].statuses["a"].code == code


def test_nor_is_it_after_mcmc(level):
    assert level(sd=2, method="mcmc").estimates[0].statuses["a"].code == "swayed"


def test_the_change_in_detection_follows_its_prior_and_says_so():
    rows = []
    for prior in ("normal(0.2, 0.6)", "normal(1.5, 0.6)"):
        with warnings.catch_warnings(action="ignore", category=calibrate.CalibrateWarning):
            options = {"joint": True, "priors": {"detection_change": prior}}
            table = calibrate.fit(model="tb", **options).table
        rows.append(table.set_index("parameter").loc["detection_change"])
    assert rows[1]["estimate"] - rows[0]["estimate"] > rows[0]["std_error"] / 2
    assert all(row["status"].startswith("confounded with beta_trend") for row in rows)


def test_partners_are_those_that_share_the_doubt_not_those_that_the_data_feel_most():
    # The data fix 100 * x0 + x1 + x2 and x0 itself, so x1 trades with x2 alone.
    slopes = np.array([[100, 1, 1, 0], [1000, 0, 0, 0], [0, 0, 0, 1]])
    covariance = np.linalg.inv(slopes.T @ slopes + 1e-4 * np.eye(4))
    assert partners(covariance, 1, 0.25) == [2]
    assert partners(covariance, 3, 0.25) == []


@pytest.mark.parametrize(("sd", "other"), [(10, 0.01), (1, 1), (0.1, 0.1)])
def test_effective_parameters_match_the_closed_form(level, sd, other):
    (estimate,) = level(sd=sd, other=other).estimates
    count = (sd**2 + other**2) / (sd**2 + other**2 + 1)
    deviance = -2 * stats.norm.logpdf([1, -1, 2, -2], 0, 2).sum()
    assert estimate.effective_parameters == pytest.approx(count, rel=1e-3)
    assert estimate.effective_aicc == pytest.approx(deviance + 8 * count / (3 - count), rel=1e-3)


def test_a_ridge_counts_as_one_parameter(growth):
    (estimate,) = growth("value = 0.2, bounds = [0, 0.5]").estimates
    assert estimate.effective_parameters == pytest.approx(2, abs=0.05)  # with the spread


def test_a_reopened_fit_gives_lmfit_the_correlation_of_the_ridge(growth):
    parameters = growth('prior = "lognormal(log(0.2), 0.01)"', 1e-3, 1).lmfit.params
    expected = 0.002 / np.sqrt(0.002**2 + VARIANCE * 8 / 7)
    assert parameters["beta"].correl["gamma"] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("spread", "determined"), [(0.14, False), (0.03, True)])
def test_a_prior_with_no_peak_is_judged_by_its_own_sd(write, spread, determined):
    text = LEVEL.format(mean=0, sd=1, other=1e-9).replace("normal(0, 1)", "beta(1, 5)")
    model = write("share.toml", text.replace("spread = 2", f"spread = {spread}"))
    table = calibrate.fit(pd.DataFrame({"time": [1, 2, 3], "y": 0.17}), model).table
    assert (spread / 3**0.5 < stats.beta(1, 5).std() / 3) == determined
    assert table["status"][0].startswith("determined") == determined
