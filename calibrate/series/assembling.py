"""What the sources hold, to the series of the chosen places."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial

from calibrate.core.errors import InputError
from calibrate.core.lists import some
from calibrate.core.messages import warn
from calibrate.core.places import MALAYSIA, Place
from calibrate.series.builtin import built_in_inputs, built_in_population, un_path
from calibrate.series.dataset import Series
from calibrate.series.facts import DOSM, SERIES_NAMES, UN, Fact
from calibrate.series.inputs import input_table
from calibrate.series.joining import Join, NoPopulationError
from calibrate.series.ministry import (
    are_far_from_estimates,
    as_notification_rate,
    doubtful_rates,
    matching_population,
    undecided,
)
from calibrate.series.notes import Notes
from calibrate.series.placing import ByPlace, facts_of, national_population
from calibrate.series.rates import check_deaths

InputsByPlace = dict[Place | None, list[Fact]]


@dataclass(frozen=True)
class Assembly:
    tables: list[ByPlace]  # of each source
    population_file: ByPlace | None
    basis: str | None
    inputs: list[InputsByPlace]  # of each source of --inputs
    years: range
    confirmed: Collection[int]
    notes: Notes = field(default_factory=Notes)
    reread: set[int] = field(default_factory=set)  # sources whose incidence is a notification rate

    def series(self, places: list[Place], *, is_all: bool, is_named: bool) -> list[Series]:
        """Every series that can be read. With many places, a fault is only its own place's."""
        found: list[Series] = []
        faults: list[tuple[str, InputError]] = []
        for join in (self._join(place, is_named=is_named) for place in places):
            check_deaths(join.sources, partial(self.notes.add, place=join.place))
            for name in SERIES_NAMES:
                try:
                    found += filter(None, [join.series(name)])
                except InputError as fault:
                    is_spare = isinstance(fault, NoPopulationError) and _is_spare(join, name)
                    cause = fault if faults else self._with_nearest(join.place, fault)
                    if not (is_all or is_spare):
                        raise cause from None
                    faults.append((f"{join.place.location} ({name})", cause))
        if faults and not found:
            raise faults[0][1]
        if faults:
            names = some((what for what, _ in faults), 30)
            warn(
                "unreadable",
                "Left out: {series}. {cause}",
                series=names,
                cause=faults[0][1].args[0],
            )
        return found

    def _join(self, place: Place, *, is_named: bool) -> Join:
        sources = [facts_of(place, table) for table in self.tables]
        from_file = None if self.population_file is None else facts_of(place, self.population_file)
        if place == MALAYSIA:
            if self.population_file is not None:
                from_file = from_file or national_population(self.population_file)
            elif not self.basis and not any(_people(sources)):
                summed = map(national_population, self.tables)
                sources = [own + people for own, people in zip(sources, summed, strict=True)]
        sources = [self._reread(i, place, [*sources, from_file or []]) for i in range(len(sources))]
        if place == MALAYSIA and (self.basis or is_named) and not any(_people(sources, self.basis)):
            sources.insert(0, [*built_in_population(self.basis or UN), *built_in_inputs()])
        given = [table.get(None, []) + table.get(place, []) for table in self.inputs]
        inputs = input_table([*sources, *given]).loc[: self.years[-1] if self.years else 0]
        return Join(
            place, sources, from_file, self.basis, self.years, self.confirmed, inputs, self.notes
        )

    def _reread(self, index: int, place: Place, sources: list[list[Fact]]) -> list[Fact]:
        """The source, with an "incidence" that is its cases over the population read as such."""
        own, facts = sources[index], [fact for source in sources for fact in source]
        if not (rates := doubtful_rates(own, own)):
            # Without cases of its own it is judged by the other sources' cases and estimates.
            rates = doubtful_rates(own, facts)
            if not are_far_from_estimates(rates, facts):
                return own
        populations: dict[str, dict[int, float]] = defaultdict(dict)
        for fact in (f for f in facts if f.is_population and f.value > 0):
            name = fact.origin.basis or f"population in {fact.origin.label}"
            populations[name][fact.year] = fact.value
        if place == MALAYSIA:
            populations[UN] = un_path() | populations[UN]
            dosm = {fact.year: fact.value for fact in built_in_population(DOSM)}
            populations[DOSM] = dosm | populations[DOSM]
        if not populations:
            return undecided(own, rates[0][0])
        if not (matching := matching_population(rates, populations)):
            return own
        self.reread.add(index)
        self.notes.add(
            "notification_rate",
            "{source}: the 'incidence' of {place} matches its cases over the {people}, so it is "
            "read as the notification rate, and not as an estimate of all TB.",
            place,
            people=matching,
            source=rates[0][0].origin.label,
        )
        return as_notification_rate(own)

    def _with_nearest(self, place: Place, fault: InputError) -> InputError:
        """The fault, with the place that has a population and whose name is most like this one."""
        if not isinstance(fault, NoPopulationError) or place.is_country:
            return fault
        tables = [*self.tables, self.population_file or {}]
        held = (p for t in tables for p, own in t.items() if any(f.is_population for f in own))
        names = {other.name.lower(): other.name for other in held if other != place}
        for nearest in get_close_matches(place.name.lower(), names, n=1, cutoff=0.7):
            return InputError(f"{fault.args[0]} Or did you mean '{names[nearest]}'?")
        return fault


def _people(sources: list[list[Fact]], basis: str | None = None) -> Iterator[Fact]:
    facts = (fact for source in sources for fact in source if fact.is_population)
    return (f for f in facts if basis in (None, f.origin.basis) and not f.origin.is_projection)


def _is_spare(join: Join, name: str) -> bool:
    """Whether these counts only came along in a publisher's file of many indicators."""
    facts = (fact for source in join.sources for fact in source if fact.series == name)
    return not join.has_chosen_population and not any(fact.origin.is_typed for fact in facts)
