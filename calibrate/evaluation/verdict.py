"""What a backtest says of who forecasts best, and whether the lead is more than noise."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from calibrate.core.language import gettext as _
from calibrate.core.messages import Message
from calibrate.core.terms import reworded
from calibrate.evaluation.ranking import MARGIN, score_ratio, summarise
from calibrate.forecasting import NAMED
from calibrate.model import CONSTANT

BASELINES = [*(name for name, kind in NAMED.items() if not kind().model), CONSTANT]
_RATIO = "The error score of {model} is {ratio:.2f} times that of {rival}"
_INTERVAL = _RATIO + " (95% interval {lower:.2f} to {upper:.2f})"
_ADVICE = {"nothing_ranked", "forecasts_best", "naive_wins", "baseline_wins", "use_ensemble", "use"}
_TEMPLATES = {
    "nothing_ranked": "Every fit failed, so there is nothing to rank.",
    "forecasts_best": "{model} has the best score of those compared, over {forecasts:,} forecasts.",
    "faultless_rival": "{rival} made no error at all, so no score can be given relative to it.",
    "too_few_years": _RATIO + ": too few years to tell that from noise.",
    "within_noise": _INTERVAL + ": the difference is within noise.",
    "beyond_noise": _INTERVAL + ": the difference is more than noise.",
    "forecasts_tied": "By score, the backtest cannot tell {model} from {rivals}.",
    "naive_wins": "A baseline wins here: nothing compared beat naive, last year's rate.",
    "baseline_wins": "A baseline wins here: no transmission model forecast these years better.",
    "use_ensemble": "Use the ensemble all the same: {model} is not surely better here, and across "
    "many countries the ensemble scored best.",
    "use": "On this evidence, use {model}.",
}


def _finding(code: str, **fields: object) -> Message:
    return Message(code, _TEMPLATES[code], **fields)


def on_forecasts(forecasts: pd.DataFrame) -> Iterator[Message]:
    """Which forecaster to use, and which the backtest cannot tell from the best."""
    overall = summarise(forecasts, ["model"]).dropna(subset="wis")
    ranked = set(overall["model"])
    if ranked <= {"naive"} and ranked != set(forecasts["model"]):
        yield _finding("nothing_ranked")
        return
    by_model = {str(name): rows for name, rows in forecasts.groupby("model")}
    best, *others = overall["model"]
    own = by_model[best]
    contrasts = {name: contrast(best, own, name, by_model[name]["wis"]) for name in others}
    if others:
        yield _finding("forecasts_best", model=best, forecasts=len(own))
    if others and "naive" not in (best, others[0]):
        yield contrasts[others[0]]
    for name in [name for name in (best, *others) if name != "naive"][:1]:
        yield contrast(name, by_model[name], "naive", by_model[name]["naive_wis"])
    tied = [n for n, found in contrasts.items() if found.code in ("within_noise", "too_few_years")]
    if tied:
        yield _finding("forecasts_tied", model=best, rivals=", ".join(tied))
    if own["wis"].sum() >= own["naive_wis"].sum():
        yield _finding("naive_wins")
    elif best in BASELINES and set(others) - set(BASELINES):
        yield _finding("baseline_wins")
    yield _advice(best, by_model)


def advice_and_reasons(findings: Sequence[Message]) -> tuple[list[str], list[str]]:
    """The sentences that answer which forecaster to use, and the others."""
    advice = [each for each in findings if each.code in _ADVICE]
    return list(map(str, advice)), [str(each) for each in findings if each not in advice]


def contrast(name: str, own: pd.DataFrame, rival: str, scores: "pd.Series[float]") -> Message:
    ratio, lower, upper = score_ratio(own, own["wis"].to_numpy(), scores.to_numpy())
    if np.isnan(ratio):
        code = "faultless_rival"
    elif np.isnan(lower):
        code = "too_few_years"
    else:
        code = "within_noise" if lower <= 1 <= upper else "beyond_noise"
    return _finding(code, model=name, rival=rival, ratio=ratio, lower=lower, upper=upper)


def record_against_naive(forecasts: pd.DataFrame) -> list[str]:
    """A sentence for each series of one forecaster's backtest."""
    lines = []
    for name, rows in forecasts.groupby("series", sort=False):
        is_beaten = rows["wis"].sum() > rows["naive_wis"].sum()
        winner = _(" Naive has the better score.") if is_beaten else ""
        comparison = contrast(rows["model"].iloc[0], rows, "naive", rows["naive_wis"])
        lines.append(f"{reworded(str(name)).capitalize()}: {comparison}{winner}")
    return lines


def _advice(best: str, by_model: dict[str, pd.DataFrame]) -> Message:
    own = by_model[best]
    scores = own["wis"].to_numpy()
    if scores.sum() > own["naive_wis"].sum():
        best, scores = "naive", own["naive_wis"].to_numpy()
    if "ensemble" in by_model and best != "ensemble":
        upper = score_ratio(own, scores, by_model["ensemble"]["wis"].to_numpy())[2]
        if not upper < 1 - MARGIN:
            return _finding("use_ensemble", model=best)
    return _finding("use", model=best)
