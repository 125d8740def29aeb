"""The best optima's ranges side by side, and slices through each. A parameter has a panel."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from asktell.basins.slices import HEIGHT
from asktell.core.arrays import Floats, Mask
from asktell.core.parameters import Choice, Integer
from asktell.plots import style
from asktell.plots.axes import MOST_AXES, few_ticks, parameter_axis
from asktell.plots.digest import Digest
from asktell.plots.style import INK, LITERAL, RANK_COLOURS

ACROSS = 4
NOTHING = "No optimum yet"


def draw_ranges(study: Digest, figure: Figure | None = None) -> Figure:
    """Each range as a bar across its parameter's bounds."""
    count = min(len(study.ranges), len(RANK_COLOURS))
    figure, panels = _grid(figure, study.columns[:MOST_AXES] if count else [], 0.6 + 0.19 * count)
    places = study.drawn(study.optima_x[:count])
    for column, axes in panels:
        name = study.space.names[column]
        parameter_axis(study, axes, "x", column)
        few_ticks(axes, study.space.parameters[name])
        for rank, ranges in enumerate(study.ranges[:count]):
            look, own = style.of_rank(rank), ranges[name]
            ends = [_place(study, name, end) for end in own]
            alpha = 0.55 if own.known else 0.18
            axes.plot(ends, [rank + 1] * 2, lw=7, alpha=alpha, solid_capstyle="butt", **look)
            look |= {"mfc": look["color"] if own.fixed else "white", "clip_on": False}
            axes.plot(places[rank, column], rank + 1, "o", ms=4.5, mew=1.2, **look)
        axes.set_yticks(range(1, count + 1), [f"#{rank}" for rank in range(1, count + 1)])
        axes.set_ylim(count + 0.7, 0.3)
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
    return figure


def _place(study: Digest, name: str, value: float | str) -> float:
    choice = study.space.choices.get(name)
    return float(value) if choice is None else list(choice.values).index(value)


def draw_slices(study: Digest, figure: Figure | None = None) -> Figure:
    """The change in value against the change in one parameter, for all the optima at once."""
    names = study.space.names
    sliced = [c for c in study.columns if any(names[c] in each for each in study.slices)]
    figure, panels = _grid(figure, sliced[:MOST_AXES], 1.9, "Too few results near any optimum")
    for column, axes in panels:
        name, withins = names[column], [each.within for each in study.ranges]
        for rank, slices in enumerate(study.slices):
            if name in slices:
                x, values, feasible = slices[name]
                moves, label = _moves(study, column, x, study.optima_x[rank, column])
                _slice(axes, moves, values - study.optima[rank].value, feasible, rank)
        axes.set_xlabel(f"{style.label(name)}{label}", **LITERAL)
        axes.axhline(study.sign * withins[0], color=INK, linewidth=0.7, linestyle="--")
        axes.set_ylim(*sorted(study.sign * withins[0] * np.array([-0.4, HEIGHT])))
        whole = isinstance(study.space.parameters[name], Choice | Integer)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=whole, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(4))
    if sliced:
        figure.supylabel("change in value", fontsize=10)
        ranks = [rank for rank, slices in enumerate(study.slices) if slices]
        lines = [Line2D([], [], color=RANK_COLOURS[rank], label=f"#{rank + 1}") for rank in ranks]
        style.legend(figure, lines)
    return figure


def _moves(study: Digest, column: int, x: Floats, own: float) -> tuple[Floats, str]:
    """From `own` to each of `x`, and the words for that after the parameter's name."""
    kind = study.space.parameters[study.space.names[column]]
    if isinstance(kind, Choice):
        rows = np.tile(study.optima_x[0], (len(x) + 1, 1))
        rows[:, column] = [own, *x]
        places = study.drawn(rows)[:, column]
        return places[1:] - places[0], ", steps"
    return (100 * (x / own - 1), ", change in %") if kind.log else (x - own, ", change")


def _slice(axes: Axes, moves: Floats, changes: Floats, feasible: Mask, rank: int) -> None:
    """Optima that are alike have one curve, so each line is thinner than the one beneath it."""
    look = style.of_rank(rank)
    look["linewidth"] = 1.0 + 2.2 * 0.7**rank
    if not feasible.all():
        axes.plot(moves, changes, linestyle=":", **look)
    few = len(moves) < 12  # of a discrete parameter
    axes.plot(moves, np.where(feasible, changes, np.nan), marker="o" if few else "", ms=3.5, **look)


def _grid(
    figure: Figure | None, columns: list[int], height: float, otherwise: str = NOTHING
) -> tuple[Figure, Iterator[tuple[int, Axes]]]:
    """A panel of this height for each of the parameters' `columns`."""
    rows = max(1, -(-len(columns) // ACROSS))
    across = max(2, -(-len(columns) // rows))
    figure = style.canvas(figure, 0.3 + rows * height)
    if not columns:
        style.say_instead(figure.add_subplot(), otherwise)
    panels = [style.tidy(figure.add_subplot(rows, across, n + 1)) for n in range(len(columns))]
    for number, axes in enumerate(panels):
        axes.tick_params(labelsize=8, labelleft=number % across == 0)
    return figure, zip(columns, panels, strict=True)
