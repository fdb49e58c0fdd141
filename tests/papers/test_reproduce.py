"""The computed values, against an independent integration of the printed equations."""

from decimal import Decimal

import numpy as np
import pytest

from calibrate.api.reproduce import reproduce

INDEPENDENT = [
    ("azizan", "2016 cases, sir", "25629.5", "matches"),
    ("azizan", "2016 cases, sir-demography", "25161.3", "matches"),
    ("azizan", "2016 rate (15), sir", "83.54", "matches"),
    ("azizan", "2016 rate (15), sir-demography", "82.01", "matches"),
    ("azizan", "2016 error against 25,739 cases, %, sir", "0.43", "not printed"),
    ("azizan", "2021 rate, beta = 0.1", "56.26", "matches"),
    ("azizan", "2021 rate, gamma = 0.005556", "117.05", "matches"),
    ("azizan", "R0, sir-demography", "6.75", "not printed"),
    ("azizan", "2021 prediction beside outcome, WHO's cases", "63.3", "context"),
    ("tamhaji", "R0 without immigration", "0.900338", "matches"),
    ("tamhaji", "R0 with immigration", "0.278130", "differs"),
    ("tamhaji", "Sensitivity index of p, with immigration", "-0.66207", "differs"),
    ("tamhaji", "Sensitivity index of mu, with immigration", "-0.03829", "differs"),
    ("tamhaji", "Sensitivity index of alpha, with immigration", "-0.79960", "differs"),
    ("tamhaji", "Sensitivity index of p, without immigration", "-0.08218", "differs"),
    ("tamhaji", "I at year 1, with immigration", "2344093", "not printed"),
    ("tamhaji", "I at year 10, with immigration", "3959986", "not printed"),
    ("tamhaji", "I at year 10, without immigration", "12669.6", "not printed"),
    ("rasat", "R0, v = 0", "1.45715", "matches"),
    ("rasat", "R0 is below 1 at v = 0.63", "0.99815", "matches"),
    ("rasat", "Coverage v at which R0 = 1", "0.627459", "matches"),
    ("rasat", "S in the endemic state, v = 0", "0.82352", "differs"),
    ("rasat", "E in the endemic state, v = 0", "0.27056", "differs"),
    ("rasat", "I at year 5, v = 0", "0.011733", "close"),
    ("rasat", "I at year 40, v = 0.2", "0.01371", "close"),
    ("kusairi", "R0 (8), beta = 0.75, by the printed formula", "7.376565", "matches"),
    ("kusairi", "Endemic E (14), by the printed formula", "0.00392918", "differs"),
    ("kusairi", "Endemic I (14), by the printed formula", "0.00583542", "differs"),
    ("dewanti", "R0, beta = 0.01", "0.0134599", "matches"),
    ("dewanti", "R0, beta = 0.8", "1.0767942", "matches"),
    ("dewanti", "beta*, by the printed formula", "0.742946", "matches"),
    ("dewanti", "Endemic I (2), by the printed formula", "0.00142697", "matches"),
    ("dewanti", "Sensitivity index of p", "-33.1", "not printed"),
]


@pytest.fixture(scope="module")
def result():
    return reproduce()


def test_computed_values(result):
    table = result.table.set_index(["paper", "item"])
    assert table.index.is_unique
    for paper, item, digits, verdict in INDEPENDENT:
        row = table.loc[(paper, item)]
        half_unit = 10.0 ** Decimal(digits).as_tuple().exponent / 2
        assert row.computed == pytest.approx(float(digits), abs=half_unit), item
        assert row.verdict == verdict, item


def test_the_printed_rows_and_eigenvalues_all_match(result):
    table = result.table
    cells = table[table["item"].str.contains("in row|Eigenvalue")]
    assert len(cells) > 120
    assert set(cells.verdict) == {"matches"}


def test_every_difference_has_a_reason(result):
    assert all(result.table.query("verdict in ('differs', 'close')").note)


@pytest.mark.parametrize(("year", "ratio"), [(2016, 24220 / 23565), (2021, 23644 / 22973)])
def test_own_forecasts_are_converted_to_the_papers_cases(result, year, ratio):
    rates = result.table.set_index("item").computed
    stem = f"{year} prediction beside own forecast, "
    lower, median, upper = (
        rates[f"{stem}all cases{x}"] for x in (", lower 95%", "", ", upper 95%")
    )
    assert 40 < lower < median < upper < 130
    assert np.isclose(median, ratio * rates[f"{stem}WHO's cases"])


def test_each_kind_of_figure_draws(result):
    for name in ("azizan-figure-4", "tamhaji-figure-8", "dewanti-figure-2c", "rasat-bifurcation"):
        assert result.plot(name).axes


def test_the_command(run):
    table = run("reproduce", "tamhaji", "--format", "csv").table
    assert list(table) == ["paper", "item", "printed", "computed", "verdict", "note"]
    assert "0.2781305" in run("reproduce", "tamhaji").out
    assert "Did you mean 'rasat'" in run("reproduce", "rasad").err
