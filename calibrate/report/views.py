"""Tables rearranged for people: plain headings, and each interval in one cell."""

from collections.abc import Callable

import pandas as pd

from calibrate.core.language import gettext as _
from calibrate.core.language import translatable
from calibrate.core.numbers import count, rate_format
from calibrate.core.terms import reworded
from calibrate.forecasting import BASELINE
from calibrate.forecasting.panel import TOTAL
from calibrate.report.numbers import chance
from calibrate.report.provenance import title_of
from calibrate.runs.run import Run

Form = str | Callable[[float], str]

_KEYS = {
    "location": translatable("Location"),
    "series": translatable("Series"),
    "scenario": translatable("Scenario"),
    "horizon": translatable("Horizon"),
}
_MOST_YEARS = 6  # in the short table


def span(
    table: pd.DataFrame, lower: str, upper: str, form: Form, worded: bool = False
) -> list[str]:
    joint = f" {_('to')} " if worded or (table[lower] < 0).any() else "-"
    return [
        f"{low or _('none')}{joint}{high or _('none')}" if low or high else ""
        for low, high in zip(fixed(table[lower], form), fixed(table[upper], form), strict=True)
    ]


def fixed(values: "pd.Series[float]", form: Form) -> list[str]:
    text = f"{{:{form}}}".format if isinstance(form, str) else form
    return ["" if pd.isna(value) else text(value) for value in values]


def counts(values: "pd.Series[float]") -> list[str]:
    return fixed(values, count)


def view_of(table: pd.DataFrame, keys: list[str], columns: dict[str, object]) -> pd.DataFrame:
    """Keys that vary come first, and a column with nothing in it is dropped."""
    varying = {
        _(_KEYS[key]): table[key].map(reworded if key == "series" else _unless_the_users)
        for key in keys
        if key in table and table[key].nunique() > 1
    }
    view = pd.DataFrame(varying | columns, index=table.index)
    return view.loc[:, (view.notna() & (view != "")).any()]


def _unless_the_users(name: object) -> object:
    return reworded(str(name)) if name in (TOTAL, BASELINE) else name


def of_the_whole(table: pd.DataFrame) -> pd.DataFrame:
    """The total's rows where places are pooled, and otherwise all."""
    is_total = table["location"] == TOTAL
    return table[is_total] if is_total.any() else table


def of_one_place(run: Run, name: str) -> pd.DataFrame:
    """An issued table's rows for the run's one place or pooled total. Many places have none."""
    table = run.issued.get(name, pd.DataFrame())
    if not run.one_place or table.empty:
        return pd.DataFrame()
    return table[table["location"] == run.series[0].location]


def by_series(
    table: pd.DataFrame, view: Callable[[pd.DataFrame], pd.DataFrame]
) -> list[str | pd.DataFrame]:
    """A caption and a view for each series."""
    blocks: list[str | pd.DataFrame] = []
    for name, rows in table.groupby("series", sort=False):
        blocks += [_("For {series}:", series=title_of(name)), view(rows)]
    return blocks


def _rates(table: pd.DataFrame) -> str:
    return rate_format(table["median"].min())


def _people(table: pd.DataFrame) -> str:
    return _("Deaths") if (table["series"] == "deaths").all() else _("Cases")


def forecast_view(table: pd.DataFrame, widths: tuple[int, ...] = (95, 80, 50)) -> pd.DataFrame:
    form = _rates(table)
    columns: dict[str, object] = {
        _("Year"): table["year"].astype(str),
        _("Median"): fixed(table["median"], form),
    }
    for width in widths:
        heading = _("{width}% interval", width=width)
        columns[heading] = span(table, f"lower_{width}", f"upper_{width}", form)
    if "true_lower_95" in table:
        columns[_("True rate, 95%")] = span(table, "true_lower_95", "true_upper_95", form)
    columns[_people(table)] = counts(table["cases"])
    return view_of(table, ["location", "series", "scenario"], columns)


def short_view(table: pd.DataFrame) -> pd.DataFrame:
    """One place's baseline in a few rows, with the series side by side."""
    table, columns = table[table["scenario"] == BASELINE], {}
    for name, rows in table.groupby("series", sort=False):
        form, years = _rates(rows), rows["year"]
        cells = fixed(rows["median"], form), span(rows, "lower_95", "upper_95", form)
        heading = _("Rate of {series} per 100,000 (95% interval)", series=title_of(name))
        columns[heading] = pd.Series(list(map("{} ({})".format, *cells)), years)
        if len(columns) == 1 and rows["cases"].notna().any():
            columns[_people(rows)] = pd.Series(counts(rows["cases"]), years)
    view = pd.DataFrame(columns)
    if len(view) > _MOST_YEARS:  # the next years, those of the milestones, and the last
        later = [year for year in view.index[2:-1] if year % 5 == 0][: _MOST_YEARS - 3]
        view = view.loc[[*view.index[:2], *later, view.index[-1]]]
    return view.rename(index=str).rename_axis(_("Year")).reset_index()


def impact_view(table: pd.DataFrame) -> pd.DataFrame:
    """The totals to the last year, where a change acts. Only cases and deaths are ever averted."""
    table = table.groupby(["location", "scenario", "outcome"], sort=False).tail(1)
    per_100k, names = table["change"].isna().any(), ["change", "lower_95", "upper_95"]
    if per_100k:
        names = [f"change_per_100k{end}" for end in ("", "_lower_95", "_upper_95")]
    if (is_moved := table[names].ne(0).any(axis="columns")).any():
        table = table[table["location"].isin(table["location"][is_moved])]
    size: Callable[[float], str] = "{:.1f}".format if per_100k else count

    def signed(change: float) -> str:
        return ("-" if change < 0 else "+") + size(abs(change))

    def reading(outcome: str, change: float) -> str:
        if change > 0:
            return _("{count} more", count=size(change))
        text = _("{count} fewer") if outcome == "notifications" else _("{count} averted")
        return text.format(count=size(-change)) if change else _("no change")

    columns: dict[str, object] = {
        _("Scenario"): table["scenario"],
        _("Up to"): table["year"].astype(str),
        _("Outcome"): table["outcome"].map(reworded),
        _("Change per 100,000") if per_100k else _("Change"): fixed(table[names[0]], signed),
        _("95% interval"): span(table, names[1], names[2], signed, worded=True),
        _("That is"): list(map(reading, table["outcome"], table[names[0]])),
    }
    return view_of(table, ["location"], columns)


def milestones_view(table: pd.DataFrame) -> pd.DataFrame:
    """For one series: incidence as a rate, and deaths as a number."""
    past = {"met": _("met"), "missed": _("missed")}
    table = table[~table["basis"].isin(past) | ~table.duplicated(["location", "year"])]
    chances = [
        past.get(basis) or chance(probability)
        for basis, probability in zip(table["basis"], table["probability"], strict=True)
    ]
    is_count = (table["series"] == "deaths").all()
    target, value = ("target_count", "count") if is_count else ("target", "rate")
    form: Form = count if is_count else ".1f"
    columns: dict[str, object] = {
        _("Year"): [
            f"{year}{'*' * ('beyond' in basis)}"
            for year, basis in zip(table["year"], table["basis"], strict=True)
        ],
        _("Cut from 2015"): fixed(table["reduction_percent"] / 100, ".0%"),
        _("Target deaths") if is_count else _("Target rate"): fixed(table[target], form),
        _("Data or median"): fixed(table[value], form),
        _("Chance"): chances,
        _("Yearly fall needed"): fixed(table["needed_decline_percent"] / 100, ".1%"),
    }
    return view_of(table, ["location", "scenario"], columns)


def scores_view(table: pd.DataFrame) -> pd.DataFrame:
    columns: dict[str, object] = {
        _("Model"): table["model"],
        _("Score"): fixed(table["wis"], ".3f"),
        _("Relative to naive"): fixed(table["relative_wis"], ".2f"),
        _("95% interval"): span(table, "relative_wis_lower_95", "relative_wis_upper_95", ".2f"),
        _("In 50%"): fixed(table["coverage_50"], ".0%"),
        _("In 95%"): fixed(table["coverage_95"], ".0%"),
        "MAE": fixed(table["forecast_mae"], ".2f"),
        _("Curve MAPE"): fixed(table["curve_mape"] / 100, ".1%") if "curve_mape" in table else "",
        _("Failed fits"): table["failed"] if table["failed"].any() else "",
    }
    return view_of(table, ["location", "series", "horizon"], columns)


def horizons_view(by_horizon: pd.DataFrame, order: "pd.Series[str]") -> pd.DataFrame:
    """For each horizon, the relative score and the share inside the 95% interval."""
    cells = [
        f"{score:.2f} ({share:.0%})" if pd.notna(score) else ""
        for score, share in zip(by_horizon["relative_wis"], by_horizon["coverage_95"], strict=True)
    ]
    wide = (
        by_horizon.assign(cell=cells)
        .pivot_table("cell", "model", "horizon", aggfunc="first")
        .reindex(order)
        .rename(columns=lambda horizon: _("Year {horizon}", horizon=horizon))
    )
    return wide.rename_axis(_("Model")).reset_index()
