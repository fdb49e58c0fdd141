"""Sources to a `Dataset`."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from calibrate.resources import DATA
from calibrate.series.dataset import PER, Dataset, Series


def malaysia_figures() -> pd.DataFrame:
    return pd.read_csv(DATA / "malaysia.csv", index_col="year")


def load(
    *sources: str | Path | pd.DataFrame,
    country: str | None = None,
    population: str | Path | None = None,
    since: int | None = None,
    until: int | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Dataset:
    """Read the built-in figures, or WHO's burden and notifications files."""
    if sources in ((), ("malaysia",)):
        own = malaysia_figures()
        own["e_pop_num"] = own.population_un.fillna(own.population_projected)
        names = {"notifications": "c_newinc"}
        for ours, theirs in (("incidence", "e_inc"), ("deaths", "e_mort")):
            names[ours] = f"{theirs}_num"
            for a, b in (("per_100k", ""), ("lower", "_lo"), ("upper", "_hi")):
                names[f"{ours}_{a}"] = f"{theirs}_100k{b}"
        rows = own.rename(columns=names).assign(iso3="MYS", country="Malaysia").reset_index()
    else:
        rows = pd.concat(pd.read_csv(str(source), low_memory=False) for source in sources)
    found = []
    for code, group in rows.groupby("iso3"):
        if country != "all" and code != (country or "MYS"):
            continue
        years = group.groupby("year").last()
        people = years.e_pop_num.dropna()
        for name, stem in (("notifications", ""), ("incidence", "e_inc"), ("deaths", "e_mort")):
            count = years.get(f"{stem}_num" if stem else "c_newinc", float("nan"))
            table = pd.DataFrame({"count": count, "population": people}).assign(
                per_100k=years[f"{stem}_100k"] if stem else count / people * PER,
                lower=years.get(f"{stem}_100k_lo", float("nan")),
                upper=years.get(f"{stem}_100k_hi", float("nan")),
                source="WHO 2025 report",
            )
            table = table.dropna(subset="per_100k").loc[since:until]
            if len(table):
                place = years.country.iloc[-1]
                found.append(Series(str(code), place, name, table, "UN population", people))
    return Dataset(tuple(found))
