"""Version 1 of a saved run kept the normal spread of an output in counts per 100,000."""

import json

import numpy as np

from calibrate.core.messages import warn
from calibrate.core.tables import read_exactly
from calibrate.model import Model, parse_model
from calibrate.runs.records import Files, Record, data_from, table_from, table_record, to_json
from calibrate.series import PER

_IN_ITS_UNIT = "estimate std_error lower_95 upper_95 profile_lower_95 profile_upper_95 value"


def with_spreads_in_counts(index: Record, files: Files) -> Files:
    """Each fitted spread times its place's mean population, in hundred thousands."""
    if not index["model"]:
        return files
    model, files = parse_model(files["run/model.toml"].decode(), index["model"]), dict(files)
    for home in (f"run/{number}" for number in range(1, index["parts"] + 1)):
        for series in data_from(json.loads(files[f"{home}/data.json"])).series:
            if (name := _spread_of_counts(model, series.name)) is None:
                continue
            if name in json.loads(files[f"{home}/estimate.json"])["mode"]:
                files |= _scaled(files, home, name, series.table["population"].mean() / PER)
            else:
                warn(
                    "spread_in_counts",
                    "This run fixed {spread} per 100,000, and it is now read in people. Restate it "
                    "and fit again before forecasting from the run.",
                    spread=name,
                )
    return files


def _spread_of_counts(model: Model, series: str) -> str | None:
    flows = {name: output for name, output in model.outputs.items() if output.is_flow}
    output = flows.get(series) or next(iter(flows.values()))
    if output.is_rate or output.noise != "normal":
        return None
    return output.spread if isinstance(output.spread, str) else f"{series}_spread"


def _scaled(files: Files, home: str, name: str, factor: float) -> Files:
    record = json.loads(files[f"{home}/estimate.json"])
    record["mode"][name] *= factor
    for key in filter(record.get, ("summary", "profiles")):
        table = table_from(record[key])
        for column in table.columns.intersection(_IN_ITS_UNIT.split()):
            table[column] *= np.where(table["parameter"] == name, factor, 1)
        record[key] = table_record(table)
    draws = read_exactly(files[f"{home}/draws.csv"])
    draws[name] *= factor
    text = draws.to_csv(index=False, lineterminator="\n")
    return {f"{home}/estimate.json": to_json(record), f"{home}/draws.csv": text.encode()}
