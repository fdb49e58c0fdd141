"""The values of a column that splits people: which is the total, and which add up to it."""

import re
from collections.abc import Collection
from functools import lru_cache

from calibrate.series.cells import slug
from calibrate.series.cells.ages import are_all_ages
from calibrate.series.cells.labels import label
from calibrate.series.cells.vocabulary import DIVISIONS

WHOLE = ""
_UNSTATED = "unstated"
_TOTAL = re.compile(
    r"(grand_)?totals?|jumlah(_besar|_keseluruhan)?|keseluruhan|semua(_\w+)?|overall(_\w+)?"
    r"|(\w+_)?(btsx|yearsall)|all(_(?!other)\w+)?|both(_sexes)?|kedua_dua\w*|persons|not_applicable"
)
_CENTRAL_VARIANTS = ("medium", "median", "estimates")
_UNKNOWN = re.compile(r"unknown(_\w+)?|not_(stated|known|recorded)|unspecified|tidak_diketahui")
_AT_HOME = ("malaysia", "mys", "my")
_OTHERS = re.compile(r"(all_)?others?(_countries)?|lain(_lain|nya)?|luar_negara")
_SEXES = {"m": "male", "l": "male", "f": "female", "p": "female"}


def is_total(value: str) -> bool:
    return _TOTAL.fullmatch(slug(value)) is not None


@lru_cache(maxsize=4096)
def group_of(value: str, kind: str | None = None) -> str:
    """One name for every spelling of a group, in a column of this kind. The total is `WHOLE`."""
    name = slug(value)
    said = label(f"age {value}" if kind == "age" and value.isdigit() else value)
    if (is_total(value) and not said.is_narrow) or name in _CENTRAL_VARIANTS:
        return WHOLE
    if _UNKNOWN.fullmatch(name):
        return _UNSTATED
    if kind == "sex" and name in _SEXES:
        return _SEXES[name]
    is_origin = kind == "origin"
    if name in ("malaysian", "local", "tempatan") or (is_origin and name in _AT_HOME):
        return "citizen"
    if is_origin and _OTHERS.fullmatch(name):
        return "foreign"
    # 'MOH' or 'State' qualifies nothing in a header, but under 'Facility' it is one of several.
    if said.unknown or said.bounds or said.words & {"moh", "kkm", "state"}:
        return value.casefold()
    return " ".join(group for _, group in said.groups)


def are_everyone(groups: Collection[str]) -> bool:
    """Whether these groups leave nobody out and count nobody twice."""
    stated = set(groups) - {_UNSTATED}
    if any(stated == set(division) for division in DIVISIONS.values()):
        return True
    return stated == {"new"} or are_all_ages(stated)


def are_kinds_of_case(groups: Collection[str]) -> bool:
    """Whether they divide the cases and not the people, so that each has everyone's population."""
    return set(groups) <= {_UNSTATED, *DIVISIONS["history"], *DIVISIONS["site"]}
