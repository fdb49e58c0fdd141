"""What a table's titles, notes and sheet name say of its figures."""

import re
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath

from calibrate.core.places import MALAYSIA, Place
from calibrate.series.cells.labels import Label, prose
from calibrate.series.cells.meanings import Meaning, meaning
from calibrate.series.cells.places import place_in
from calibrate.series.cells.remarks import CREDIT, MARK, unread_words
from calibrate.series.cells.units import Unit
from calibrate.series.cells.vocabulary import VITAL_STATISTICS
from calibrate.series.files.sheet import Table

GENERIC_SHEET = re.compile(r"(sheet|lembaran?|helaian|page|table|jadual|data)[ _]?\d*", re.I)
_BODY = re.compile(
    r"\b(department|division|(?<!private )(?<!public )sector|office|institute)\b", re.I
)
_FEDERAL = re.compile(r"\b(ministry|kementerian|moh|kkm|dosm|of statistics|perangkaan)\b", re.I)
_CAPITAL = re.compile(r"\b(?<!in )(?<!di )(putrajaya|kuala lumpur)\b", re.I)
_REGIONAL = re.compile(r"jabatan kesihatan|health (department|office)|\bjkn\b", re.I)
_STATES_MULTIPLE = re.compile(
    r"\([^)]*(000|thousand|million|ribu|juta)|\b(in|dalam) ['\dtmrj]", re.I
)
_SENTENCES = re.compile(r"\b(?:and|dan)\b|;|\. ")
_AMOUNT = re.compile(
    r"\d (thousand|million|ribu|juta)|(?<![(x'])(?<![(x'] )\b[1-9]\d*[,. ]?000", re.I
)
# These state a figure, and give no unit to the table's.
_RATE = re.compile(r"(?<![\d.-])\d{1,3}(\.\d+)? (cases |deaths )?per ")
_CLAUSES = re.compile(r"\b(?:and|dan|serta|with)\b|[&;]|,(?! ?(?:per|\d))", re.I)


def is_credit(line: str) -> bool:
    """Whether it says who made the table, and not what the table holds."""
    return bool(CREDIT.match(line) or _BODY.search(line)) and not prose(line).has_subject


def without_address(line: str) -> str:
    """'Ministry of Health, Putrajaya' says where the ministry is, and not where the cases are."""
    is_address = _FEDERAL.search(line) and not (_REGIONAL.search(line) or prose(line).has_subject)
    return _CAPITAL.sub("", line) if is_address else line


def known_part(line: str) -> Label:
    return replace(prose(line), unknown=())


class Captions:
    def __init__(self, table: Table, corner: str = "") -> None:
        self.file, self.sheet = table.name, table.sheet
        self.titles = [row.line for row in table.titles] + [corner] * bool(corner)
        self.notes = [row.line for row in table.notes]
        labels = [*table.headings, *(table.values(0) if table.notes else ())]
        self._marks = {
            mark for cell in labels if not cell[:1].isdigit() for mark in MARK.findall(cell)
        }
        self.stem = PurePath(table.name.removesuffix(f" [{table.sheet}]").split(" [")[-1]).stem

    @property
    def headlines(self) -> list[str]:
        return [line for line in (self.sheet, *self.titles) if line and not is_credit(line)]

    @cached_property
    def names_tb(self) -> bool:
        return any("tb" in prose(line).kinds for line in (self.stem, self.sheet, *self.titles))

    @cached_property
    def place(self) -> tuple[Place, str] | None:
        """The place that they name, and the line. A state outranks its country."""
        lines = (self.sheet, *self.titles)
        named = [(p, line) for line in lines if (p := place_in(without_address(line)))]
        local = [(place, line) for place, line in named if not place.is_country]
        named = local or [(place, line) for place, line in named if not is_credit(line)]
        if named and (named[0][1] == self.sheet or len({place for place, _ in named}) == 1):
            return named[0]
        return next(((p, line) for p, line in named if p != MALAYSIA), None)

    @cached_property
    def subject_lines(self) -> list[str]:
        """The lines that say what is counted. A sheet's name is nearer than a title."""
        if prose(self.sheet).has_subject and not prose(self.sheet).unknown:
            return [self.sheet]
        lines = [line for line in self.titles if not is_credit(line) and _tells(prose(line))]
        is_plain_name = not self.titles and not prose(self.stem).unknown
        return lines or [self.stem] * is_plain_name

    @cached_property
    def subjects(self) -> set[Meaning]:
        """What they say that the figures are: several things, in 'cases and rate by state'."""
        listed = [_meanings_in(line) for line in self.subject_lines]
        together = meaning(known_part(" ".join(self.subject_lines)))
        is_one = all(len(meanings) < 2 for meanings in listed)
        return {together} if together and is_one else set().union(*listed)

    def units(self, of: Meaning, name: str) -> set[Unit]:
        """The units that they give to such figures, whose label is `name`."""
        titles = (part for line in (self.sheet, *self.titles) for part in _SENTENCES.split(line))
        notes = (line for line in self.notes if self._bears_on(line, name))
        clauses = (part for line in notes for part in _SENTENCES.split(line))
        stating = (*titles, *filter(_is_of_the_table, clauses))
        return {_unit_in(clause, of) for clause in stating} - {Unit()}

    def _bears_on(self, note: str, name: str) -> bool:
        """A footnote is about the labels that have its mark, if any has."""
        mark = MARK.match(note)
        return not mark or mark[0] not in self._marks or mark[0] in MARK.findall(name)


def _is_of_the_table(clause: str) -> bool:
    """Not so 'hospital beds per 1,000', whose unit is that of something unknown."""
    return not unread_words(re.split(r"\b(?:per|setiap)\b", clause, flags=re.I)[0])


def _tells(said: Label) -> bool:
    return said.has_subject or "rate" in said.kinds or said.unit.per is not None


def _meanings_in(line: str) -> set[Meaning]:
    clauses = map(known_part, _CLAUSES.split(line))
    named = (said for said in clauses if said.has_subject or said.kinds & {"rate", "count"})
    return set(filter(None, map(meaning, named)))


def _unit_in(clause: str, of: Meaning) -> Unit:
    said = known_part(clause)
    if said.unit == Unit() or said.words & VITAL_STATISTICS or _RATE.search(clause):
        return Unit()
    if of.measure == "rate":
        is_own = not said.has_subject or ("deaths" in said.kinds) == (of.series == "deaths")
        return Unit(per=said.unit.per if is_own else None)
    about = meaning(replace(said, unit=Unit()))
    is_own = about is None or about.quantity == of.quantity
    is_stated = _STATES_MULTIPLE.search(clause) or not unread_words(clause)
    is_amount = _AMOUNT.search(clause)
    return Unit(multiple=said.unit.multiple if is_own and is_stated and not is_amount else 1)
