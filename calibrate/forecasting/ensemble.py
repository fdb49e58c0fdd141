"""The ensemble: a weighted average of its members' quantiles, on the log scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.forecasting.prediction import DRAWS, Prediction
from calibrate.inference.settings import LEARNT

MECHANISTIC_MEMBER = "tb"


def combine(members: Sequence[Prediction]) -> Prediction:
    """The transmission model comes first, and lends the ensemble its estimate."""
    weights = LEARNT[members[0].series.name]["weights"]
    levels = (np.arange(DRAWS) + 0.5) / DRAWS
    draws, fitted = np.zeros_like(members[0].draws), []
    for member, weight in zip(members, weights.values(), strict=True):
        ordered = np.sort(member.solved_draws, axis=1)
        with np.errstate(divide="ignore"):
            draws += weight * np.log(ordered[:, (levels * ordered.shape[1]).astype(int)])
        fitted.append(member.fitted**weight)
    past = pd.concat(fitted, axis="columns").dropna().prod(axis="columns")
    return replace(
        members[0], forecaster="ensemble", draws=np.exp(draws), fitted=past, weights=weights
    )
