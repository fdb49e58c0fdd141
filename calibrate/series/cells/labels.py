"""A heading, a title or a row's label, taken apart word by word."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache

from calibrate.series.cells import slug, spaced
from calibrate.series.cells.ages import split_age
from calibrate.series.cells.units import Unit, split_unit
from calibrate.series.cells.vocabulary import GROUP, KIND, PHRASES, PROSE, SUBJECTS

_LONGEST = 1000
_ASIDE = re.compile(
    r"\b(incl\w*|termasuk|with and without|regardless)\b[^.;)]*|\bby (hiv|drug|smear)[ -]\w+", re.I
)
_NUMBERS = re.compile(r"(?<![\d,.])(19|20)\d\d(?!\d)|\b(table|jadual|tabel|figure) [\w.-]+", re.I)
_AGE_WORD = re.compile(
    r"\b(aged?|ages|umur|berumur|usia|old|older|under)\b|\d\+|[<>≥]=? ?\d|\b0 ?- ?\d"
    r"|\b\d\d? ?- ?\d\d? ?(years|yrs|tahun)|\(\d\d? ?- ?\d\d?\)",
    re.I,
)


@dataclass(frozen=True)
class Label:
    words: frozenset[str]
    kinds: frozenset[str]  # of the known words
    groups: tuple[tuple[str, str], ...]  # each division that it narrows, as ("sex", "male")
    unknown: tuple[str, ...]
    unit: Unit

    @property
    def has_subject(self) -> bool:
        return bool(self.kinds & SUBJECTS)

    @property
    def bounds(self) -> frozenset[str]:
        return self.kinds & {"lower", "upper"}

    @property
    def is_bare(self) -> bool:
        """Whether, as 'Number' or 'Male', it leaves another label to say what is counted."""
        return not (self.has_subject or self.unknown or "estimate" in self.kinds)

    @property
    def is_narrow(self) -> bool:
        """Whether it is about some people only. New cases, named alone, are all the cases."""
        return any(group != "new" for _, group in self.groups)


@lru_cache(maxsize=8192)
def label(typed: str, *, has_ages: bool = True) -> Label:
    rest, unit = split_unit(spaced(typed[:_LONGEST]))
    rest, age = split_age(rest) if has_ages else (rest, None)
    name = slug(rest.replace("%", " percent "))
    for phrase, word in PHRASES.items():
        name = phrase.sub(word, name)
    words = [word for word in name.split("_") if word] + ["..."] * (len(typed) > _LONGEST)
    named = defaultdict(set)
    for division, group in (GROUP[word] for word in words if word in GROUP):
        named[division].add(group)
    if age:
        named["age"] = {age}
    return Label(
        frozenset(words),
        frozenset(KIND[word] for word in words if word in KIND),
        tuple(sorted((division, min(own)) for division, own in named.items() if len(own) == 1)),
        tuple(word for word in words if word not in KIND and word not in GROUP),
        unit,
    )


def prose(typed: str) -> Label:
    """The label of a title or a note, whose numbers and small talk say nothing of the figures."""
    said = label(_NUMBERS.sub(" ", _ASIDE.sub(" ", typed)), has_ages=bool(_AGE_WORD.search(typed)))
    telling = (word for word in said.unknown if word not in PROSE and not word.isdigit())
    return replace(said, unknown=tuple(word for word in telling if len(word) > 1))
