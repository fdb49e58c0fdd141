"""Checks that pooled places cover their whole once: none twice, and none left out."""

import re
from collections.abc import Sequence

from calibrate.core.errors import InputError
from calibrate.core.lists import some
from calibrate.core.messages import warn
from calibrate.series import Series
from calibrate.series.cells.states import STATES, TERRITORIES, state_name, states_named

_BORNEO = frozenset({"sabah", "sarawak", "labuan"})
_REGIONS = {
    r"(peninsular|semenanjung)( malaysia)?|west malaysia|malaysia barat": STATES - _BORNEO,
    r"east malaysia|malaysia timur|borneo": _BORNEO,
}
_MANY = 8  # places, among which one with over a third of the people is suspect


def check_coverage(places: Sequence[Series]) -> None:
    owners: dict[str, str] = {}
    for place in places:
        for state in _states_of(place.place):
            if owners.setdefault(state, place.place) != place.place:
                raise InputError(
                    f"{place.place} and {owners[state]} overlap, so the total would count some "
                    "people twice. Remove a subtotal; if places came to report together, add "
                    "their earlier years together under the new name."
                )
    if len(owners) >= _MANY and (absent := STATES - TERRITORIES - owners.keys()):
        warn(
            "states_missing",
            "The data lack {places}, so the total is not Malaysia's.",
            places=some(sorted(map(state_name, absent))),
        )
    people = {place.place: place.table["population"].max() for place in places}
    largest = max(people, key=people.__getitem__)
    if len(people) >= _MANY and (share := people[largest] / sum(people.values())) > 1 / 3:
        warn(
            "large_place",
            "{place} has {share:.0%} of the people that are pooled. If it is a total or a "
            "subtotal, remove its rows, or it is counted twice.",
            place=largest,
            share=share,
        )


def _states_of(name: str) -> list[str]:
    regions = (states for form, states in _REGIONS.items() if re.fullmatch(form, name.lower()))
    return sorted(next(regions, None) or states_named(name))
