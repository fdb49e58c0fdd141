"""Countries by any name or code, and other places by the name as typed."""

import re
from dataclasses import replace
from functools import cache, lru_cache

from calibrate.core.places import MALAYSIA, Place
from calibrate.series.cells import slug, text
from calibrate.series.cells.labels import prose
from calibrate.series.cells.periods import MONTH_NUMBER
from calibrate.series.cells.states import state_name, states_in, states_named
from calibrate.series.cells.vocabulary import DISEASES, SUBGROUPS

_LONGEST_NAME = 80

# Codes and names that publishers use and that the current ISO 3166 lacks.
_OTHER_NAMES = {
    "AND": "ado",
    "ANT": "netherlands_antilles",
    "BHS": "bahamas_the",
    "BRN": "brunei",
    "CHI": "channel_islands",
    "CIV": "ivory_coast",
    "COD": "zar drc dr_congo congo_dem_rep democratic_republic_of_the_congo",
    "COG": "congo_rep",
    "CPV": "cape_verde",
    "EGY": "egypt_arab_rep",
    "GBR": "uk",
    "GMB": "gambia_the",
    "HKG": "hong_kong_sar_china china_hong_kong_sar",
    "IMN": "imy",
    "IRN": "iran_islamic_rep",
    "KOR": "korea_rep republic_of_korea",
    "LAO": "lao_pdr",
    "MMR": "burma",
    "NLD": "netherlands_kingdom_of_the",
    "PSE": "wbg palestine west_bank_and_gaza",
    "ROU": "rom",
    "RUS": "russia",
    "SCG": "serbia_montenegro serbia_and_montenegro",
    "SWZ": "swaziland",
    "TLS": "tmp east_timor",
    "TUR": "turkey",
    "USA": "united_states_of_america",
    "VEN": "venezuela_rb",
    "XKX": "ksv owid_kos kosovo",
    "YEM": "yemen_rep",
}
WHOLE_NATION = r"national|kebangsaan|nationwide|overall|keseluruhan|semua(_negeri)?|seluruh_negara"
_AGGREGATE = re.compile(
    r"((grand|sub)_?)?total|jumlah(_\w+)?|all(_states|_countries)?|world|global|\w+_income(_\w+)?"
    r"|africa|asia|europe|oceania|(north_|south_)?americas?|western_pacific|south_east_asia"
    rf"|{WHOLE_NATION}"
)
_MALAYSIA = re.compile(r"((total|jumlah|seluruh|all)_)?(malaysia|mys)(_(total|national|jumlah))?")
_FOOTNOTE = re.compile(r"(?<=\w) ?([*†‡#]+|\[\w\]|\([a-z\d]\))$|^[*†‡]+ ?(?=\w)")
_PART_OF_MALAYSIA = re.compile(r"\b(peninsular|semenanjung|east|west) malaysia\b", re.I)
_AFTER_IN = re.compile(r"\b(?i:in|di) ((?:[A-Z][^\W\d]+ ?){1,3})")


@lru_cache(maxsize=4096)
def find_place(name: str, code: str = "") -> Place:
    """The country with this name or code, or else the place as typed."""
    name = _FOOTNOTE.sub("", name)
    if _MALAYSIA.fullmatch(slug(name)) or slug(code) == "mys":
        return MALAYSIA
    first, second = (name, code) if code.isdigit() else (code, name)
    if country := find_country(first) or find_country(second):
        is_code = len(name) <= 3
        return country if is_code else Place(country.key, country.location, text(name))
    # Publishers give their regions codes that look like ISO's and are not.
    has_region_code = bool(re.fullmatch(r"[A-Z]{3}|(OWID|WHO|WB|UN)_\w+", code))
    place = local_place(name or code)
    return (
        replace(place, is_aggregate=True) if has_region_code and not states_named(name) else place
    )


def find_country(name: str) -> Place | None:
    return _countries().get(slug(_FOOTNOTE.sub("", name))) if name else None


@lru_cache(maxsize=4096)
def local_place(name: str) -> Place:
    """A place that is no other country, even if it is called Georgia."""
    name = _FOOTNOTE.sub("", name)
    if _MALAYSIA.fullmatch(slug(name)):
        return MALAYSIA
    key = "+".join(states_named(name)) or slug(name) or name
    return Place(key, name, name, _AGGREGATE.fullmatch(key) is not None)


def known_place(name: str) -> Place | None:
    """The Malaysian state or the country that has this as its name, and not merely as its code."""
    if len(name) > _LONGEST_NAME or not (len(name) > 3 or name == "KL") or name[0].isdigit():
        return None
    if states_named(name) or local_place(name) == MALAYSIA:
        return local_place(name)
    return find_place(name) if find_country(name) else None


@lru_cache(maxsize=256)
def place_in(sentence: str) -> Place | None:
    """The one place that a title is about."""
    if place := known_place(sentence):
        return place
    if states := states_in(sentence):
        return local_place(" & ".join(map(state_name, states)))
    if part := _PART_OF_MALAYSIA.search(sentence):
        return local_place(part[0])
    words = re.findall(r"[^\W\d_]+", sentence)[:100]
    for size in (4, 3, 2, 1):
        phrases = (" ".join(words[i : i + size]) for i in range(len(words) - size + 1))
        if place := next(filter(None, map(known_place, phrases)), None):
            return place
    names = (name.strip() for name in _AFTER_IN.findall(sentence))
    return next((local_place(name) for name in names if _may_be_a_name(name)), None)


def _may_be_a_name(words: str) -> bool:
    said = prose(words)
    is_known = said.kinds or said.groups or said.words & (SUBGROUPS | DISEASES | set(MONTH_NUMBER))
    return bool(said.unknown) and not is_known


@cache
def _countries() -> dict[str, Place]:
    import pycountry

    index: dict[str, Place] = {}
    for country in pycountry.countries:
        place = Place(
            country.alpha_3, country.alpha_3, getattr(country, "common_name", country.name)
        )
        names = (country.name, place.name, getattr(country, "official_name", country.name))
        codes = (country.alpha_2, country.alpha_3, country.numeric, country.numeric.lstrip("0"))
        index |= dict.fromkeys(map(slug, names + codes), place)
    for code, others in _OTHER_NAMES.items():
        place = index.setdefault(code.lower(), Place(code, code, code))
        index |= dict.fromkeys(others.split(), place)
    return index
