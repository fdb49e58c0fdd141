"""NIST's certified fits and posteriordb's lynx-hare posterior, through ordinary model files."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

import calibrate

NIST = {
    "Misra1a": 'compartments = { A = "b1", Y = 0 }\n'
    'flows.f = { from = "A", to = "Y", rate = "b2 * A" }',
    "Rat42": 'compartments = { S = "b1 - Y", Y = "b1 / (1 + exp(b2))" }\n'
    'flows.f = { from = "S", to = "Y", rate = "b3 * S * Y / b1" }',
}

LYNX_HARE = """
title = "Lotka-Volterra"
compartments = { u = "u0", v = "v0" }
[parameters]
alpha = { value = 1, prior = "normal(1, 0.5)", bounds = [0, inf] }
beta = { value = 0.05, prior = "normal(0.05, 0.05)", bounds = [0, inf] }
gamma = { value = 1, prior = "normal(1, 0.5)", bounds = [0, inf] }
delta = { value = 0.05, prior = "normal(0.05, 0.05)", bounds = [0, inf] }
u0 = { value = 10, prior = "lognormal(log(10), 1)" }
v0 = { value = 10, prior = "lognormal(log(10), 1)" }
sigma_hare = { value = 0.4, prior = "lognormal(-1, 1)" }
sigma_lynx = { value = 0.4, prior = "lognormal(-1, 1)" }
[flows]
born = { to = "u", rate = "alpha * u" }
eaten = { from = "u", rate = "beta * u * v" }
fed = { to = "v", rate = "delta * u * v" }
died = { from = "v", rate = "gamma * v" }
[outputs]
hare = { stock = "u", noise = "lognormal", spread = "sigma_hare" }
lynx = { stock = "v", noise = "lognormal", spread = "sigma_lynx" }
"""


@pytest.mark.parametrize("bounds", ["[0, inf]", "[-inf, inf]", "[0, 10000]"])
@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", NIST)
def test_nist_estimates_and_standard_errors(shared, write, name, start, bounds):
    lines = (shared / "reference" / f"{name}.dat").read_text().splitlines()
    rows = [line.split() for line in lines if re.match(r"\s+b\d =", line)]
    certified = {row[0]: [float(cell) for cell in row[2:]] for row in rows}
    parameters = [
        f"{b} = {{ value = {row[start]}, bounds = {bounds} }}" for b, row in certified.items()
    ]
    text = [
        'title = "NIST"',
        NIST[name],
        'outputs.y = { stock = "Y", noise = "normal" }',
        "[parameters]",
    ]
    data = pd.DataFrame(np.loadtxt(lines[60:]), columns=["y", "time"])
    table = calibrate.fit(data, write("m.toml", "\n".join(text + parameters))).table.set_index(
        "parameter"
    )
    for parameter, (_, _, value, error) in certified.items():
        assert table.loc[parameter, "estimate"] == pytest.approx(value, rel=1e-6)
        assert table.loc[parameter, "std_error"] == pytest.approx(error, rel=1e-5)
        assert table.loc[parameter, "status"].startswith("determined")


@pytest.mark.parametrize("seed", [1, 2])
def test_lynx_hare_posterior(shared, write, seed):
    means = np.array([0.5469, 0.02775, 0.8001, 0.02409, 34.04, 5.936, 0.2481, 0.2510])
    sds = np.array([0.0631, 0.00416, 0.0894, 0.00353, 2.92, 0.531, 0.0433, 0.0436])
    data, model = shared / "reference" / "hudson_lynx_hare.csv", write("m.toml", LYNX_HARE)
    table = calibrate.fit(data, model, method="mcmc", seed=seed).table
    assert (np.abs(table["estimate"] - means) < 0.15 * sds).all()
    np.testing.assert_allclose(table["std_error"], sds, rtol=0.1)


@pytest.mark.parametrize("start", [(1, 1), (100, 0.75)])
def test_a_rough_curve_is_fitted_to_scipys_last_digits(write, start):
    times, values = np.array([1.0, 2, 3, 5, 7, 10]), [104, 152, 147, 195, 210, 227]
    exact, covariance = curve_fit(
        lambda t, b1, b2: -b1 * np.expm1(-b2 * t), times, values, (200, 0.5), xtol=1e-14, ftol=1e-14
    )
    entries = [
        f"parameters.b{i} = {{ value = {v}, bounds = [0, inf] }}" for i, v in enumerate(start, 1)
    ]
    text = "\n".join(['title = "Rise"', NIST["Misra1a"], 'outputs.y = { stock = "Y" }', *entries])
    table = calibrate.fit(pd.DataFrame({"time": times, "y": values}), write("m.toml", text)).table
    np.testing.assert_allclose(table["estimate"][:2], exact, rtol=1e-6)
    np.testing.assert_allclose(table["std_error"][:2], np.sqrt(np.diag(covariance)), rtol=1e-5)
