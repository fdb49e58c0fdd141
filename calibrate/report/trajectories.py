"""Figures of simulations."""

import math
import textwrap
from collections.abc import Sequence

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.typing import LineStyleType

from calibrate.analysis import Runs
from calibrate.report.numbers import number
from calibrate.report.style import INK, PALETTE, canvas

_DASHES: tuple[LineStyleType, ...] = ("-", "--", ":", "-.", (0, (6, 2, 1, 2, 1, 2)), (0, (10, 3)))


def panels_figure(runs: Runs, names: Sequence[str] = (), title: str = "") -> Figure:
    """A panel for each compartment. Colour tells the first swept value, and dashes the second."""
    names = names or list(runs.model.compartments)
    columns = 2 if len(names) in (2, 4) else 3
    size = (7.5, 4.2) if len(names) == 1 else (4.2, 3.0)
    with canvas(len(names), columns, size) as (figure, panels):
        for axes, name in zip(panels, names, strict=True):
            _draw_runs(axes, runs, name)
            _label(axes, runs, name)
        if keys := _keys(runs):
            across = math.ceil(len(keys) / math.ceil(len(keys) / 5))
            figure.legend(handles=keys, loc="outside lower center", ncols=across)
        _title(figure, title or runs.model.title)
    return figure


def together_figure(runs: Runs, title: str = "") -> Figure:
    """Every compartment of a single run on one pair of axes."""
    with canvas() as (figure, (axes,)):
        names = list(runs.model.compartments)
        lines = axes.plot(runs.table["time"], runs.table[names].to_numpy())
        figure.legend(lines, names, loc="outside right center")
        _label(axes, runs, "")
        _title(figure, title or runs.model.title)
    return figure


def _draw_runs(axes: Axes, runs: Runs, name: str) -> None:
    peaks = runs.peaks[runs.peaks["compartment"] == name]
    rows = len(runs.table) // len(peaks)
    seconds = runs.table[runs.swept[1]].nunique() if runs.swept[1:] else 1
    colours = _colours(len(peaks) // seconds)
    for run, (peak, time) in enumerate(zip(peaks["peak"], peaks["time"], strict=True)):
        table = runs.table.iloc[run * rows : (run + 1) * rows]
        colour, dashes = colours[run // seconds], _DASHES[run % seconds % len(_DASHES)]
        axes.plot(table["time"], table[name], color=colour, linestyle=dashes)
        if 0 < time < table["time"].iloc[-1]:
            axes.plot(time, peak, "o", color=colour, markersize=4)


def _keys(runs: Runs) -> list[Line2D]:
    keys = []
    for order, name in enumerate(runs.swept):
        values = runs.table[name].unique()
        colours = [INK] * len(values) if order else _colours(len(values))
        for index in range(0, len(values), -(-len(values) // 15)):
            dashes = _DASHES[order * index % len(_DASHES)]
            label = f"{name} = {values[index]:g}"
            keys.append(Line2D([], [], color=colours[index], linestyle=dashes, label=label))
    return keys


def _colours(count: int) -> list[str] | list[tuple[float, float, float, float]]:
    if count <= len(PALETTE):
        return list(PALETTE[:count])
    return [colormaps["viridis"](0.9 * index / count) for index in range(count)]


def _label(axes: Axes, runs: Runs, name: str) -> None:
    unit = runs.model.time_unit.removesuffix("s")
    axes.set(xlabel=f"Time ({unit}s)", xlim=(0, runs.table["time"].max()))
    axes.set_title(name)
    axes.yaxis.set_major_formatter(lambda y, _: number(y) if abs(y) >= 1e4 else f"{y:g}")


def _title(figure: Figure, title: str) -> None:
    figure.suptitle(textwrap.fill(title, int(11 * figure.get_figwidth())), size=11)
