"""The sentences that go with a forecast, the same in the terminal, the notebook and the page."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from calibrate.core.language import gettext as _
from calibrate.core.lists import some, spans
from calibrate.core.numbers import count
from calibrate.core.terms import reworded
from calibrate.forecasting import BASELINE
from calibrate.forecasting.milestones import REDUCTIONS, REFERENCE_YEAR, has_milestones
from calibrate.forecasting.plan import TESTED_HORIZON
from calibrate.forecasting.tables import level_of
from calibrate.inference.observations import (
    FEW_CASES,
    half_a_case,
    has_few_cases,
    is_estimate,
    shared_error,
)
from calibrate.report.numbers import chance, rate
from calibrate.report.provenance import place_of, title_of
from calibrate.report.views import of_one_place
from calibrate.runs.run import Run
from calibrate.series import Series


def headline(run: Run) -> list[str]:
    """The answer, in two sentences."""
    first, *others = run.forecast_series
    title = title_of(first.name)
    if not run.one_place:
        same = [each for each in (first, *others) if each.name == first.name]
        falling = sum(run.baseline(each)["median"].iloc[-1] < _last(each) for each in same)
        return [
            _("These are forecasts of TB rates per 100,000 in {count} places.", count=len(same)),
            _(
                "In {count} of them, {series} are more likely to fall than to rise.",
                count=falling,
                series=title,
            ),
        ]
    table = run.baseline(first)
    near, far = table.iloc[0], table.iloc[-1]
    opening = _(
        "The forecast rate of {series} in {place} for {year} is {median} per 100,000 (95% interval "
        "{lower} to {upper}).",
        series=title,
        place=place_of(first),
        **_figures(near),
    )
    odds = _against_the_last(run, first, far["year"])
    if len(table) == 1:
        return [
            opening,
            _("The chance that it is {side} the {rate} of {last} is {chance}.", **odds),
        ]
    later = _(
        "For {year} it is {median} (95% interval {lower} to {upper}), and the chance that it is "
        "{side} the {rate} of {last} is {chance}.",
        **_figures(far),
        **odds,
    )
    return [opening, later]


def _against_the_last(run: Run, series: Series, year: int) -> dict[str, object]:
    last = _last(series)
    level = partial(level_of, run.issued["hubverse"], series.location, series.name, year)
    figure = {"rate": rate(last), "last": series.table.index[-1]}
    if not last:
        return figure | {"side": _("above"), "chance": chance(1 - level(0))}
    # A forecast count is spread over the unit about it, and the same count again is no fall.
    tie = half_a_case(series) if _is_drawn_as_counts(run, series) else 0
    return figure | {"side": _("below"), "chance": chance(level(np.nextafter(last - tie, 0)))}


def _is_drawn_as_counts(run: Run, series: Series) -> bool:
    counting = run.settings.rule(series.name).counting_of(series)
    return bool(counting) and run.forecaster.uses_learnt_errors(series)


def _last(series: Series) -> float:
    return float(series.table["per_100k"].iloc[-1])


def _figures(row: pd.Series) -> dict[str, object]:
    median, lower, upper = (rate(row[name]) for name in ("median", "lower_95", "upper_95"))
    return {"year": row["year"], "median": median, "lower": lower, "upper": upper}


def notes(run: Run) -> list[str]:
    lines = [line for series in run.forecast_series for line in _on_series(run, series)]
    lines += overtaking(run)
    lines += [
        _(
            "There are no End TB milestones for {series}, which need its figure for {year}{more}.",
            series=reworded(series.name),
            year=REFERENCE_YEAR,
            more=_(" and a population") * (series.name == "deaths"),
        )
        for series in run.every_series
        if run.one_place and series.name in REDUCTIONS and not has_milestones(series)
    ]
    if run.plan and run.plan.changes_anything and (model := run.explanation.model):
        lines.append(
            _(
                "The effects of changes come from {model}, and rest on its assumptions; no "
                "backtest has tested them. Finding more cases raises notifications at first, even "
                "as incidence falls, and those who survive treatment can later relapse.",
                model=model.name,
            )
        )
    return list(dict.fromkeys(lines))


def overtaking(run: Run) -> Iterator[str]:
    """Each series is forecast on its own, so the two can cross where the epidemic's cannot."""
    table = run.issued["forecast"]
    table = table[table["scenario"] == BASELINE]
    medians = table.pivot_table("median", ["location", "year"], "series")
    if {"notifications", "incidence"} <= set(medians):
        above = medians[medians["notifications"] > medians["incidence"]].reset_index()
        if len(above):
            first = above.groupby("location")["year"].min().items()
            where = some(_("{place} from {year}", place=place, year=year) for place, year in first)
            yield _(
                "Caution: notifications are forecast to overtake incidence ({where}). Each series "
                "is extended on its own, and more people cannot go on being notified than fall "
                "ill, so one of the two trends will bend.",
                where=reworded(where),
            )


def patients(run: Run) -> list[str]:
    """The people to treat over the horizon, for one place."""
    if (table := of_one_place(run, "patients")).empty:
        return []
    rows = table[table["scenario"] == BASELINE]
    total, lower, upper = (
        count(rows[name].iloc[-1]) for name in ("patients", "lower_95", "upper_95")
    )
    return [
        _(
            "About {total} people will start treatment in {years} (95% interval {lower} to "
            "{upper}).",
            total=total,
            years=spans(rows["year"]),
            lower=lower,
            upper=upper,
        )
    ]


def _on_series(run: Run, series: Series) -> Iterator[str]:
    table, weights = run.baseline(series), run.issued.get("weights", pd.DataFrame())
    if len(weights):
        own = weights[weights["series"] == series.name]
        members = ", ".join(f"{row.member} {row.weight:.0%}" for row in own.itertuples())
        yield _(
            "Ensemble weights for {series}: {members}.",
            series=reworded(series.name),
            members=members,
        )
    if table["cases"].isna().any():
        yield _(
            "Cases are left empty where no future population is known. Totals over years assume "
            "that a known population goes on growing as it lately has."
        )
    elif series.populations.reindex(table["year"]).isna().any():
        yield _("Cases assume that the population goes on growing as it lately has.")
    else:
        yield _("Cases are the rate times that year's population, projected if not yet known.")
    if has_few_cases(series):
        yield on_few_cases(run, series)
    if is_estimate(series):
        yield from _on_estimates(run, series)
    if len(table) > TESTED_HORIZON:
        yield _("Horizons beyond five years are untested.")


def on_few_cases(run: Run, series: Series) -> str:
    if _is_drawn_as_counts(run, series):
        return _(
            "With under {few} cases a year, much of each year's change is chance. The "
            "forecast starts from the rate that underlies the counts, and its intervals are for "
            "the count itself, which can be zero.",
            few=FEW_CASES,
        )
    return _(
        "With under {few} cases a year, much of each year's change is chance, and this "
        "forecast is untested for so few. A new fit of the ensemble allows for it.",
        few=FEW_CASES,
    )


def _on_estimates(run: Run, series: Series) -> Iterator[str]:
    name = reworded(series.name)
    if run.forecaster.revision(series, run.settings):
        cancels = _(" End TB compares two years of one edition, so its chances leave that out.")
        yield _(
            "The intervals for {series} are for WHO's next estimate: they allow for a later "
            "edition rescaling the whole series.",
            series=name,
        ) + cancels * has_milestones(series)
    else:
        yield _(
            "The intervals for {series} extend this edition's figures. They leave out WHO's "
            "revisions, so a later edition may fall well outside them.",
            series=name,
        )
    if shared_error(series):
        yield _(
            "The interval for the true rate adds WHO's own uncertainty, which is one error shared "
            "by all years."
        )
