import inspect
import pickle
import pydoc
import re
import subprocess
import sys
import warnings

import cloudpickle
import lmfit
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

import calibrate
from calibrate.api.options import Options

TIMES = pd.DataFrame({"time": [1, 2, 3, 5, 8, 9], "incidence": [9, 8.1, 7, 6, 4.4, 3.7]})


@pytest.fixture(scope="module")
def sampled():
    return calibrate.fit(model="tb", method="mcmc")


@pytest.mark.parametrize("verb", [calibrate.fit, calibrate.forecast, calibrate.compare])
def test_help_shows_every_keyword_and_the_result(verb):
    text, keywords = pydoc.render_doc(verb), inspect.signature(verb).parameters
    assert Options.__annotations__.keys() <= keywords.keys()
    assert [name for name in keywords if f" {name}: " not in verb.__doc__] == []
    assert "Returns:" in text


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: calibrate.fit(max_steps=1), "`max_steps` is 1"),
        (lambda: calibrate.fit(since=2022), "`since`, `until` and `disrupted`"),
        (lambda: calibrate.forecast(model="naive", values={"beta": 1}), "Drop `values`, `free`"),
        (lambda: calibrate.forecast(from_run="nowhere"), "wrote with `out`"),
        (lambda: calibrate.load(["a.csv", "b.csv"]), "Write load(*files)"),
        (lambda: calibrate.fit(jobs=0), "`jobs` is 0"),
        (lambda: calibrate.simulate("sir", step=-1), "`step` is -1"),
    ],
)
def test_messages_name_keywords(call, words):
    with pytest.raises(calibrate.InputError, match=re.escape(words)) as raised:
        call()
    assert "--" not in str(raised.value)


def test_a_warning_points_at_the_users_line_through_a_cached_property():
    with pytest.warns(calibrate.CalibrateWarning) as caught:
        calibrate.forecast(method="lsq", change="imported=0", since=2012)
    assert {each.filename for each in caught} == {__file__}


def test_notes_and_warnings_name_keywords_and_warnings_have_a_code():
    with pytest.warns(calibrate.CalibrateWarning) as caught:
        result = calibrate.fit(model="sir", ess=500)
    assert [(each.message.code, each.filename) for each in caught] == [("not_sampled", __file__)]
    assert '`method="mcmc"`' in str(caught[0].message)
    assert "--" not in " ".join([*result.notes, *result.findings])


def test_results_hold_only_exported_types(sampled):
    result = calibrate.forecast(sampled, change="beta=-1%")
    (estimate,), analysis = sampled.estimates, calibrate.analyze("seir")
    held = [estimate, estimate.model, estimate.convergence, estimate.statuses["beta"], result.run]
    held += [result.baselines[0], result.baselines[0].series, result.scenarios[0]]
    held += [result.run.settings, analysis.formula, analysis.equilibria[0], analysis.study]
    assert [each for each in held if type(each).__name__ not in calibrate.__all__] == []


@pytest.mark.slow
def test_results_can_be_passed_to_another_process(sampled, tmp_path):
    results = [
        calibrate.forecast(sampled, change="beta=-5%"),
        calibrate.compare(models=["sir", "naive"], origins=2022),
        calibrate.analyze(sampled, threshold="beta"),
        calibrate.simulate("sir"),
        calibrate.load(),
    ]
    (tmp_path / "in").write_bytes(pickle.dumps((cloudpickle.dumps(sampled), results)))
    script = """import pickle, calibrate
fit, results = pickle.load(open("in", "rb"))
again = calibrate.forecast(pickle.loads(fit), change="beta=-5%")
pickle.dump([each.table for each in (again, *results)], open("out", "wb"))"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    for theirs, ours in zip(
        pickle.loads((tmp_path / "out").read_bytes()), [results[0], *results], strict=True
    ):
        pd.testing.assert_frame_equal(theirs, ours.table)


def test_the_lmfit_result_has_scipys_estimates_errors_and_correlation(decay):
    def curve(time, level, fall):
        return level * np.exp(-fall * (time - 1)) * -np.expm1(-fall) / fall

    best, covariance = curve_fit(curve, TIMES["time"], TIMES["incidence"], (10, 0.1))
    result = calibrate.fit(TIMES, decay("normal", ("fall", "lambda"))).lmfit
    own = [result.params[name] for name in ("level", "lambda_")]
    np.testing.assert_allclose([each.value for each in own], best, rtol=1e-5)
    np.testing.assert_allclose(result.covar[:2, :2], covariance, rtol=1e-3)
    np.testing.assert_allclose([each.stderr**2 for each in own], np.diag(covariance), rtol=1e-3)
    printed = re.search(r"level: +(\S+) \+/- (\S+)", lmfit.fit_report(result)).groups()
    assert list(map(float, printed)) == pytest.approx([best[0], covariance[0, 0] ** 0.5], rel=1e-3)


def test_one_of_several_fits_must_be_chosen_for_lmfit():
    result = calibrate.fit(model="sir", series=["notifications", "incidence"])
    with pytest.raises(calibrate.InputError, match="select"):
        result.lmfit  # noqa: B018
    assert "incidence_bias" in result.select(series="incidence").lmfit.params


def test_the_effective_size_is_that_of_the_draws_kept_by_arviz(sampled):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import arviz

    table, data = sampled.table.dropna(subset="ess").set_index("parameter"), sampled.to_arviz()
    theirs = [float(arviz.ess(data)[name]) for name in table.index]
    np.testing.assert_allclose(table["ess"], np.minimum(theirs, len(sampled.draws)), rtol=0.02)
    assert min(theirs) >= 1990
    assert float(data.posterior["beta"].mean()) == pytest.approx(table["estimate"]["beta"])


def test_r0_has_one_value_and_one_interval(sampled):
    row, analysis = sampled.r0.iloc[-1], calibrate.analyze(sampled)
    interval = analysis.intervals.r0
    assert (analysis.r0, interval.lower, interval.upper) == pytest.approx(
        tuple(row[["r0", "lower_95", "upper_95"]])
    )


def test_a_pandas_series_is_data():
    rates = pd.Series([80.0, 78, 77, 74, 73, 70], range(2010, 2016), name="rate")
    assert calibrate.forecast(rates, "naive").table["median"][0] == pytest.approx(70)


def test_options_act_on_a_table_by_time_or_are_refused(decay):
    model = decay("normal", ("[outputs]", '[outputs]\nsize = { stock = "N" }'))
    data = TIMES.assign(size=[1.1, 0.9, 1, 1.2, 0.9, 1])

    def seen(**options):
        return calibrate.fit(data, model, **options).estimates[0].problem.observations

    assert [seen(), seen(until=5.5), seen(since=2, series="incidence")] == [12, 8, 5]
    for options in ({"country": "Peru"}, {"series": "deaths"}, {"disrupted": 2020}):
        with pytest.raises(calibrate.InputError):
            seen(**options)


def test_compare_takes_every_name_that_fit_takes():
    def aicc(**options):
        result = calibrate.compare(
            models=["sir", "naive"], series="incidence", origins=2022, **options
        )
        return result.table["aicc"].dropna().item()

    assert aicc(values={"incidence_bias": 1}) < aicc() - 2


def test_a_hub_gets_one_round_though_the_series_end_apart(write):
    hub = calibrate.forecast(
        ["malaysia", write("new.csv", "year,cases\n2025,26500\n")], "naive"
    ).hubverse
    assert hub["origin_date"].unique().tolist() == ["2025-12-31"]
    assert (hub["target_end_date"] == (2025 + hub["horizon"]).astype(str) + "-12-31").all()
    assert hub.groupby("target")["horizon"].min().tolist() == [0, 1]


def test_without_h5py_the_draws_are_still_saved(sampled, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.warns(calibrate.CalibrateWarning, match="CSV alone"):
        assert list(sampled._draw_files()) == ["draws.csv"]


def test_a_jump_stops_a_forecast_from_a_fit_too_until_it_is_confirmed(write):
    result = calibrate.fit(["malaysia", write("new.csv", "year,cases\n2025,265000\n")], "sir")
    with pytest.raises(calibrate.InputError, match="confirm=2025"):
        calibrate.forecast(result)
    assert calibrate.forecast(result, confirm=2025).table["year"][0] == 2026
