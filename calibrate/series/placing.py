"""Each source's facts by place, with populations added up for places that report together."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from calibrate.core.lists import some
from calibrate.core.places import MALAYSIA, Place
from calibrate.series.account import Item
from calibrate.series.cells.meanings import INCIDENCE
from calibrate.series.cells.states import STATES
from calibrate.series.facts import SERIES_NAMES, Fact, Reading

ByPlace = dict[Place, list[Fact]]
_FIRST_COUNTED = {"labuan": 1991, "putrajaya": 2010}  # DOSM counts them in their states before


def by_place(reading: Reading, implied: Place) -> ByPlace:
    table: ByPlace = defaultdict(list)
    for fact in reading.facts:
        table[fact.place or implied].append(fact if fact.place else fact._replace(place=implied))
    return dict(table)


def facts_of(place: Place, table: ByPlace) -> list[Fact]:
    """The place's facts. States that report together have the sum of their populations."""
    own = table.get(place, [])
    if len(place.members) == 1 or any(fact.is_population for fact in own):
        return own
    return own + _added(place, place.members, table)


def national_population(table: ByPlace) -> list[Fact]:
    """Malaysia's population, in the years for which the table has every state's."""
    return _added(MALAYSIA, STATES, table)


def with_national_counts(table: ByPlace) -> ByPlace:
    """The table with Malaysia's counts, in the years for which it has every state's."""
    counts = [
        fact._replace(caveat=fact.caveat or "are the sum of its states'")
        for name in SERIES_NAMES
        for fact in _added(MALAYSIA, STATES, table, (name, "count"))
    ]
    return table | {MALAYSIA: table.get(MALAYSIA, []) + counts} if counts else table


def _added(
    place: Place,
    states: Collection[str],
    table: ByPlace,
    quantity: tuple[str | None, str] = (None, "population"),
) -> list[Fact]:
    years: dict[int, dict[Place, Fact]] = defaultdict(dict)
    for part, facts in table.items():
        if set(part.members) <= set(states):
            for fact in (f for f in facts if f.quantity == quantity):
                years[fact.year][part] = fact
    added = []
    for year, parts in years.items():
        listed = [state for part in parts for state in part.members]
        needed = {s for s in states if place != MALAYSIA or year >= _FIRST_COUNTED.get(s, 0)}
        if len(listed) == len(set(listed)) and needed <= set(listed):
            first = max(parts.values(), key=lambda fact: (fact.fault, fact.caveat))
            people = math.fsum(fact.value for fact in parts.values())
            added.append(first._replace(place=place, value=people))
    return added


def placed_account(
    readings: Sequence[Reading], places: list[Place], implied: Place, reread: Collection[int]
) -> Iterator[Item]:
    """Each source's account, with the places that its figures served."""
    for index, reading in enumerate(readings):
        held = {fact.place or implied for fact in reading.facts}
        served = some((place.name for place in places if place in held), 3)
        for item in reading.account:
            if index in reread and item.read_as == INCIDENCE.name:
                item = item._replace(
                    read_as="notifications (rate), as it equals cases / population"
                )
            yield item._replace(place=item.place or served) if item.unit else item
        if any(fact.place is None and not fact.is_input for fact in reading.facts):
            is_file = implied.name == Path(reading.name).stem
            read_as = "called after the file" if is_file else "assumed"
            yield Item(reading.name, "place", "(no column)", read_as, place=implied.name)
