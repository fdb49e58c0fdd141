"""Any number of sources to one `Dataset`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from calibrate.core.errors import InputError
from calibrate.core.lists import some, spans
from calibrate.core.places import MALAYSIA, Place
from calibrate.series.account import account_table
from calibrate.series.assembling import Assembly, InputsByPlace
from calibrate.series.builtin import edition_named
from calibrate.series.cells import slug
from calibrate.series.cells.places import find_place
from calibrate.series.checks import check_contents, check_national, check_used, nothing_left
from calibrate.series.choosing import ALL, chosen_places, implied_place, places_in
from calibrate.series.dataset import Dataset
from calibrate.series.facts import DOSM, UN, Reading
from calibrate.series.hints import Hints
from calibrate.series.placing import ByPlace, by_place, placed_account, with_national_counts
from calibrate.series.sources import (
    BUILT_IN,
    Source,
    is_built_in,
    name_of,
    read_input_source,
    read_sources,
)
from calibrate.series.state_populations import with_state_populations

_BASES = {"un": UN, "dosm": DOSM}


def load(
    *sources: Source,
    country: str | None = None,
    population: str | Path | None = None,
    since: float | None = None,
    until: float | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    edition: int | str | None = None,
    inputs: Source | Sequence[Source] | None = None,
    where: Mapping[str, object] | None = None,
    confirm: int | Iterable[int] | None = None,
    units: Mapping[str, float] | None = None,
) -> Dataset:
    """Read yearly TB figures from files as they were downloaded or typed.

    Sources combine on place and year, and where they disagree the later one wins with a warning.

    >>> load().locations
    ['MYS']

    Args:
        sources: Publishers' downloads; typed tables in CSV, TSV or Excel; DataFrames; pandas
            Series by year, named as a column would be; or "malaysia" for the built-in figures,
            which is the default. A table by `time` is read as measurements instead.
        country: A name, a code or "all". By default Malaysia, or the only place present.
        population: The denominator: "un", "dosm" or a file. By default the one that the sources
            bring, which is the UN's for the built-in figures and for WHO's.
        since: The first year, or time, to keep.
        until: The last year, or time, to keep.
        columns: The header that has a role, where guessing fails. The roles are year, place,
            cases, rate, incidence, deaths, population and time.
        decimal: "point" or "comma", for numbers such as 1.234 that can be read two ways.
        encoding: The encoding of text files, where it cannot be detected.
        edition: The WHO report that the built-in figures follow: one of `EDITIONS`, or "latest".
            By default 2025.
        inputs: Files or DataFrames of a model's inputs by year, such as `bcg_coverage`.
        where: Keep only the rows that have this value, or one of these, in each column.
        confirm: Added years whose jump from the recent level is real.
        units: By header, the people that a rate is per, or the multiple that a count is in.

    Returns:
        The series, with an `account` of what each title, column and label was read as.

    Raises:
        InputError: A source cannot be read without guessing. The message says where and why.
    """
    if any(isinstance(source, list | tuple) for source in sources):
        raise InputError("load() takes each source as an argument of its own. Write load(*files).")
    sources = sources or (BUILT_IN,)
    has_built_in = any(map(is_built_in, sources))
    if edition is not None and not has_built_in:
        raise InputError(
            "--edition chooses among the built-in figures, and the data are "
            f"{some(map(name_of, sources))}. Drop it, or add '{BUILT_IN}' to the data."
        )
    basis = _BASES.get(population.lower()) if isinstance(population, str) else None
    hints = Hints(columns or {}, decimal, encoding, where or {}, units or {})
    readings = read_sources(sources, None if basis else population, hints, edition_named(edition))
    if any(reading.measurements is not None for reading in readings):
        yearly = {
            "country": country,
            "population": population,
            "inputs": inputs,
            "confirm": confirm,
        }
        return _measurements(readings, yearly).between(since, until)
    data = readings[: len(sources)]
    check_contents(data)
    if country is None:
        check_national(data)
    listed = inputs if isinstance(inputs, Sequence) and not isinstance(inputs, str) else [inputs]
    given = [read_input_source(source, hints) for source in listed if source is not None]

    implied = implied_place(readings, country, is_malaysian=basis is not None)
    tables = [by_place(reading, implied) for reading in data]
    if MALAYSIA not in _counted(tables) and find_place(country or "MYS") == MALAYSIA:
        tables = list(map(with_national_counts, tables))
    places = chosen_places(_counted(tables), country)
    assembly = Assembly(
        with_state_populations(tables, places, basis),
        _people(readings[-1], implied) if len(readings) > len(data) else None,
        basis,
        list(map(_by_stated_place, given)),
        range(int(since or 0), 10_000 if until is None else int(until) + 1),
        _confirmed(confirm),
    )
    is_all = slug(country) == ALL
    series = assembly.series(places, is_all=is_all, is_named=bool(country) and not is_all)
    if not series:
        raise nothing_left(data, [table.get(places[0], []) for table in tables])
    check_used(data, tables, given, places)
    if absent := set(assembly.confirmed).difference(*(each.table.index for each in series)):
        raise InputError(f"--confirm names {spans(absent)}, which the data do not have. Drop it.")
    assembly.notes.emit()
    items = placed_account([*readings, *given], places, implied, assembly.reread)
    series = [
        replace(
            each,
            usual_start=int(since or each.usual_start),
            default_edition=each.built_in and edition is None,
        )
        for each in series
    ]
    counts = (fact for reading in data for fact in reading.facts if fact.measure == "count")
    totals = tuple(fact for fact in counts if fact.place and fact.place.is_aggregate)
    return Dataset(tuple(series), account=account_table(items), totals=totals)


def _counted(tables: list[ByPlace]) -> list[Place]:
    return places_in(f for table in tables for own in table.values() for f in own if f.is_tb)


def _measurements(readings: list[Reading], yearly: Mapping[str, object]) -> Dataset:
    for option, value in yearly.items():
        if value is not None:
            raise InputError(f"--{option} has no meaning for a table by time. Drop it.")
    tables = [reading.measurements for reading in readings if reading.measurements is not None]
    if len(tables) < len(readings):
        names = some(reading.name for reading in readings)
        raise InputError(f"{names} mix tables by time and by year. Give one kind only.")
    account = account_table(item for reading in readings for item in reading.account)
    return Dataset((), pd.concat(tables).sort_index(kind="stable"), account)


def _people(reading: Reading, implied: Place) -> ByPlace:
    name, table = reading.name, by_place(reading, implied)
    people = {place: [f for f in facts if f.is_population] for place, facts in table.items()}
    if not any(people.values()):
        raise InputError(f"{name} holds no population. Give --population un, dosm or a table.")
    return people


def _by_stated_place(reading: Reading) -> InputsByPlace:
    table: InputsByPlace = defaultdict(list)
    for fact in reading.facts:
        table[fact.place].append(fact)
    return table


def _confirmed(confirm: int | Iterable[int] | None) -> set[int]:
    years = confirm if isinstance(confirm, Iterable) and not isinstance(confirm, str) else [confirm]
    written = [str(year) for year in years if year is not None]
    if not all(year.isdecimal() for year in written):
        raise InputError(f"--confirm takes whole years, and not {some(written)}.")
    return set(map(int, written))
