"""DOSM's populations of Malaysia's states, from the copy that was last fetched."""

from collections.abc import Iterator
from dataclasses import replace

from calibrate.core.errors import InputError
from calibrate.core.messages import warn
from calibrate.core.places import Place
from calibrate.series.builtin import DEFAULT_EDITION
from calibrate.series.cells.states import STATES
from calibrate.series.download import download_folder
from calibrate.series.facts import DOSM, Fact
from calibrate.series.hints import Hints
from calibrate.series.placing import ByPlace, by_place
from calibrate.series.sources import read_sources

_GROWTH_YEARS = 5
_LAST_YEAR = 2050  # as far as the national population is projected
_NO_COPY = (
    "For states, --population dosm needs DOSM's table by state, and no copy has been fetched. Run "
    "calibrate data --fetch dosm, or give the table as --population FILE."
)


def with_state_populations(
    tables: list[ByPlace], places: list[Place], basis: str | None
) -> list[ByPlace]:
    """The sources, after DOSM's table if states are to be over DOSM's population and lack it."""
    states = [place for place in places if set(place.members) <= STATES]
    keys = {key for state in states for key in state.members}
    held = (f for t in tables for place, own in t.items() if place.key in keys for f in own)
    if basis != DOSM or not states or any(fact.origin.basis == DOSM for fact in held):
        return tables
    copies = download_folder("dosm").glob("population_state_*.csv")
    newest = max(copies, key=lambda path: path.stat().st_mtime, default=None)
    if newest is None:
        if len(states) == len(places):
            raise InputError(_NO_COPY)
        warn("no_state_populations", _NO_COPY)  # the other places can still be read
        return tables
    (reading,) = read_sources([newest], None, Hints(), DEFAULT_EDITION)
    published = by_place(reading, states[0])
    warn(
        "state_populations",
        "The states' populations are DOSM's, from {file}, up to {year}. After that each is assumed "
        "to grow as it did in its last {years} years, which is not DOSM's own projection.",
        file=newest.name,
        year=max(fact.year for fact in reading.facts),
        years=_GROWTH_YEARS,
    )
    return [*tables, {place: [*own, *_projected(own)] for place, own in published.items()}]


def _projected(facts: list[Fact]) -> Iterator[Fact]:
    recent = sorted((f for f in facts if f.value > 0), key=lambda f: f.year)[-_GROWTH_YEARS - 1 :]
    if len(recent) < 2:
        return
    first, last = recent[0], recent[-1]
    growth = (last.value / first.value) ** (1 / (last.year - first.year))
    origin = replace(last.origin, label="DOSM, projected")
    for year in range(last.year + 1, _LAST_YEAR + 1):
        people = round(last.value * growth ** (year - last.year), 0)
        yield last._replace(year=year, value=people, origin=origin)
