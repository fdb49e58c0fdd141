"""Data, settings and estimates as plain JSON values and CSV text, exact to the last digit."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from calibrate.core.spelling import naming_flags
from calibrate.forecasting import Part
from calibrate.inference import Convergence, Estimate, Problem, Settings
from calibrate.inference.status import status
from calibrate.model import Model
from calibrate.series import Dataset, Series
from calibrate.series.counts import Counts

Files = dict[str, bytes]
Record = dict[str, Any]

_COUNTS = TypeAdapter(dict[int, Counts])
_LABELS = ("location", "place", "name", "denominator", "built_in", "default_edition", "unconfirmed")


def to_json(record: Any) -> bytes:
    return json.dumps(record, ensure_ascii=False, allow_nan=False).encode()


def plain(fields: Mapping[str, object]) -> Record:
    """A message's fields as JSON values. Text keeps its flags, to be respelled when shown."""
    with naming_flags():
        return {name: v if isinstance(v, int | float) else str(v) for name, v in fields.items()}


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


def data_record(data: Dataset) -> Record:
    if data.measurements is not None:
        return {"measurements": table_record(data.measurements.reset_index())}
    return {"series": [_series_record(series) for series in data.series]}


def _series_record(series: Series) -> Record:
    people = series.populations.rename("population").rename_axis("year").reset_index()
    tables = {
        "table": table_record(series.table.reset_index()),
        "populations": table_record(people),
        "inputs": table_record(series.inputs.reset_index()),
    }
    labels = {name: getattr(series, name) for name in _LABELS}
    counts = {str(year): asdict(each) for year, each in series.counts.items()}
    return labels | tables | {"usual_start": int(series.usual_start), "counts": counts}


def data_from(record: Record) -> Dataset:
    if "measurements" in record:
        return Dataset((), table_from(record["measurements"]).set_index("time"))
    return Dataset(tuple(map(_series_from, record["series"])))


def _series_from(record: Record) -> Series:
    table = table_from(record["table"]).set_index("year")
    people = table_from(record["populations"]).set_index("year")["population"].astype(float)
    fields: Record = record | {"table": table, "populations": people}
    if "inputs" in record:
        fields["inputs"] = table_from(record["inputs"]).astype({"year": int}).set_index("year")
    fields["unconfirmed"] = tuple(map(tuple, record.get("unconfirmed", ())))
    fields["counts"] = _COUNTS.validate_python(record.get("counts", {}))
    return Series(**fields)


def estimate_files(estimate: Estimate) -> Files:
    names = estimate.problem.space.names
    record = {
        "mode": dict(zip(names, estimate.mode[:, 0].tolist(), strict=True)),
        "summary": table_record(estimate.summary),
        "statuses": {n: {"code": s.code, **s.fields} for n, s in estimate.statuses.items()},
        "convergence": estimate.convergence and asdict(estimate.convergence),
        "profiles": None if estimate.profiles is None else table_record(estimate.profiles),
    }
    rows = [names, *(map(repr, draw) for draw in estimate.draws.T.tolist())]
    draws = "".join(",".join(row) + "\n" for row in rows)  # pandas takes twice as long
    return {"estimate.json": to_json(record), "draws.csv": draws.encode()}


def part_from(data: Dataset, model: Model | None, settings: Settings, files: Files) -> Part:
    if not (model and files):
        return Part(data)
    return Part(data, _estimate_from(Problem(model, data, settings), files))


def _estimate_from(problem: Problem, files: Files) -> Estimate:
    record, names = json.loads(files["estimate.json"]), problem.space.names
    header, *rows = files["draws.csv"].decode().splitlines()
    draws = np.loadtxt(rows, delimiter=",", ndmin=2).T
    return Estimate(
        problem,
        np.array([[record["mode"][name]] for name in names]),
        np.array([draws[header.split(",").index(name)] for name in names]),
        table_from(record["summary"]),
        {name: status(**fields) for name, fields in record["statuses"].items()},
        TypeAdapter(Convergence | None).validate_python(record["convergence"]),
        record["profiles"] and table_from(record["profiles"]),
    )
