"""Which places to read, and which place is meant where a source names none."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path

from calibrate.core.errors import InputError
from calibrate.core.lists import some
from calibrate.core.messages import warn
from calibrate.core.places import MALAYSIA, Place
from calibrate.series.cells import slug
from calibrate.series.cells.places import find_place, local_place
from calibrate.series.cells.states import state_name, states_in
from calibrate.series.facts import Fact, Reading

ALL = "all"


def places_in(facts: Iterable[Fact]) -> list[Place]:
    return list(dict.fromkeys(fact.place for fact in facts if fact.place))


def implied_place(readings: Sequence[Reading], country: str | None, *, is_malaysian: bool) -> Place:
    """The place of the sources that name none."""
    unplaced = [each for each in readings if any(fact.place is None for fact in each.facts)]
    if not unplaced:
        return MALAYSIA
    first = max(unplaced, key=lambda each: any(fact.is_tb for fact in each.facts))
    facts = [fact for reading in readings for fact in reading.facts]
    place = _likely_place(first.name, facts, country, is_malaysian)
    if first.is_malaysian and place.is_country and place != MALAYSIA:
        raise InputError(
            f"The title of {first.name} names Malaysia, so it cannot be read as {place.name}'s. "
            "Correct the title, or give --country Malaysia."
        )
    return place


def _likely_place(name: str, facts: list[Fact], country: str | None, is_malaysian: bool) -> Place:
    if country and slug(country) != ALL:
        return _match(country, places_in(facts)) or find_place(country)
    places = places_in(fact for fact in facts if fact.is_tb) or places_in(facts)
    if len(places) > 1 and MALAYSIA not in places:
        raise InputError(
            f"{name} names no place, and the other sources have several: {_listed(places)}. "
            "Say which it is with --country, or add a column of places."
        )
    if MALAYSIA not in places and (places or not is_malaysian):
        place = next(iter(places), local_place(Path(name).stem))
    elif states := states_in(name):
        raise InputError(
            f"{name} names no place inside, and would be taken for all of Malaysia, but it is "
            f"called after {state_name(states[0])}. Say which it is with --country."
        )
    else:
        place = MALAYSIA
    if places and places != [MALAYSIA]:
        warn(
            "assumed_place",
            "{file} names no place, so {place} was assumed. --country says otherwise.",
            file=name,
            place=place.name,
        )
    return place


def chosen_places(places: list[Place], country: str | None) -> list[Place]:
    if country and slug(country) == ALL:
        return [place for place in places if not place.is_aggregate] or places
    if country:
        if place := _match(country, places):
            return [place]
        raise InputError(
            f"The data has no TB figures for '{country}'.{_nearest(country, places)} "
            f"It has {_listed(places)}. Choose one with --country."
        )
    if MALAYSIA in places:
        return [MALAYSIA]
    proper = chosen_places(places, ALL)
    if len(proper) > 1:
        raise InputError(
            f"The data has {len(proper)} places: {_listed(proper)}. "
            "Choose one with --country NAME, or take them all with --country all."
        )
    return proper


def _match(wanted: str, places: list[Place]) -> Place | None:
    by_name = {slug(name): place for place in places for name in (place.name, place.location)}
    by_key = {place: place for place in places}
    return (
        by_name.get(slug(wanted))
        or by_key.get(local_place(wanted))
        or by_key.get(find_place(wanted))
    )


def _nearest(wanted: str, places: list[Place]) -> str:
    nearest = get_close_matches(wanted.title(), [place.name for place in places], n=1)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""


def _listed(places: list[Place]) -> str:
    return some((place.name for place in places), 16)
