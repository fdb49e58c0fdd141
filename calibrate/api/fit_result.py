"""What `fit` returns."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from importlib.util import find_spec
from typing import Any

import pandas as pd

from calibrate.api.result import Drawings, Result, worded
from calibrate.core.errors import InputError
from calibrate.core.language import gettext as _
from calibrate.core.language import in_language
from calibrate.core.language import language as current_language
from calibrate.core.messages import warn
from calibrate.core.spelling import spelled
from calibrate.core.tables import stack
from calibrate.core.terms import reworded
from calibrate.inference import Estimate, exchange, residual_checks
from calibrate.inference.curvature import deviance_limit
from calibrate.inference.implied import doubts, implied_table
from calibrate.inference.r0 import r0_table
from calibrate.inference.tables import curve_table, draws_table, varying_table
from calibrate.report import fit_notes, provenance
from calibrate.report.tables import as_csv
from calibrate.runs.run import Run
from calibrate.runs.store import run_files


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Result):
    """Estimates of a model's parameters. `table` has a row for each."""

    run: Run
    _apart: bool = False  # each series names its files, even if it is the only one
    language: str = field(default_factory=current_language)

    _kind = "run"

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """One for each place and set of series that were fitted together."""
        return self.run.estimates

    @property
    def failures(self) -> tuple[str, ...]:
        return tuple(map(str, self.run.failures))

    @property
    def table(self) -> pd.DataFrame:
        with in_language("en"):  # programs read the statuses
            return stack(each.parameters.assign(**each.label) for each in self.estimates)

    @cached_property
    def r0(self) -> pd.DataFrame:
        """R0 at the estimates, with its 95% interval; empty for a model without infection."""
        return stack(map(r0_table, self.estimates))

    @property
    def draws(self) -> pd.DataFrame:
        """Posterior draws; after least squares, draws from the curvature at the optimum."""
        return stack(draws_table(each, len(self.estimates) > 1) for each in self.estimates)

    @property
    def lmfit(self) -> Any:
        """As an lmfit result, in the model's names and units, which `lmfit.fit_report` prints."""
        return exchange.as_lmfit(self._only)

    def to_arviz(self) -> Any:
        """The draws as ArviZ holds them, with each ensemble of walkers as one chain."""
        return exchange.as_arviz(self._only)

    def select(self, country: str | None = None, series: str | None = None) -> "Fit":
        """The fits to one place, by its name or code, or to one series, or both."""

        def matches(estimate: Estimate) -> bool:
            places = [estimate.location, *(each.place for each in estimate.problem.data.series)]
            is_there = not country or country.casefold() in map(str.casefold, places)
            return is_there and (not series or series in estimate.series_names)

        parts = tuple(part for part in self.run.parts if part.estimate and matches(part.estimate))
        if not parts:
            held = "; ".join(each.title for each in self.estimates) or "no fitted model"
            raise InputError(
                f"The run has no such fit. It holds {held}. Change --country or --series."
            )
        return Fit(replace(self.run, parts=parts), language=self.language)

    @property
    def _only(self) -> Estimate:
        if len(self.estimates) > 1:
            raise InputError(
                f"This holds {len(self.estimates)} fits. Choose one with .select(country, series)."
            )
        return self.estimates[0]

    @cached_property
    def _curves(self) -> dict[Estimate, pd.DataFrame]:
        return {each: curve_table(each) for each in self.estimates}

    @cached_property
    def _implied(self) -> dict[Estimate, pd.DataFrame]:
        return {each: implied_table(each) for each in self.estimates}

    @property
    def implied(self) -> pd.DataFrame:
        """By year: case detection and fatality, prevalence, risk of infection, latent share."""
        return stack(self._implied.values())

    @property
    def varying(self) -> pd.DataFrame:
        """By year: each parameter that varies or follows an input."""
        return stack(map(varying_table, self.estimates))

    def tables(self) -> dict[str, pd.DataFrame]:
        profiled = [(each.profiles, each.label) for each in self.estimates]
        tables = {
            "parameters": self.table,
            "r0": self.r0,
            "fitted": stack(self._curves.values()),
            "implied": self.implied,
            "varying": self.varying,
            "profiles": stack(rows.assign(**label) for rows, label in profiled if rows is not None),
        }
        return {name: table for name, table in tables.items() if len(table)}

    @property
    def detailed(self) -> tuple[Estimate, ...]:
        """The fits to describe one by one: none when there are many places."""
        return self.estimates if self.run.one_place else ()

    @property
    @worded
    def summary(self) -> list[str]:
        """What was fitted, how much of it the data determine, and R0, in a few sentences."""
        return fit_notes.headline(self.run, self.r0 if self.detailed else pd.DataFrame())

    @property
    @worded
    def alerts(self) -> list[str]:
        lines = [*self.cautions, *fit_notes.unconverged(self.estimates), *self.failures]
        return list(map(spelled, lines))

    @property
    @worded
    def findings(self) -> list[str]:
        """R0, the checks of the residuals and the convergence of MCMC, in sentences."""
        return [*map(spelled, self._adequacy), *fit_notes.convergence(self.estimates)]

    @property
    def _adequacy(self) -> list[str]:
        return [
            line
            for each in self.detailed
            for line in fit_notes.findings(each, self.r0, residual_checks(each))
        ] + self._doubts

    @property
    def _doubts(self) -> list[str]:
        return [
            _("Caution about the fit to {data}: {doubt}.", data=reworded(each.title), doubt=doubt)
            for each in self.detailed
            for doubt in doubts(self._implied[each])
        ]

    @property
    @worded
    def cautions(self) -> list[str]:
        """Ways in which a curve misses its data, or implies something implausible."""
        checks = [check for each in self.detailed for check in residual_checks(each)]
        return [*fit_notes.cautions(checks), *self._doubts]

    def _remarks(self) -> list[str]:
        return [*provenance.of_run(self.run), *self.findings, *self.failures]

    def _drawings(self) -> Drawings:
        from calibrate.report import diagram, epidemic_figures, fit_figures, sampler_figures

        drawings: Drawings = {}
        if not self.detailed:
            drawings["fit"] = partial(fit_figures.fit_overview, self._curves)
        for each in self.detailed:
            own = {"fit": partial(fit_figures.fit_figure, each, self._curves[each])}
            if len(implied := self._implied[each]):
                own["implied"] = partial(epidemic_figures.implied_figure, implied, each.converged)
            if each.profiles is not None:
                limit = deviance_limit(each.problem)
                own["profiles"] = partial(fit_figures.profile_figure, each.profiles, limit)
            if each.convergence:
                own["trace"] = partial(sampler_figures.trace_figure, each)
                own["corner"] = partial(sampler_figures.corner_figure, each)
            drawings |= {name + self._suffix(each): draw for name, draw in own.items()}
        model = self.estimates[0].problem.declared
        drawings["diagram"] = partial(diagram.flow_diagram, model)
        drawings["equations"] = partial(diagram.equations_figure, model)
        return drawings

    def _suffix(self, estimate: Estimate) -> str:
        return f"-{estimate.series_names[0]}" if self._apart or len(self.estimates) > 1 else ""

    def _draw_files(self) -> dict[str, bytes]:
        """Each MCMC run's draws, as CSV and for ArviZ."""
        files = {}
        for each in (each for each in self.detailed if each.convergence):
            files[f"draws{self._suffix(each)}.csv"] = as_csv(draws_table(each))
            if find_spec("h5py") and find_spec("h5netcdf"):
                files[f"draws{self._suffix(each)}.nc"] = exchange.as_netcdf(each)
            else:
                warn(
                    "no_netcdf", "The draws are saved as CSV alone: NetCDF needs h5py and h5netcdf."
                )
        return files

    def _files(self) -> dict[str, bytes]:
        from calibrate.report.fit_page import fit_page

        files = super()._files() | self._draw_files() | run_files(self.run)
        page = fit_page(self.run, self.summary, self.alerts, self._adequacy, files)
        return files | {"report.html": page}
