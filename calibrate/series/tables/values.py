"""Cells to facts, once their meaning is known."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial

from calibrate.core.errors import InputError
from calibrate.series.cells.meanings import Meaning
from calibrate.series.cells.numbers import Percent, marks_shown, read_number, usual_mark
from calibrate.series.facts import PER, RATE_MEASURES, Fact
from calibrate.series.files.sheet import Table
from calibrate.series.hints import Hints

Reader = Callable[[object], list[float]]


def number_readers(
    table: Table,
    columns: Mapping[str, Sequence[object]],
    hints: Hints,
    counts: Collection[str] = (),
) -> dict[str, Reader]:
    """A reader for each column, whose decimal mark is settled by all of them together."""
    shown = {label: marks_shown(cells) for label, cells in columns.items()}
    anywhere = set().union(*shown.values())
    readers: dict[str, Reader] = {}
    for label, cells in columns.items():
        own, whole = shown[label], label in counts
        marks = own or anywhere or usual_mark(cells, table.separator, whole=whole)
        mark = hints.mark or (min(marks) if len(marks) == 1 else None)
        readers[label] = partial(
            read_number, mark=mark, stated=bool(hints.mark), whole=whole and not own
        )
    return readers


def counted(meanings: Mapping[str, Meaning]) -> set[str]:
    """The labels whose figures are whole numbers."""
    return {
        label
        for label, (_, measure, scale) in meanings.items()
        if measure in ("count", "population") and scale == 1
    }


def read_cell(
    cell: object, label: str, meaning: Meaning, read: Reader, blank: Fact
) -> Iterator[Fact]:
    """The facts in a cell, each `blank` with a value or a fault. A rate may come with bounds."""
    _, measure, scale = meaning
    if isinstance(cell, Percent) and measure in RATE_MEASURES and meaning.is_tb:
        scale = PER
    try:
        numbers = read(cell)
    except InputError as error:
        yield blank._replace(fault=f"{blank.where}, '{label}' of {blank.year}: {error}")
        return
    measures = RATE_MEASURES if measure == "rate" else (measure,)
    for kind, number in zip(measures, numbers, strict=False):
        # Rounding undoes the binary error of scaling, so 34052.1 thousand is a whole number.
        value = number if scale == 1 else round(number * scale, 6 if scale > 1 else 12)
        fault = ""
        if not blank.is_input and (value < 0 or (value == 0 and kind == "population")):
            fault = (
                f"{blank.where}, '{label}' of {blank.year}: {number:.12g} is "
                f"{'negative' if value else 'no population'}. Correct it, or leave the cell empty."
            )
        yield blank._replace(measure=kind, value=value, fault=fault)
