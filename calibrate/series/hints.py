"""What the user said about the files, and a check that all of it was obeyed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from calibrate.core.errors import InputError, unknown
from calibrate.core.lists import some
from calibrate.series.cells import slug, text
from calibrate.series.cells.groups import is_total
from calibrate.series.cells.numbers import MARKS
from calibrate.series.files.sheet import Table

FIGURE_ROLES = ("cases", "rate", "incidence", "deaths", "population")
ROLES = ("year", "place", *FIGURE_ROLES, "time")
UNLABELLED = "value"  # the header of figures that have none
SHEET = "sheet"  # the column that --where uses for a workbook's sheets
_UNITS = [10**power for power in range(7)]


@dataclass(frozen=True)
class Hints:
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    where: Mapping[str, object] = field(default_factory=dict)
    units: Mapping[str, float] = field(default_factory=dict)
    # Filled while reading, and shared by copies: what each option found.
    obeyed: set[str] = field(default_factory=set)
    offered: dict[str, dict[str, str]] = field(default_factory=dict)
    scaled: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        for role in self.columns:
            if role not in ROLES:
                raise unknown("--column role", role, ROLES)
        if self.decimal not in (None, *MARKS, *MARKS.values()):
            raise unknown("--decimal mark", str(self.decimal), MARKS)
        for header, size in self.units.items():
            if size not in _UNITS:
                raise InputError(
                    f"--unit gives '{header}' the unit {size!r}. Give a power of ten from 1 to "
                    "1000000, such as 1000 for a rate per 1,000 or for a count in thousands."
                )
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(
                f"Unknown --encoding '{self.encoding}'. Give a name such as utf-8 or cp1252."
            ) from None

    @property
    def mark(self) -> str | None:
        return self.decimal and MARKS.get(self.decimal, self.decimal)

    @property
    def figures(self) -> dict[str, str]:
        return {role: header for role, header in self.columns.items() if role in FIGURE_ROLES}

    @property
    def figure_slugs(self) -> list[str]:
        return [slug(header) for header in self.figures.values()]

    def for_population(self) -> "Hints":
        kept = ("year", "place", "population")
        return replace(self, columns={r: h for r, h in self.columns.items() if r in kept})

    def column(self, role: str, table: Table) -> int | None:
        """The position of the column that the user gave this role."""
        return table.column(slug(self.columns[role])) if role in self.columns else None

    def unit(self, *names: str) -> float | None:
        """The unit that the user gave to figures with one of these names."""
        header = next((each for each in self.units if slug(each) in map(slug, names)), None)
        if header is not None:
            self.scaled.add(header)
        return None if header is None else self.units[header]

    def chooses(self, heading: str) -> bool:
        return slug(heading) in map(slug, self.where)

    def kept(self, heading: str, values: Iterable[str]) -> set[str]:
        """Those of a column's values that --where keeps."""
        kept = set(values)
        for column in (column for column in self.where if slug(column) == slug(heading)):
            self.offered.setdefault(column, {}).update({_plain(v): v for v in sorted(kept)})
            wanted = self._wanted(column)
            kept = {value for value in kept if _plain(value) in wanted}
        return kept

    def choose_rows(self, table: Table) -> Table:
        for index, heading in enumerate(table.headings):
            if self.chooses(heading):
                table = table.keep(index, self.kept(heading, table.values(index)).__contains__)
        return table

    def check_obeyed(self, files: str, refusal: str) -> None:
        """Refuse an option that found nothing. `refusal` is why a file gave nothing, if one did."""
        for role in sorted(self.columns.keys() - self.obeyed):
            raise InputError(
                f"--column names '{self.columns[role]}', which is not a header in {files} that "
                f"can be the {role}. Give the header as it is written. {refusal}".strip()
            )
        for header in sorted(self.units.keys() - self.scaled):
            raise InputError(
                f"--unit names '{header}', which is not a column of figures that is read from a "
                f"typed table in {files}. Drop it, or give the header a role with --column. "
                f"{refusal}".strip()
            )
        for column in self.where:
            if column not in self.offered:
                raise InputError(
                    f"--where names '{column}', which is not a column of {files}. "
                    f"Give the header as it is written. {refusal}".strip()
                )
            for value in sorted(self._wanted(column) - self.offered[column].keys()):
                raise InputError(
                    f"No row of {files} has '{value}' under '{column}'. "
                    f"Give --where one of: {some(self.offered[column].values(), 20)}."
                )

    def _wanted(self, column: str) -> set[str]:
        given = self.where[column]
        values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        return {_plain(value) for value in values}


def _plain(value: object) -> str:
    """One spelling of a value, and one for all the ways to write a total."""
    return "total" if is_total(text(value)) else " ".join(text(value).casefold().split())
