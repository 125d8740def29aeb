"""A parameter along an axis, in the user's own units."""

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from asktell.core.arrays import Floats
from asktell.core.parameters import Choice, Integer, Parameter
from asktell.plots import style
from asktell.plots.digest import Digest
from asktell.plots.style import LITERAL

MOST_AXES = 20
"""How many parameters a figure shows."""
MOST_NAMED = 12
"""How many of a parameter's choices are written along a whole figure's width."""


def parameter_axis(study: Digest, axes: Axes, which: Literal["x", "y"], column: int) -> None:
    name = study.space.names[column]
    parameter, axis = study.space.parameters[name], axes.xaxis if which == "x" else axes.yaxis
    axis.set_label_text(style.label(name), **LITERAL)
    if isinstance(parameter, Choice):
        indices, labels = ticks(parameter, MOST_NAMED if which == "x" else 2 * MOST_NAMED)
        axis.set_ticks(indices, labels, **(slant(labels) if which == "x" else {}), **LITERAL)
    elif parameter.log:
        axes.set(**{f"{which}scale": "log"})
    elif isinstance(parameter, Integer):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    low, high = limits(parameter)
    if low < high:
        axes.set(**{f"{which}lim": (low, high)})


def limits(parameter: Parameter) -> tuple[float, float]:
    """An axis's ends, at which a discrete value has its whole cell. A choice is its index."""
    if isinstance(parameter, Choice):
        return -0.5, len(parameter.values) - 0.5
    room = 0.5 if isinstance(parameter, Integer) else (parameter.step or 0.0) / 2
    return parameter.low - room, parameter.high + room


def ticks(parameter: Parameter, most: int) -> tuple[Floats, list[str]]:
    """About `most` round values within the bounds, or indices of choices, and their labels."""
    if isinstance(parameter, Choice):
        indices = np.arange(0, len(parameter.values), -(-len(parameter.values) // most))
        values = [parameter.values[index] for index in indices]
        labels = [style.label(v if isinstance(v, str) else f"{v:.12g}") for v in values]
        return indices.astype(np.float64), labels
    low, high = parameter.low, parameter.high
    locator: Any = MaxNLocator(most, integer=isinstance(parameter, Integer), steps=[1, 2, 5, 10])
    if parameter.log and high >= 10 * low:
        locator = LogLocator(subs=(1,) if high >= 99 * low else (1, 3), numticks=most + 1)
    places = locator.tick_values(low, high) + 0.0
    slack = 1e-9 * (places if parameter.log else high - low)
    places = places[(places >= low - slack) & (places <= high + slack)]
    places = places if len(places) > 1 else np.array([low, high], float)
    return places, style.numerals(places)


def slant(labels: list[str]) -> dict[str, Any]:
    """How to turn the labels of a horizontal axis, if they are crowded."""
    return {"rotation": 35, "ha": "right"} if max(map(len, labels)) * len(labels) > 70 else {}
