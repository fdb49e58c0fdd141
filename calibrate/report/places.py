"""What is said of pooled places, the same in the terminal, the notebook and the page."""

from collections.abc import Iterator

import pandas as pd

from calibrate.core.language import gettext as _
from calibrate.core.language import translatable
from calibrate.core.lists import some, spans
from calibrate.core.numbers import count
from calibrate.core.terms import reworded
from calibrate.evaluation.rising import FALSE_ALARM
from calibrate.forecasting import BASELINE
from calibrate.forecasting.panel import TOTAL, panels
from calibrate.report.html import Block, Picture
from calibrate.report.numbers import rate
from calibrate.report.provenance import title_of
from calibrate.runs.run import Run

_NOTABLE_GAP = 0.02
_POOLED = translatable(
    "The model forecasts the total, and each place follows it as far as its own counts do not show "
    "otherwise. In every draw the total is the sum of the places. Its intervals are narrower than "
    "a country's if it has lately been steadier, and then leave little room for a shock such as "
    "COVID-19."
)
_POPULATIONS = translatable(
    "Where a place's future population is not given, it is assumed to grow as in its last five "
    "years."
)
_BACKTEST = translatable(
    "Each forecaster forecasts the total, which is then shared out among the places. Only naive "
    "and 'trend alone' take each place on its own. Overall scores are the places', without the "
    "total, and only the total has a fit to all the years."
)


def section(run: Run) -> list[Block]:
    if not run.places:
        return []
    caption = _("Each place on its own scale, from the highest rate to the lowest.")
    return [*rankings(run), *rising(run), Picture("places", caption, wide=True), notes(run)]


def _by_series(run: Run) -> Iterator[tuple[str, pd.DataFrame]]:
    if run.places:
        for name, rows in run.issued["places"].groupby("series", sort=False):
            yield title_of(name), rows


def rankings(run: Run) -> Iterator[str | pd.DataFrame]:
    """A caption and a table for each series."""
    for title, rows in _by_series(run):
        yield _(
            "Places by their forecast rate of {series} in {year}:",
            series=title,
            year=rows["year"].iloc[0],
        )
        trends = rows[["trend_percent", "trend_lower_95", "trend_upper_95"]].to_numpy()
        trend = f"{{:+.1f}}% ({{:+.1f}} {_('to')} {{:+.1f}})"
        yield pd.DataFrame(
            {
                _("Place"): rows["location"],
                _("Rank"): rows["rank"],
                _("Median"): rows["median"].map(rate),
                _("95% interval"): rows["lower_95"].map(rate) + "-" + rows["upper_95"].map(rate),
                _("Cases"): rows["cases"].map(count),
                _("Yearly change since {year} (95%)", year=rows["trend_since"].iloc[0]): [
                    "" if pd.isna(each[0]) else trend.format(*each) for each in trends
                ],
                _("Rising beyond chance"): [_("yes") * bool(each) for each in rows["rising"]],
            }
        )


def rising(run: Run, briefly: bool = False) -> Iterator[str]:
    for title, rows in _by_series(run):
        tested, found = rows["p_value"].count(), rows["location"][rows["rising"].astype(bool)]
        finding = _(
            "Since {year}, the rate of {series} has risen beyond chance in {places}.",
            year=rows["trend_since"].iloc[0],
            series=title,
            places=reworded(some(found, 8 if briefly else 30)) or _("no place"),
        )
        test = _(
            " The test allows for looking at {count} places: if every rate were level, its chance "
            "of naming any would be {level:.0%} or less.",
            count=tested,
            level=FALSE_ALARM,
        )
        untested = _(" The other {count} have too few years or cases.", count=len(rows) - tested)
        caveat = "" if len(found) else _(" A small place can rise without its counts showing it.")
        yield finding + ("" if briefly else test + untested * bool(tested < len(rows))) + caveat


def notes(run: Run) -> list[str]:
    if not run.places:
        return []
    lines = [_(_POOLED), _(_POPULATIONS), *filled_in(run), *_on_sums(run), *_on_national_rows(run)]
    if run.plan and run.plan.changes_anything:
        lines.append(
            _(
                "A change is assumed to do to a place, in proportion, what it would do to the "
                "whole, and nothing to its neighbours."
            )
        )
    return lines


def of_backtest(forecasts: pd.DataFrame) -> list[str]:
    return [_(_BACKTEST)] * bool((forecasts["location"] == TOTAL).any())


def filled_in(run: Run, lately: bool = False) -> Iterator[str]:
    """The years of the total, or only its last, in which some places did not report."""
    for panel in panels(run.places).values():
        years = panel.whole.table.index[-1 if lately else 0 :]
        missing = {place.place: years.difference(place.table.index) for place in panel.places}
        if gapped := [name for name, own in missing.items() if len(own)]:
            yield _(
                "The total for {years} is partly filled in, as figures are missing for {places}.",
                years=spans(year for own in missing.values() for year in own),
                places=reworded(some(gapped)),
            )


def _on_sums(run: Run) -> Iterator[str]:
    table = run.issued["forecast"]
    table = table[table["scenario"] == BASELINE]
    cases = table.groupby([table["location"] == TOTAL, "series", "year"])["cases"].sum()
    if (gap := (cases[False] / cases[True] - 1).abs().max()) > _NOTABLE_GAP:
        yield _(
            "The places' medians add up to as much as {gap:.0%} away from the total's, because "
            "their forecasts are skewed. Plan the whole from the total.",
            gap=gap,
        )


def _on_national_rows(run: Run) -> Iterator[str]:
    if len(table := run.issued.get("national", pd.DataFrame())):
        for (location, name), rows in table.groupby(["location", "series"]):
            gap = rows["difference_percent"].abs().max()
            yield _(
                "The data's own row {place} is not pooled. In {years} it {compares} the sum of the "
                "{series} that the places reported.",
                place=location,
                years=spans(rows["year"]),
                compares=_("differs by up to {gap:.1f}% from", gap=gap)
                if gap >= 0.05
                else _("equals"),
                series=reworded(str(name)),
            )
