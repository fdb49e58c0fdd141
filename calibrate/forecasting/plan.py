"""What is asked of a forecast."""

from collections.abc import Sequence
from dataclasses import dataclass

from calibrate.core.errors import InputError
from calibrate.forecasting.changes import Goal, Scenario
from calibrate.series import Series

TESTED_HORIZON = 5
_LONGEST_HORIZON = 100


@dataclass(frozen=True)
class Plan:
    to: int | None = None  # the last year; by default five years after each series
    series: tuple[str, ...] = ()  # which to forecast; by default all that were fitted
    scenarios: tuple[Scenario, ...] = ()
    goal: Goal | None = None

    @property
    def levers(self) -> list[str]:
        """The parameters that it changes."""
        changed = [change.name for scenario in self.scenarios for change in scenario.changes]
        return [*changed, *(self.goal.levers if self.goal else ())]

    @property
    def changes_anything(self) -> bool:
        return bool(self.levers)

    def covers(self, series: Series) -> bool:
        return series.name in self.series or not self.series

    def last_year(self, series: Series) -> int:
        usual = int(series.table.index[-1]) + TESTED_HORIZON
        return self.to or max(usual, self.goal.year if self.goal else 0)

    def extends(self, series: Series) -> bool:
        """Whether the series is asked for, and has years left to forecast."""
        return self.covers(series) and self.last_year(series) > series.table.index[-1]

    def check(self, series: list[Series]) -> None:
        """Refuse data that this plan cannot be carried out on."""
        if not series:
            raise InputError(
                "A table by time can be fitted but not forecast. Give yearly data, or use fit."
            )
        end = min((int(each.table.index[-1]) for each in series if len(each.table)), default=None)
        if self.to is not None and end and not end < self.to <= end + _LONGEST_HORIZON:
            raise InputError(
                f"--to is {self.to}, but the data end in {end}. Give a year from {end + 1} to "
                f"{end + _LONGEST_HORIZON}, or cut the data with --until."
            )
        self.check_start(series)

    def check_start(self, series: Sequence[Series]) -> None:
        """Refuse changes and goals that would come before these data end."""
        ends = [int(each.table.index[-1]) for each in series if len(each.table)]
        running = max(each.running_year or 0 for each in series)
        if self.changes_anything and self.to and self.to <= running:
            raise InputError(
                f"Changes start after {running}, part of which is already counted. Give a later "
                f"--to, or leave that year out with --until {running - 1}."
            )
        if self.goal and ends:
            first, last = max(running, *ends) + 1, self.to or min(ends) + _LONGEST_HORIZON
            if not first <= self.goal.year <= last:
                raise InputError(
                    f"--reach names {self.goal.year}. Give a year from {first} to {last}."
                )
