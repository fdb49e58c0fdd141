"""That every source has something to give."""

from collections.abc import Sequence
from statistics import median

from calibrate.core.errors import InputError
from calibrate.core.lists import some, spans
from calibrate.core.messages import warn
from calibrate.core.places import MALAYSIA, Place
from calibrate.series.cells.states import STATES
from calibrate.series.facts import Fact, Reading
from calibrate.series.placing import ByPlace


def check_contents(readings: Sequence[Reading]) -> None:
    facts = [fact for reading in readings for fact in reading.facts if fact.is_tb]
    if not facts:
        raise InputError(
            f"There are no TB cases, incidence or deaths: {'; '.join(map(_contents, readings))}. "
            "Add a source that has them, such as 'malaysia', or name their column as in "
            "--column cases=HEADER."
        )
    if all(fact.fault for fact in facts):
        raise InputError(facts[0].fault)
    for reading in (reading for reading in readings if reading.is_companion):
        warn("companion", "{contents}, which no series uses.", contents=_contents(reading))


def check_national(readings: Sequence[Reading]) -> None:
    """Refuse a table that would be taken for Malaysia's, and has far too few cases to be."""
    counts = [
        [f for f in reading.facts if f.quantity == ("notifications", "count") and f.value > 0]
        for reading in readings
    ]
    known = {f.year: f.value for own in counts for f in own if f.place == MALAYSIA}
    for reading, own in zip(readings, counts, strict=True):
        shares = [f.value / known[f.year] for f in own if f.place is None and f.year in known]
        if len(shares) > 2 and max(shares) < 0.5:
            raise InputError(
                f"{reading.name} names no place, and has only {median(shares):.0%} of Malaysia's "
                "cases. If it is of a state or a district, name that with --country."
            )


def _contents(reading: Reading) -> str:
    years = spans(fact.year for fact in reading.facts if fact.is_population)
    return (
        f"{reading.name} holds {some([f'population for {years}'] * bool(years) + reading.others)}"
    )


def nothing_left(readings: Sequence[Reading], sources: Sequence[Sequence[Fact]]) -> InputError:
    facts = [fact for source in sources for fact in source if fact.is_tb]
    whole = spans(
        fact.year for fact in facts if fact.value >= 0 and fact.measure in ("count", "rate")
    )
    remedy = "Check the file, --since and --until."
    if not whole and (left_out := [fact for fact in facts if fact.caveat]):
        remedy = (
            f"In {left_out[0].where} and any like it, the figures for "
            f"{spans(fact.year for fact in left_out)} {left_out[0].caveat}. Give one row for each "
            "whole year, or every month, quarter or week of it, and correct any title, note or "
            "sheet name that says otherwise."
        )
    names = some(reading.name for reading in readings)
    return InputError(
        f"No year of {names} is left: it has whole years for {whole or 'none'}. {remedy}"
    )


def check_used(
    readings: Sequence[Reading],
    tables: Sequence[ByPlace],
    inputs: Sequence[Reading],
    places: list[Place],
) -> None:
    wanted = {key for place in places for key in (place.key, *place.members)}
    for reading, table in zip(readings, tables, strict=True):
        keys = {place.key for place in table}
        is_summed = (
            MALAYSIA.key in wanted and keys >= STATES and not any(f.is_tb for f in reading.facts)
        )
        if table and keys.isdisjoint(wanted) and not (is_summed and _lacks_people(tables)):
            warn(
                "other_places",
                "Nothing in {file} is used: it holds {places}. --country chooses the place.",
                file=reading.name,
                places=some(place.name for place in table),
            )
    for reading in inputs:
        if {fact.place for fact in reading.facts}.isdisjoint([None, *places]):
            raise InputError(
                f"{reading.name} has no inputs for {some(place.name for place in places)}. "
                "Add that place's rows, or drop it from --inputs."
            )


def _lacks_people(tables: Sequence[ByPlace]) -> bool:
    return not any(fact.is_population for table in tables for fact in table.get(MALAYSIA, []))
