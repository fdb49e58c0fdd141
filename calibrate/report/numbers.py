"""Numbers as people read them."""

import math
import re

import numpy as np
import pandas as pd

from calibrate.core.language import gettext as _
from calibrate.core.numbers import rate_format


def number(value: float) -> str:
    """Four significant figures, and every digit of a large number."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def rounded(value: float, error: float = math.inf) -> str:
    """To two significant figures, or down to the second of its error's if that is finer."""
    if not math.isfinite(value) or not 1e-7 <= abs(value) < 1e12:
        return f"{value:.2g}"
    # An error next to nothing, as of a fit to exact data, still earns only six figures.
    scale = np.clip(error if error >= 0 else math.inf, abs(value) / 1e4, abs(value))
    decimals = 1 - math.floor(math.log10(float(f"{scale:.2g}")))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def rate(value: float) -> str:
    return format(value, rate_format(value))


def chance(probability: float) -> str:
    if probability < 0.01:
        return _("under 1%")
    return _("over 99%") if probability > 0.99 else f"{probability:.0%}"


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """Every cell as text. What is missing is empty."""
    return pd.DataFrame(
        {name: [_cell(value, str(name)) for value in table[name]] for name in table}, dtype=object
    )


def _cell(value: object, column: str) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return _("yes") if value else _("no")
    if isinstance(value, int | float | np.integer):
        return f"{value:g}" if column in ("year", "origin", "time") else number(float(value))
    return str(value)


def is_numeric(cells: "pd.Series[str]") -> bool:
    """Whether a column of `readable` holds numbers or intervals, which align right."""
    return all(re.fullmatch(rf"([-+\d.,%*() e]|{_('to')}|{_('open')})*", cell) for cell in cells)
