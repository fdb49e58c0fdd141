"""The sentences on what changes would do, and on the change that reaches a goal."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from calibrate.core.language import gettext as _
from calibrate.core.language import translatable
from calibrate.core.numbers import count
from calibrate.core.terms import reworded
from calibrate.forecasting import Goal
from calibrate.model import JOINT
from calibrate.report.numbers import rate
from calibrate.report.views import of_one_place
from calibrate.runs.run import Run

_LEVERS = {
    "detection": translatable("how fast cases are found"),
    "beta": translatable("how fast TB spreads"),
    "interruption": translatable("loss to follow-up and failure"),
    "treatment_mortality": translatable("death on treatment"),
    "latent_treatment": translatable("preventive treatment"),
    "imported": translatable("infected arrivals"),
    "bcg_coverage": translatable("BCG at birth"),
}


def effects(run: Run) -> Iterator[str]:
    """Each scenario's cases and deaths up to the last year, for one place."""
    if (table := of_one_place(run, "impact")).empty:
        return
    totals = table[(table["outcome"] != "notifications") & (table["year"] == table["year"].max())]
    for name, rows in totals.dropna(subset="change").groupby("scenario", sort=False):
        yield _(
            "Under {scenario}, the model expects {changes} up to {year}.",
            scenario=name,
            changes=f" {_('and')} ".join(map(_effect, rows.itertuples())),
            year=rows["year"].iloc[0],
        )


def _effect(row: Any) -> str:
    text = _("{count} more {outcome}") if row.change > 0 else _("{count} fewer {outcome}")
    sign = 1 if row.change > 0 else -1
    lower, upper = map(count, sorted([sign * row.lower_95, sign * row.upper_95]))
    limits = _(" (95% interval {lower} to {upper})", lower=lower, upper=upper)
    return text.format(count=count(abs(row.change)), outcome=reworded(row.outcome)) + limits


def glossary(run: Run) -> list[str]:
    """What the parameters in the scenarios' own names are, in a programme's words."""
    model = run.explanation.model
    if not (run.plan and model and model.name in ("tb", JOINT)):
        return []
    named = [c.name for s in run.plan.scenarios for c in s.changes if c.text in s.name]
    terms = [f"{name}: {_(_LEVERS[name])}" for name in dict.fromkeys(named) if name in _LEVERS]
    return [f"({'; '.join(terms)}.)"] if terms else []


def unmeasured(run: Run) -> Iterator[str]:
    fitted = {series.name for series in run.explanation.series}
    if lacking := [name for name in ("incidence", "deaths") if name not in fitted]:
        yield _(
            "No {series} were fitted, so the level of those, and of any number averted, comes from "
            "assumptions and may be several times off.",
            series=f" {_('or')} ".join(map(reworded, lacking)),
        )


def reaching(run: Run) -> Iterator[str]:
    """What each lever can do about the plan's goal."""
    if not (goal := run.plan and run.plan.goal):
        return
    for row in run.issued["reach"].to_dict("records"):
        yield ("" if run.one_place else f"{row['location']}: ") + _on_lever(pd.Series(row), goal)
    if goal.series == "notifications":
        yield _(
            "Fewer notifications can mean only that fewer people are found. Give the change to "
            "--change to see what it does to cases and deaths."
        )


def _on_lever(row: pd.Series, goal: Goal) -> str:
    aim = _(
        "{series} of {rate:g} per 100,000 in {year}",
        series=reworded(goal.series),
        rate=goal.rate,
        year=goal.year,
    )
    said = {"lever": row["lever"], "aim": aim}
    names, form = ["change_percent", "lower_95", "upper_95"], "{:+.1f}%"
    if pd.notna(row["value"]):
        names, form = ["value", "value_lower_95", "value_upper_95"], "{:.3g}"
    if pd.isna(row[names[0]]):
        return _(
            "No change in {lever} alone, within its range, reaches {aim}: the nearest median is "
            "{rate}.",
            rate=rate(row["nearest_rate"]),
            **said,
        )
    if row[names[0]] == 0:
        return _(
            "No change in {lever} is needed for {aim}: the baseline's median is already {rate}.",
            rate=rate(row["baseline_rate"]),
            **said,
        )
    size, lower, upper = (
        _("beyond its range") if pd.isna(row[name]) else form.format(row[name]) for name in names
    )
    least, most = (upper, lower) if row[names[0]] < 0 else (lower, upper)
    return _(
        "{lever}={size} from {year} brings the median to {aim}. The 95% "
        "interval of that change runs from {least} to {most}.",
        size=size,
        year=row["first_year"],
        least=least,
        most=most,
        **said,
    )
