"""What a label says that its figures are."""

import re
from typing import NamedTuple

from calibrate.series.cells import slug
from calibrate.series.cells.labels import Label, label
from calibrate.series.facts import INPUT, PER


class Meaning(NamedTuple):
    series: str | None  # None for a population that serves every series
    measure: str  # count, rate, lower, upper or population
    scale: float = 1

    @property
    def quantity(self) -> tuple[str | None, str]:
        return self.series, self.measure

    @property
    def is_tb(self) -> bool:
        return self.series not in (None, INPUT)

    @property
    def name(self) -> str:
        if self.series == INPUT:
            return f"the input {self.measure}"
        return f"{self.series} ({self.measure})" if self.series else "population"

    @property
    def unit(self) -> str:
        if self.series == INPUT:
            return {0.01: "percent", 0.001: "per 1,000"}.get(self.scale, "as given")
        if self.measure in ("count", "population"):
            return "people" if self.scale == 1 else f"{self.scale:,.0f}s of people"
        return f"per {PER / self.scale:,.0f}"

    @property
    def role(self) -> str:
        """Its name in --column."""
        if self.series == "notifications":
            return "cases" if self.measure == "count" else "rate"
        return self.series or "population"


POPULATION = Meaning(None, "population")
CASES = Meaning("notifications", "count")
INCIDENCE = Meaning("incidence", "rate")

WHO_VARIABLES = {
    "c_newinc": CASES,
    "tot_newrel": CASES,  # its name in older files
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
_CODES = WHO_VARIABLES | {
    "mdg_0000000020": INCIDENCE,
    "sh_tbs_incd": INCIDENCE,
    "sp_pop_totl": POPULATION,
    "sp_dyn_cbrt_in": Meaning(INPUT, "birth_rate", 0.001),
    "sp_dyn_cdrt_in": Meaning(INPUT, "death_rate", 0.001),
}
_BRACKETED = re.compile(r"[\[(]([\w.]+)[\])]")


def coded(heading: str) -> Meaning | None:
    """The meaning of a publisher's code, alone or in brackets."""
    codes = (slug(code).removeprefix("tb_") for code in (heading, *_BRACKETED.findall(heading)))
    return next((_CODES[code] for code in codes if code in _CODES), None)


def heading_meaning(heading: str) -> Meaning | None:
    return coded(heading) or meaning(label(heading))


def meaning(said: Label) -> Meaning | None:
    """What the figures are, only if every word is known: 'MDR cases' are not the cases."""
    kinds, (per, multiple) = said.kinds, said.unit
    if said.unknown:
        return None
    series = "notifications"
    if "deaths" in kinds:
        series = "deaths"
    elif kinds & {"incidence", "estimate"}:
        series = "incidence"
    if "population" in kinds and not kinds & {"cases", "deaths", "notified", "incidence", "rate"}:
        return Meaning(None, "population", per or multiple)
    is_counted = bool(kinds & {"cases", "number", "count"}) or multiple > 1
    sounds_like_rate = "incidence" in kinds or any(w.startswith("mortalit") for w in said.words)
    if per or "rate" in kinds or (sounds_like_rate and not is_counted):
        is_fatality = {"cases", "deaths"} <= kinds
        if is_fatality or ("population" in kinds and not per):
            return None
        # A rate "in thousands" is per thousand.
        return Meaning(series, "rate", PER / (per or (multiple if multiple > 1 else PER)))
    if "population" not in kinds and (said.has_subject or "count" in kinds):
        return Meaning(series, "count", multiple)
    return None


def named_meaning(role: str, said: Label) -> Meaning:
    """The meaning of figures whose role the user gave. Their label may still give the unit."""
    per, multiple = said.unit
    series = role if role in ("incidence", "deaths") else "notifications"
    if role == "population":
        return Meaning(None, "population", multiple)
    if role == series and (guess := meaning(said)) and guess.series == series:
        return guess
    if role in ("rate", "incidence") or (role == "deaths" and (per or "rate" in said.kinds)):
        return Meaning(series, "rate", PER / (per or (100 if "percent" in said.words else PER)))
    return Meaning(series, "count", multiple)
