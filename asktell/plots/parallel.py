"""Designs of three or more parameters, as lines across parallel axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from asktell.core.arrays import Floats, Indices
from asktell.core.parameters import Choice
from asktell.plots import style
from asktell.plots.axes import MOST_AXES, MOST_NAMED, slant, ticks
from asktell.plots.digest import Digest, spread
from asktell.plots.style import GREY, INK, LITERAL, RANK_COLOURS, RED, Shades

MOST_LINES = 250
MARKERS = "osD^vP<>Xh"
"""By rank, for those who cannot tell the colours apart."""
DODGE = 0.011
"""Each optimum meets an axis this share of the figure's width beside the one before."""


def draw_parallel(study: Digest, axes: Axes, shades: Shades, feasible: Indices) -> None:
    columns = study.columns[:MOST_AXES]
    places = np.arange(len(columns))

    def trace(rows: Indices, name: str, **look: Any) -> None:
        if len(rows):
            heights = study.points[rows, : len(places)]
            lines = np.stack(np.broadcast_arrays(places, heights), axis=-1)
            axes.add_collection(LineCollection(list(lines), label=name, linewidths=0.6, **look))

    kinds = ("infeasible", study.infeasible, GREY), ("failed", study.failed, RED)
    for name, kind, colour in kinds:
        rows = spread(np.flatnonzero(kind), MOST_LINES // 10)
        trace(rows, name, colors=colour, alpha=0.3, linestyles="--")
    rows = spread(feasible, MOST_LINES)[::-1]  # the best on top
    trace(rows, "_", colors=shades(study.costs[rows]), alpha=0.3)
    _optima(study, axes, places)

    for place, column in enumerate(columns):
        _scale(study, axes, place, column, 8 if len(columns) <= 12 else 6.5)
    names = [_name(study, column) for column in columns]
    axes.set_xticks(places, names, **slant(names), **LITERAL)
    axes.set(xlim=(-0.08 * places[-1], 1.06 * places[-1]), ylim=(-0.04, 1.04), yticks=[])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    if len(columns) < len(study.columns):
        axes.set_xlabel(f"the first {len(columns)} of {len(study.columns)} free parameters")


def _optima(study: Digest, axes: Axes, places: Indices) -> None:
    best = study.space.encode(study.optima_x[: len(RANK_COLOURS)])[:, : len(places)]
    dodge = min(DODGE * places[-1], 0.45 / max(len(best), 1))
    for rank, heights in enumerate(best):
        look = style.of_rank(rank)
        look |= {"marker": MARKERS[rank], "ms": 5.5, "mew": 1.0}
        if not study.converged[rank]:
            look |= {"linestyle": "--", "mfc": "white"}
        look["path_effects"] = [withStroke(linewidth=3.4, foreground="white")]
        order = 4 - rank / len(best)
        axes.plot(places + dodge * rank, heights, label=f"#{rank + 1}", zorder=order, **look)


def _scale(study: Digest, axes: Axes, place: int, column: int, size: float) -> None:
    parameter = study.space.parameters[study.space.names[column]]
    values, labels = ticks(parameter, MOST_NAMED if isinstance(parameter, Choice) else 5)
    heights = _heights(study, column, values)
    axes.plot([place] * 2, [0, 1], color=INK, linewidth=0.8)
    axes.plot([place] * len(heights), heights, linestyle="none", marker=0, ms=3, color=INK)
    look = {"ha": "right", "va": "center", "fontsize": size, **LITERAL}
    for height, text in zip(heights, labels, strict=True):
        style.caption(axes, text, (place, height), (-5, 0), **look)


def _heights(study: Digest, column: int, values: Floats) -> Floats:
    if choice := study.space.choices.get(study.space.names[column]):
        return (values + 0.5) / len(choice.values)
    x = np.tile(study.space.low, (len(values), 1))
    x[:, column] = values
    return study.space.encode(x)[:, study.columns.index(column)]


def _name(study: Digest, column: int) -> str:
    name = study.space.names[column]
    return style.label(name) + (" (log)" if getattr(study.space.parameters[name], "log", 0) else "")
