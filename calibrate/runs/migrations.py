"""Earlier formats of a saved run, rewritten in memory as the present one. The folder is not."""

import json
import re
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from calibrate.core.errors import InputError
from calibrate.core.tables import read_exactly
from calibrate.forecasting import BASELINE, Plan, Scenario, read_scenarios
from calibrate.forecasting.plan import TESTED_HORIZON
from calibrate.runs.folder import locate
from calibrate.runs.records import Files, Record, table_from, table_record, to_json
from calibrate.runs.spreads import with_spreads_in_counts

# Version 1 kept each status as its sentence, and these tables only as the CSV files beside it.
_SENTENCES = {
    "determined": "determined by the data",
    "rival_optima": "confounded with (?P<partners>.+): different starts.*",
    "rival_values": "confounded: different starts.*",
    "confounded": "confounded with (?P<partners>.+)",
    "prior": "prior: mostly the prior.*",
    "range": "prior: the data say little.*",
    "bound": r"bound: the best fit is at its (?P<side>\w+) limit",
    "fixed": "fixed",
}
_LOOSE_TABLES = "weights averted milestones new_years revisions parameter_moves forecast_moves"


def from_version_1(index: Record, files: Files, folder: Path) -> tuple[Record, Files]:
    files, name = dict(files), index["forecaster"]
    for path in files:
        if path.endswith("estimate.json"):
            files[path] = to_json(_estimate(json.loads(files[path])))
    for rule in index["settings"]["persistence"].values():
        rule["degrees_of_freedom"] = rule.pop("freedom")
    plan = None
    if "run/forecast.json" in files:
        issued = json.loads(files["run/forecast.json"]) | _loose_tables(folder)
        files["run/forecast.json"], plan = to_json(issued), _plan(table_from(issued["forecast"]))
    # The ensemble's model was always called tb, so a model of the forecaster's name is a file's.
    kind = "model" if index["model"] == name else name
    added: Record = {"kind": kind, "reading": {}, "epidemic": None, "plan": plan, "failures": []}
    return index | added, with_spreads_in_counts(index, files)


def _estimate(record: Record) -> Record:
    summary, convergence = record.pop("parameters"), record["convergence"]
    sentences = zip(summary["parameter"], summary.pop("status"), strict=True)
    if convergence:
        chains = convergence["ensembles"] * convergence["walkers"]
        convergence["length"] = min(convergence["ess"]) / chains
    return record | {"summary": summary, "statuses": {n: _status(text) for n, text in sentences}}


def _status(sentence: str) -> Record:
    for code, pattern in _SENTENCES.items():
        if found := re.fullmatch(pattern, sentence.removesuffix(" (NOT CONVERGED)")):
            return {"code": code, **found.groupdict()}
    raise ValueError(f"'{sentence}' is no status")


def _loose_tables(folder: Path) -> Record:
    tables = {}
    for name in _LOOSE_TABLES.split():
        if (path := locate(folder, f"{name}.csv")).is_file():
            text = dict.fromkeys(("location", "scenario"), lambda cell: cell.removeprefix("'"))
            tables[name] = table_record(read_exactly(path.read_bytes(), text))
    return tables


def _plan(forecast: pd.DataFrame) -> Record:
    horizons = forecast.groupby(["location", "series"])["year"].nunique()
    to = None if (horizons == TESTED_HORIZON).all() else int(forecast["year"].max())
    names = [name for name in forecast["scenario"].unique() if name != BASELINE]
    return asdict(Plan(to, scenarios=tuple(map(_scenario, names))))


def _scenario(name: str) -> Scenario:
    """Only a scenario's name was kept, which for an unnamed one lists its changes."""
    try:
        return read_scenarios(name.split(" & "))[0]
    except InputError:
        return Scenario(name, ())
