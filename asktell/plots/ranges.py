"""The best optima's ranges side by side, and slices through each. A parameter has a panel."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from asktell.basins.slices import HEIGHT
from asktell.core.arrays import Floats, Mask
from asktell.core.parameters import Choice, Integer, Parameter
from asktell.plots import style
from asktell.plots.axes import MOST_AXES
from asktell.plots.digest import Digest
from asktell.plots.style import INK, LITERAL, RANK_COLOURS

ACROSS = 4


def draw_ranges(study: Digest, figure: Figure | None = None) -> Figure:
    """Each range as a bar about its optimum, so that their widths can be compared."""
    count = min(len(study.ranges), len(RANK_COLOURS))
    columns = [c for c, held in zip(study.columns, study.space.unordered, strict=True) if not held]
    figure, panels = _grid(study, figure, columns if count else [], 0.6 + 0.19 * count)
    for column, axes in panels:
        name = study.space.names[column]
        choice = study.space.choices.get(name)
        numbers = {value: number for number, value in choice.by_number.items()} if choice else {}
        for rank, ranges in enumerate(study.ranges[:count]):
            look, own = style.of_rank(rank), ranges[name]
            moves = _moves(study, rank, column, np.array([numbers.get(end, end) for end in own]))
            alpha = 0.55 if own.known else 0.18
            axes.plot(moves, [rank + 1] * 2, lw=7, alpha=alpha, solid_capstyle="butt", **look)
            look |= {"mfc": look["color"] if own.fixed else "white", "clip_on": False}
            axes.plot(0, rank + 1, "o", ms=4.5, mew=1.2, **look)
        axes.set_yticks(range(1, count + 1), [f"#{rank}" for rank in range(1, count + 1)])
        axes.set_ylim(count + 0.7, 0.3)
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
    return figure


def draw_slices(study: Digest, figure: Figure | None = None) -> Figure:
    """The change in value against the change in one parameter, for all the optima at once."""
    names = study.space.names
    sliced = [c for c in study.columns if any(names[c] in each for each in study.slices)]
    figure, panels = _grid(study, figure, sliced, 1.9)
    for column, axes in panels:
        for rank, slices in enumerate(study.slices):
            if names[column] in slices:
                x, values, feasible = slices[names[column]]
                changes = values - study.optima[rank].value
                _slice(axes, _moves(study, rank, column, x), changes, feasible, rank)
        tolerance = study.sign * study.ranges[0].within
        axes.axhline(tolerance, color=INK, linewidth=0.7, linestyle="--")
        axes.set_ylim(*sorted(tolerance * np.array([-0.4, HEIGHT])))
        axes.yaxis.set_major_locator(MaxNLocator(4))
    if sliced:
        figure.supylabel("change in value", fontsize=10)
        ranks = [rank for rank, slices in enumerate(study.slices) if slices]
        lines = [Line2D([], [], color=RANK_COLOURS[rank], label=f"#{rank + 1}") for rank in ranks]
        style.legend(figure, lines)
    return figure


def _moves(study: Digest, rank: int, column: int, x: Floats) -> Floats:
    """From an optimum to each of `x`, in the terms of `_label`."""
    rows = np.tile(study.optima_x[rank], (len(x) + 1, 1))
    rows[1:, column] = x
    own, *places = study.drawn(rows)[:, column]
    is_log = getattr(study.space.parameters[study.space.names[column]], "log", False)
    return np.asarray((np.array(places) - own) * (100 / own if is_log else 1))


def _label(axes: Axes, name: str, kind: Parameter) -> None:
    words = "steps" if isinstance(kind, Choice) else "change in %" if kind.log else "change"
    axes.set_xlabel(f"{style.label(name)}, {words}", **LITERAL)
    whole = isinstance(kind, Choice | Integer) and not getattr(kind, "log", False)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1))


def _slice(axes: Axes, moves: Floats, changes: Floats, feasible: Mask, rank: int) -> None:
    """Optima that are alike have one curve, so each line is thinner than the one beneath it."""
    look = style.of_rank(rank)
    look["linewidth"] = 1.0 + 2.2 * 0.7**rank
    if not feasible.all():
        axes.plot(moves, changes, linestyle=":", **look)
    few = len(moves) < 12  # of a discrete parameter
    axes.plot(moves, np.where(feasible, changes, np.nan), marker="o" if few else "", ms=3.5, **look)


def _grid(
    study: Digest, figure: Figure | None, columns: list[int], height: float
) -> tuple[Figure, list[tuple[int, Axes]]]:
    """A panel of this height for each of the parameters' `columns`, as far as there is room."""
    columns, panels = columns[:MOST_AXES], []
    rows = max(1, -(-len(columns) // ACROSS))
    across = max(2, -(-len(columns) // rows))
    figure = style.canvas(figure, 0.3 + rows * height)
    if not columns:
        style.say_instead(figure.add_subplot(), "Nothing to show yet")
    for number, column in enumerate(columns):
        axes, name = figure.add_subplot(rows, across, number + 1), study.space.names[column]
        style.tidy(axes).tick_params(labelsize=8, labelleft=number % across == 0)
        _label(axes, name, study.space.parameters[name])
        panels.append((column, axes))
    return figure, panels
