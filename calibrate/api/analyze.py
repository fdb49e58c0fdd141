"""R0, equilibria, stability, thresholds and sensitivity, at given or fitted values."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from calibrate.analysis import (
    Equilibrium,
    Formula,
    Intervals,
    Study,
    equations_latex,
    find_intervals,
    remarks,
    study,
)
from calibrate.api.result import Drawings, Result
from calibrate.core.errors import InputError
from calibrate.core.messages import relay
from calibrate.model import Model, load_model
from calibrate.report.study_tables import as_record, equilibrium_tables, summary_table
from calibrate.solve import own_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from calibrate.inference import Estimate
    from calibrate.runs.run import Run


@runtime_checkable
class Fitted(Protocol):
    """A `Fit` or a `Forecast`. They load slowly, and most analyses need neither."""

    @property
    def run(self) -> "Run": ...


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Result):
    study: Study
    intervals: Intervals | None  # from a fit's draws
    _notes: tuple[str, ...]

    _kind = "analysis"

    @property
    def model(self) -> Model:
        return self.study.model

    @property
    def r0(self) -> float:
        return self.study.r0

    @property
    def formula(self) -> Formula | None:
        return self.study.formula

    @property
    def sensitivity(self) -> dict[str, float]:
        return self.study.sensitivity

    @property
    def equilibria(self) -> list[Equilibrium]:
        return self.study.equilibria

    @property
    def threshold(self) -> dict[str, float | None]:
        """The value of each parameter asked for at which R0 = 1, if there is one."""
        return self.study.thresholds

    @property
    def bifurcation(self) -> str | None:
        """`forward` or `backward`, at the first threshold."""
        return self.study.direction

    def _remarks(self) -> list[str]:
        return list(self._notes)

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"analysis": summary_table(self.study, self.intervals)}
        found = {name: each.branches for name, each in self.study.bifurcations.items() if each}
        if found:
            tables["branches"] = pd.concat(found, names=["parameter"]).reset_index(level=0)
        return tables | equilibrium_tables(self.study)

    def as_dict(self) -> dict[str, Any]:
        """Everything, as `--format json` prints it."""
        return as_record(self.study, self.intervals, self.notes)

    def _drawings(self) -> Drawings:
        thresholds = [name for name, each in self.study.bifurcations.items() if each]
        return (
            {"sensitivity": self._sensitivity}
            | {f"bifurcation-{name}": partial(self._bifurcation, name) for name in thresholds}
            | {"diagram": self._diagram, "equations": self._equations}
        )

    def _files(self) -> dict[str, bytes]:
        lines = equations_latex(self.model)
        lines += [f"R_0 = {self.formula.latex}"] if self.formula else []
        aligned = " \\\\\n".join(line.replace(" = ", " &= ", 1) for line in lines)
        return super()._files() | {
            "analysis.json": json.dumps(self.as_dict(), indent=1).encode(),
            "equations.tex": f"\\begin{{align*}}\n{aligned}\n\\end{{align*}}\n".encode(),
        }

    def _sensitivity(self) -> "Figure":
        from calibrate.report.thresholds import sensitivity_figure

        return sensitivity_figure(self.sensitivity, self.intervals)

    def _bifurcation(self, name: str) -> "Figure":
        from calibrate.report.thresholds import bifurcation_figure

        found = self.study.bifurcations[name]
        assert found
        return bifurcation_figure(self.model, found)

    def _diagram(self) -> "Figure":
        from calibrate.report.diagram import flow_diagram

        return flow_diagram(self.model)

    def _equations(self) -> "Figure":
        from calibrate.report.diagram import equations_figure

        return equations_figure(self.model)


def analyze(
    model: str | Path | Model | Fitted | None = None,
    *,
    preset: str | None = None,
    values: Mapping[str, float | str] | None = None,
    threshold: str | Iterable[str] | None = None,
    from_run: str | Path | Fitted | None = None,
    time: float | None = None,
    country: str | None = None,
    series: str | None = None,
) -> Analysis:
    """Analyse a model at its own values, a preset's, or those of a fit or its saved folder.

    Args:
        model: A built-in name, a model file, or a `Fit`.
        preset: Values stored in the model file, such as "paper".
        values: Overrides of parameters, starting values and definitions.
        threshold: The parameters to solve R0 = 1 for.
        from_run: A saved run, whose estimates and draws are used.
        time: When to freeze time-varying rates: by default 0, or the end of a fit's data.
        country: Which of a run's places.
        series: Which of a run's series.

    Returns:
        An `Analysis`, with `r0`, `formula`, `sensitivity`, `threshold` and `equilibria`.
    """
    names = [threshold] if isinstance(threshold, str) else list(threshold or ())
    if isinstance(model, Fitted):
        model, from_run = None, model
    if from_run is None:
        if model is None or country or series:
            raise InputError(
                "Name a model, or give --from-run DIR, as --country and --series need."
            )
        loaded = load_model(model)
        chosen = loaded.with_preset(preset, analysis=True).with_values(values or {})
        found = study(chosen, names, time or 0.0)
        caveat = loaded.presets[preset].analysis_note if preset else ""
        return Analysis(found, None, (*filter(None, [caveat]), *remarks(found, chosen)))

    from calibrate.inference.r0 import r0_interval

    if preset:
        raise InputError("A run is analysed at its fitted values. Drop --preset.")
    estimate, choice = _chosen(from_run, model, country, series)
    for warning in estimate.warnings:
        relay(warning)
    time = estimate.end_time if time is None else time
    chosen = estimate.model_at(time).with_values(values or {})
    found = study(chosen, names, time)
    held = np.array([[name in (values or {})] for name in chosen.parameters])
    draws = np.where(held, own_values(chosen), estimate.draws_at(time))
    intervals = find_intervals(found, draws, r0_interval(estimate, chosen, time, values))
    notes = (*choice, *intervals.remarks(estimate.method), *remarks(found, chosen))
    return Analysis(found, intervals, notes)


def _chosen(
    source: str | Path | Fitted,
    model: str | Path | Model | None,
    country: str | None,
    series: str | None,
) -> tuple["Estimate", list[str]]:
    """The first fit that matches, and a note of which if there are several."""
    from calibrate.api.fit_result import Fit
    from calibrate.api.forecast_result import Forecast
    from calibrate.api.reuse import fits_of, require_same_model
    from calibrate.runs.store import read_run

    if isinstance(source, Forecast) and model is None:
        source = source.fit or source
    run = source.run if isinstance(source, Fitted) else read_run(Path(source))
    run = run.explanation if model is None else fits_of(run, load_model(model))
    if model is not None:
        require_same_model(run, load_model(model), "Leave out the model to analyse the saved one.")
    estimate, count = Fit(run).select(country, series).estimates[0], len(run.estimates)
    note = (
        f"This is the fit of {estimate.model.name} to {estimate.title}, one of {count} in the run; "
        "--country and --series choose another."
    )
    return estimate, [note] * (count > 1)
