"""One figure for each place and year, from months, quarters or weeks. A part year is none."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean

from calibrate.core.errors import InputError
from calibrate.core.lists import some
from calibrate.core.messages import warn
from calibrate.series.cells.periods import PART_YEAR, YEAR, Period
from calibrate.series.facts import PART_OF_YEAR, RATE_MEASURES, Fact
from calibrate.series.tables.parts import Part
from calibrate.series.tables.to_date import counts_in, stops_short, without_periods_to_come
from calibrate.series.tables.totals import NoTotalError, Totals

_UNITS = {2: "half-years", 4: "quarters", 12: "months", 52: "weeks", 365: "days", 366: "days"}


def whole_years(file: str, parts: Iterable[Part]) -> list[Fact]:
    """The facts that these parts make up, with a warning for each kind of sum."""
    alike: dict[tuple[object, ...], list[Part]] = defaultdict(list)
    for part in without_periods_to_come(list(parts)):
        alike[part.fact.key].append(part)
    totals = Totals()
    facts: list[Fact] = []
    unsummed: list[Fact] = []
    for own in alike.values():
        try:
            facts.append(_whole_year(own, totals))
        except InputError as error:
            is_rate = isinstance(error, NoTotalError) and own[0].fact.measure in RATE_MEASURES
            (unsummed if is_rate else facts).append(own[0].fact._replace(fault=str(error)))
    _report(file, totals)
    # Rates of groups are not needed beside their counts, and a running year's are not a year's.
    counted = {(f.place, f.series, f.year): f for f in facts if f.measure == "count"}
    facts += [fact for fact in unsummed if (fact.place, fact.series, fact.year) not in counted]
    running = {key for key, fact in counted.items() if fact.caveat == PART_OF_YEAR}
    return [f for f in facts if f.measure == "count" or (f.place, f.series, f.year) not in running]


def _whole_year(parts: Sequence[Part], totals: Totals) -> Fact:
    first = parts[0]
    if len(parts) == 1 and first.period == YEAR and not first.groups:
        return first.fact
    if faulty := next((part.fact for part in parts if part.fact.fault), None):
        return faulty
    if all(math.isnan(part.fact.value) for part in parts):
        return first.fact
    if len(parts) > 1 and all(map(_is_one_case, parts)):
        raise InputError(
            f"{first.fact.where} starts a list of single cases, and not of counts. Give one row "
            "for each year, with its number of cases."
        )
    by_period: dict[Period, list[Part]] = defaultdict(list)
    for part in (part for part in parts if not math.isnan(part.fact.value)):
        by_period[part.period].append(part)
    pieces = by_period.pop(PART_YEAR, [])
    values = {period: totals.of(by_period[period]) for period in sorted(by_period)}
    if first.fact.is_population:
        people = values.get(YEAR) or fmean([*values.values(), *(p.fact.value for p in pieces)])
        return first.fact._replace(value=people)
    value = _over_the_year(first, values, sum(part.fact.value for part in pieces), totals)
    fact = by_period.get(YEAR, parts)[0].fact
    caveat = PART_OF_YEAR if math.isnan(value) else ""
    return fact._replace(value=value, caveat=caveat, counts=counts_in(parts))


def _is_one_case(part: Part) -> bool:
    return part.period == PART_YEAR and part.fact.measure == "count" and part.fact.value == 1


def _over_the_year(part: Part, values: dict[Period, float], pieces: float, totals: Totals) -> float:
    by_length: dict[int, dict[int, float]] = defaultdict(dict)
    for (number, per_year), value in values.items():
        by_length[per_year][number] = value
    total = by_length.pop(1, {1: math.nan})[1]
    if not by_length:
        return total if total > pieces or not pieces else math.nan
    per_year = max(by_length)
    each = list(by_length[per_year].values())
    added = each[-1] if "cumulative" in part.kinds else math.fsum(each)
    wanted = {per_year} if "cumulative" in part.kinds else set(range(1, per_year + 1))
    is_rising = len(each) > 4 and each == sorted(each) and each[-1] > each[0] * len(each) * 0.7 > 0
    if is_rising and "cumulative" not in part.kinds and math.isnan(total):
        totals.rising.append(part)
    if not by_length[per_year].keys() >= wanted or stops_short(each):
        return total if total > added * 1.001 else math.nan  # A running total is no year either.
    if not math.isnan(total):
        if part.fact.measure == "count":
            totals.compare(part, total, added)
        return total
    unit = _UNITS[per_year]
    if part.fact.measure != "count" and not (
        "monthly" in part.kinds and part.fact.measure == "rate"
    ):
        raise NoTotalError(
            f"{part.fact.where} gives rates by {unit}, which may each be for a year or for the "
            "period alone. Give counts or, if the rates add up to the year's, put 'per month' "
            "(or week, or quarter) in their header."
        )
    if "cumulative" not in part.kinds:
        totals.summed[unit] |= {}
    return added


def _report(file: str, totals: Totals) -> None:
    for name, groups in totals.summed.items():
        what = f"{some(groups)} under '{name}'" if groups else f"The {name} of each whole year"
        warn("summed", "{file}: {parts} were summed.", file=file, parts=what)
    for part, added in totals.mismatches[:1]:
        warn(
            "total_differs",
            "{row}: the total of {total:.12g} for {year} is used, but its parts add up to "
            "{added:.12g}. Totals that differ from their parts: {count}.",
            row=part.fact.where,
            total=part.fact.value,
            year=part.fact.year,
            added=added,
            count=len(totals.mismatches),
        )
    for part in totals.rising[:1]:
        warn(
            "cumulative",
            "{row}: the counts of {year} rise all year, as running totals do. If they are such, "
            "put 'cumulative' in their header, so that they are not summed.",
            row=part.fact.where,
            year=part.fact.year,
        )
