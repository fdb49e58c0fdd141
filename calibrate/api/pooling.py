"""The places that `--pool` takes as the parts of one whole."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from calibrate.api.national_rows import compared_with_sum, national_rows
from calibrate.api.options import Options
from calibrate.api.overlaps import check_coverage
from calibrate.api.selection import split
from calibrate.core.errors import InputError
from calibrate.core.lists import some, spans
from calibrate.core.messages import warn
from calibrate.forecasting import Plan, Scenario
from calibrate.forecasting.panel import Panel, panels
from calibrate.series import Dataset, Series


def for_every_place(options: Options) -> Options:
    if (country := options.get("country", "all")).lower() != "all":
        raise InputError(
            f"--pool takes every place, and --country chooses {country}. Drop one of the two; "
            "--where COLUMN=VALUE keeps some places only."
        )
    return options | Options(country="all")


def pooled_places(
    loaded: Dataset, options: Options, usual: Iterable[str], most: int
) -> tuple[Dataset, pd.DataFrame]:
    """The parts of the whole, and how any national row of the data compares with their sum."""
    if loaded.measurements is not None:
        raise InputError("A table by time has no places to pool. Give yearly data, or drop --pool.")
    chosen = [s for part in split(loaded, options, tuple(usual), most) for s in part.series]
    national, stated = national_rows(chosen, loaded.totals)
    if running := [
        each.place for each in chosen if each.location in national and each.running_year
    ]:
        warn(
            "national_count_unused",
            "The count so far of {places} is not used, as --pool updates the total from the counts "
            "of its places. Give those, or forecast it alone with --country.",
            places=some(running),
        )
    places = Dataset(tuple(s for s in chosen if s.location not in national and len(s.table)))
    if len(places.locations) < 2:
        raise InputError(
            f"--pool needs two or more places, and the data have {some(places.locations) or 'none'}"
            ". Give a table with a column of places, or drop --pool."
        )
    if bare := [s.place for s in places.series if s.table["population"].isna().all()]:
        raise InputError(
            f"--pool adds up cases, and the rates of {some(bare)} have no population. Add a "
            "population column, or give --population."
        )
    places.require_confirmed()
    every = panels(places.series)
    for name, panel in every.items():
        if missing := set(places.locations) - {place.location for place in panel.places}:
            raise InputError(
                f"--pool needs each series in every place, and there is no {name} for "
                f"{some(sorted(missing))}. Choose one with --series."
            )
        check_coverage(panel.places)
        _warn_of_gaps(panel)
        _warn_of_counts(panel)
    in_step = (_in_step(place, every[place.name]) for place in places.series)
    return Dataset(tuple(in_step)), compared_with_sum(stated, every)


def _in_step(place: Series, panel: Panel) -> Series:
    """Without a running year other than the panel's."""
    if place.running_year in (None, panel.running_year):
        return place
    last = place.table.index[-1]
    return replace(place, counts={y: c for y, c in place.counts.items() if y <= last})


def _warn_of_counts(panel: Panel) -> None:
    name, year = panel.whole.name, panel.running_year
    if others := [place for place in panel.places if place.running_year not in (None, year)]:
        warn(
            "running_year_unused",
            "The {series} so far in {years} of {places} are not used, as the other places have "
            "reached another year. Complete that year, or give its total.",
            series=name,
            years=spans(place.running_year or 0 for place in others),
            places=some(place.place for place in others),
        )
    if year and (silent := [place.place for place in panel.places if place.running_year != year]):
        warn(
            "no_count_so_far",
            "There is no count of {series} so far in {year} for {places}. They are taken to share "
            "in what the other places' counts show. If one has had no cases, give it a count of 0.",
            series=name,
            year=year,
            places=some(silent),
        )


def wholes(places: Iterable[Series]) -> Dataset:
    return Dataset(tuple(panel.whole for panel in panels(places).values()))


def _warn_of_gaps(panel: Panel) -> None:
    name, kept = panel.whole.name, panel.whole.table.index
    if thin := {year for place in panel.places for year in place.table.index} - set(kept):
        warn(
            "thin_years",
            "The {series} of {years} are left out of the pooling, as the places that report them "
            "have under half of the cases.",
            series=name,
            years=spans(thin),
        )
    if gapped := [p.place for p in panel.places if len(kept.difference(p.table.index))]:
        warn(
            "gaps_filled",
            "Some years of {series} are missing for {places}. In the total, they are taken to "
            "have moved as the other places did.",
            series=name,
            places=some(gapped),
        )
    if ended := [place.place for place in panel.places if place.table.index[-1] < kept[-1]]:
        warn(
            "ended_early",
            "There are no {series} in {year} for {places}, still forecast as part of the total. "
            "If a place now reports with another, add their past years together.",
            series=name,
            year=kept[-1],
            places=some(ended),
        )


def with_places_found(plan: Plan, places: tuple[Series, ...]) -> Plan:
    """The plan, with the places that its changes name as the data spell them."""
    if running := [place for place in places if place.running_year]:
        plan.check_start(running)  # The whole's series does not show its running year.

    def found(scenario: Scenario) -> Scenario:
        changes = []
        for change in scenario.changes:
            if change.places and not places:
                raise InputError(
                    f"{change.text} names places, which needs a pooled forecast. Add --pool, or "
                    "choose one place with --country and drop the names."
                )
            named = (Dataset(places).select(name).locations[0] for name in change.places)
            changes.append(replace(change, places=tuple(named)))
        return replace(scenario, changes=tuple(changes))

    return replace(plan, scenarios=tuple(map(found, plan.scenarios)))
