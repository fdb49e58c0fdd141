import shutil
import subprocess

import pandas as pd
import pytest

import calibrate
from calibrate.core.numbers import count
from calibrate.report.fit_notes import _on_r0
from calibrate.report.numbers import rounded


def test_the_summary_starts_no_fit_and_takes_up_a_backtest_once_there_is_one(monkeypatch):
    result = calibrate.forecast(method="lsq", since=2012, series="notifications")
    with monkeypatch.context() as patch:
        for name in ("record_of", "fit_epidemic"):
            patch.delattr(f"calibrate.api.forecast_result.{name}")
        assert f"{result.table['median'][0]:.1f} per 100,000" in result.summary[0]
        assert "has not been checked on the past years" in " ".join(result.summary)
    past = result.backtest
    error = (past["median"] - past["observed"]).abs().mean()
    record = f"In {len(past)} forecasts of past years, this method missed by {error:.1f} per"
    assert result.summary_parts.trust[0].startswith(record)


@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [
        (0.0005892, 0.0003924, "0.00059"),
        (4.464e-05, float("nan"), "0.000045"),
        (7.041, 2.568, "7.0"),
        (1.0234, 0.024, "1.023"),
        (-0.003, 0.5, "-0.0030"),
        (0.0996, 1, "0.10"),
        (123456.7, 4321, "123,500"),
        (1.23456789, 0, "1.23457"),
        (0, 1, "0"),
    ],
)
def test_an_estimate_has_the_figures_that_its_error_supports(value, error, shown):
    assert rounded(value, error) == shown


def test_a_number_of_people_is_rounded_once():
    values = [13.46, 99.6, 26183, -1234.5, 999.6, -0.2, float("nan")]
    assert list(map(count, values)) == ["13", "100", "26,200", "-1,230", "1,000", "0", ""]


@pytest.mark.parametrize(("basis", "upper"), [("not determined", 9), ("draws", 400)])
def test_an_open_r0_has_no_point_value(basis, upper):
    row = {"series": "cases", "when": "throughout", "r0": 3.3, "lower_95": 1.1, "upper_95": upper}
    assert "3.3" not in _on_r0(row | {"basis": basis})


@pytest.mark.parametrize(
    ("command", "answer", "note"),
    [
        ("forecast --model trend", "The forecast rate of", "Cases are the rate times"),
        ("fit --model seir --profile", "SEIR with births", "Residuals of notifications"),
        (
            "compare --model sir --model naive --origins 2019:2022",
            "has the best",
            "No forecast saw",
        ),
    ],
)
def test_the_answer_is_last_and_tables_fit_80_columns(run, command, answer, note):
    brief, full = (run(*command.split(), *more).out for more in ([], ["--verbose"]))
    assert note in full
    assert note not in brief
    for text in (brief, full):
        assert answer in text.splitlines()[-1]
        rules = [line for line in text.splitlines() if line.startswith("───")]
        assert 0 < max(map(len, rules)) <= 80


def test_non_convergence_is_never_hidden(run):
    command = "forecast --model sir --series notifications --max-steps 40 --format csv"
    outcome = run(*command.split())
    assert isinstance(outcome.table, pd.DataFrame)
    assert "NOT CONVERGED, so do not rely on these intervals" in outcome.err


@pytest.mark.slow
def test_the_first_printed_page_stands_alone_and_the_appendix_stays_folded(write, tmp_path):
    if not (shutil.which("chromium") and shutil.which("pdftotext")):
        pytest.skip("chromium or pdftotext is not on the PATH")
    weeks = write("weeks.csv", "year,cases,remark\n2025,3161,by week 6\n")
    plans = {f"Pelan {cut}": [f"beta=-{cut}%"] for cut in (5, 10, 15, 20)}
    options = {"method": "lsq", "since": 2014, "language": "ms"}  # the longer language
    calibrate.forecast(["malaysia", weeks], scenarios=plans, to=2035, out=tmp_path / "r", **options)
    flags = "--headless --no-sandbox --disable-background-networking --print-to-pdf=report.pdf"
    command = ["chromium", *flags.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    page = (tmp_path / "r" / "report.html").as_uri()
    subprocess.run([*command, page], cwd=tmp_path, capture_output=True, timeout=120, check=True)
    text = subprocess.check_output(["pdftotext", "report.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    first, second, *_ = (" ".join(page.split()) for page in text.split("\f"))
    for part in ("Ramalan kadar", "Pelan 20", "berserta selangnya", "Sejauh mana", "kematian, 75%"):
        assert part in first
    assert "Sasaran 2030, di luar" not in second
    assert "Lampiran" in text
    assert "Prior atau nilai" not in text
