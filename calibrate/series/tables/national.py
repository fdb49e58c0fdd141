"""The total under Malaysia's states, which is the country's only if it covers the country."""

import re
from collections import defaultdict
from dataclasses import replace

from calibrate.core.messages import warn
from calibrate.core.places import MALAYSIA, Place
from calibrate.series.cells.places import WHOLE_NATION
from calibrate.series.cells.states import STATES, TERRITORIES
from calibrate.series.facts import Fact

_TOTAL = re.compile(rf"(grand_)?total|jumlah(_besar|_keseluruhan)?|all(_states)?|{WHOLE_NATION}")
_NATION = replace(MALAYSIA, is_aggregate=True)


def with_national_row(facts: list[Fact]) -> list[Fact]:
    places = {fact.place for fact in facts if fact.place}
    totals = {place for place in places if place.is_aggregate and _TOTAL.fullmatch(place.key)}
    states = {key for place in places if not place.is_aggregate for key in place.members}
    if states == STATES | {MALAYSIA.key} or (states == STATES and len(totals) == 1):
        _check_sum(facts, {MALAYSIA, *totals})
    if len(totals) != 1 or not states or not states <= STATES:
        return facts
    (total,) = totals
    caveat = ""
    if not states >= STATES - TERRITORIES and total.key not in ("national", "kebangsaan"):
        if not _exceeds_its_rows([fact for fact in facts if fact.measure == "count"], total.key):
            return facts
        caveat = f"are taken from the row '{total.name}', which exceeds the states that are listed"
    return [
        fact._replace(place=_NATION, caveat=fact.caveat or caveat * fact.is_tb)
        if fact.place == total
        else fact
        for fact in facts
    ]


def _check_sum(facts: list[Fact], wholes: set[Place]) -> None:
    counts = [fact for fact in facts if fact.measure == "count"]
    listed: dict[object, list[Fact]] = defaultdict(list)
    for fact in (f for f in counts if f.place and f.place not in wholes):
        listed[fact.series, fact.year].append(fact)
    for total in (fact for fact in counts if fact.place in wholes):
        parts = listed[total.series, total.year]
        states = [key for f in parts if f.place for key in f.place.members]
        added = sum(fact.value for fact in parts)
        if sorted(states) == sorted(STATES) and abs(total.value - added) > 0.01 * added:
            warn(
                "total_differs",
                "{row}: Malaysia has {total:.12g} for {year}, but its states add up to "
                "{added:.12g}. Check them.",
                row=total.where,
                total=total.value,
                year=total.year,
                added=added,
            )
            return


def _exceeds_its_rows(counts: list[Fact], key: str) -> bool:
    listed: dict[object, float] = defaultdict(float)
    for fact in counts:
        if fact.place and not fact.place.is_aggregate and fact.value >= 0:
            listed[fact.series, fact.year] += fact.value
    totals = [f for f in counts if f.place and f.place.key == key and f.value >= 0]
    return bool(totals) and all(f.value > 1.02 * listed[f.series, f.year] for f in totals)
