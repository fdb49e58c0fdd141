"""Labels that mean what their neighbours do: 'Total' after 'New cases', 'Rate' after 'Dengue'."""

from collections.abc import Mapping
from typing import TypeVar

from calibrate.series.cells.groups import is_total
from calibrate.series.cells.labels import label
from calibrate.series.cells.meanings import CASES
from calibrate.series.cells.vocabulary import DISEASES, SUBGROUPS
from calibrate.series.tables.senses import Evidence, Sense

K = TypeVar("K")


def with_other_parts(senses: Mapping[K, Sense]) -> dict[K, Sense]:
    """After a count of some people, a bare group is another part, and a bare total their whole."""
    counts = [s for s in senses.values() if s.meaning and s.meaning.measure == "count"]
    # New cases, as the only count, have their other parts on either side.
    is_alone = len(counts) == 1 and counts[0].groups == (("history", "new"),)
    found, part = dict(senses), counts[0] if is_alone else None
    for key, sense in senses.items():
        said = label(sense.name)
        if said.has_subject:
            is_count = sense.meaning is not None and sense.meaning.measure == "count"
            part = sense if is_count and sense.groups else part if is_alone else None
        elif part and said.is_bare and "rate" not in said.kinds and not said.unit.per:
            is_alike = dict(said.groups).keys() & dict(part.groups).keys()
            if is_alike or is_total(sense.name):
                found[key] = part._replace(name=sense.name, groups=said.groups)
    return found


def without_strays(senses: Mapping[K, Sense]) -> dict[K, Sense]:
    """Where the only cases are not TB's, or not all of them, neither is a rate that follows."""
    found = dict(senses)
    if any(sense.meaning and sense.meaning.quantity == CASES.quantity for sense in senses.values()):
        return found
    is_stray = is_other_disease = False
    for key, sense in senses.items():
        said, meaning = label(sense.name), sense.meaning
        if meaning is None and said.kinds & {"cases", "notified"} and "rate" not in said.kinds:
            is_stray = True
            is_other_disease = bool(said.words & (DISEASES - SUBGROUPS)) and "tb" not in said.kinds
        elif is_stray and meaning and meaning.is_tb and sense.evidence < Evidence.CODE:
            is_own = said.kinds & {"tb", "estimate"}
            if not is_own and (is_other_disease or meaning.series != "deaths"):
                found[key] = Sense(sense.name)
    return found
