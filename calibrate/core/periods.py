"""Stretches of time, and the clock that puts the calendar on a model's own time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Years = NDArray[np.int64]
Times = NDArray[np.floating[Any]]


@dataclass(frozen=True, eq=False)
class Periods:
    """In model time, each from its start up to its end. An instant has the two alike."""

    starts: Times
    ends: Times

    @property
    def edges(self) -> Times:
        return np.union1d(self.starts, self.ends)


@dataclass(frozen=True)
class Clock:
    """Model time counts years from 1 January of `first_year`."""

    first_year: int

    def time(self, date: ArrayLike) -> Times:
        """The model time of a date given in years: 2024.5 is the middle of 2024."""
        return np.subtract(date, self.first_year, dtype=float)

    def date(self, time: ArrayLike) -> Times:
        return np.add(time, self.first_year, dtype=float)

    def periods(self, years: ArrayLike) -> Periods:
        """Each of these calendar years, whole."""
        return Periods(self.time(years), self.time(years) + 1)
