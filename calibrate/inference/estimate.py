"""The outcome of one fit."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibrate.inference.diagnostics import Convergence
from calibrate.inference.problem import Problem
from calibrate.model import Model
from calibrate.solve import Array


@dataclass(frozen=True, eq=False)
class Estimate:
    """`mode` and `draws` hold the fitted parameters' values, as (parameter, set)."""

    problem: Problem
    mode: Array
    draws: Array
    parameters: pd.DataFrame
    convergence: Convergence | None  # after MCMC
    profiles: pd.DataFrame | None

    @property
    def method(self) -> str:
        return self.problem.settings.method

    @property
    def location(self) -> str:
        return next(iter(self.problem.data.locations), "")

    @property
    def series_names(self) -> list[str]:
        return [target.name for target in self.problem.targets]

    @property
    def label(self) -> dict[str, str]:
        """The columns that tell this fit's rows from others."""
        return {"location": self.location, "series": "+".join(self.series_names)}

    @property
    def labelled_parameters(self) -> pd.DataFrame:
        return self.parameters.assign(**self.label)

    @property
    def end_time(self) -> float:
        return self.problem.end_time

    @property
    def model(self) -> Model:
        """The model at the estimates."""
        model = self.problem.model
        values = self.parameters.set_index("parameter")["estimate"]
        moved = {
            n: replace(p, value=float(values[n]), fixed=True) for n, p in model.parameters.items()
        }
        return replace(model, parameters=moved)

    @property
    def model_draws(self) -> Array:
        """Draws of every parameter, fixed ones included."""
        return self.problem.complete(self.draws)

    @property
    def warnings(self) -> list[str]:
        unconverged = self.convergence is not None and not self.convergence.converged
        return [str(self.convergence)] if unconverged else []

    @property
    def curves(self) -> list[Array]:
        """The best-fitting curve for each target."""
        return [curve[:, 0] for curve in self.problem.curves(self.problem.complete(self.mode))]

    @property
    def log_likelihood(self) -> float:
        """At the mode, with every constant."""
        return -float(self.problem.terms(self.problem.space.points(self.mode)).misfit[0])

    @property
    def aicc(self) -> float:
        """NaN where there are too few observations for so many parameters."""
        fitted = len(self.mode)
        spare = self.problem.observations - fitted - 1
        if spare <= 0:
            return np.nan
        return -2 * self.log_likelihood + 2 * fitted + 2 * fitted * (fitted + 1) / spare
