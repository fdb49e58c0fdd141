"""Data, settings and estimates as plain JSON values and CSV text, exact to the last digit."""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from calibrate.inference import Convergence, Estimate, Problem, Settings
from calibrate.series import Dataset, Series

Files = dict[str, bytes]
Record = dict[str, Any]


def to_json(record: Any) -> bytes:
    return json.dumps(record, ensure_ascii=False, allow_nan=False).encode()


def table_record(table: pd.DataFrame) -> Record:
    return {
        str(name): [
            None if isinstance(v, float) and not math.isfinite(v) else v for v in column.tolist()
        ]
        for name, column in table.items()
    }


def table_from(record: Record) -> pd.DataFrame:
    return pd.DataFrame(
        {name: [np.nan if v is None else v for v in column] for name, column in record.items()}
    )


def settings_record(settings: Settings) -> Record:
    # JSON has no infinity, so bounds are written as text.
    bounds = {name: [repr(float(end)) for end in ends] for name, ends in settings.bounds.items()}
    return asdict(settings) | {"bounds": bounds}


def settings_from(record: Record) -> Settings:
    return TypeAdapter(Settings).validate_python(record)


def data_record(data: Dataset) -> Record:
    if data.measurements is not None:
        return {"measurements": table_record(data.measurements.reset_index())}
    return {"series": [_series_record(series) for series in data.series]}


def _series_record(series: Series) -> Record:
    people = series.populations.rename("population").rename_axis("year").reset_index()
    tables = {
        "table": table_record(series.table.reset_index()),
        "populations": table_record(people),
    }
    return vars(series) | tables | {"usual_start": int(series.usual_start)}


def data_from(record: Record) -> Dataset:
    if "measurements" in record:
        return Dataset((), table_from(record["measurements"]).set_index("time"))
    return Dataset(tuple(map(_series_from, record["series"])))


def _series_from(record: Record) -> Series:
    table = table_from(record["table"]).set_index("year")
    people = table_from(record["populations"]).set_index("year")["population"].astype(float)
    fields: Record = record | {"table": table, "populations": people}
    return Series(**fields)


def estimate_files(estimate: Estimate) -> Files:
    names = estimate.problem.space.names
    record = {
        "mode": dict(zip(names, estimate.mode[:, 0].tolist(), strict=True)),
        "parameters": table_record(estimate.parameters),
        "convergence": estimate.convergence and asdict(estimate.convergence),
        "profiles": None if estimate.profiles is None else table_record(estimate.profiles),
    }
    draws = pd.DataFrame(estimate.draws.T, columns=names).to_csv(index=False, lineterminator="\n")
    return {"estimate.json": to_json(record), "draws.csv": draws.encode()}


def estimate_from(problem: Problem, files: Files) -> Estimate:
    record, names = json.loads(files["estimate.json"]), problem.space.names
    header, *rows = files["draws.csv"].decode().splitlines()
    draws = np.loadtxt(rows, delimiter=",", ndmin=2).T
    return Estimate(
        problem,
        np.array([[record["mode"][name]] for name in names]),
        np.array([draws[header.split(",").index(name)] for name in names]),
        table_from(record["parameters"]),
        TypeAdapter(Convergence | None).validate_python(record["convergence"]),
        record["profiles"] and table_from(record["profiles"]),
    )
