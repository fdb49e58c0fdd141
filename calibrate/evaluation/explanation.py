"""What a comparison says of the models themselves: which explains the data, and which adds nothing.

The discrepancy lets any curve forecast passably, so each model is also set against a constant
under the same discrepancy.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calibrate.core.language import translatable
from calibrate.core.messages import Message
from calibrate.evaluation.ranking import MARGIN, score_ratio
from calibrate.model import CONSTANT

CLEAR_LEAD = 4.0  # assumed: in AICc, for each place; a likelihood ratio of about 7
_NEGLIGIBLE = 0.001  # curves that are both this close to the data are equally good
_TEMPLATES = {
    "poor_curve": "The curve of {model} misses the data, by {mape:.0f}% on average. Whatever its "
    "forecasts get right is the work of the noise model.",
    "explains_best": "{model} explains the data best: its effective AICc is {lead:.1f} below that "
    "of the next, {rival}.",
    "least_poor": "No model explains the data: {model} has the lowest effective AICc, but its "
    "curve misses them.",
    "explanations_tied": "The data cannot tell which model explains them. {model} has the lowest "
    "effective AICc, but within {margin:g} of it: {rivals}.",
    "not_comparable": "Left out of the comparison by AICc, as their likelihoods are of another "
    "kind or could not be found: {models}.",
    "beats_constant": "Clearly better than a constant {aspect}: {models}.",
    "adds_nothing": "These models add nothing to a constant that the data can show, in fit, in "
    "forecasts or in the bare curve: {models}.",
}


def _finding(code: str, **fields: object) -> Message:
    return Message(code, _TEMPLATES[code], **fields)


def on_models(forecasts: pd.DataFrame, fits: pd.DataFrame) -> Iterator[Message]:
    fits = fits[fits["model"].isin(fits.dropna(subset="effective_parameters")["model"])]
    if fits.empty:
        return
    poor = fits["poor_curve"].astype(float).groupby(fits["model"]).mean() > 0.5
    criteria, constant = _criteria(fits)
    # Places share no parameters, so chance differences add up as a root.
    margin = CLEAR_LEAD * np.sqrt(fits["location"].nunique())
    rivals = criteria.copy()
    if CONSTANT not in criteria and np.isfinite(constant):
        rivals["a constant"] = constant
    if len(rivals) > 1:
        yield _on_the_best(rivals.sort_values(kind="stable"), margin, poor)
    if len(poor) > 1 and len(left_out := poor.index.difference(criteria.index)):
        yield _finding("not_comparable", models=", ".join(left_out))
    for name in poor.index[poor]:
        yield _finding("poor_curve", model=name, mape=fits["mape"][fits["model"] == name].mean())
    models = [name for name in fits["model"].unique() if name != CONSTANT]
    fit_better = [name for name in models if criteria.get(name, np.inf) < constant - margin]
    yield from _against_a_constant(forecasts, models, fit_better)


def _criteria(fits: pd.DataFrame) -> tuple["pd.Series[float]", float]:
    """Summed over the places, for the models that have one in each; and the constant's."""
    table = fits.set_index(["location", "model"])["effective_aicc"].unstack().dropna(how="all")
    constant = fits.groupby("location")["constant_aicc"].first()[table.index]
    totals = table.sum(skipna=False, min_count=1).dropna()
    return totals, float(constant.sum(skipna=False, min_count=1))


def _on_the_best(criteria: "pd.Series[float]", margin: float, poor: "pd.Series[bool]") -> Message:
    best, behind = criteria.index[0], criteria.iloc[1:] - criteria.iloc[0]
    if len(tied := behind.index[behind < margin]):
        rivals = ", ".join(tied)
        return _finding("explanations_tied", model=best, margin=round(margin, 1), rivals=rivals)
    if poor.get(best, False):
        return _finding("least_poor", model=best)
    return _finding("explains_best", model=best, lead=behind.iloc[0], rival=behind.index[0])


def _against_a_constant(
    forecasts: pd.DataFrame, models: list[str], fit_better: list[str]
) -> Iterator[Message]:
    rows = {name: forecasts[forecasts["model"] == name] for name in models}
    better = {
        translatable("in its fit to all the years"): fit_better,
        translatable("in its forecasts"): [
            n for n, r in rows.items() if _leads(r, r["wis"], r["constant_wis"])
        ],
        translatable("in its bare curve on unseen years"): [
            name
            for name, own in rows.items()
            if _leads(own, *(_relative_error(own, curve) for curve in ("curve", "constant_curve")))
        ],
    }
    for aspect, names in better.items():
        if names:
            yield _finding("beats_constant", aspect=aspect, models=", ".join(names))
    if idle := [name for name in models if not any(name in names for names in better.values())]:
        yield _finding("adds_nothing", models=", ".join(idle))


def _relative_error(rows: pd.DataFrame, curve: str) -> "pd.Series[float]":
    errors = (rows[curve] / rows["observed"] - 1).abs().clip(lower=_NEGLIGIBLE)
    return errors.where(rows["observed"] > 0, 0.0)


def _leads(rows: pd.DataFrame, own: "pd.Series[float]", reference: "pd.Series[float]") -> bool:
    return score_ratio(rows, own.to_numpy(), reference.to_numpy())[2] < 1 - MARGIN
