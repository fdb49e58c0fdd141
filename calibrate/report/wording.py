"""The sentences that go with a result, the same in the terminal, the notebook and the page."""

from collections.abc import Sequence

import pandas as pd

from calibrate.forecasting import Prediction
from calibrate.forecasting.prediction import counting_error
from calibrate.inference import Estimate, Settings, residual_checks
from calibrate.inference.nuisance import shared_error
from calibrate.report.run import Run
from calibrate.series import Series

TITLES = {
    "notifications": "notified TB cases",
    "incidence": "estimated TB incidence",
    "deaths": "estimated TB deaths",
}
_METHODS = {"lsq": "least squares", "mcmc": "MCMC"}
_TESTED_HORIZON = 5
_TESTED_CASES = 300


def sources(series: Sequence[Series]) -> list[str]:
    """The series, edition and denominator that a result rests on."""
    groups: dict[tuple[str, str, str], list[Series]] = {}
    for each in series:
        groups.setdefault((each.name, each.source, each.denominator), []).append(each)
    lines = []
    for (name, source, denominator), members in groups.items():
        place = members[0].place if len(members) == 1 else f"{len(members)} places"
        years = [year for each in members for year in each.table.index]
        span = f"{min(years)}-{max(years)}"
        lines.append(
            f"Data: {place}, {name}, {span}. Source: {source}. Denominator: {denominator}."
        )
    return lines


def provenance(run: Run) -> list[str]:
    lines = sources(run.series)
    if run.model:
        together = " to all series jointly" if len(run.parts[0].data.series) > 1 else ""
        method = _METHODS[run.settings.method]
        lines.append(
            f"Model: {run.model.name}, fitted{together} by {method} with seed {run.settings.seed}."
        )
    years = {year for series in run.series for year in series.table.index}
    if run.forecaster != "naive" and (marked := sorted(years & set(run.settings.disrupted))):
        lines.append(f"Treated as disrupted, and not fitted: {_listed(marked)}.")
    return lines


def convergence(estimates: Sequence[Estimate]) -> list[str]:
    """A line for each MCMC run; among many, only for those that fell short."""
    few = len(estimates) <= 3
    return [
        f"{' '.join(each.label.values()).strip()}: {each.convergence}"
        for each in estimates
        if each.convergence and (few or each.warnings)
    ]


def findings(estimate: Estimate, r0: pd.DataFrame) -> list[str]:
    lines = [
        f"Fitted to {row.series}, R0 {row.when} is {row.r0:.3g} "
        f"(95% interval {row.lower_95:.3g} to {row.upper_95:.3g})."
        for row in r0.itertuples()
        if (row.location, row.series) == tuple(estimate.label.values())
    ]
    if lines and not estimate.convergence:
        lines.append("Intervals after least squares are approximate. --method mcmc checks them.")
    lines += map(str, residual_checks(estimate))
    if estimate.profiles is not None:
        lines.append("A profile limit is open (empty in CSV) where the data set none on that side.")
    return lines


def cautions(estimates: Sequence[Estimate]) -> list[str]:
    """The residual checks that failed."""
    checks = [check for estimate in estimates for check in residual_checks(estimate)]
    return [f"Caution about the fitted model. {check}" for check in checks if check.faults]


def chance(probability: float) -> str:
    if probability < 0.01:
        return "under 1%"
    return "over 99%" if probability > 0.99 else f"{probability:.0%}"


def headline(baselines: Sequence[Prediction]) -> list[str]:
    """The answer, in two sentences."""
    first = baselines[0]
    places = {each.series.location for each in baselines}
    if len(places) > 1:
        same = [each for each in baselines if each.series.name == first.series.name]
        falling = sum(
            b.intervals()["median"].iloc[-1] < b.series.table["per_100k"].iloc[-1] for b in same
        )
        return [
            f"These are forecasts of TB rates per 100,000 in {len(places)} places.",
            f"In {falling} of {len(same)}, {TITLES[first.series.name]} are more likely to fall "
            "than to rise.",
        ]
    rates, table = first.series.table["per_100k"], first.intervals()
    near, far = table.iloc[0], table.iloc[-1]
    lower = (first.solved_draws[-1] < rates.iloc[-1] * (1 - 1e-9)).mean()
    later = f"For {far.name} it is {_rate(far)}, and the" if len(table) > 1 else "The"
    return [
        f"The forecast rate of {TITLES[first.series.name]} in {first.series.place} for {near.name} "
        f"is {_rate(near, ' per 100,000')}.",
        f"{later} chance that it is below the {_figure(rates.iloc[-1])} of {rates.index[-1]} is "
        f"{chance(lower)}.",
    ]


def _rate(row: pd.Series, unit: str = "") -> str:
    median, lower, upper = (_figure(row[name]) for name in ("median", "lower_95", "upper_95"))
    return f"{median}{unit} (95% interval {lower} to {upper})"


def _figure(rate: float) -> str:
    return f"{rate:.1f}" if rate >= 2 else f"{rate:.2f}"


def forecast_notes(outlooks: Sequence[Sequence[Prediction]]) -> list[str]:
    lines = []
    for baseline, *scenarios in outlooks:
        series, years = baseline.series, baseline.years
        if baseline.weights:
            members = ", ".join(f"{name} {weight:.0%}" for name, weight in baseline.weights.items())
            lines.append(f"Ensemble weights for {series.name}: {members}.")
        if series.populations.reindex(years).isna().any():
            lines.append("Cases are left empty where no future population is known.")
        elif years[-1] > series.table.index[-1]:
            lines.append(
                "Cases are the rate times that year's population, projected where it is not yet "
                "known."
            )
        if counting_error(series) > _TESTED_CASES**-0.5:
            lines.append(
                f"Forecasts are untested for places with under {_TESTED_CASES} cases a year. Their "
                "intervals allow for counting error, and a zero counts as half a case."
            )
        if shared_error(series):
            lines.append(
                f"The intervals for {series.name} are for WHO's next estimate. The interval for "
                "the true rate adds WHO's own uncertainty, which is one error shared by all years."
            )
        if scenarios:
            lines.append(
                "Scenario effects rest on the model's assumptions; no backtest has tested them. "
                "Finding more cases raises notifications at first, even as incidence falls."
            )
        if scenarios or len(years) > _TESTED_HORIZON:
            lines.append("Horizons beyond five years are untested.")
    return list(dict.fromkeys(lines))


def backtest_notes(forecasts: pd.DataFrame, settings: Settings) -> list[str]:
    origins = forecasts["origin"]
    lines = [
        f"Backtest from origins {origins.min()}-{origins.max()}, up to "
        f"{forecasts['horizon'].max()} years ahead, by {_METHODS[settings.method]}. The error "
        "score is the weighted interval score of the log rate; lower is better.",
        "No forecast saw a later year, with two exceptions: constants pooled over countries, which "
        "were learnt from 2000-2024, and figures that the publishers have since revised.",
    ]
    if (forecasts["series"] != "notifications").any():
        lines.append(
            "WHO re-estimates past years in each edition, so a backtest of its estimates is on "
            "revised data."
        )
    if marked := sorted(set(settings.disrupted) & set(forecasts["year"])):
        lines.append(
            f"Disrupted years ({_listed(marked)}) are left out of training, and still scored."
        )
    fits = forecasts.drop_duplicates(["location", "series", "model", "origin"])
    if failed := fits["failed"].sum():
        lines.append(f"Failed fits: {failed}. Each is scored with naive's forecast in its place.")
    if short := (~fits["converged"]).sum():
        lines.append(
            f"MCMC has NOT CONVERGED in {short} fits. Raise --max-steps, or use --method lsq."
        )
    return lines


def _listed(years: Sequence[int]) -> str:
    return ", ".join(map(str, years))
