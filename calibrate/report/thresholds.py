"""Figures of what moves R0, and of what happens as it passes 1."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from calibrate.analysis import Bifurcation, Intervals
from calibrate.model import Model
from calibrate.report.style import BLUE, GREEN, GREY, INK, VERMILION, canvas

_BRANCHES = {
    "disease_free": ("Disease-free", BLUE),
    "endemic": ("Endemic", VERMILION),
    "with_import": ("With the import on", GREEN),
}


def sensitivity_figure(
    indices: Mapping[str, float],
    intervals: Intervals | None = None,
    title: str = "Normalised sensitivity indices of R0",
) -> Figure:
    """A bar for each parameter that moves R0, the strongest on top, with any 95% intervals."""
    moving = [name for name, index in indices.items() if index and math.isfinite(index)]
    names = sorted(moving, key=lambda name: abs(indices[name]))
    with canvas(size=(7.5, 1.3 + 0.3 * len(names))) as (figure, (axes,)):
        for row, name in enumerate(names):
            index = indices[name]
            axes.barh(row, index, color=VERMILION if index > 0 else BLUE)
            bounds = intervals.sensitivity[name] if intervals else None
            reach = (bounds.lower, bounds.upper) if bounds else (index, index)
            axes.plot(reach, (row, row), color=INK, linestyle="-")
            end, side = (max(index, *reach), "left") if index > 0 else (min(index, *reach), "right")
            axes.text(end, row, f" {index:+.3g} ", ha=side, va="center", size=9)
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.set_yticks(range(len(names)), names)
        axes.use_sticky_edges = False
        axes.margins(x=0.15, y=0.02)
        axes.grid(visible=False, axis="y")
        axes.set_title(title)
        axes.set_xlabel("Per cent change in R0 for a 1% rise in the parameter's size")
    return figure


def bifurcation_figure(model: Model, bifurcation: Bifurcation) -> Figure:
    name, branches = bifurcation.parameter, bifurcation.branches
    with canvas() as (figure, (axes,)):
        keys = []
        for branch, table in branches.groupby("branch", sort=False):
            label, colour = _BRANCHES[str(branch)]
            _draw_branch(axes, table, colour)
            keys.append(Line2D([], [], color=colour, label=label))
        keys.append(Line2D([], [], color=INK, linestyle="--", label="Unstable"))
        keys += axes.plot(bifurcation.value, 0, "o", color=INK, label="R0 = 1")
        if branches["value"].min() <= model.values[name] <= branches["value"].max():
            keys.append(axes.axvline(model.values[name], c=GREY, ls=":", label="Present value"))
        kind = f": {bifurcation.direction} bifurcation" if bifurcation.direction else ""
        axes.set_title(f"R0 = 1 at {name} = {bifurcation.value:.6g}{kind}")
        axes.set(xlabel=name, ylabel=f"{' + '.join(model.infected)} at equilibrium")
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), columnspacing=1)
    return figure


def _draw_branch(axes: Axes, table: pd.DataFrame, colour: str) -> None:
    changes = np.flatnonzero(np.diff(table["stable"].to_numpy(int))) + 1
    for first, last in zip([0, *changes], [*changes, len(table)], strict=True):
        piece, stable = table.iloc[first : last + 1], table["stable"].iloc[first]
        axes.plot(piece["value"], piece["infected"], color=colour, ls="-" if stable else "--")
