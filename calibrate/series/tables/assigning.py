"""A sense for every label of a table, with the user's word first and no two rivals."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from calibrate.core.errors import InputError
from calibrate.series.cells import slug
from calibrate.series.cells.groups import are_everyone, is_total
from calibrate.series.cells.labels import label
from calibrate.series.cells.meanings import Meaning, coded, heading_meaning
from calibrate.series.facts import PER
from calibrate.series.hints import UNLABELLED, Hints
from calibrate.series.tables.senses import Context, Evidence, Sense
from calibrate.series.tables.siblings import with_other_parts, without_strays

Key = tuple[tuple[str, ...], int]  # a row's labels, and a column
_PLAIN = re.compile(r"(fact_?)?(numeric_?)?(value|val|nilai|numeric)(_?numeric)?|first_tooltip|")


def name_of(row: Sequence[str], heading: str) -> str:
    """A figure's whole label, as messages give it and --column takes it."""
    return " ".join(filter(None, [*row, "" if is_plain(heading) else heading])) or UNLABELLED


def is_plain(heading: str) -> bool:
    return _PLAIN.fullmatch(slug(heading)) is not None and "%" not in heading


def assign(
    rows: Sequence[tuple[str, ...]], headings: Mapping[int, str], context: Context, hints: Hints
) -> dict[Key, Sense]:
    """The sense of each column of figures, in each kind of row."""
    senses: dict[Key, Sense] = {}
    for row in rows:
        names = {column: name_of(row, heading) for column, heading in headings.items()}
        for column, beside in _counts_beside(names).items():
            senses[row, column] = context.guess(names[column], beside)
    if not context.publisher:
        senses = with_other_parts(senses)
    for role, header in hints.figures.items():
        if named := _named(role, header, senses, headings, context):
            hints.obeyed.add(role)
            senses |= named
    if not context.publisher:
        senses = {key: _in_unit(s, hints, headings[key[1]]) for key, s in senses.items()}
    senses = _one_way_of_counting(senses, context.starts_late)
    senses = _without_rivals(_with_bounds(senses, headings), context.captions.file)
    return senses if context.publisher else without_strays(senses)


def _in_unit(sense: Sense, hints: Hints, heading: str) -> Sense:
    if not sense.meaning or (size := hints.unit(sense.name, heading)) is None:
        return sense
    is_rate = sense.meaning.measure not in ("count", "population")
    return sense._replace(meaning=sense.meaning._replace(scale=PER / size if is_rate else size))


def _counts_beside(names: Mapping[int, str]) -> dict[int, Meaning | None]:
    """For each column, the count on its left that a plain 'Rate' there would be the rate of."""
    plain = {n for n in names if label(names[n]).is_bare and heading_meaning(names[n])}
    counts = {n: m for n, name in names.items() if n not in plain and (m := heading_meaning(name))}
    counts = {column: meaning for column, meaning in counts.items() if meaning.measure == "count"}
    has_cases = any(meaning.series == "notifications" for meaning in counts.values())
    beside: dict[int, Meaning | None] = {}
    last = None
    for column in names:
        beside[column] = last
        if column in counts and not (
            has_cases and len(plain) == 1 and counts[column].role != "cases"
        ):
            last = counts[column]
    return beside


def _named(
    role: str,
    header: str,
    senses: Mapping[Key, Sense],
    headings: Mapping[int, str],
    context: Context,
) -> dict[Key, Sense]:
    wanted = slug(header)
    keys = [key for key, sense in senses.items() if slug(sense.name) == wanted]
    if not keys:
        keys = [
            (row, column)
            for row, column in senses
            if wanted == slug(headings[column] or UNLABELLED)
            or (wanted in map(slug, row) and is_plain(headings[column]))
        ]
    if keys and is_total(header):  # Its months show whether it is of a whole year.
        keys += [(row, column) for row, column in senses if not headings[column]]
    # Where the column holds several indicators, those that fit the role are meant.
    fitting = [key for key in keys if (m := senses[key].meaning) and m.role == role]
    named = {key: context.named(role, senses[key].name) for key in fitting or keys}
    if len({senses[key].name for key in fitting}) > 1:
        named = {key: named[key]._replace(groups=senses[key].groups) for key in fitting}
    rest = {key: Sense(senses[key].name) for key in keys if key not in named}
    return rest | named


def _with_bounds(senses: dict[Key, Sense], headings: Mapping[int, str]) -> dict[Key, Sense]:
    """Columns such as 'Low' bound the rate on their left. Only a rate's bounds are kept."""
    found, bounded = dict(senses), {}
    for (row, _), sense in reversed(senses.items()):  # for bounds that come before their rate
        if sense.meaning and not label(sense.name).bounds:
            bounded[row] = sense
    for (row, column), sense in senses.items():
        bound = label(sense.name).bounds
        is_told = sense.evidence is Evidence.USER or coded(headings[column])
        if len(bound) != 1 or is_told:
            # The bounds of a figure that is not used must not go to the one before it.
            if sense.meaning or not row:
                bounded[row] = sense
            continue
        own = label(headings[column])
        of = bounded.get(row, Sense("")) if own.is_bare and own.kinds & bound else sense
        is_rate = of.meaning is not None and of.meaning.measure == "rate"
        meaning = of.meaning._replace(measure=min(bound)) if of.meaning and is_rate else None
        found[row, column] = of._replace(name=sense.name, meaning=meaning)
    return found


def _one_way_of_counting(senses: dict[Key, Sense], starts_late: bool) -> dict[Key, Sense]:
    """Of counts by period and their running total, the total only if the first are incomplete."""

    def is_wanted(sense: Sense) -> bool:
        is_running = "cumulative" in label(sense.name).kinds
        return sense.evidence is Evidence.USER or is_running == starts_late

    wanted = {sense.meaning for sense in senses.values() if is_wanted(sense)}
    return {
        key: sense if is_wanted(sense) or sense.meaning not in wanted else Sense(sense.name)
        for key, sense in senses.items()
    }


def _without_rivals(senses: dict[Key, Sense], file: str) -> dict[Key, Sense]:
    by_meaning: dict[object, list[Key]] = defaultdict(list)
    for key, sense in senses.items():
        if sense.meaning:
            by_meaning[sense.meaning.quantity].append(key)
    found = {key: Sense(sense.name) for key, sense in senses.items()}
    for keys in by_meaning.values():
        best = max(senses[key].evidence for key in keys)
        own = {key: senses[key] for key in keys if senses[key].evidence == best}
        if not any(("history", "relapse") in sense.groups for sense in own.values()):
            own = {
                key: s._replace(groups=tuple(g for g in s.groups if g[1] != "new"))
                for key, s in own.items()
            }
        if _cover([dict(sense.groups) for sense in own.values()]):
            _refuse_rivals(own, file)
            found |= own
    return found


def _cover(parts: list[dict[str, str]]) -> bool:
    """Whether one of these labels is of everyone, or some of them add up to everyone."""
    if not all(parts):
        return True
    for division in {division for part in parts for division in part}:
        inner = defaultdict(list)
        for part in (part for part in parts if division in part):
            inner[part[division]].append({d: g for d, g in part.items() if d != division})
        if are_everyone(inner) and all(map(_cover, inner.values())):
            return True
    return False


def _refuse_rivals(senses: Mapping[Key, Sense], file: str) -> None:
    first: dict[object, Sense] = {}
    for sense in senses.values():
        rival = first.setdefault(sense.groups, sense)
        names = {slug(rival.name), slug(sense.name)}
        are_plain = all(label(name).kinds <= {"filler"} for name in (rival.name, sense.name))
        is_same = label(rival.name).words ^ label(sense.name).words <= {"total", "jumlah"}
        if len(names) > 1 and sense.meaning and not (are_plain or is_same):
            role = sense.meaning.role
            raise InputError(
                f"{file}: both '{rival.name}' and '{sense.name}' could be the {role}. "
                f'Choose one, as in --column "{role}={rival.name}".'
            )
