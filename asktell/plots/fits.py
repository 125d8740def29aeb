"""Each optimum's curve over the measured data, and its residuals. A bounded number is drawn."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from asktell.core.arrays import Floats, Indices
from asktell.core.costs import LARGEST
from asktell.plots import style
from asktell.plots.digest import Digest, spread
from asktell.plots.style import INK, LITERAL, RANK_COLOURS
from asktell.store.fit_data import FitData, Series

MOST_SERIES = 8
STRETCHES = 400
"""A long line keeps its lowest and highest point in each of so many stretches of its x axis."""
MOST_DOTS = 2000
"""Measurements that are drawn between those extremes."""
MOST_VECTOR_POINTS = 4000
"""With more in all, lines become pixels in a vector file, so that it stays small."""
FEW_POINTS = 100
"""Up to so many measurements get large dots and error bars."""
LOG_SPAN = 20
"""An x axis can be logarithmic only if its places span this factor."""
FAR_WORSE = 20
"""Residuals this many times the best optimum's would flatten those on a linear axis."""


class _Panel(NamedTuple):
    """One series, in the order of its places."""

    places: Floats
    stretches: Indices
    residuals: dict[int, Floats]
    """By rank, from 0."""

    def thinned(self, heights: Floats, others: int = 2) -> tuple[Floats, Floats]:
        """The extremes of each stretch, and so many `others` from first to last."""
        if len(heights) <= 2 * STRETCHES:
            return self.places, heights
        starts = np.flatnonzero(np.diff(self.stretches, prepend=-1))
        parts = zip(starts, np.split(heights, starts[1:]), strict=True)
        extremes = [
            start + each for start, part in parts for each in (part.argmin(), part.argmax())
        ]
        rows = np.union1d(extremes, spread(np.arange(len(heights)), others))
        return self.places[rows], heights[rows]


def optima_residuals(study: Digest) -> dict[int, Floats]:
    """By rank, from 0, for the optima that are drawn. Repeats in a noisy study are averaged."""
    history, found = study.history, {}
    for rank, x in enumerate(study.optima_x[: len(RANK_COLOURS)]):
        here = history.feasible & (history.x == x).all(axis=1)
        if study.optima[rank].uncertainty is None:
            here &= history.values == study.optima[rank].value
        told = map(study.source.residuals_of, history.ids[here].tolist())
        if rows := [row for row in told if row is not None]:
            found[rank] = np.mean(np.clip(rows, -LARGEST, LARGEST), axis=0)
    return found


def draw_fit(study: Digest, figure: Figure | None = None) -> Figure:
    data, residuals = study.source.fit_data, optima_residuals(study)
    if data:
        figure = _draw_series(data, residuals, figure)
    else:
        figure = style.canvas(figure, 3.2)
        axes = figure.add_subplot()
        if not residuals:
            style.say_instead(axes, "No optimum has residuals")
            return figure
        numbers = np.arange(1.0, study.history.residual_count + 1)
        _residuals(axes, _Panel(numbers, _stretches(numbers), residuals))
        _count_along(axes, "number of the residual")
    lines = [line for axes in figure.axes for line in axes.lines]
    if sum(np.size(line.get_xdata()) for line in lines) > MOST_VECTOR_POINTS:
        for line in lines:
            line.set_rasterized(True)
    style.legend(figure, figure.axes[0].get_legend_handles_labels()[0])
    return figure


def _draw_series(data: FitData, residuals: dict[int, Floats], figure: Figure | None) -> Figure:
    parts = list(data.parts())[:MOST_SERIES]
    columns = 1 if len(parts) == 1 else 2
    rows = -(-len(parts) // columns)
    figure = style.canvas(figure, 5.2 if columns == 1 else 0.4 + 3.8 * rows)
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[2, 1] * rows)
    for number, (series, part) in enumerate(parts):
        row, column = divmod(number, columns)
        above = figure.add_subplot(grid[2 * row, column])
        below = figure.add_subplot(grid[2 * row + 1, column], sharex=above)
        order = np.argsort(series.places, kind="stable")
        places = _drawable(series.places)[order] + (data.x is None)
        log_x = data.x is not None and _spaced_by_ratio(places)
        own = {rank: numbers[part][order] for rank, numbers in residuals.items()}
        panel = _Panel(places, _stretches(np.log(places) if log_x else places), own)
        above.set(xscale="log" if log_x else "linear", yscale="log" if data.log else "linear")
        _curves(above, panel, series, order, data.log)
        _residuals(below, panel)
        if data.x is None:
            _count_along(below, "row of the data")
        else:
            below.set_xlabel(style.label(data.x), **LITERAL)
    figure.align_ylabels()
    return figure


def _curves(axes: Axes, panel: _Panel, series: Series, order: Indices, log: bool) -> None:
    values, sigmas = _drawable(series.values)[order], _drawable(series.sigmas)[order]

    def moved(residuals: Floats | float) -> Floats:
        """The model that has these residuals."""
        with np.errstate(over="ignore"):
            if log:
                return np.clip(values * np.exp(residuals * sigmas), 1 / LARGEST, LARGEST)
            return _drawable(values + residuals * sigmas)

    style.tidy(axes).tick_params(which="both", labelbottom=False)
    axes.set_ylabel(style.label(series.name), **LITERAL)
    few = len(values) <= FEW_POINTS
    dots: dict[str, Any] = {"ms": 3.5, "zorder": 3} if few else {"ms": 2, "zorder": 1}
    axes.plot(*panel.thinned(values, MOST_DOTS), "o", color=INK, mew=0, label="measured", **dots)
    if few and series.has_sigma:
        axes.vlines(panel.places, moved(-1.0), moved(1.0), color=INK, linewidth=0.7, zorder=3)
    for turn, (rank, residuals) in enumerate(panel.residuals.items()):
        axes.plot(*panel.thinned(moved(residuals)), **_look(panel, rank))
        if turn == 0:  # a poor fit may leave the picture, but must not flatten the data
            axes.set_ylim(axes.get_ylim())


def _residuals(axes: Axes, panel: _Panel) -> None:
    style.tidy(axes).set_ylabel("residual")
    sizes = [float(np.abs(residuals).max()) for residuals in panel.residuals.values()]
    if sizes and max(sizes) > FAR_WORSE * sizes[0]:
        linear = 10 ** np.ceil(np.log10(max(sizes[0], max(sizes) / 1e3, 1 / LARGEST)))
        axes.set_yscale("symlog", linthresh=linear, linscale=1.5)
    axes.axhline(0, color=INK, linewidth=0.7)
    for rank, residuals in panel.residuals.items():
        axes.plot(*panel.thinned(residuals), **_look(panel, rank))


def _look(panel: _Panel, rank: int) -> dict[str, Any]:
    """Equally good fits have one curve, so each line is thinner than the one beneath it."""
    ranks = list(panel.residuals)
    widest = min(1.4 + 1.4 * len(ranks), 5.0) if len(panel.places) <= FEW_POINTS else 2.4
    width = float(
        np.geomspace(widest if len(ranks) > 1 else 1.8, 1.0, len(ranks))[ranks.index(rank)]
    )
    lone = {"marker": "o", "ms": 4 + 2 * width} if panel.places[0] == panel.places[-1] else {}
    return style.of_rank(rank) | {"linewidth": width, "label": f"#{rank + 1}", **lone}


def _count_along(axes: Axes, label: str) -> None:
    axes.set_xlabel(label)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def _drawable(numbers: Floats | list[float]) -> Floats:
    return np.asarray(np.clip(numbers, -LARGEST, LARGEST), float)


def _shares(places: Floats) -> Floats:
    """Sorted places, from 0 to 1."""
    return np.asarray((places - places[0]) / ((places[-1] - places[0]) or 1))


def _stretches(places: Floats) -> Indices:
    return (_shares(places) * STRETCHES).astype(np.intp)


def _spaced_by_ratio(places: Floats) -> bool:
    """Whether sorted places lie more evenly on a logarithmic axis than on a linear one."""
    places = np.unique(places)
    if places[0] <= 0 or places[-1] < LOG_SPAN * places[0]:
        return False
    even = np.linspace(0, 1, len(places))
    linear, logarithmic = (np.abs(_shares(p) - even).mean() for p in (places, np.log(places)))
    return bool(logarithmic < linear)
