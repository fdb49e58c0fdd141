"""A year's parts as counts since 1 January. What cannot be placed in the year is not used."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, count, takewhile

from calibrate.core.errors import InputError
from calibrate.series.cells.periods import PART_YEAR, YEAR, Period
from calibrate.series.counts import Counts
from calibrate.series.tables.parts import Part
from calibrate.series.tables.totals import Totals

_NEVER_ZERO = 20  # expected cases, in the periods that a running year has filled with zeros


def without_periods_to_come(parts: Sequence[Part]) -> list[Part]:
    """Without the zeros that end a year in every place. A small place's own would prove nothing."""
    sums: dict[object, dict[int, float]] = defaultdict(lambda: defaultdict(float))

    def year_of(part: Part) -> object:
        return part.fact.quantity, part.fact.year, part.period.per_year

    for part in parts:
        if part.fact.measure == "count" and part.period.per_year > 1 and part.fact.value >= 0:
            sums[year_of(part)][part.period.number] += part.fact.value
    last = {
        year: max(number for number, cases in own.items() if cases)
        for year, own in sums.items()
        if stops_short([own[number] for number in sorted(own)])
    }
    return [p for p in parts if not last or p.period.number <= last.get(year_of(p), math.inf)]


def counts_in(parts: Sequence[Part]) -> Counts | None:
    """The counts of one place and year, by its finest periods or else by its counts to date."""
    given = [p for p in parts if p.period != YEAR and not math.isnan(p.fact.value)]
    if not given or given[0].fact.measure != "count":
        return None
    regular = [(p.cutoff or p.period, p) for p in given if p.period != PART_YEAR]
    dated = regular or [(part.cutoff, part) for part in given if part.cutoff]
    kinds = {not regular or "cumulative" in part.kinds for _, part in dated}
    if len(kinds) != 1:
        return None
    per_year = max(period.per_year for period, _ in dated)
    alike: dict[Period, list[Part]] = defaultdict(list)
    for period, part in dated:
        alike[period].append(part)
    try:
        values = {p.number: Totals().of(own) for p, own in alike.items() if p.per_year == per_year}
    except InputError:
        return None
    return as_counts(values, per_year, given[0].fact.origin.label, is_cumulative=kinds.pop())


def as_counts(
    values: Mapping[int, float], per_year: int, source: str, *, is_cumulative: bool = False
) -> Counts | None:
    """From each period's value. Those after a missing one cannot be summed from 1 January."""
    periods = sorted(values) if is_cumulative else list(takewhile(values.__contains__, count(1)))
    each = [values[period] for period in periods]
    if each and stops_short(each):
        each = each[: max(index for index, value in enumerate(each) if value) + 1]
    to_date = each if is_cumulative else list(accumulate(each))
    if not each or to_date != sorted(to_date):
        return None
    has_gap = any(value for period, value in values.items() if period > periods[-1])
    known = tuple(periods[: len(each)])
    return Counts(per_year, known, tuple(to_date), source, has_gap, len(known) < len(periods))


def stops_short(counts: list[float]) -> bool:
    """Whether the last periods are zero only because they are yet to come."""
    known = max((index + 1 for index, count in enumerate(counts) if count), default=len(counts))
    return sum(counts) / known * (len(counts) - known) > _NEVER_ZERO
