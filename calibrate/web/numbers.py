"""Numbers as the page shows them. One that is unknown is left blank."""

import pandas as pd

from calibrate.core.numbers import rate_format


def fixed(value: float, form: str) -> str:
    return "" if pd.isna(value) else format(value, form)


def rate(value: float) -> str:
    return fixed(value, "," + rate_format(abs(value)))


def interval(lower: str, upper: str) -> str:
    return f"{lower}–{upper}" if lower and upper else ""
