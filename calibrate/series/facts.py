"""Single published numbers, each with where it came from."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from calibrate.core.places import Place
from calibrate.series.account import Item
from calibrate.series.counts import Counts

SERIES_NAMES = ("notifications", "incidence", "deaths")
PER = 100_000
RATE_MEASURES = ("rate", "lower", "upper")
PART_OF_YEAR = "cover only part of the year, and are left out"
UN, DOSM, WORLD_BANK = "UN population", "DOSM population", "World Bank population"
OWN_TABLE = "population table"
INPUT = "input"  # in place of a series: the measure is then the name of a model's input
FIRST_PROJECTED_YEAR = 2025  # in World Population Prospects 2024, as WHO uses it


@dataclass(frozen=True)
class Origin:
    label: str  # the publisher and edition, or the name of a typed file
    basis: str = ""  # whose population it gives or has rates on; none if typed beside the cases
    edition: int | None = None  # the year of WHO's report
    definition: str = ""  # what counts as a case
    is_typed: bool = False
    is_projection: bool = False
    is_certain: bool = False  # whether its label leaves no doubt that an incidence is an estimate


def typed_origin(name: str) -> Origin:
    return Origin(name, definition="figures typed by the user", is_typed=True)


def who_report(edition: int) -> Origin:
    return Origin(f"WHO {edition} report", UN, edition, "WHO's annual figures")


class Fact(NamedTuple):
    place: Place | None  # None where the source names no place
    series: str | None  # None for a population that serves every series
    measure: str  # count, rate, lower, upper or population
    year: int
    value: float  # NaN only beside a fault or a caveat
    origin: Origin
    where: str  # the file and row
    # These two wait until the place is chosen, so that one place's trouble is only its own.
    fault: str = ""
    caveat: str = ""
    counts: Counts | None = None  # by month, quarter or week, whether or not the year is whole

    @property
    def quantity(self) -> tuple[str | None, str]:
        return self.series, self.measure

    @property
    def key(self) -> tuple[Place | None, str | None, str, int]:
        """The same for figures that are parts of one, or rivals for it."""
        return self.place, self.series, self.measure, self.year

    @property
    def is_input(self) -> bool:
        return self.series == INPUT

    @property
    def is_population(self) -> bool:
        return self.measure == "population" and not self.is_input

    @property
    def is_tb(self) -> bool:
        return self.measure != "population" and not self.is_input


@dataclass(frozen=True)
class Reading:
    """What one source holds."""

    facts: list[Fact] = field(default_factory=list)
    measurements: pd.DataFrame | None = None
    others: list[str] = field(default_factory=list)  # what it holds that is not fitted
    is_companion: bool = False  # published beside the facts, so harmless among them
    account: list[Item] = field(default_factory=list)
    is_malaysian: bool = False  # by its title
    refusal: str = ""  # why it holds nothing
    name: str = ""
    likely_role: str = ""  # of its unused figures, for the remedy in a refusal
