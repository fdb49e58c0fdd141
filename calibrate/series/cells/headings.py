"""What a heading says that its column holds, in English or Malay."""

import re
from typing import NamedTuple

from calibrate.series.cells import slug, text
from calibrate.series.dataset import PER


class Meaning(NamedTuple):
    series: str | None  # None for a population that serves every series
    measure: str  # count, rate, lower, upper or population
    scale: float = 1


POPULATION = Meaning(None, "population")
INCIDENCE = Meaning("incidence", "rate")

WHO_VARIABLES = {
    "c_newinc": Meaning("notifications", "count"),
    "e_pop_num": POPULATION,
    "e_inc_num": Meaning("incidence", "count"),
    "e_inc_100k": INCIDENCE,
    "e_inc_100k_lo": Meaning("incidence", "lower"),
    "e_inc_100k_hi": Meaning("incidence", "upper"),
    "e_mort_num": Meaning("deaths", "count"),
    "e_mort_100k": Meaning("deaths", "rate"),
    "e_mort_100k_lo": Meaning("deaths", "lower"),
    "e_mort_100k_hi": Meaning("deaths", "upper"),
}

# Columns that say where, when and of what a value is; of each kind, the first listed wins.
_DIMENSIONS = {
    "year": r"(calendar_|report(ing)?_|notification_)?(years?|tahun|yr)(_year|_tahun|_yyyy)?"
    r"|year_of_(report|notification|diagnosis)",
    "date": r"date|tarikh|period",
    "district": r"district|daerah",
    "state": r"(states?|negeri|province)(_name|_state|_negeri|_year|_tahun)?",
    "country": r"(country|countries|negara)(_name|_year|_territory_area|_or_area)?|entity|location",
    "region": r"place|region|area",
    "code": r"(country_)?(iso_?3?(_?code)?|code)",
    "indicator": r"(indicator|series|variable|measure|item|penunjuk|perkara)(_name)?",
    "indicator_code": r"(indicator|series)_code",
}
_WORDS = {
    "deaths": "death deaths mortality kematian mati",
    "incidence": "incidence incident insiden insidens",
    "estimate": "estimated estimate estimates anggaran",
    "rate": "rate rates kadar cnr",
    "cases": "case cases kes",
    "notified": "notification notifications notified notifikasi",
    "number": "number num no n count counts bilangan bil",
    "population": "population pop populasi penduduk",
    "filler": "tb tibi tuberculosis tuberkulosis batuk kering penyakit of the in and dan by for "
    "from due to mengikut bagi di all forms semua jenis total jumlah new baru baharu relapse "
    "reported dilaporkan registered annual yearly year years tahun mid midyear pertengahan "
    "people persons orang inhabitants size malaysia state states negeri country table jadual "
    "who moh kkm un dosm value provisional sementara",
}
_KIND = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_SIZES = {"100k": 1e5, "thousand": 1e3, "ribu": 1e3, "million": 1e6, "juta": 1e6, "000": 1e3}
_PER = re.compile(r"(?:per|setiap)_?(10*(?:_000)*|100k|thousand|million)(?=_|$)|(100_?000|100k)")
_ASIDE = re.compile(
    r"95_percent_(ci|ui)|(uncertainty|confidence)_interval|95_percent|low_high|per_(year|annum)"
)
_MULTIPLE = re.compile(r"(?:^|_)(?:x_?1_?|1_?)?(000|thousand|ribu|million|juta)s?(?=_|$)")


def dimension(heading: object) -> str | None:
    name = slug(heading)
    return next((kind for kind, form in _DIMENSIONS.items() if re.fullmatch(form, name)), None)


def meaning(heading: object) -> Meaning | None:
    """What the column holds, only if every word is known: 'MDR cases' are not the cases."""
    if slug(heading) in WHO_VARIABLES:
        return WHO_VARIABLES[slug(heading)]
    words, per, multiple = _analyse(heading)
    kinds = {_KIND.get(word) for word in words}
    if None in kinds:
        return None
    series = "notifications"
    if "deaths" in kinds:
        series = "deaths"
    elif "incidence" in kinds or "estimate" in kinds:
        series = "incidence"
    is_counted = bool(kinds & {"cases", "number"}) or multiple > 1
    if per or "rate" in kinds or ({"incidence", "mortality"} & {*kinds, *words} and not is_counted):
        is_fatality = {"cases", "deaths"} <= kinds
        is_of_people = "population" in kinds and not per
        return None if is_fatality or is_of_people else Meaning(series, "rate", PER / (per or PER))
    if "population" in kinds:
        return None if kinds & {"cases", "deaths"} else Meaning(None, "population", multiple)
    if kinds & {"cases", "notified", "deaths", "incidence"} or {"count", "bilangan"} & set(words):
        return Meaning(series, "count", multiple)
    return None


def named_meaning(role: str, heading: object) -> Meaning:
    """The meaning of a column whose role the user gave; its heading may still give the unit."""
    _, per, multiple = _analyse(heading)
    guess = meaning(heading)
    series = role if role in ("incidence", "deaths") else "notifications"
    if role == "population":
        return Meaning(None, "population", multiple)
    if role == series and guess and guess.series == series:
        return guess
    if role in ("rate", "incidence") or (role == "deaths" and per):
        return Meaning(series, "rate", PER / (per or (100 if "%" in text(heading) else PER)))
    return Meaning(series, "count", multiple)


def mentions_figures(heading: object) -> bool:
    kinds = {_KIND.get(word) for word in _analyse(heading)[0]}
    return bool(kinds & {"cases", "notified", "incidence", "deaths", "population"})


def _analyse(heading: object) -> tuple[list[str], float | None, float]:
    """The heading's words, the population that a rate is per, and the multiple of a count."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=TB)(?=[A-Z][a-z])", " ", text(heading)[:200])
    name = _ASIDE.sub("_", slug(spaced.replace("%", " percent ")))
    per, multiple = None, 1.0
    if found := _PER.search(name):
        size = found[1] or found[2]
        per = _SIZES.get(size) or float(size.replace("_", ""))
        name = name.replace(found[0], "_")
    if found := _MULTIPLE.search(name):
        multiple = _SIZES[found[1]]
        name = name.replace(found[0], "_")
    return [word for word in name.split("_") if word], per, multiple
