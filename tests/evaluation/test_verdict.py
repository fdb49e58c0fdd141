"""What a comparison says of the models, on data whose source is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import calibrate
from calibrate.evaluation.ranking import score_ratio
from calibrate.evaluation.verdict import on_forecasts

YEARS = np.arange(2000, 2020)
NOISE = np.random.default_rng(3).lognormal(0, 0.02, len(YEARS))
ORIGINS = range(2009, 2019, 2)


def compared(rates, models, **options):
    data = pd.DataFrame({"year": YEARS, "rate": rates * NOISE})
    return calibrate.compare(data, models, **{"origins": ORIGINS} | options)


def fields(result, code):
    return [finding.fields for finding in result.findings if finding.code == code]


def test_curve_mape_is_the_error_of_a_regression_on_unseen_years(decay):
    rates = 80 - 1.5 * np.arange(20)
    observed, errors = rates * NOISE, []
    for seen in (10, 15):
        line = np.polyfit(np.arange(seen), np.log(observed[:seen]), 1)
        ahead = np.arange(seen, seen + 5)
        errors += [*abs(np.exp(np.polyval(line, ahead)) / observed[ahead] - 1)]
    result = compared(rates, [decay("lognormal"), "naive"], origins=[2009, 2014])
    table = result.table.set_index("model")
    assert table.loc["decay", "curve_mape"] == pytest.approx(100 * np.mean(errors), rel=1e-4)
    assert table.loc["decay", "effective_parameters"] == pytest.approx(3, abs=0.01)
    # The two kinds of in-sample error never share a column.
    assert table.loc["naive", "one_step_mae"] == pytest.approx(np.abs(np.diff(observed)).mean())
    assert table.loc["naive", ["rmse", "mae", "mape", "curve_mape"]].isna().all()
    assert np.isnan(table.loc["decay", "one_step_mae"])


def test_the_discrepancy_does_not_hide_a_curve_far_below_the_data(decay):
    low = decay("persistent", ("50, bounds = [0, 1000]", "16"), ("[-1, 1]", "[0, 0.011]"))
    result = compared(80, [low, "constant"])
    row = result.table.set_index("model").loc["decay"]
    assert row["curve_mape"] == pytest.approx(80, abs=2)
    assert row["forecast_mape"] < 40
    assert [each["model"] for each in fields(result, "poor_curve")] == ["decay"]
    assert fields(result, "explains_best")[0]["model"] == "constant"
    assert fields(result, "adds_nothing") == [{"models": "decay"}]


def test_a_true_decline_explains_the_data_and_beats_a_constant_that_was_not_listed(decay):
    result = compared(80 * 0.9 ** np.arange(20), [decay()])
    assert result.table["model"].tolist() == ["decay"]
    assert [(f["model"], f["rival"]) for f in fields(result, "explains_best")] == [
        ("decay", "a constant")
    ]
    assert [each["models"] for each in fields(result, "beats_constant")] == ["decay"] * 3
    assert not fields(result, "adds_nothing")
    assert result.verdict == [str(finding) for finding in result.findings]


def test_on_level_data_a_trend_adds_nothing_and_the_data_cannot_tell(decay):
    result = compared(80, [decay()])
    assert fields(result, "adds_nothing") == [{"models": "decay"}]
    assert fields(result, "explanations_tied")
    assert not fields(result, "explains_best") + fields(result, "beats_constant")


def test_a_listed_constant_is_the_reference():
    rows = compared(80, ["constant"], origins=[2012]).forecasts
    assert rows["wis"].tolist() == rows["constant_wis"].tolist()
    assert rows["curve"].tolist() == pytest.approx([80] * 5, rel=0.02)


@pytest.mark.parametrize("series", ["notifications", "incidence", "deaths"])
def test_the_constant_serves_each_series(series):
    observed = calibrate.load(since=2000).select(name=series).table["per_100k"]
    (level,) = (
        calibrate.fit(model="constant", series=series)
        .tables()["fitted"]["fitted"]
        .round(6)
        .unique()
    )
    assert observed.min() < level < observed.max()
    forecast = calibrate.forecast(model="constant", series=series, method="lsq").table.iloc[0]
    assert forecast["lower_95"] < observed.iloc[-1] < forecast["upper_95"]


def test_the_jackknife_leaves_out_three_years_at_a_time():
    targets = pd.DataFrame({"location": "A", "year": range(2011, 2020)})
    scores = np.array([1, 1, 1, 2, 2, 2, 4, 4, 4.0])
    logs = np.log([18 / 6, 15 / 6, 9 / 6])  # the ratio without each block
    error = np.sqrt(2 / 3 * np.sum((logs - logs.mean()) ** 2))
    expected = 21 / 9 * np.exp(stats.t.ppf([0.5, 0.025, 0.975], 2) * error)
    assert score_ratio(targets, scores, np.ones(9)) == pytest.approx(expected)


def test_a_constant_sits_at_the_level_of_few_cases_in_any_population():
    cases = [5, 13, 5, 10, 12, 9, 9, 8, 12, 8, 15, 10, 9, 7, 8, 12]
    for people in (1e4, 1e6):
        data = pd.DataFrame({"year": range(2004, 2020), "cases": cases, "population": people})
        rate = calibrate.fit(data, "constant").table["estimate"][0]
        assert rate * people / 1e5 == pytest.approx(np.mean(cases), rel=0.12)


def test_rounding_error_is_no_lead_over_a_constant(decay):
    data = pd.DataFrame({"year": range(2004, 2020), "cases": 1000, "population": 1e6})
    assert "bare curve on unseen" not in str(calibrate.compare(data, decay()).verdict)


def test_naive_does_not_win_against_a_model_that_never_ran():
    scored = calibrate.compare(models="naive", origins=2021).forecasts
    failed = scored.assign(model="broken", failed=True)
    findings = on_forecasts(pd.concat([scored, failed], ignore_index=True))
    assert [each.code for each in findings] == ["nothing_ranked"]
    assert "use" in [each.code for each in on_forecasts(scored)]
