"""Azizan et al. (2022): SIR by RK4, and its predictions for 2016 and 2021."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from calibrate.analysis import Runs, run_sweep, study
from calibrate.model import load_model
from calibrate.papers.claims import (
    Claim,
    Paper,
    Plot,
    paper_model,
    printed,
    stated,
    unprinted,
)
from calibrate.papers.hindsight import hindsight
from calibrate.papers.readings import at_time, listed, peak_sizes, peak_times, rising
from calibrate.series import PER

_DAYS = 365
_PEOPLE = {2016: 30.68e6, 2021: 33.45e6}
_MINISTRY_CASES = {2015: 24220, 2016: 25739, 2020: 23644}
_ACTUAL_RATE = 81.30
# Cases on day 365, their rate, and its error in per cent.
_2016 = {"sir": ("25629", "83.54", "2.76"), "sir-demography": ("25161", "82.01", "0.87")}
_2021 = {
    "beta": {0.1: "56.26", 0.05: "74.26", 0.04857: "75.63", 0.03333: "99.51"},
    "gamma": {0.01: "36.91", 0.007143: "75.63", 0.005556: "117.05"},
}
_STOCK = "The number ill on day 365 among patients and contacts, not a year's new cases."


def recompute() -> Paper:
    runs = {name: _run(name, "paper") for name in _2016}
    sweeps = {name: _run("sir-demography", "paper-2021", name) for name in _2021}
    predictions = {2016: float(_2016["sir-demography"][1]), 2021: float(_2021["beta"][0.04857])}
    return Paper(
        "Azizan, Sathasivam, Ali, Hong and Yion (2022): SIR by the Runge-Kutta method",
        "Time is in days, N is the starting total, and births are the printed mu. The 365 printed "
        "rows span days 0 to 365, so RK4's step is 365/364. Rates are per 100,000.",
        [
            *_inputs(),
            *_for_2016(runs),
            *_for_2021(sweeps),
            *hindsight(predictions, _PEOPLE, _MINISTRY_CASES),
            *_printed_rows(runs),
        ],
        {
            "figure-4": Plot("Figure 4: SIR without demography, 2016", runs["sir"]),
            "figure-6": Plot("Figure 6: SIR with demography, 2016", runs["sir-demography"]),
            "figure-8": Plot("Figure 8: 2021, by transmission rate", sweeps["beta"]),
            "figure-9": Plot("Figure 9: 2021, by recovery rate", sweeps["gamma"]),
        },
    )


def _run(name: str, preset: str, swept: str | None = None) -> Runs:
    sweep = {swept: _2021[swept]} if swept else None
    return run_sweep(paper_model(name, preset), sweep, _DAYS, _DAYS / (_DAYS - 1), "rk4")


def _inputs() -> Iterator[Claim]:
    yield printed("Recovered in 2015: 78% success (16)", "18892", 0.78 * _MINISTRY_CASES[2015])
    yield printed("Recovered in 2020: 80% success (16)", "18915", 0.80 * _MINISTRY_CASES[2020])
    yield printed("gamma from 140 days of illness", "0.007143", 1 / 140)
    yield printed(
        "mu from 5.5 deaths per 100,000",
        "0.000055",
        5.5 / PER,
        "A yearly TB death rate, used per day.",
    )
    yield printed("People infected by a patient, read as 1 / beta", "20.6", 1 / 0.04857)
    yield unprinted("R0, sir", study(paper_model("sir")).r0)
    model = load_model("sir-demography")
    note = model.presets["paper"].analysis_note
    yield unprinted("R0, sir-demography", study(model.with_preset("paper", analysis=True)).r0, note)


def _for_2016(runs: dict[str, Runs]) -> Iterator[Claim]:
    actual, errors = _MINISTRY_CASES[2016], {}
    for name, (cases, rate, error) in _2016.items():
        ill = at_time(runs[name], "I", _DAYS)[0]
        predicted, errors[name] = ill / _PEOPLE[2016] * PER, 100 * abs(ill / actual - 1)
        yield printed(f"2016 cases, {name}", cases, ill, _STOCK)
        yield printed(f"2016 rate (15), {name}", rate, predicted, "Per 100,000 of 30.68 million.")
        off = 100 * abs(predicted / _ACTUAL_RATE - 1)
        yield printed(f"2016 error against 81.30, %, {name}", error, off)
        yield unprinted(f"2016 error against 25,739 cases, %, {name}", errors[name])
        day = peak_times(runs[name], "I")[0]
        yield stated(f"I peaks between days 90 and 120, {name}", 90 < day < 120, computed=day)
    yield printed(
        "2016 actual rate (15), Table 6",
        f"{_ACTUAL_RATE:.2f}",
        actual / _PEOPLE[2016] * PER,
        f"The printed rate implies {actual / _ACTUAL_RATE / 10:.2f} million people, whereas the "
        "predictions divide by 30.68 million.",
    )
    yield stated(
        "The model with demography is closer in 2016",
        errors["sir-demography"] < errors["sir"],
        "On one denominator, or in cases, the ranking is the reverse.",
    )


def _for_2021(sweeps: dict[str, Runs]) -> Iterator[Claim]:
    rates = {name: at_time(runs, "I", _DAYS) / _PEOPLE[2021] * PER for name, runs in sweeps.items()}
    for name, table in _2021.items():
        for (value, digits), rate in zip(table.items(), rates[name], strict=True):
            yield printed(f"2021 rate, {name} = {value:g}", digits, rate)
    why = "True of the number ill on day 365, as a faster outbreak has burnt out sooner."
    yield stated("A higher beta gives a lower 2021 rate", rising(rates["beta"]), why)
    for name, effect, sign in (("beta", "lower", -1), ("gamma", "higher", 1)):
        peaks = peak_sizes(sweeps[name], "I")
        days = listed(peak_times(sweeps[name], "I"))
        note = f"Peaks of {listed(peaks)}, on days {days}."
        yield stated(f"A lower {name} gives a {effect} peak", rising(sign * peaks), note)


def _printed_rows(runs: dict[str, Runs]) -> Iterator[Claim]:
    """The cells of the tables in Figures 5 and 7."""
    for _, row in pd.read_csv(Path(__file__).with_name("azizan_rows.csv"), dtype=str).iterrows():
        computed = runs[row["model"]].table.iloc[int(row["row"]) - 1]
        for name in "SIR":
            item = f"{name} in row {row['row']}, {row['model']}"
            yield printed(item, row[name], computed[name], routine=True)
