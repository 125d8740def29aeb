"""The look that the figures share."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from asktell.core.arrays import Floats
from asktell.display.printing import rounded_text

INK, BLUE, PALE, GREY, RED, GOLD = "#1f2933", "#2166ac", "#a6c8e4", "#b3b3b3", "#c62828", "#ffb000"
COLOURS = ListedColormap(colormaps["YlGnBu_r"](np.linspace(0.04, 0.93, 64)))
"""From the best value, dark, to the worst."""
GREYS = ListedColormap(colormaps["Greys_r"](np.linspace(0.2, 0.85, 64)))
"""The same, behind the colours of the optima."""
RANK_COLOURS = (
    *("#1f8fd6", "#d55e00", "#009e73", "#7b3294", "#d99000"),
    *("#003a80", "#d9559f", "#8c564b", "#879600", "#666666"),
)
"""Each optimum has one colour in every figure. Only so many are drawn as lines."""
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""For users' text, in which a dollar sign is a dollar sign."""
LONGEST_LABEL = 28
LOG_RATIO = 1000
"""Positive values that span more than this factor get a log axis."""


class Picture(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def canvas(figure: Figure | None, height: float) -> Figure:
    if figure is None:
        figure = Picture(figsize=(9, height))
    figure.set_layout_engine("constrained")
    return figure


def tidy(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e8ebee", linewidth=0.8)
    axes.set_axisbelow(True)
    return axes


def of_rank(rank: int) -> dict[str, Any]:
    """The look of what belongs to one optimum. Its `gid` lets a page pick it out."""
    return {"color": RANK_COLOURS[rank], "gid": f"rank{rank + 1}"}


def legend(figure: Figure, handles: Sequence[Artist]) -> None:
    """In one row along the top."""
    if handles:
        look: dict[str, Any] = {"fontsize": 9, "columnspacing": 0.9, "handletextpad": 0.4}
        look |= {"handlelength": 1.6, "frameon": False}
        figure.legend(handles=handles, loc="outside upper center", ncols=len(handles), **look)


def caption(
    axes: Axes,
    text: str,
    at: tuple[float, float],
    offset: tuple[float, float],
    ground: str = "white",
    **look: Any,
) -> None:
    box = {"boxstyle": "round,pad=0.18", "facecolor": ground, "linewidth": 0, "alpha": 0.85}
    look = {"color": INK, "fontsize": 8, "bbox": box, "zorder": 5, **look}
    axes.annotate(text, at, offset, textcoords="offset points", annotation_clip=False, **look)


def say_instead(axes: Axes, text: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, ha="center", va="center", color="#667", transform=axes.transAxes)


def label(text: str) -> str:
    """Users' text, short enough to leave room for the plot. Both ends tell names apart."""
    text = "".join(c if c.isprintable() else " " for c in text)
    half = LONGEST_LABEL // 2
    return text if len(text) <= LONGEST_LABEL else f"{text[: half - 1]}…{text[-half:]}"


def numerals(numbers: Floats) -> list[str]:
    """The numbers with the fewest digits, from three, that tell them apart."""
    for digits in range(3, 18):
        texts = [rounded_text(number, digits) for number in numbers]
        if len(set(texts)) == len(set(numbers.tolist())):
            break
    return texts


def scale_values(axes: Axes, values: Floats) -> None:
    """Make the y axis logarithmic if `values` call for it, with room for an exact zero."""
    positive = values[values > 0]
    if len(positive) and values.min() >= 0 and positive.max() > LOG_RATIO * positive.min():
        if len(positive) == len(values):
            axes.set_yscale("log")
        else:
            low, high = np.log10([positive.min(), positive.max()])
            linear = 10 ** np.floor(max(low, high - 100))
            axes.set_yscale("symlog", linthresh=linear, linscale=max(1, min(high - low, 100) / 10))


class Shades:
    """Colours by rank among `costs`, so that a few huge values cannot wash out the rest."""

    def __init__(self, costs: Floats, sign: float, colours: ListedColormap) -> None:
        self._sign, self._colours = sign, colours
        shares = np.linspace(0, 1, 17)
        self._knots = np.unique(np.quantile(costs, shares, method="nearest") if len(costs) else 0.0)
        self._places = np.linspace(0, 1, len(self._knots))

    def __call__(self, costs: Floats) -> Floats:
        """(k, 4) red, green, blue and alpha."""
        return np.asarray(self._colours(np.interp(costs, self._knots, self._places)))

    def explain(self, figure: Figure, axes: Axes) -> None:
        colours = ScalarMappable(Normalize(0, 1), self._colours)
        bar = figure.colorbar(colours, ax=axes, aspect=30, pad=0.03, label="value")
        ticks = np.unique(np.linspace(0, len(self._knots) - 1, 5).round().astype(int))
        values = self._sign * self._knots[ticks] + 0.0
        bar.set_ticks(self._places[ticks].tolist(), labels=numerals(values))
        bar.ax.spines[:].set_visible(False)
        if self._sign < 0:
            bar.ax.invert_yaxis()
