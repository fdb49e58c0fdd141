import math

import pytest
from scipy.integrate import quad

from calibrate.api.simulate import simulate


def sir_peak(beta, gamma, s=189337, i=24220, n=232449):
    """From the first integral of SIR, with the time as a quadrature over S."""
    critical = gamma * n / beta

    def ill(left):
        return i + s - left + critical * math.log(left / s)

    return ill(critical), quad(lambda left: n / (beta * left * ill(left)), critical, s)[0]


@pytest.mark.parametrize(("time", "step"), [(365, 365), (365, 7), (1e5, 1e4)])
def test_the_peak_does_not_depend_on_the_rows(time, step):
    peaks = simulate("sir", preset="paper", time=time, step=step).peaks.set_index("compartment")
    assert tuple(peaks.loc["I"]) == pytest.approx(sir_peak(0.04857, 0.007143), rel=1e-7)
    assert (peaks.loc["S", "time"], peaks.loc["R", "time"]) == (0, time)


def test_a_sweep_of_two_parameters():
    result = simulate("sir", preset="paper", sweep={"beta": [0.05, 0.1], "gamma": [0.005, 0.01]})
    assert list(result.table) == ["time", "S", "I", "R", "beta", "gamma"]
    peaks = result.peaks.query("compartment == 'I'")
    assert len(peaks) == 4
    for run in peaks.itertuples():
        assert (run.peak, run.time) == pytest.approx(sir_peak(run.beta, run.gamma), rel=1e-7)
    assert len(result.plot().axes) == 3
    assert len(result.plot("2-I").axes) == 1


def test_a_sweep_of_a_starting_value():
    table = simulate("sir", sweep={"I": [0.1, 0.2]}).table.query("time == 0")
    assert list(table["I"]) == list(table["I(0)"]) == [0.1, 0.2]


def test_a_step_may_be_a_fraction(run):
    flags = "--preset paper --solver rk4 --step 365/364 --format csv"
    table = run("simulate", "sir", *flags.split()).table
    assert len(table) == 365
    assert table["I"].iloc[-1] == pytest.approx(25629.5, abs=0.05)


def test_the_readable_table_says_that_it_is_a_sample(run):
    out = run("simulate", "seir", "--preset", "paper").out
    assert "Showing 21 of 201 rows" in out
    assert "Peaks" in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--step 1/0", "365/364"),
        ("--sweep beta=a,b", "list of numbers"),
        ("--sweep beta=nan", "finite"),
        ("--sweep bta=1,2", "Did you mean 'beta'"),
        ("--sweep beta=1,2 --set beta=1", "both set and swept"),
        ("--sweep beta=1 --sweep gamma=1 --sweep I0=0.1", "one or two"),
    ],
)
def test_bad_input(run, flags, message):
    outcome = run("simulate", "sir", *flags.split())
    assert outcome.code == 2
    assert message in outcome.err
