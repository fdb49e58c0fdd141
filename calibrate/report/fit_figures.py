"""Figures of a fit: its curve, its residuals and its profiles."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from calibrate.core.language import gettext as _
from calibrate.core.terms import reworded
from calibrate.inference import Estimate, Target
from calibrate.report.forecast_figures import MOST_PANELS, draw_observed
from calibrate.report.provenance import place_of
from calibrate.report.style import (
    BLUE,
    VERMILION,
    canvas,
    legend_below,
    mark_unconverged,
    note_omitted,
    whole_years,
)


def fit_figure(estimate: Estimate, curves: pd.DataFrame) -> Figure:
    """For each series, the curve over the data, and the residuals below it."""
    targets = estimate.problem.targets
    columns, size = (1, (6.6, 2.7)) if len(targets) == 1 else (2, (4.9, 2.3))
    with canvas(2 * len(targets), columns, size) as (figure, panels):
        for target, above, below in zip(targets, panels[::2], panels[1::2], strict=True):
            rows = _draw_curve(above, estimate, target, curves)
            below.sharex(above)
            below.axhspan(-1.96, 1.96, color="#F0F0F0", zorder=0)
            below.vlines(rows.index, 0, rows["residual"], color=BLUE, linewidth=1)
            below.plot(rows["residual"], "o", color=BLUE, markersize=4)
            kind = _("Errors one year ahead") if target.noise.is_serial else _("Residuals")
            below.set(
                title=_("{kind}; 95% should lie in the band", kind=kind),
                ylabel=_("Standard deviations"),
            )
            below.set_xlabel(above.get_xlabel())
        legend_below(figure)
        mark_unconverged(figure, not estimate.converged)
    return figure


def fit_overview(curves: Mapping[Estimate, pd.DataFrame]) -> Figure:
    shown = list(curves)[:MOST_PANELS]
    with canvas(len(shown), 3, (3.8, 2.6)) as (figure, panels):
        for axes, estimate in zip(panels, shown, strict=True):
            _draw_curve(axes, estimate, estimate.problem.targets[0], curves[estimate])
            whole_years(axes, 4)
        legend_below(figure)
        note_omitted(figure, len(shown), len(curves))
        mark_unconverged(figure, not all(estimate.converged for estimate in shown))
    return figure


def _draw_curve(
    axes: Axes, estimate: Estimate, target: Target, curves: pd.DataFrame
) -> pd.DataFrame:
    model, series = estimate.problem.model, target.series
    rows = curves[curves["series"] == target.name].set_index("year" if series else "time")
    draw_observed(axes, rows["observed"], estimate.problem.settings.disrupted if series else ())
    axes.plot(rows["fitted"], "-", color=BLUE, label=_("Best fit ({model})", model=model.name))
    band = rows.index, rows["lower_95"], rows["upper_95"]
    axes.fill_between(*band, color=BLUE, alpha=0.15, linewidth=0, label=_("95% for the curve"))
    if series:
        axes.set(
            title=f"{place_of(series)}: {reworded(target.name)}", ylabel=_("Per 100,000 a year")
        )
        axes.set_ylim(bottom=0)
        whole_years(axes)
    else:
        axes.set(
            title=target.name,
            ylabel=target.name,
            xlabel=_("Time ({unit})", unit=reworded(model.time_unit)),
        )
    return rows


def profile_figure(profiles: pd.DataFrame, limit: float) -> Figure:
    groups = list(profiles.groupby("parameter", sort=False))
    with canvas(len(groups), 3, (2.7, 2.1)) as (figure, panels):
        for axes, (name, profile) in zip(panels, groups, strict=True):
            values = profile["value"]
            axes.plot(values, profile["deviance"], ".-", color=BLUE)
            axes.axhline(limit, color=VERMILION, linestyle="--")
            axes.set(xlabel=str(name), ylim=(0, 2 * limit))
            if values.min() > 0 and values.max() > 50 * values.min():
                axes.set_xscale("log")
                axes.xaxis.set_major_locator(LogLocator(numticks=3))
                axes.minorticks_off()
            else:
                axes.xaxis.set_major_locator(MaxNLocator(3))
            axes.xaxis.set_major_formatter("{x:g}")
        figure.supylabel(_("Deviance; the 95% interval is below the dashed line"), fontsize=9)
    return figure
