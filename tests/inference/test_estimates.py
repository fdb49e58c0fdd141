import numpy as np
import pandas as pd
import pytest
from scipy.integrate import odeint
from script import seir

import calibrate
from calibrate.inference import residual_checks
from calibrate.model import load_model
from calibrate.solve import Solver

YEARS = np.arange(2000, 2020)


def rates(values):
    return pd.DataFrame({"year": YEARS, "rate": values})


def noisy(values, size=0.01):
    return values * np.random.default_rng(7).lognormal(0, size, len(values))


def fitted(*arguments, **options):
    return calibrate.fit(*arguments, **options).table.set_index("parameter")


def test_seir_parameters_are_recovered_from_scipys_simulation():
    exposed = 0.0008 * 1.014 / 0.5
    start = [1 - exposed - 0.0008, exposed, 0.0008, 0, 0]
    path = odeint(seir, start, np.arange(21), (1.2, 0.5, 1.0, 0.014), rtol=1e-10, atol=1e-14)
    table = fitted(
        rates(noisy(np.diff(path[:, 4]), 0.002)), "seir", values={"epsilon": 0.5, "gamma": 1}
    )
    for name, truth in {"beta": 1.2, "I0": 0.0008}.items():
        assert table.loc[name, "estimate"] == pytest.approx(truth, rel=0.02)
        assert table.loc[name, "lower_95"] < truth < table.loc[name, "upper_95"]
        assert table.loc[name, "status"] == "determined by the data"
    assert table.loc["gamma", "status"] == "fixed"


def test_a_joint_fit_recovers_the_detection_that_one_series_cannot():
    solver = Solver(load_model("tb").with_values({"detection": 1.6, "beta": 19}))
    flows = solver.solve(solver.parameter_sets(), np.arange(21.0)).flows
    columns = {"rate": flows["notifications"], "incidence": flows["incidence"]}
    data = pd.DataFrame(
        {"year": YEARS} | {name: noisy(v[1:, 0], 0.002) for name, v in columns.items()}
    )
    known = {"self_cure": 0.16667, "tb_mortality": 0.16667}
    with pytest.warns(calibrate.CalibrateWarning, match="not independent"):
        joint = fitted(data, "tb", joint=True, values=known).loc["detection"]
    assert joint["estimate"] == pytest.approx(1.6, rel=0.1)
    assert joint["std_error"] < fitted(data, values=known).loc["detection", "std_error"] / 2


def test_a_single_fit_sees_its_own_series_alone():
    alone = calibrate.load(since=2000).select(name="notifications")
    pd.testing.assert_frame_equal(fitted(), fitted(alone), check_exact=True)


def test_whos_bounds_are_one_shared_error():
    bias = fitted(series="incidence", model="seir").loc["incidence_bias"]
    assert bias["upper_95"] / bias["lower_95"] == pytest.approx(116 / 78, rel=0.02)


@pytest.mark.parametrize("bounds", ["[0, 100]", "[0, inf]", "[0.01, 1000]"])
def test_factors_of_a_product_are_confounded_with_each_other(decay, bounds):
    twin = f"twin = {{ value = 1, bounds = {bounds} }}\n[flows]"
    model = decay("normal", ("level * exp", "level * twin * exp"), ("[flows]", twin))
    table = fitted(rates(noisy(80 * 0.97 ** np.arange(20))), model)
    assert table.loc["level", "status"] == "confounded with twin"
    assert table.loc["twin", "status"] == "confounded with level"
    assert table.loc["fall", "status"].startswith("determined")
    numbers = table[["estimate", "std_error", "lower_95", "upper_95"]]
    assert np.isfinite(numbers).all(axis=None)
    assert (table["std_error"] > 0).all()


@pytest.mark.parametrize(
    ("bounds", "side", "at"), [((0, 0.5), "lower", 0), ((-1, -0.05), "upper", -0.05)]
)
def test_an_estimate_at_a_bound_says_so(decay, bounds, side, at):
    row = fitted(
        rates(noisy(80 * 1.02 ** np.arange(20))), decay("normal"), bounds={"fall": bounds}
    ).loc["fall"]
    assert row["status"] == f"bound: the best fit is at its {side} limit"
    assert row["estimate"] == pytest.approx(at, abs=1e-6)
    assert row["std_error"] > 1e-4


def test_mirror_solutions_are_reported(decay):
    model = decay("normal", ("-fall * t", "-fall**2 * t"), ("value = 0.01", "value = 0.1"))
    status = fitted(rates(noisy(80 * 0.97 ** np.arange(20))), model).loc["fall", "status"]
    assert "different starts" in status


def test_a_fixed_parameter_can_be_freed():
    assert fitted(model="seir", free="mu").loc["mu", "std_error"] > 0


@pytest.mark.parametrize("option", [{"free": "p"}, {"priors": {"p": "normal(0.9, 0.5)"}}])
def test_a_share_that_is_freed_stays_a_share_and_a_rate_is_not_held(option):
    result = calibrate.fit(model="bseir", **{"free": "mu"} | option)
    assert 0 <= result.draws["p"].min() < result.draws["p"].max() <= 1
    assert load_model("bseir").with_fitted(["mu"]).parameters["mu"].support == (0, np.inf)


def test_r0_is_the_closed_form_at_the_estimates():
    result = calibrate.fit(model="sir")
    beta, gamma = result.table["estimate"][:2]
    (row,) = result.r0.itertuples()
    assert row.r0 == pytest.approx(beta / gamma)
    assert row.lower_95 < row.r0 < row.upper_95


def test_residual_checks_name_runs_and_outliers(decay):
    def verdict(values):
        return str(
            residual_checks(calibrate.fit(rates(values), decay("lognormal")).estimates[0])[0]
        )

    level = noisy(np.full(20, 80.0))
    assert "no runs, no outliers" in verdict(level)
    assert "come in runs" in verdict(level + 10 * np.sin(np.arange(20) / 2))
    assert "far off at 2011" in verdict(level * np.where(YEARS == 2011, 1.5, 1))


def test_parameters_that_nothing_confines_get_a_warning_and_open_profiles(decay):
    twin = "twin = { value = 1, bounds = [0, inf] }\n[flows]"
    edits = ("level * exp", "level * twin * exp"), ("[flows]", twin), ("[0, 1000]", "[0, inf]")
    with pytest.warns(calibrate.CalibrateWarning, match="confine level, twin"):
        table = fitted(
            rates(noisy(80 * 0.97 ** np.arange(20))), decay("normal", *edits), profile=True
        )
    assert table.loc[["level", "twin"], "profile_upper_95"].isna().all()
    assert table.loc["fall", "profile_upper_95"] == pytest.approx(
        table.loc["fall", "upper_95"], rel=0.01
    )


@pytest.mark.parametrize(
    "options",
    [{"since": "soon"}, {"bounds": {"beta": (None, 2)}}, {"priors": {"beta": 3}}, {"sead": 1}],
)
def test_a_wrong_python_argument_is_an_input_error(options):
    with pytest.raises(calibrate.InputError, match=next(iter(options))):
        calibrate.fit(**options)


@pytest.mark.parametrize(("disrupted", "used"), [("none", 25), (2020, 24), (range(2019, 2022), 22)])
def test_disrupted_years_are_given_as_text_or_numbers(disrupted, used):
    assert calibrate.fit(model="sir", disrupted=disrupted).estimates[0].problem.observations == used
