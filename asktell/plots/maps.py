"""Where the evaluations lie. However many there are, a bounded number is drawn."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from asktell.core.arrays import Floats
from asktell.plots import style
from asktell.plots.axes import parameter_axis
from asktell.plots.digest import APART, Digest, spread
from asktell.plots.parallel import draw_parallel
from asktell.plots.style import BLUE, COLOURS, GOLD, GREY, GREYS, INK, RANK_COLOURS, RED, Shades

CURVE_CELLS, PLANE_CELLS, COARSE_CELLS = 1500, 160, 24
"""Cells a side of the grids that thin results: for a curve, a plane, and the choice of colours."""
PIXELS = 640
MOST_DOTS, MOST_CROSSES = 3000, 300
MOST_MARKED, MOST_NUMBERED = 500, 20
"""How many optima get a marker, and a number."""
UNCONVERGED = "optimum, not converged"
FAILED_GROUND, INFEASIBLE_GROUND = "#f8dcdc", "#e4e4e4"


def draw_evaluations(study: Digest, figure: Figure | None = None) -> Figure:
    dimension = len(study.columns)
    figure = style.canvas(figure, 6 if dimension == 2 else 4.8)
    axes = figure.add_subplot()
    if not len(study.history):
        style.say_instead(axes, "No results yet")
        return figure
    if dimension == 1:
        _curve(study, axes)
    else:
        feasible = np.flatnonzero(study.history.feasible)
        # Searches crowd round the optima; one result a cell gives every region an equal say.
        even = study.best_in_each_cell(feasible, COARSE_CELLS)
        shades = Shades(study.costs[even], study.sign, COLOURS if dimension == 2 else GREYS)
        if dimension == 2:
            _plane(study, axes, shades)
        else:
            draw_parallel(study, axes, shades, even)
        if len(feasible):
            shades.explain(figure, axes)
    style.legend(figure, axes.get_legend_handles_labels()[0])
    return figure


def _curve(study: Digest, axes: Axes) -> None:
    (column,) = study.columns
    x, values = study.drawn(study.history.x)[:, column], study.values
    parameter_axis(study, style.tidy(axes), "x", column)
    axes.set_ylabel("value")
    # Results with no feasible value are kept among these, and break the line.
    rows = study.best_in_each_cell(np.arange(len(x)), CURVE_CELLS)
    rows = rows[np.argsort(x[rows], kind="stable")]
    heights = np.where(study.history.feasible[rows], values[rows], np.nan)
    if len(shown := heights[~np.isnan(heights)]):
        if not study.space.unordered.any():
            axes.plot(x[rows], heights, color=style.PALE, linewidth=1.5)
        axes.plot(x[rows], heights, ".", color=BLUE, ms=4, label="evaluation", rasterized=True)
        if shown.min() > 0 and shown.max() > style.LOG_RATIO * np.median(shown):
            axes.set_yscale("log")
    rows = spread(np.flatnonzero(study.infeasible), MOST_DOTS)
    _mark(axes, x[rows], values[rows], "infeasible", marker=".", color=GREY, ms=4, rasterized=True)
    rows = spread(np.flatnonzero(study.failed), MOST_CROSSES)
    rug = {"transform": axes.get_xaxis_transform(), "marker": "x", "color": RED, "ms": 4}
    _mark(axes, x[rows], np.ones(len(rows)), "failed", **rug)
    axes.margins(y=0.08)
    _mark_optima(study, axes, study.drawn(study.optima_x)[:, column], study.optima_values)


def _plane(study: Digest, axes: Axes, shades: Shades) -> None:
    """Each place has the colour of the nearest result that has its unordered choices."""
    from scipy.spatial import KDTree

    rows = study.best_in_each_cell(np.arange(len(study.history)), PLANE_CELLS)
    colours = shades(study.costs[rows])
    colours[study.infeasible[rows]] = to_rgba(INFEASIBLE_GROUND)
    colours[study.failed[rows]] = to_rgba(FAILED_GROUND)
    steps = (np.arange(PIXELS) + 0.5) / PIXELS
    pixels = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    pixels = study.space.encode(study.space.decode(pixels))  # an integer fills its whole cell
    tree = KDTree(study.apart(study.points[rows]))
    nearest = tree.query(study.apart(pixels), distance_upper_bound=APART)[1]
    image = np.vstack([colours, to_rgba("white")])[nearest].reshape(PIXELS, PIXELS, 4)
    placing: dict[str, Any] = {"extent": (0, 1, 0, 1), "transform": axes.transAxes}
    axes.imshow(image, origin="lower", aspect="auto", interpolation="none", **placing)
    parameter_axis(study, axes, "x", study.columns[0])
    parameter_axis(study, axes, "y", study.columns[1])
    axes.spines[:].set_visible(False)

    x = study.drawn(study.history.x)[:, study.columns]
    dots = rows[study.history.feasible[rows]]
    if len(dots) <= MOST_DOTS:  # more would hide the colours
        look = {"marker": "o", "ms": 2.6, "mfc": "white", "mec": INK, "mew": 0.4}
        _mark(axes, x[dots, 0], x[dots, 1], "evaluation", rasterized=True, **look)
    dots = spread(rows[study.infeasible[rows]], MOST_CROSSES)
    _mark(axes, x[dots, 0], x[dots, 1], "infeasible", marker=".", color="#888", ms=3)
    dots = spread(np.flatnonzero(study.failed), MOST_CROSSES)
    _mark(axes, x[dots, 0], x[dots, 1], "failed", marker="x", color=RED, ms=4)
    _mark_optima(study, axes, *study.drawn(study.optima_x)[:, study.columns].T)


def _mark(axes: Axes, x: Floats, y: Floats, name: str, **look: Any) -> None:
    if len(x):
        axes.plot(x, y, linestyle="none", label=name, clip_on=False, **look)


def _mark_optima(study: Digest, axes: Axes, x: Floats, y: Floats) -> None:
    x, y, converged = x[:MOST_MARKED], y[:MOST_MARKED], study.converged[:MOST_MARKED]
    size = 14 if len(x) <= 50 else 8
    look = {"marker": "*", "mec": INK, "mew": 0.7}
    _mark(axes, x[converged], y[converged], "optimum", mfc=GOLD, ms=size, zorder=4, **look)
    rest = ~converged
    _mark(axes, x[rest], y[rest], UNCONVERGED, mfc="white", ms=0.75 * size, zorder=3, **look)
    for rank in range(min(len(x), MOST_NUMBERED)):
        badge: dict[str, Any] = {}
        if rank < len(RANK_COLOURS):
            badge = style.of_rank(rank) | {"color": "white", "ground": RANK_COLOURS[rank]}
        style.caption(axes, str(rank + 1), (x[rank], y[rank]), (8, 7), weight="bold", **badge)
