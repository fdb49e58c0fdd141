"""What a plan would change in all, as the page words it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from calibrate import Series
from calibrate.core.language import gettext as _
from calibrate.core.language import translatable
from calibrate.core.numbers import count
from calibrate.web.numbers import rate

# What a fall and a rise are called. Fewer notifications may mean only that fewer were found.
_CHANGES = {
    "cases": (translatable("cases averted"), translatable("more cases")),
    "deaths": (translatable("deaths averted"), translatable("more deaths")),
    "notifications": (translatable("fewer patients"), translatable("more patients")),
}


class Total(NamedTuple):
    outcome: str
    size: str
    what: str
    interval: str
    is_assumed: bool  # no such series was fitted, so its level comes from the priors


def totals(impact: pd.DataFrame, fitted: Sequence[Series]) -> Iterator[Total]:
    """Each outcome's change up to the last year, in the direction of its median."""
    if impact.empty:
        return
    for _index, row in impact.groupby("outcome", sort=False).tail(1).iterrows():
        is_rate = pd.isna(row["change"])
        names = ["change", "lower_95", "upper_95"]
        if is_rate:
            names = [f"change_per_100k{end}" for end in ("", "_lower_95", "_upper_95")]
        is_rise = bool(row[names[0]] > 0)
        size, *ends = (row[name] if is_rise else -row[name] for name in names)
        size, lower, upper = (rate(n) if is_rate else count(n, 2) for n in (size, *sorted(ends)))
        what = _(_CHANGES[row["outcome"]][is_rise]) + (" " + _("per 100,000")) * is_rate
        limits = _("95% interval: {lower} to {upper}", lower=lower, upper=upper)
        name = "incidence" if row["outcome"] == "cases" else row["outcome"]
        is_assumed = all(series.name != name for series in fitted)
        yield Total(row["outcome"], size, what, limits.replace("-", "−"), is_assumed)
