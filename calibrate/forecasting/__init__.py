"""Predictive draws, scores, baselines, the ensemble and scenarios."""

from calibrate.forecasting.forecasters import STATISTICAL, Forecaster, forecaster_name, predict
from calibrate.forecasting.prediction import Prediction
from calibrate.forecasting.scores import WIS_LEVELS, weighted_interval_score

__all__ = [
    "STATISTICAL",
    "WIS_LEVELS",
    "Forecaster",
    "Prediction",
    "forecaster_name",
    "predict",
    "weighted_interval_score",
]
