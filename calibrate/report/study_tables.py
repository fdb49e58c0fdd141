"""A study as tables, and as one JSON object."""

import math
from typing import Any

import pandas as pd

from calibrate.analysis import Bifurcation, Equilibrium, Intervals, Study
from calibrate.analysis.notation import Latex, Text, equations_latex, equations_text


def summary_table(found: Study, intervals: Intervals | None) -> pd.DataFrame:
    """R0, then each threshold, then the indices from the strongest down."""
    moving = [name for name, index in found.sensitivity.items() if abs(index) > 0]
    rows = [("R0", "", found.r0, intervals and intervals.r0)]
    for name, each in found.bifurcations.items():
        value = each.value if each else math.nan
        rows.append(("threshold", name, value, intervals and intervals.threshold[name]))
    for name in sorted(moving, key=lambda name: -abs(found.sensitivity[name])):
        index = found.sensitivity[name]
        rows.append(("sensitivity", name, index, intervals and intervals.sensitivity[name]))
    return pd.DataFrame(
        {"quantity": quantity, "parameter": name, "value": value}
        | ({"lower_95": interval.lower, "upper_95": interval.upper} if interval else {})
        for quantity, name, value, interval in rows
    )


def equilibrium_tables(found: Study) -> dict[str, pd.DataFrame]:
    """Rows of the later tables refer to those of `equilibria` by number."""
    names, numbered = list(found.model.compartments), list(enumerate(found.equilibria, start=1))
    states = [(n, each.kind, each.verdict, *each.state.values()) for n, each in numbered]
    eigenvalues = [(n, z.real, z.imag) for n, each in numbered for z in each.eigenvalues]
    conditions = [
        (n, order, determinant, determinant > 0)
        for n, each in numbered
        for order, determinant in enumerate(each.hurwitz, start=1)
    ]
    slopes = [
        (n, names[row], names[column], each.jacobian[row, column])
        for n, each in numbered
        for row, column in zip(*each.jacobian.nonzero(), strict=True)
    ]
    tables: dict[str, tuple[list[Any], list[str]]] = {
        "equilibria": (states, ["kind", "verdict", *names]),
        "eigenvalues": (eigenvalues, ["real", "imaginary"]),
        "routh-hurwitz": (conditions, ["order", "determinant", "positive"]),
        "jacobians": (slopes, ["equation", "compartment", "derivative"]),
    }
    return {
        name: pd.DataFrame(rows, columns=["equilibrium", *columns])
        for name, (rows, columns) in tables.items()
    }


def as_record(found: Study, intervals: Intervals | None, notes: list[str]) -> dict[str, Any]:
    """Strict JSON: what is undefined is None, and a complex number is [real, imaginary]."""
    model, bifurcations, jacobian = found.model, found.bifurcations, found.jacobian.tolist()
    record = {
        "model": model.name,
        "r0": found.r0,
        "r0_formula": found.formula and found.formula.text,
        "r0_latex": found.formula and found.formula.latex,
        "sensitivity": found.sensitivity,
        "threshold": found.thresholds,
        "bifurcation": found.direction,
        "bifurcations": {name: each and _bifurcation(each) for name, each in bifurcations.items()},
        "equilibria": [_equilibrium(each) for each in found.equilibria],
        "intervals": intervals and _intervals(intervals),
        "time": found.time,
        "parameters": model.values,
        "r0_state": found.disease_free,
        "equations": equations_text(model),
        "equations_latex": equations_latex(model),
        "jacobian": [list(map(Text(model), row)) for row in jacobian],
        "jacobian_latex": [list(map(Latex(model), row)) for row in jacobian],
        "notes": notes,
    }
    return {key: _finite(value) for key, value in record.items()}


def _bifurcation(found: Bifurcation) -> dict[str, Any]:
    return {"direction": found.direction, "a": found.a, "b": found.b, "fold": found.fold}


def _equilibrium(found: Equilibrium) -> dict[str, Any]:
    return {
        "kind": found.kind,
        "state": found.state,
        "eigenvalues": [[z.real, z.imag] for z in found.eigenvalues.tolist()],
        "stable": found.stable,
        "verdict": found.verdict,
        "neutral": found.neutral,
        "characteristic_polynomial": found.polynomial.tolist(),
        "hurwitz_determinants": found.hurwitz,
        "jacobian": found.jacobian.tolist(),
    }


def _intervals(found: Intervals) -> dict[str, Any]:
    return {
        "r0": [found.r0.lower, found.r0.upper],
        "r0_basis": found.r0.basis,
        "r0_above_one": found.above_one,
        "sensitivity": {name: [x.lower, x.upper] for name, x in found.sensitivity.items()},
        "threshold": {name: [x.lower, x.upper] for name, x in found.threshold.items()},
    }


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
