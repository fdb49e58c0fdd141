"""Malaysia's states and federal territories, in their usual spellings."""

import re

from calibrate.series.cells import slug

# The other names of each, and then its abbreviations and its code in ISO 3166-2.
_SPELLINGS = {
    "johor": ("johore", "jhr my_01"),
    "kedah": ("", "kdh my_02"),
    "kelantan": ("", "ktn my_03"),
    "melaka": ("malacca malaka", "mlk my_04"),
    "negeri_sembilan": ("n_sembilan negri_sembilan neg_sembilan", "ns n9 nsn my_05"),
    "pahang": ("", "phg my_06"),
    "perak": ("", "prk my_08"),
    "perlis": ("", "pls my_09"),
    "pulau_pinang": ("penang p_pinang pulaupinang", "png my_07"),
    "sabah": ("", "sbh my_12"),
    "sarawak": ("serawak", "swk my_13"),
    "selangor": ("", "sgr my_10"),
    "terengganu": ("trengganu", "trg my_11"),
    "kuala_lumpur": ("kl wpkl k_lumpur", "kul my_14"),
    "labuan": ("", "lbn my_15"),
    "putrajaya": ("", "pjy my_16"),
}
STATES = frozenset(_SPELLINGS)
TERRITORIES = {"kuala_lumpur", "labuan", "putrajaya"}  # They often report with a state.
_NAMES = {name: key for key, (names, _) in _SPELLINGS.items() for name in (key, *names.split())}
_ANY = _NAMES | {name: key for key, (_, short) in _SPELLINGS.items() for name in short.split()}
_TERRITORY = r"w_?p|f_?t|wilayah_persekutuan|federal_territor(y|ies)(_of)?"
_STYLE = re.compile(
    rf"^({_TERRITORY}|state_of|negeri(?!_sembilan))_|_({_TERRITORY}|state|darul_\w+|indera_kayangan)$"
)
_AND = re.compile(r"[&+/,]|\b(?:and|dan|including|incl|termasuk)\b", re.I)
_IN_TEXT = re.compile(rf"(?<![^_])({'|'.join(_NAMES)})(?![^_])")


def states_named(name: str) -> list[str]:
    """The states that this is the name of: one, several that report together, or none."""
    keys = {_ANY.get(_STYLE.sub("", slug(part)), "") for part in _AND.split(name)}
    return [] if "" in keys else sorted(keys)


def state_name(key: str) -> str:
    return key.replace("_", " ").title()


def without_states(heading: str) -> str:
    spellings = "|".join(_NAMES).replace("_", r"[\W_]+")
    return " ".join(re.sub(rf"(?i)\(?(?<![a-z])({spellings})(?![a-z])\)?", " ", heading).split())


def states_in(sentence: str) -> list[str]:
    return sorted({_NAMES[name] for name in _IN_TEXT.findall(slug(sentence))})
