"""Quantiles as (country, origin, horizon, level), from the first `ends` years of each country."""

import sys
import warnings

import numpy as np
from statsforecast.models import AutoARIMA, AutoETS, AutoTheta

KEYS = ("lo-95", "lo-90", "lo-80", "lo-50", "mean", "hi-50", "hi-80", "hi-90", "hi-95")


def quantiles(model, past):
    forecast = model().forecast(past, h=5, level=[50, 80, 90, 95])
    return np.column_stack([np.asarray(forecast[key]) for key in KEYS])


warnings.simplefilter("ignore")
given = np.load(sys.argv[1])
results = {
    model.__name__: [
        [quantiles(model, row[:end]) for end in given["ends"]] for row in given["logs"]
    ]
    for model in (AutoETS, AutoARIMA, AutoTheta)
}
np.savez(sys.argv[2], **results)
