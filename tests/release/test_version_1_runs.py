"""Runs that release 0.1.0 saved. They are a promise to users, and are never regenerated."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.core.tables import read_exactly

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def unpacked(tmp_path):
    def unpack(kind):
        with zipfile.ZipFile(FIXTURES / f"run-v1-{kind}.zip") as archive:
            archive.extractall(tmp_path / kind)
        return tmp_path / kind

    return unpack


def same(table, path):
    saved = read_exactly(path.read_bytes())
    pd.testing.assert_frame_equal(table[saved.columns], saved, check_dtype=False, rtol=1e-6)


@pytest.mark.parametrize("kind", ["ensemble", "mcmc", "joint"])
def test_a_forecast_opens_as_it_was_issued(unpacked, kind):
    folder = unpacked(kind)
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    result = calibrate.open_run(folder)
    assert isinstance(result, calibrate.Forecast)
    for name in ("hubverse", "averted", "milestones", "weights"):
        if (folder / f"{name}.csv").exists():
            same(getattr(result, name), folder / f"{name}.csv")
    same(result.table, folder / "forecast.csv")
    same(calibrate.Fit(result.run).table, folder / "parameters.csv")
    same(calibrate.Fit(result.run).tables()["fitted"], folder / "fitted.csv")
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before


def test_a_fit_of_many_places_opens_and_is_saved_again_as_version_2(unpacked, tmp_path):
    folder = unpacked("places")
    result = calibrate.open_run(folder)
    same(result.table, folder / "parameters.csv")
    result.save(tmp_path / "again")
    assert json.loads((tmp_path / "again" / "run.json").read_text())["format_version"] == 2
    pd.testing.assert_frame_equal(calibrate.open_run(tmp_path / "again").draws, result.draws)


def test_the_draws_statuses_and_scenarios_of_an_mcmc_run_are_kept(unpacked):
    folder = unpacked("mcmc")
    result = calibrate.open_run(folder)
    (estimate,) = result.fit.estimates
    same(result.fit.draws, folder / "run" / "1" / "draws.csv")
    assert estimate.converged
    assert estimate.statuses["notifications_spread"].code in ("determined", "prior")
    assert [scenario.name for scenario in result.scenarios] == ["Less transmission"]
    again = calibrate.forecast(from_run=folder, to=2030).table
    issued = result.table.query("scenario == 'baseline'")
    pd.testing.assert_series_equal(again["upper_95"], issued["upper_95"], rtol=1e-5)


def test_a_joint_run_forecasts_only_the_series_asked_for(unpacked):
    table = calibrate.forecast(from_run=unpacked("joint"), series="deaths").table
    assert table[["series", "model"]].drop_duplicates().to_numpy().tolist() == [["deaths", "tb"]]


def test_an_update_of_the_ensemble_keeps_its_population(unpacked):
    result = calibrate.forecast(previous=unpacked("ensemble"))
    assert result.update.revisions.empty
    arrived = result.update.new_years.set_index("series")["observed"]
    assert arrived["notifications"] == pytest.approx(26183 / 340.521)


def test_a_table_is_read_to_its_last_digit():
    values = [*np.random.default_rng(0).lognormal(0, 20, 1000), np.nan, np.inf]
    table = pd.DataFrame({"place": "Sabah", "year": 2020, "value": values})
    again = read_exactly(table.to_csv(index=False).encode())
    pd.testing.assert_frame_equal(again, table, check_exact=True)
