"""The options that the verbs share, declared once for Python, its help and the command line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_args, get_type_hints

from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

YearList = Sequence[int] | int | str


@dataclass(frozen=True)
class About:
    meaning: str
    metavar: str


class Reading(TypedDict, total=False):
    """Which data to use, and how to read them."""

    country: Annotated[str, About("A place's name or code, or all.", "PLACE")]
    series: Annotated[Sequence[str], About("notifications, incidence or deaths.", "NAME")]
    edition: Annotated[
        str | int,
        About("The WHO report that the built-in figures follow. Default: 2025.", "YEAR|latest"),
    ]
    population: Annotated[str | Path, About("The denominator: un, dosm or a file.", "un|dosm|FILE")]
    inputs: Annotated[Sequence[Any], About("Tables of a model's inputs by year.", "FILE")]
    since: Annotated[float, About("The first year, or time. Fits start in 2000.", "YEAR")]
    until: Annotated[float, About("The last year, or time.", "YEAR")]
    columns: Annotated[
        Mapping[str, str],
        About("The header that has a role, such as cases, year, place or time.", "ROLE=HEADER"),
    ]
    units: Annotated[
        Mapping[str, float],
        About("A column's unit: 1000 is a rate per 1,000, or thousands.", "HEADER=NUMBER"),
    ]
    where: Annotated[
        Mapping[str, Any],
        About("Keep only the rows with a value; sheet names a sheet.", "COLUMN=VALUE"),
    ]
    confirm: Annotated[YearList, About("Added years whose jump is real.", "YEARS")]
    decimal: Annotated[str, About("The files' decimal mark: point or comma.", "point|comma")]
    encoding: Annotated[str, About("The files' encoding.", "NAME")]


class Fitting(TypedDict, total=False):
    """How to fit them."""

    method: Annotated[str, About("lsq, or mcmc, which is the default of forecast.", "lsq|mcmc")]
    disrupted: Annotated[
        YearList, About("Years in which services were upset. Default: 2020,2021.", "YEARS|none")
    ]
    values: Annotated[Mapping[str, float | str], About("Fix a parameter's value.", "NAME=VALUE")]
    free: Annotated[Sequence[str], About("Fit a parameter that is fixed.", "NAME")]
    bounds: Annotated[
        Mapping[str, tuple[float, float]], About("Fit it within bounds.", "NAME=LOW,HIGH")
    ]
    priors: Annotated[
        Mapping[str, str], About("Fit it with a prior, such as lognormal(2,0.5).", "NAME=PRIOR")
    ]
    seed: Annotated[int, About("Fixes every random choice. Default: 1.", "N")]
    ess: Annotated[int, About("MCMC's effective sample size to reach. Default: 2000.", "N")]
    max_steps: Annotated[int, About("MCMC's budget. Default: 20000.", "N")]


class Running(TypedDict, total=False):
    """Where the work is done and kept."""

    jobs: Annotated[int, About("Processes to use. Default: all cores, but 1 in Python.", "N")]
    scheduler: Annotated[str, About("Run on the Dask cluster at this address.", "ADDRESS")]
    out: Annotated[str | Path | None, About("Save the result in this folder.", "DIR")]


class Wording(TypedDict, total=False):
    """How the result is put into words."""

    language: Annotated[
        str, About("Of the report, notes and warnings: en, or ms for Bahasa Melayu.", "en|ms")
    ]


class Options(Reading, Fitting, Running, Wording, total=False):
    """What `fit`, `forecast` and `compare` take."""


def declared(group: type) -> dict[str, tuple[Any, About]]:
    """Each of the group's options, with its type and what it is about."""
    hints = get_type_hints(group, include_extras=True)
    return {name: (get_args(hint)[0], get_args(hint)[1]) for name, hint in hints.items()}


def among(options: Options, group: type) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in group.__annotations__}
