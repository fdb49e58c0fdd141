"""A forecast in a few plain sentences that stand alone."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from calibrate.core.language import gettext as _
from calibrate.core.numbers import count
from calibrate.forecasting import BASELINE
from calibrate.forecasting.plan import TESTED_HORIZON
from calibrate.inference.observations import has_few_cases, is_estimate
from calibrate.report import change_notes, explanations, forecast_notes, places, running_year
from calibrate.report.numbers import chance, rate
from calibrate.report.provenance import title_of
from calibrate.report.views import of_one_place
from calibrate.runs.run import Run

_MOST_CHANGES = 3


class Summary(NamedTuple):
    answer: list[str]
    trust: list[str]
    end_tb: list[str]


def summary_of(run: Run, scores: pd.DataFrame) -> Summary:
    """`scores` has the backtest's for each series, or is empty if none has been made."""
    answer = [
        *forecast_notes.headline(run),
        *running_year.in_brief(run.issued),
        *places.rising(run, briefly=True),
        *_changes(run),
        *change_notes.glossary(run),
    ]
    return Summary(answer, list(_trust(run, scores)), list(_end_tb(run)))


def _changes(run: Run) -> list[str]:
    lines = [*change_notes.effects(run), *change_notes.reaching(run)]
    if len(lines) <= _MOST_CHANGES + 1:
        return lines
    return [*lines[:_MOST_CHANGES], _("The full results have the other changes.")]


def _trust(run: Run, scores: pd.DataFrame) -> Iterator[str]:
    first = run.forecast_series[0]
    if not all(each.converged for each in run.every_estimate):
        yield _("MCMC has NOT CONVERGED, so do not rely on these intervals.")
    scores = scores.dropna(subset="wis").set_index("series") if len(scores) else scores
    yield from places.filled_in(run, lately=True)
    if first.name in scores.index:
        yield from [_("The record that follows is the total's.")] * bool(run.places)
        yield from _record(scores.iloc[list(scores.index).index(first.name)])
        for name in scores.index[scores["relative_wis_lower_95"] > 1].difference([first.name]):
            yield _("For {series}, it scored clearly worse than that.", series=title_of(name))
    else:
        yield _(
            "The 95% interval is meant to hold the outcome in 19 years out of 20, but that has not "
            "been checked on the past years of these data."
        )
    if is_estimate(first):
        yield _("These are WHO's estimates, and a later report may rewrite them.")
    if run.one_place and has_few_cases(first):
        yield _("With so few cases, much of each year's change is chance.")
    if len(run.baseline(first)) > TESTED_HORIZON:
        yield _("Horizons beyond five years are untested.")
    if run.plan and run.plan.changes_anything:
        yield _("The effects of changes rest on the model's assumptions, and are untested.")
        yield from change_notes.unmeasured(run)
    yield _(explanations.EXTENDS)


def _record(scores: pd.Series) -> Iterator[str]:
    yield _(
        "In {forecasts:,} forecasts of past years, this method missed by {error} per 100,000 on "
        "average, and its 95% interval held the outcome {coverage:.0%} of the time.",
        forecasts=int(scores["forecasts"]),
        error=rate(scores["forecast_mae"]),
        coverage=scores["coverage_95"],
    )
    if scores["relative_wis_upper_95"] < 1:
        yield _("It scored clearly better than assuming that the rate stays the same.")
    elif scores["relative_wis_lower_95"] > 1:
        yield _("It scored clearly worse than assuming that the rate stays the same.")
    elif scores["relative_wis"] < 1:
        yield _(
            "It scored better than assuming that the rate stays the same, but that may be luck."
        )
    else:
        yield _("It scored no better than assuming that the rate stays the same.")


def _end_tb(run: Run) -> Iterator[str]:
    """For each series, the next milestone and the one after it."""
    if (table := of_one_place(run, "milestones")).empty:
        return
    ahead = table[(table["scenario"] == BASELINE) & table["basis"].str.startswith("forecast")]
    for name, rows in ahead.groupby("series", sort=False):
        if name == "deaths":
            nearest = _(
                "The End TB milestone for {year} is {target} deaths, {cut}% fewer than in 2015. "
                "The forecast is {median}, and the chance of meeting it is {chance}."
            )
        else:
            nearest = _(
                "The End TB milestone for {year} is an incidence of {target} per 100,000, {cut}% "
                "below that of 2015. The forecast is {median}, and the chance of meeting it is "
                "{chance}."
            )
        later = _(
            "The milestone for {year}, beyond the tested years, is {target}, and its chance is "
            "{chance}."
        )
        pairs = zip((nearest, later), rows.iterrows(), strict=False)
        yield " ".join(text.format(**_milestone(row)) for text, (__, row) in pairs)


def _milestone(row: pd.Series) -> dict[str, object]:
    if row["series"] == "deaths":
        target, median = count(row["target_count"]), count(row["count"])
    else:
        target, median = rate(row["target"]), rate(row["rate"])
    said = {"year": row["year"], "cut": row["reduction_percent"]}
    return said | {"target": target, "median": median, "chance": chance(row["probability"])}
