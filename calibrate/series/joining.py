"""One place's facts to its series, with notes on whatever was joined or left out."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from functools import partial

import pandas as pd

from calibrate.core.errors import InputError
from calibrate.core.lists import spans
from calibrate.core.places import Place
from calibrate.series.builtin import WHERE
from calibrate.series.dataset import USUAL_START, Series
from calibrate.series.denominators import Denominator, Sources, choose
from calibrate.series.facts import UN, Fact
from calibrate.series.jumps import jumps
from calibrate.series.merging import Year, by_year, merge
from calibrate.series.mixtures import note_mixtures
from calibrate.series.notes import Notes
from calibrate.series.rates import Note, is_divided, rate_table
from calibrate.series.running import note_caveats, with_counts


class NoPopulationError(InputError):
    """A series has only counts, and nothing to divide them by."""


@dataclass(frozen=True)
class Join:
    place: Place
    sources: Sources  # this place's facts, by source in order
    population_file: list[Fact] | None  # its facts in --population FILE
    basis: str | None  # the population asked for by name
    years: range
    confirmed: Collection[int]
    inputs: pd.DataFrame
    notes: Notes

    @property
    def has_chosen_population(self) -> bool:
        return self.basis is not None or self.population_file is not None

    def series(self, name: str) -> Series | None:
        note = partial(self.notes.add, place=self.place, series=name)
        facts = [
            [f for f in source if f.series == name and f.is_tb and f.year in self.years]
            for source in self.sources
        ]
        every = [fact for source in facts for fact in source]
        if series := self._whole_years(name, facts, note):
            series = with_counts(series, every)
        note_caveats(every, series, note)
        return series

    def _whole_years(self, name: str, facts: Sources, note: Note) -> Series | None:
        known = merge(self.place, name, map(by_year, facts), self.notes)
        if not known:
            return None
        if name == "notifications" and self.has_chosen_population:
            known = {year: _without_rate(said) for year, said in known.items()}
        denominator = self._denominator(name, known)
        table = rate_table(name, known, denominator.usable, note)
        used = {year: known[year] for year in table.index}
        if not used:
            raise self._no_population(name, known, denominator)
        if left_out := known.keys() - used.keys():
            note(
                "uncovered",
                "There is no population for {years}, so those years of the {series} of {place} "
                "are left out. Give their population to use them. Denominator: {denominator}.",
                years=spans(left_out),
                denominator=denominator.describe(used) or "none",
            )
        note_mixtures(name, facts, used, denominator, note)

        words = denominator.describe(used)
        if not any(is_divided(name, said) for said in used.values()) or not words:
            words = "; ".join(filter(None, ["rates as given", words]))
        people = pd.Series(denominator.people, dtype=float, name="population")
        return Series(
            self.place.location,
            self.place.name,
            name,
            table,
            words,
            people.set_axis(people.index.astype(int).rename("year")).sort_index(),
            min([USUAL_START, *(year for year in used if used[year].origin.is_typed)]),
            any(said.where == WHERE for said in used.values()),
            self.inputs,
            self._unconfirmed(name, table, used, note),
        )

    def _denominator(self, name: str, known: dict[int, Year]) -> Denominator:
        sources = [
            [f for f in source if f.is_population and f.series in (None, name)]
            for source in self.sources
        ]
        # WHO's rates are per UN population, and another one would not give back WHO's counts.
        if all(said.origin.basis == UN and "rate" in said.values for said in known.values()):
            published = [[f for f in source if f.origin.basis] for source in sources]
            own = choose(self.place, published, UN, self.notes)
            if own.given:
                return own
        if (chosen := self.population_file) is not None:
            if not chosen or not all(fact.origin.is_projection for fact in chosen):
                sources = [[f for f in source if f.origin.is_projection] for source in sources]
            sources.append(chosen)
        return choose(self.place, sources, self.basis, self.notes)

    def _no_population(self, name: str, known: dict[int, Year], people: Denominator) -> InputError:
        covered = f" (the population covers {spans(people.usable)})" if people.usable else ""
        return NoPopulationError(
            f"{next(iter(known.values())).where}: the {name} of {self.place.name} are counts with "
            f"no {self.basis or 'population'} for any of their years{covered}. Add a population "
            "column, WHO's burden file or --population FILE, such as DOSM's table by state; for "
            "all of Malaysia, --population un or dosm."
        )

    def _unconfirmed(
        self, name: str, table: pd.DataFrame, used: dict[int, Year], note: Note
    ) -> tuple[tuple[int, str], ...]:
        stopping = []
        for jump in jumps(table, used, self.confirmed):
            note(
                "jump",
                jump.template + " Check it; --confirm {year} says that it is right.",
                **asdict(jump),
            )
            if jump.stops:
                said = jump.template.format(series=name, place=self.place.name, **asdict(jump))
                stopping.append((jump.year, said))
        return tuple(stopping)


def _without_rate(said: Year) -> Year:
    """A count alone, so that a year outside the chosen population gets no rate from another."""
    if "count" not in said.values:
        return said
    stated = {"stated": said.values["rate"]} if "rate" in said.values else {}
    return replace(said, values={"count": said.values["count"], **stated})
