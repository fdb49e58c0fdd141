"""How far rates and numbers of people are rounded, alike in the report and on the page."""

import math


def rate_format(size: float) -> str:
    """For rates per 100,000 of this size."""
    return ".1f" if size >= 2 else ".2f"


def count(value: float, figures: int = 3) -> str:
    """Whole people, to so many significant figures. Blank if unknown."""
    if not math.isfinite(value):
        return ""
    digits = len(str(int(abs(value))))
    return f"{int(round(float(value), min(0, figures - digits))):,}"
