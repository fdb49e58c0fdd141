"""The running year in sentences and tables, the same in the terminal, the notebook and the page."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from calibrate.core.language import gettext as _
from calibrate.core.language import translatable
from calibrate.core.lists import some
from calibrate.core.numbers import count
from calibrate.core.terms import reworded
from calibrate.forecasting.panel import TOTAL
from calibrate.report.html import Block, Picture
from calibrate.report.views import counts, fixed, of_the_whole, span, view_of

Tables = Mapping[str, pd.DataFrame]

_GAP = 0.01  # a smaller one between provisional and final counts is not worth a sentence
_FAR = 1.5  # times the expected count
PERIODS = translatable(
    "A counted period is expected from the year's other periods and the seasonal pattern, and is "
    "unusual if it lies outside its 95% interval, as one in twenty will by chance. The periods to "
    "come share out what is yet to be reported."
)
SCORES = translatable(
    "Each past year was forecast again with its first months known. The score is relative to the "
    "same forecaster's without them. Errors are those of the median, and pro rata scales the count "
    "so far by the time elapsed."
)


def in_brief(issued: Tables) -> list[str]:
    if "running_year" not in issued:
        return []
    years = of_the_whole(issued["running_year"])
    if years["location"].nunique() > 1:
        return [_of_many(years)]
    lines = [
        _(
            "With {so_far:,.0f} {series} counted in {known}, {year} is expected to end with "
            "{cases} (95% interval {lower} to {upper}).",
            **_fields(row),
        )
        for row in years.itertuples()
    ]
    furthest = issued["running_year"].sort_values("elapsed").iloc[-1]
    if furthest["elapsed"] > years["elapsed"].max():
        also = _("That is as far as every place has counted. Counts up to {known} are used too.")
        lines.append(also.format(known=reworded(furthest["known"])))
    return [*lines, *_odd_places(issued["running_periods"])]


def _odd_places(periods: pd.DataFrame) -> Iterator[str]:
    """Among many places some periods are unusual by chance, so only those far out are named."""
    if len(of_the_whole(periods)) == len(periods):
        return
    ratios = periods["observed"] / periods["expected"]
    is_odd = periods["unusual"] & ~ratios.between(1 / _FAR, _FAR) & (periods["location"] != TOTAL)
    odd = periods[is_odd].sort_values("expected", ascending=False)
    if len(odd):
        listed = some((f"{row.location}, {_period(row)}" for row in odd.itertuples()), 3)
        yield _("Far from the place's other periods: {periods}.", periods=reworded(listed))


def _period(row: Any) -> str:
    template = _("{period} ({observed:,.0f} against {expected})")
    return template.format(
        period=reworded(row.period), observed=row.observed, expected=count(row.expected)
    )


def notes(issued: Tables) -> list[str]:
    if "running_year" not in issued:
        return []
    years = of_the_whole(issued["running_year"])
    if years["location"].nunique() > 1:
        return [_of_many(years) + _(" The table running_year has each one's count so far.")]
    periods = of_the_whole(issued["running_periods"])
    return [line for row in years.itertuples() for line in _on_year(row, periods)]


def _of_many(years: pd.DataFrame) -> str:
    shares = dict.fromkeys(f"{share:.0%}" for share in years["elapsed"].agg(["min", "max"]))
    return _(
        "In {count} places, counts for {share} of the running year update the forecast.",
        count=years["location"].nunique(),
        share=f" {_('to')} ".join(shares),
    )


def _fields(row: Any) -> dict[str, Any]:
    words = {name: reworded(str(getattr(row, name))) for name in ("series", "known", "source")}
    people = {name: count(getattr(row, name)) for name in ("from_counts", "from_years", "cases")}
    limits = {"lower": count(row.cases_lower_95), "upper": count(row.cases_upper_95)}
    return {**row._asdict(), **words, **people, **limits}


def _on_year(row: Any, periods: pd.DataFrame) -> Iterator[str]:
    fields = _fields(row)
    yield _(
        "{elapsed:.0%} of {year} is known: {so_far:,.0f} {series} in {known} ({source}). That "
        "points to {from_counts} for the year, and earlier years to {from_years}. Together they "
        "give {cases} (95% interval {lower} to {upper}), and later years move with it. Totals over "
        "years include the count so far.",
        **fields,
    )
    if row.years_learnt:
        yield _(
            "Judged by {years}, that part of the year holds {share:.1%} of its final count.",
            years=_("{count} earlier years", count=row.years_learnt)
            if row.years_learnt > 1
            else _("1 earlier year"),
            share=row.usual_share,
        )
    else:
        yield _(
            "No earlier year outside the disrupted ones has such counts, so cases are assumed to "
            "be spread evenly over the year, and the interval is wider for it."
        )
    if abs(row.reported_share - 1) > _GAP:
        yield _(
            "A year's periods have added up to {reported_share:.0%} of its final count. The "
            "forecast is of the final count, and the periods are expected as they are reported.",
            **fields,
        )
    own = periods[(periods["series"] == row.series) & periods["unusual"]]
    if len(own):
        listed = ", ".join(map(_period, own.itertuples()))
        yield _("Unusual beside the year's other periods: {periods}.", periods=listed)


def years_view(table: pd.DataFrame) -> pd.DataFrame:
    columns: dict[str, object] = {
        _("Year"): table["year"].astype(str),
        _("Known"): table["known"].map(reworded, na_action="ignore"),
        _("So far"): fixed(table["so_far"], ",.0f"),
        _("Whole year"): counts(table["cases"]),
        _("95% interval"): span(table, "cases_lower_95", "cases_upper_95", count),
        _("Without the counts"): counts(table["from_years"]),
    }
    return view_of(table, ["location", "series"], columns)


def periods_view(table: pd.DataFrame) -> pd.DataFrame:
    columns: dict[str, object] = {
        _("Period"): table["period"].map(reworded),
        _("Counted"): fixed(table["observed"], ",.0f"),
        _("Expected"): counts(table["expected"]),
        _("95% interval"): span(table, "lower_95", "upper_95", count),
        _("Unusual"): [_("yes") * unusual for unusual in table["unusual"]],
    }
    return view_of(table, ["series"], columns)


def views(issued: Tables) -> dict[str, pd.DataFrame]:
    """The year of each place and, for one place or a total, its periods, by caption."""
    if "running_year" not in issued:
        return {}
    shown = {_("The running year, in people"): years_view(issued["running_year"])}
    if (periods := of_the_whole(issued["running_periods"]))["location"].nunique() == 1:
        shown[_(PERIODS)] = periods_view(periods)
    return shown


def section(issued: Tables) -> list[Block]:
    if not (shown := views(issued)):
        return []
    picture = Picture("running_year", _("Each period's count, and what is expected of it."))
    return [notes(issued), picture, *(block for pair in shown.items() for block in pair)]


def scores_view(table: pd.DataFrame) -> pd.DataFrame:
    columns: dict[str, object] = {
        _("Model"): table["model"],
        _("Months"): table["months"],
        _("Relative score"): fixed(table["wis_ratio"], ".2f"),
        _("95% interval"): span(table, "wis_ratio_lower_95", "wis_ratio_upper_95", ".2f"),
        _("In 50%"): fixed(table["coverage_50"], ".0%"),
        _("In 95%"): fixed(table["coverage_95"], ".0%"),
        _("Error"): fixed(table["mape"] / 100, ".1%"),
        _("Without"): fixed(table["mape_without"] / 100, ".1%"),
        _("Pro rata"): fixed(table["mape_pro_rata"] / 100, ".1%"),
    }
    return view_of(table, [], columns)


def scores_section(tables: Tables) -> list[Block]:
    return [_(SCORES), scores_view(tables["running_scores"])] if "running_scores" in tables else []
