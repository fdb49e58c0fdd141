"""What a new year of data changed, against an earlier run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.core.language import gettext as _
from calibrate.core.places import MALAYSIA
from calibrate.core.terms import reworded
from calibrate.forecasting import BASELINE
from calibrate.forecasting.tables import level_of
from calibrate.inference import Estimate
from calibrate.series import Series

_KEYS = ["location", "series", "year"]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One side of the comparison."""

    series: Sequence[Series]
    estimates: Sequence[Estimate]
    forecast: pd.DataFrame
    quantiles: pd.DataFrame  # in the hubverse layout

    @property
    def rates(self) -> pd.DataFrame:
        parts = [
            s.table.reset_index().assign(location=s.location, series=s.name) for s in self.series
        ]
        return pd.concat(parts)[[*_KEYS, "per_100k"]]

    @property
    def baseline(self) -> pd.DataFrame:
        rows = self.forecast[self.forecast["scenario"] == BASELINE]
        return rows[[*_KEYS, "median", "lower_95", "upper_95"]]

    def parameters(self, modes: bool) -> pd.DataFrame:
        """Each fitted parameter's estimate, or its mode, with its standard error."""
        names = ["location", "series", "parameter", "estimate", "std_error"]
        tables = []
        for estimate in self.estimates:
            table = estimate.summary.assign(**estimate.label)[names].dropna()
            table = table.assign(estimate=estimate.mode[:, 0]) if modes else table
            # Another year moves the knots, so the steps between them are not the same steps.
            tables.append(table[~table["parameter"].isin(estimate.problem.timetable.steps)])
        return pd.concat(tables) if tables else pd.DataFrame(columns=names)


@dataclass(frozen=True, eq=False)
class Update:
    """What changed since an earlier run. Between fits by different methods, modes are compared."""

    new_years: pd.DataFrame
    revisions: pd.DataFrame
    parameter_moves: pd.DataFrame
    forecast_moves: pd.DataFrame

    @classmethod
    def between(cls, before: Snapshot, now: Snapshot) -> "Update":
        def paired(old: pd.DataFrame, new: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
            return old.merge(new, on=keys, suffixes=("_before", "_now"))

        arrived = now.rates.rename(columns={"per_100k": "observed"}).merge(
            before.baseline, on=_KEYS
        )
        arrived["percentile"] = [
            _percentile(before.quantiles, row) for __, row in arrived.iterrows()
        ]
        rates = paired(before.rates, now.rates, _KEYS)
        revised = rates[~np.isclose(rates["per_100k_before"], rates["per_100k_now"], rtol=1e-5)]
        # MCMC reports a mean and least squares a mode, and the gap between those is no movement.
        modes = len({each.method for each in (*before.estimates, *now.estimates)}) > 1
        keys = ["location", "series", "parameter"]
        moves = paired(before.parameters(modes), now.parameters(modes), keys)
        shift = moves["estimate_now"] - moves["estimate_before"]
        moves["move_in_std_errors"] = shift / moves["std_error_before"]
        forecasts = paired(before.baseline, now.baseline, _KEYS)
        forecasts["move_percent"] = 100 * (forecasts["median_now"] / forecasts["median_before"] - 1)
        return cls(arrived, revised, moves, forecasts)

    @property
    def notes(self) -> list[str]:
        lines = [_arrival(row) for __, row in self.new_years.head(10).iterrows()]
        lines = lines or [_("No new year falls within the earlier forecast.")]
        listed = "; ".join(_revision(row) for __, row in self.revisions.head(5).iterrows())
        if (more := len(self.revisions) - 5) > 0:
            listed += " " + _("and {number} more", number=more)
        lines.append(
            _("Revised past values, per 100,000: {values}.", values=listed)
            if listed
            else _("No past value was revised.")
        )
        if len(self.parameter_moves):
            lines.append(
                _(
                    "The parameter that moved most is {parameter} ({series}), from "
                    "{estimate_before:.3g} to {estimate_now:.3g}, or {move_in_std_errors:+.1f} "
                    "standard errors.",
                    **_fields(_largest(self.parameter_moves, "move_in_std_errors")),
                )
            )
        if len(self.forecast_moves):
            lines.append(
                _(
                    "The forecast moved most for {location} {series} in {year}, from "
                    "{median_before:.1f} to {median_now:.1f} ({move_percent:+.1f}%).",
                    **_fields(_largest(self.forecast_moves, "move_percent")),
                )
            )
        return lines


def _fields(row: pd.Series) -> dict[str, object]:
    place = MALAYSIA.name if row["location"] == MALAYSIA.location else row["location"]
    words = {"series": reworded(row["series"]), "location": reworded(place, ["total"])}
    return {str(name): value for name, value in row.items()} | words


def _revision(row: pd.Series) -> str:
    text = _("{location} {series} {year} from {per_100k_before:.4g} to {per_100k_now:.4g}")
    return text.format(**_fields(row))


def _largest(table: pd.DataFrame, column: str) -> pd.Series:
    return table.iloc[int(np.argmax(table[column].abs().fillna(0)))]


def _percentile(quantiles: pd.DataFrame, row: pd.Series) -> float:
    """Between 1 and 99, which are the outermost quantiles kept."""
    level = level_of(quantiles, row["location"], row["series"], row["year"], row["observed"])
    return float(np.clip(100 * level, 1, 99))


def _arrival(row: pd.Series) -> str:
    is_inside = row["lower_95"] <= row["observed"] <= row["upper_95"]
    return _(
        "{location} {series} in {year} came to {observed:.1f} per 100,000, {at} percentile "
        "{percentile:.0f} of the earlier forecast and {inside} its 95% interval of {lower_95:.1f} "
        "to {upper_95:.1f}.",
        at=_("at or beyond") if round(row["percentile"], 6) in (1, 99) else _("at"),
        inside=_("inside") if is_inside else _("outside"),
        **_fields(row),
    )
