"""Figures of a fit: its curve and residuals, its profiles and its MCMC run."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from calibrate.inference import Estimate, residual_checks
from calibrate.inference.profile import THRESHOLD
from calibrate.report.forecast_figures import MOST_PANELS, draw_observed
from calibrate.report.style import (
    BLUE,
    GREY,
    PALETTE,
    VERMILION,
    canvas,
    mark_unconverged,
    whole_years,
)
from calibrate.solve import Array

_CORNER_PARAMETERS = 6


def available(estimate: Estimate) -> dict[str, Callable[[Estimate], Figure]]:
    figures: dict[str, Callable[[Estimate], Figure]] = {"fit": fit_figure}
    if estimate.profiles is not None:
        figures["profiles"] = profile_figure
    if estimate.convergence:
        figures |= {"trace": trace_figure, "corner": corner_figure}
    return figures


def fit_figure(estimate: Estimate) -> Figure:
    checks = residual_checks(estimate)
    with canvas(2 * len(checks), 1, (6.6, 2.7)) as (figure, panels):
        for index, check in enumerate(checks):
            above, below = panels[2 * index : 2 * index + 2]
            _draw_curve(above, estimate, index)
            above.legend(ncols=2)
            below.sharex(above)
            below.axhspan(-1.96, 1.96, color="#F0F0F0", zorder=0)
            below.vlines(check.times, 0, check.scores, color=BLUE, linewidth=1)
            below.plot(check.times, check.scores, "o", color=BLUE, markersize=4)
            kind = "Errors one year ahead" if check.target.noise == "persistent" else "Residuals"
            below.set(title=f"{kind}; 95% should lie in the band", ylabel="Standard deviations")
            below.set_xlabel(above.get_xlabel())
        mark_unconverged(figure, bool(estimate.warnings))
    return figure


def fit_overview(estimates: Sequence[Estimate]) -> Figure:
    shown = estimates[:MOST_PANELS]
    with canvas(len(shown), 3, (3.8, 2.6)) as (figure, panels):
        for axes, estimate in zip(panels, shown, strict=True):
            _draw_curve(axes, estimate, 0)
            whole_years(axes, 4)
        if len(shown) < len(estimates):
            figure.supxlabel(f"The first {len(shown)} of {len(estimates)} fits; the table has all.")
        mark_unconverged(figure, any(estimate.warnings for estimate in shown))
    return figure


def _draw_curve(axes: Axes, estimate: Estimate, index: int) -> None:
    problem, target = estimate.problem, estimate.problem.targets[index]
    times = target.series.table.index if target.series else pd.Index(target.times)
    draw_observed(
        axes, pd.Series(target.observed, times), problem.settings.disrupted if target.series else ()
    )
    draws = problem.curves(estimate.model_draws[:, ::4])[index]
    band = np.nanquantile(draws, [0.025, 0.975], axis=1)
    axes.plot(
        times, estimate.curves[index], "-", color=BLUE, label=f"Best fit ({problem.model.name})"
    )
    axes.fill_between(times, *band, color=BLUE, alpha=0.15, linewidth=0, label="95% for the curve")
    if target.series:
        axes.set(title=f"{target.series.place}: {target.name}", ylabel="Per 100,000 a year")
        axes.set_ylim(bottom=0)
        whole_years(axes)
    else:
        axes.set(title=target.name, ylabel=target.name, xlabel=f"Time ({problem.model.time_unit})")


def profile_figure(estimate: Estimate) -> Figure:
    groups = list(pd.DataFrame(estimate.profiles).groupby("parameter", sort=False))
    with canvas(len(groups), 3, (2.7, 2.1)) as (figure, panels):
        for axes, (name, profile) in zip(panels, groups, strict=True):
            values = profile["value"]
            axes.plot(values, profile["deviance"], ".-", color=BLUE)
            axes.axhline(THRESHOLD, color=VERMILION, linestyle="--")
            axes.set(xlabel=str(name), ylim=(0, 2 * THRESHOLD))
            if values.min() > 0 and values.max() > 50 * values.min():
                axes.set_xscale("log")
                axes.xaxis.set_major_locator(LogLocator(numticks=3))
                axes.minorticks_off()
            else:
                axes.xaxis.set_major_locator(MaxNLocator(3))
            axes.xaxis.set_major_formatter("{x:g}")
        figure.supylabel("Deviance; the 95% interval is below the dashed line", fontsize=9)
    return figure


def trace_figure(estimate: Estimate) -> Figure:
    names, chains = (
        estimate.problem.space.names,
        estimate.convergence.ensembles if estimate.convergence else 1,
    )
    with canvas(len(names), 3, (2.7, 1.8)) as (figure, panels):
        for axes, name, draws in zip(panels, names, estimate.draws, strict=True):
            for colour, chain in zip(PALETTE, draws.reshape(chains, -1), strict=False):
                stride = max(len(chain) // 200, 1)
                axes.plot(
                    range(0, len(chain), stride),
                    chain[::stride],
                    "-",
                    color=colour,
                    linewidth=0.5,
                    alpha=0.7,
                )
            axes.set_title(name, fontsize=9)
        figure.supxlabel("Draw, in order; one colour for each independent ensemble", fontsize=9)
        mark_unconverged(figure, bool(estimate.warnings))
    return figure


def corner_figure(estimate: Estimate) -> Figure:
    """The parameters that are most tied to others, pair by pair."""
    names, draws = estimate.problem.space.names, estimate.draws
    ties = np.square(np.atleast_2d(np.corrcoef(draws))).sum(axis=1)
    rows = np.sort(np.argsort(-ties)[:_CORNER_PARAMETERS])
    size = len(rows)
    side = max(1.45, 4 / size)
    with canvas(size * size, size, (side, side)) as (figure, panels):
        for place, axes in enumerate(panels):
            down, across = divmod(place, size)
            if across > down:
                axes.remove()
                continue
            _draw_pair(axes, draws[rows[across]], None if across == down else draws[rows[down]])
            axes.tick_params(
                labelsize=7, labelbottom=down == size - 1, labelleft=across == 0 < down
            )
            axes.set_xlabel(names[rows[across]] if down == size - 1 else "", fontsize=8)
            axes.set_ylabel(names[rows[down]] if across == 0 < down else "", fontsize=8)
        mark_unconverged(figure, bool(estimate.warnings))
    return figure


def _draw_pair(axes: Axes, across: Array, down: Array | None) -> None:
    left, right = np.quantile(across, [0.002, 0.995])
    if down is None:
        axes.hist(across, 25, range=(left, right), color=GREY, histtype="stepfilled")
    else:
        axes.plot(
            across[::2], down[::2], ".", color=BLUE, markersize=1.5, alpha=0.3, rasterized=True
        )
        axes.set_ylim(*np.quantile(down, [0.002, 0.995]))
    axes.set_xlim(left, right)
    axes.xaxis.set_major_locator(MaxNLocator(2))
    axes.yaxis.set_major_locator(MaxNLocator(3))
    axes.grid(False)
