import emcee
import h5netcdf
import numpy as np
import pandas as pd
import pytest
from calibration import ranks, summary
from scipy import signal, stats

import calibrate
from calibrate.core import cores
from calibrate.inference.diagnostics import Convergence, autocorrelation_time, r_hat
from calibrate.inference.mixture import Mixture
from calibrate.inference.moves import CrankNicolsonMove, DifferentialMove
from calibrate.inference.unskewing import Unskewing
from calibrate.model import BUILT_IN, JOINT

PRIORS = {
    'prior = "normal(-1, 2)"': stats.norm(-1, 2),
    'prior = "normal(0.05, 0.05)", bounds = [0, inf]': stats.truncnorm(-1, np.inf, 0.05, 0.05),
    'prior = "lognormal(1, 0.5)"': stats.lognorm(0.5, scale=np.e),
    'prior = "uniform(2, 5)"': stats.uniform(2, 3),
    'prior = "beta(2, 5)"': stats.beta(2, 5),
    'prior = "exponential(4)"': stats.expon(scale=0.25),
    "bounds = [0, 3]": stats.uniform(0, 3),
}


def test_mcmc_recovers_a_conjugate_posterior_and_each_untouched_prior(decay):
    extra = "".join(f"p{index} = {{ {entry} }}\n" for index, entry in enumerate(PRIORS))
    model = decay("poisson", ("[flows]", extra + "[flows]"))
    counts = [3, 0, 1, 4, 0, 2]
    table = pd.DataFrame({"year": range(2000, 2006), "cases": counts, "population": 100_000})
    fitted = calibrate.fit(table, model, method="mcmc", values={"fall": 0})
    exact = [stats.gamma(sum(counts) + 1, scale=1 / 6), *PRIORS.values()]
    for draws, distribution in zip(fitted.estimates[0].draws, exact, strict=True):
        assert stats.kstest(draws, distribution.cdf).statistic < 0.035
    assert fitted.table["status"][1:-1].str.startswith("prior").all()


@pytest.fixture
def ridge(write):
    """Eighteen parameters, of which the data see only a + b * c + d**2 / 2, and see it sharply."""
    priors = "".join(f'{name} = {{ prior = "normal(0, 1)" }}\n' for name in "abcdfghijklmnopqrs")
    text = f"""title = "Ridge"
[compartments]
Y = 1
[parameters]
{priors}
[flows]
out = {{ from = "Y", per_capita = "0.1" }}
[outputs]
level = {{ stock = "sqrt(100 + a + b * c + d**2 / 2)", noise = "normal", spread = 0.002 }}
"""
    return pd.DataFrame({"time": [1, 2, 3, 4], "level": 101**0.5}), write("ridge.toml", text)


def test_many_parameters_on_a_thin_bent_ridge_have_their_exact_posterior(ridge):
    estimate = calibrate.fit(*ridge, method="mcmc", ess=4000).estimates[0]
    assert estimate.converged
    drawn = dict(zip(estimate.problem.space.names, estimate.draws, strict=True))
    # Given the sum, `a` follows from the others, whose priors are then weighed by its own.
    random = np.random.default_rng(1)
    b, c, d, other, noise = random.standard_normal((5, 1_000_000))
    level = 101**0.5 + 0.001 * noise
    a = level**2 - 100 - b * c - d**2 / 2
    kept = random.random(len(a)) < np.exp(-(a**2) / 2)
    drawn["sum"] = drawn["a"] + drawn["b"] * drawn["c"] + drawn["d"] ** 2 / 2
    exact = {"a": a, "b": b, "c": c, "d": d, "s": other, "sum": level**2 - 100}
    for name, values in exact.items():
        assert stats.ks_2samp(drawn[name], values[kept]).statistic < 0.03, name


@pytest.mark.parametrize("idle", [0, 12])
def test_modes_on_their_bounds_have_their_exact_posterior(write, idle):
    priors = {"a": "exponential(3)", "b": "uniform(0, 1)", "c": "beta(1, 5)", "d": "exponential(1)"}
    priors |= {f"idle{number}": "normal(0, 1)" for number in range(idle)}
    text = "".join(f'parameters.{name} = {{ prior = "{it}" }}\n' for name, it in priors.items())
    text += (
        'title = "Pressed"\ncompartments.Y = 1\nflows.out = { from = "Y", per_capita = "0.1" }\n'
    )
    stocks = {"x": "a + b", "y": "c", "z": "d"}
    text += "".join(f'outputs.{n} = {{ stock = "{s}", spread = 0.3 }}\n' for n, s in stocks.items())
    table = pd.DataFrame({"time": [1, 2], "x": 0.1, "y": -0.2, "z": -0.1})
    fitted = calibrate.fit(table, write("pressed.toml", text), method="mcmc", max_steps=1000)
    assert fitted.estimates[0].converged
    random, size = np.random.default_rng(1), 400_000
    a, b = random.exponential(1 / 3, size), random.random(size)
    c, d = random.beta(1, 5, size), random.exponential(1, size)
    for name, prior, gap in (
        ("a", a, a + b - 0.1),
        ("b", b, a + b - 0.1),
        ("c", c, c + 0.2),
        ("d", d, d + 0.1),
    ):
        exact = prior[random.random(size) < np.exp(-((gap / 0.3) ** 2))]
        assert stats.ks_2samp(fitted.draws[name], exact).statistic < 0.04, name


def test_mcmc_starts_from_many_bounds_that_have_no_prior(write):
    text = 'title = "Rates"\ncompartments.Y = 1\nflows.out = { from = "Y", per_capita = "0.1" }\n'
    for name in "abcdfg":
        text += f"parameters.{name} = {{ value = 1, bounds = [0, inf] }}\n"
        text += f'outputs.y{name} = {{ stock = "{name}", spread = 1 }}\n'
    table = pd.DataFrame({"time": [1, 2, 3, 4]} | {f"y{name}": -0.1 for name in "abcdfg"})
    draws = calibrate.fit(table, write("rates.toml", text), method="mcmc").draws
    assert stats.kstest(draws["a"], stats.truncnorm(0.2, np.inf, -0.1, 0.5).cdf).statistic < 0.04


def test_the_number_of_cores_changes_no_draw(ridge, monkeypatch):
    def draws(count):
        monkeypatch.setattr(cores, "available_cores", lambda: count)
        few = calibrate.fit(model="sir", series="notifications", method="mcmc")
        many = calibrate.fit(*ridge, method="mcmc", max_steps=20)
        return np.append(few.estimates[0].draws, many.estimates[0].draws)

    np.testing.assert_array_equal(draws(1), draws(3))


def test_the_crank_nicolson_move_keeps_a_target_that_its_mixture_misses():
    def evaluate(points):
        return -0.5 * np.square(points).sum(axis=1), points.copy()

    random, roots = np.random.default_rng(1), np.array([[[0.5, 0], [0.4, 1]], [[2, 0], [0, 0.6]]])
    mixture = Mixture(np.array([0.3, 0.7]), np.array([[1.0, 0], [-0.5, 0.5]]), roots)
    first = random.standard_normal((20_000, 2))
    state = emcee.State(first.copy(), *evaluate(first))
    for _ in range(40):
        state, _ = CrankNicolsonMove(evaluate, mixture, random).propose(None, state)
    assert abs(np.corrcoef(first.ravel(), state.coords.ravel())[0, 1]) < 0.05
    assert all(stats.kstest(column, "norm").pvalue > 0.01 for column in state.coords.T)


def test_unskewing_finds_scipys_powers_and_knows_its_jacobian():
    random = np.random.default_rng(1)
    points = np.column_stack([np.log(random.gamma(2, size=5000)), random.gamma(9, size=5000)])
    unskewing = Unskewing.fit(points)
    powers = [stats.yeojohnson_normmax(stats.zscore(column)) for column in points.T]
    assert unskewing.powers == pytest.approx(powers, abs=0.03)
    even = unskewing(points)
    assert np.abs(stats.skew(even)).max() < 0.1
    restored, jacobian = unskewing.restored(even)
    np.testing.assert_allclose(restored, points, atol=1e-12)
    slopes = (unskewing.restored(even + 1e-7)[0] - restored) / 1e-7
    np.testing.assert_allclose(jacobian, np.log(slopes).sum(axis=1), atol=1e-5)


def test_autocorrelation_time_of_an_autoregression():
    noise = np.random.default_rng(1).standard_normal((4, 3000, 16, 1))
    chains = signal.lfilter([1], [1, -0.8], noise, axis=1)
    assert autocorrelation_time(chains)[0] == pytest.approx(1.8 / 0.2, rel=0.1)


def test_diagnostics_notice_a_stray_ensemble_and_a_stuck_walker():
    chains = np.random.default_rng(1).standard_normal((4, 400, 16, 3))
    chains[0, ..., 1] += 0.5
    chains[0, ..., 2] *= 2
    assert (r_hat(chains) > 1.01).tolist() == [False, True, True]
    chains[1, :, 3, 0] = 4
    assert autocorrelation_time(chains)[0] > 20


@pytest.mark.parametrize(
    ("ess", "r_hat", "length", "converged"),
    [(2000, 1.009, 25, True), (1999, 1, 99, False), (9000, 1.011, 99, False), (9000, 1, 24, False)],
)
def test_convergence_needs_every_rule(ess, r_hat, length, converged):
    assert Convergence((9000, ess), (1, r_hat), length, 4, 32, 100, 2000).converged == converged


def test_a_run_that_stops_short_names_its_rule_and_the_steps_that_it_lacks():
    def said(length):
        return str(Convergence((9000,), (1,), length, 4, 32, 100, 2000))

    assert "lacks a length of 25 autocorrelation times, and needs about 30 more steps" in said(20)
    assert ["far more" in said(length) for length in (20, 2)] == [False, True]


def test_the_differential_move_alone_keeps_its_target():
    def evaluate(points):
        return -0.5 * np.square(points).sum(axis=1), points.copy()

    random = np.random.default_rng(1)
    start = random.standard_normal((4000, 2))
    state, move = emcee.State(start, *evaluate(start)), DifferentialMove(evaluate, 4, random)
    first = start.copy()
    for _ in range(100):
        state, _ = move.propose(None, state)
    assert abs(np.corrcoef(first.ravel(), state.coords.ravel())[0, 1]) < 0.05
    assert stats.kstest(state.coords.ravel(), "norm").pvalue > 0.01


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_model_converges_on_malaysia(name):
    result = calibrate.fit(model=name, method="mcmc", joint=name == JOINT)
    table = result.table.query("status != 'fixed'")
    assert table["ess"].min() >= 2000
    assert table["r_hat"].max() <= 1.01
    assert not table["status"].str.contains("NOT").any()
    assert (table["std_error"] > 0).all()


def test_a_run_cut_short_is_marked_in_every_output(run, tmp_path):
    flags = "--model", "sir", "--series", "notifications", "--max-steps", 20, "--ess", 50_000
    outcome = run("forecast", *flags, "--format", "csv", "--out", tmp_path)
    assert outcome.table["method"].str.contains("NOT CONVERGED").all()
    assert "Raise --max-steps" in outcome.err
    for name in ("report.html", "parameters.csv", "draws.csv", "forecast.svg"):
        assert "NOT CONVERGED" in (tmp_path / name).read_text(encoding="utf-8")
    assert "NOT CONVERGED" in run("forecast", "--from-run", tmp_path).out
    with h5netcdf.File(tmp_path / "draws.nc") as file:
        beta = file["posterior"]["beta"]
        assert beta.dimensions == ("chain", "draw")
        by_chain = pd.read_csv(tmp_path / "draws.csv").groupby("chain")["beta"].mean()
        np.testing.assert_allclose(beta[:].mean(axis=1), by_chain)


def test_one_seed_fixes_everything():
    def table(seed):
        return calibrate.forecast(model="sir", series="notifications", seed=seed).table

    pd.testing.assert_frame_equal(table(4), table(4), check_exact=True)
    assert not table(4).equals(table(5))


def test_the_truth_ranks_uniformly_among_the_draws():
    table = summary(pd.DataFrame([ranks("seir", seed) for seed in range(16)]))
    assert table["uniform_p"].min() > 0.002
    assert 0.78 < table["covered_90"].mean() < 0.99
