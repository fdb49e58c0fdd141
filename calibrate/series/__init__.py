"""Any file or download to yearly series that know their unit, denominator and source."""

from calibrate.series.dataset import PER, SERIES_NAMES, Dataset, Series
from calibrate.series.loading import load, malaysia_figures

__all__ = ["PER", "SERIES_NAMES", "Dataset", "Series", "load", "malaysia_figures"]
