"""The options that `fit`, `forecast` and `compare` share, and the data that they select."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, cast

import pandas as pd

from calibrate.errors import InputError, unknown
from calibrate.inference import Settings
from calibrate.report.folder import check_folder
from calibrate.series import SERIES_NAMES, Dataset, load

Source = str | Path | pd.DataFrame
Data = Dataset | Source | Sequence[Source] | None


class Options(TypedDict, total=False):
    """Each is the command-line flag of the same name; `values` is `--set`."""

    country: str
    series: str | Sequence[str]
    population: str | Path
    since: int
    until: int
    columns: Mapping[str, str]
    decimal: str
    encoding: str

    method: str
    seed: int
    disrupted: Iterable[int]
    values: Mapping[str, float | str]
    free: Iterable[str]
    bounds: Mapping[str, tuple[float, float]]
    priors: Mapping[str, str]
    ess: int
    max_steps: int

    jobs: int
    scheduler: str
    out: str | Path | None


READING = ("country", "population", "since", "until", "columns", "decimal", "encoding")
_FITTING = ("method", "seed", "disrupted", "values", "free", "bounds", "priors", "ess", "max_steps")


def checked(options: Options) -> Options:
    """Without those that are None. Refuses a wrong name or folder before any long work."""
    for name in options:
        if name not in Options.__annotations__:
            raise unknown("option", name, Options.__annotations__)
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    if "out" in given:
        check_folder(Path(given["out"]), ["report.html", "tables.xlsx"])
    return cast(Options, given)


def settings_from(options: Options, defaults: Settings) -> Settings:
    given: dict[str, Any] = {name: value for name, value in options.items() if name in _FITTING}
    if "disrupted" in given:
        given["disrupted"] = tuple(sorted({int(year) for year in given["disrupted"]}))
    if "free" in given:
        given["free"] = tuple(as_list(given["free"]))
    return replace(defaults, **given)


def as_list(items: Any) -> list[Any]:
    """One name or path, or any number of them."""
    return [items] if isinstance(items, Source) else list(items)


def read(data: Data, options: Options) -> Dataset:
    """The data, cut to the years to fit."""
    reading: dict[str, Any] = {name: value for name, value in options.items() if name in READING}
    if not isinstance(data, Dataset):
        data = load(*as_list(() if data is None else data), **reading)
    elif late := sorted(reading.keys() - {"country", "since", "until"}):
        raise InputError(f"The data are already loaded, so give {late[0]} to load() instead.")
    elif options.get("country", "all") != "all":
        data = data.select(options["country"])
    since, until = options.get("since"), options.get("until")
    return replace(
        data, series=tuple(s.between(since or s.usual_start, until) for s in data.series)
    )


def split(
    data: Dataset, options: Options, usual: Sequence[str], most: int, joint: bool = False
) -> list[Dataset]:
    """What to fit, part by part: the chosen series, or else up to `most` of the `usual` ones."""
    if data.measurements is not None:
        return [data]
    present = [name for name in SERIES_NAMES if any(s.name == name for s in data.series)]
    names = [name.lower() for name in as_list(options.get("series", ()))]
    for name in names:
        data.select(name=name)  # refuses one that is absent
    names = names or [name for name in usual if name in present][:most] or present[:1]
    chosen = [series for series in data.series if series.name in names]
    if not joint:
        return [Dataset((series,)) for series in chosen]
    if len(names) < 2:
        raise InputError(
            f"--joint needs two or more series, and has only {names[0]}. Drop it, or add data."
        )
    return [Dataset(tuple(chosen)).select(place) for place in Dataset(tuple(chosen)).locations]
