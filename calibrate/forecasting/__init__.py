"""Predictive draws, scores, baselines, the ensemble and scenarios."""

from calibrate.forecasting.changes import NamedChanges, Scenario, read_scenarios
from calibrate.forecasting.forecasters import (
    BASELINES,
    STATISTICAL,
    Forecaster,
    extend,
    forecaster_name,
    load_forecaster,
    predict,
    transmission_model,
)
from calibrate.forecasting.milestones import milestones
from calibrate.forecasting.prediction import BASELINE, Prediction
from calibrate.forecasting.scenarios import cases_averted, under_scenarios
from calibrate.forecasting.scores import WIS_LEVELS, weighted_interval_score

__all__ = [
    "BASELINE",
    "BASELINES",
    "STATISTICAL",
    "WIS_LEVELS",
    "Forecaster",
    "NamedChanges",
    "Prediction",
    "Scenario",
    "cases_averted",
    "extend",
    "forecaster_name",
    "load_forecaster",
    "milestones",
    "predict",
    "read_scenarios",
    "transmission_model",
    "under_scenarios",
    "weighted_interval_score",
]
