"""A ministry's "incidence" is its notification rate. WHO's is an estimate of all disease."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import median

from calibrate.series.facts import PER, Fact

_TOLERANCE = 0.04  # A ministry's population is often an older estimate than any at hand.


def doubtful_rates(source: Sequence[Fact], counted: Iterable[Fact]) -> list[tuple[Fact, Fact]]:
    """Each typed incidence that nothing marks as an estimate, with the cases of its year."""
    rates = [f for f in source if f.series == "incidence" and f.origin.is_typed]
    if not rates or any(fact.measure != "rate" or fact.origin.is_certain for fact in rates):
        return []
    counts = {
        f.year: f for f in counted if f.quantity == ("notifications", "count") and f.value > 0
    }
    return [(fact, counts[fact.year]) for fact in rates if fact.year in counts and fact.value >= 0]


def matching_population(
    rates: Sequence[tuple[Fact, Fact]], populations: Mapping[str, Mapping[int, float]]
) -> str | None:
    """The population over which the cases are nearest to the rates, if they are near."""
    gaps = {}
    for name, people in populations.items():
        both = [(r.value, c.value / people[r.year] * PER) for r, c in rates if r.year in people]
        if both:
            gaps[name] = _gap(both)
    return min(
        (name for name in gaps if gaps[name] <= _TOLERANCE), key=gaps.__getitem__, default=None
    )


def are_far_from_estimates(rates: Sequence[tuple[Fact, Fact]], facts: Iterable[Fact]) -> bool:
    published = (f for f in facts if f.quantity == ("incidence", "rate") and not f.origin.is_typed)
    estimates = {fact.year: fact.value for fact in published if fact.value > 0}
    both = [(rate.value, estimates[rate.year]) for rate, _ in rates if rate.year in estimates]
    return bool(both) and _gap(both) > 2 * _TOLERANCE


def _gap(pairs: Iterable[tuple[float, float]]) -> float:
    """The usual relative difference, beyond rounding to one decimal."""
    return median(max(abs(said - own) - 0.05, 0) / own for said, own in pairs)


def as_notification_rate(source: Sequence[Fact]) -> list[Fact]:
    stated = {fact.year for fact in source if fact.quantity == ("notifications", "rate")}
    return [
        fact._replace(series="notifications") if fact.series == "incidence" else fact
        for fact in source
        if fact.series != "incidence" or fact.year not in stated
    ]


def undecided(source: Sequence[Fact], rate: Fact) -> list[Fact]:
    """The source with a fault in place of its cases and incidence."""
    fault = (
        f"{rate.where}: there is no population by which to tell whether the 'incidence' is the "
        "notification rate or an estimate of all TB. Add one with --population, or if it is the "
        "notification rate say so with --column rate=HEADER."
    )
    return [
        f._replace(fault=fault) if f.series in ("notifications", "incidence") else f for f in source
    ]
