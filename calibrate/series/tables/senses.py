"""What each column, or each label of a row, holds: from its own words, then from those around."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from calibrate.core.errors import InputError
from calibrate.series.cells import slug
from calibrate.series.cells.labels import Label, label, prose
from calibrate.series.cells.meanings import CASES, Meaning, coded, meaning, named_meaning
from calibrate.series.cells.remarks import doubt_about
from calibrate.series.cells.units import Unit
from calibrate.series.cells.vocabulary import VITAL_STATISTICS
from calibrate.series.facts import PER
from calibrate.series.tables.captions import Captions, known_part
from calibrate.series.tables.caveats import is_other_measure, loose_words
from calibrate.series.tables.publishers import Publisher


class Evidence(IntEnum):
    """How a meaning was found. Of two labels with one meaning, the better evidence wins."""

    LAYOUT = 0
    TITLE = 1
    WORDS = 2
    CODE = 3
    USER = 4


class Sense(NamedTuple):
    name: str
    meaning: Meaning | None = None
    evidence: Evidence = Evidence.WORDS
    groups: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Context:
    captions: Captions
    publisher: Publisher | None
    words: frozenset[str]  # of all the table's own labels
    subjects: frozenset[str | None]  # the series that those labels name outright
    has_rate: bool
    names_tb: bool  # in a column of diseases
    has_periods: bool
    has_part_year: bool
    starts_late: bool
    is_calendar: bool  # whole numbers by year and period, with no word on what they count

    def guess(self, name: str, beside: Meaning | None) -> Sense:
        """The sense of one label. `beside` is the count that a plain 'Rate' would belong to."""
        patterns: Mapping[str, Meaning] = self.publisher.labels if self.publisher else {}
        own = (sense for form, sense in patterns.items() if re.search(form, slug(name)))
        if found := coded(name) or next(own, None):
            return Sense(name, found, Evidence.CODE)
        said = label(name)
        if self.is_calendar and not any(map(doubt_about, self.captions.headlines)):
            return Sense(name, CASES, Evidence.LAYOUT)
        found = self._of_bare(said, beside) if said.is_bare else self._of_subject(said)
        if found is None or (found.is_tb and not self._may_be_tb(said, found)):
            return Sense(name)
        is_undated = "monthly" in said.kinds or (
            "cumulative" in said.kinds and not self.has_part_year
        )
        if is_undated and not self.has_periods:
            return Sense(name)
        evidence = Evidence.TITLE if said.is_bare else Evidence.WORDS
        return Sense(name, self._scaled(found, name), evidence, said.groups)

    def named(self, role: str, name: str) -> Sense:
        said, known = label(name), coded(name)
        if said.is_bare:  # The title may still say whether it is a count or a rate.
            titled = self._of_bare(said, None)
            known = titled if titled and role in ("incidence", "deaths") else None
        found = known if known and known.role == role else named_meaning(role, said)
        return Sense(name, self._scaled(found, name), Evidence.USER)

    def _of_subject(self, said: Label) -> Meaning | None:
        found, titled = meaning(said), self.captions.subjects
        if found is None or found.quantity != CASES.quantity or len(titled) != 1:
            return found
        (title,) = titled
        kinds = known_part(" ".join(self.captions.subject_lines)).kinds
        if "notified" in said.kinds or title.series in self.subjects - {"notifications"}:
            return found
        if title.series == "deaths":
            return None  # 'Cases' under a title of deaths could be either.
        if "estimate" in kinds and title.series == "incidence":
            found = found._replace(series="incidence")
        is_rate = title.measure == "rate" and not kinds & {"rate", "incidence"}
        is_alone = not self.has_rate and None not in self.subjects
        return found._replace(measure="rate") if is_rate and is_alone else found

    def _of_bare(self, said: Label, beside: Meaning | None) -> Meaning | None:
        own, titled = meaning(said), self.captions.subjects
        lines = self.captions.subject_lines
        is_unclear = any(loose_words(self.captions, line, self.words) for line in lines)
        if is_other_measure(self.captions, self.words) and not self.subjects - {None}:
            return None
        if own is None and "number" not in said.kinds:
            if len(titled) != 1 or (
                is_unclear and not self.captions.names_tb and not self.publisher
            ):
                return None
            return next(iter(titled))._replace(scale=said.unit.multiple)
        if own and own.measure == "rate" and beside:
            return own._replace(series=beside.series)
        is_estimate = any("estimate" in prose(line).kinds for line in lines)
        # A ministry's "incidence" is its notification rate.
        series = {
            "notifications" if each.series == "incidence" and not is_estimate else each.series
            for each in titled
            if each.series or own is None or (own.measure == "count" and len(titled) == 1)
        }
        if len(series) != 1:
            return own if not series or self.subjects - {None} else None
        (name,) = series
        found = own or CASES._replace(scale=said.unit.multiple)
        return Meaning(name, found.measure if name else "population", found.scale)

    def _may_be_tb(self, said: Label, found: Meaning) -> bool:
        if "tb" in said.kinds or self.names_tb or self.captions.names_tb:
            return True
        is_vital = "notifications" not in self.subjects and not VITAL_STATISTICS.isdisjoint(
            self.words
        )
        is_vital = is_vital and found.series == "deaths"
        return not is_vital and not (self.publisher and self.publisher.is_general)

    def _scaled(self, found: Meaning, name: str) -> Meaning:
        """In the unit of the titles or notes, if the label has none."""
        said = label(name)
        if said.unit != Unit() or "percent" in said.words:
            return found
        units = self.captions.units(found, name)
        if len(units) > 1:
            raise InputError(
                f"{self.captions.file}: its titles and notes give the {found.role} more than one "
                "unit. Put the unit in the header, as in 'Rate per 1,000'."
            )
        per, multiple = units.pop() if units else Unit()
        return found._replace(scale=PER / per if per else multiple)
