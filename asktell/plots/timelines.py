"""How a study went: its progress by results, and its workers by the clock."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from asktell.core.arrays import Floats, Indices
from asktell.plots import style
from asktell.plots.digest import Digest, spread
from asktell.plots.style import BLUE, LITERAL, PALE

MOST_STEPS = 1000
MOST_WORKERS = 24
PERIODS = 200
UNITS = (("days", 86400.0), ("hours", 3600.0), ("minutes", 60.0), ("seconds", 1.0))


def draw_progress(study: Digest, figure: Figure | None = None) -> Figure:
    figure = style.canvas(figure, 3.2)
    if not study.optima:
        style.say_instead(figure.add_subplot(), "No feasible result yet")
        return figure
    left, right = (style.tidy(figure.add_subplot(1, 2, place)) for place in (1, 2))
    total = len(study.history)

    best = np.minimum.accumulate(study.costs[study.arrivals])
    turns = spread(np.flatnonzero(best < np.append(np.inf, best[:-1])), MOST_STEPS)
    values = study.sign * best[np.append(turns, total - 1)] + 0.0
    style.scale_values(left, values)
    left.step(np.append(turns + 1, total), values, where="post", color=BLUE, linewidth=1.8)
    left.plot(total, values[-1], "o", color=BLUE, ms=4, clip_on=False)
    left.set_ylabel("best value")

    found = study.found_after()
    mixed = study.converged.any() and not study.converged.all()
    _count_up(right, found, total, color=PALE if mixed else BLUE, label="all")
    if mixed:
        _count_up(right, found[study.converged], total, color=BLUE, label="converged")
        right.legend(loc="best", frameon=False, fontsize=9)
    right.set(ylabel="optima found", ylim=(0, 1.08 * len(found)))
    right.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    _mark_changes(left, study)
    for axes in (left, right):
        axes.set(xlabel="results", xlim=(0, total))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        if total >= 10_000:
            axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    return figure


def _mark_changes(axes: Axes, study: Digest) -> None:
    edits = study.source.observations.edits
    if edits and edits.changes:
        lines = [
            axes.axvline(each.results, color=style.RED, ls="--", lw=1) for each in edits.changes
        ]
        axes.legend(lines[:1], ["simulator changed"], loc="best", frameon=False, fontsize=9)


def _count_up(axes: Axes, moments: Indices, total: int, color: str, label: str) -> None:
    kept = spread(np.arange(len(moments)), MOST_STEPS)
    x, y = [0, *np.sort(moments)[kept], total], [0, *(kept + 1), len(moments)]
    axes.step(x, y, where="post", color=color, label=label, linewidth=1.8)


def draw_workers(study: Digest, figure: Figure | None = None) -> Figure:
    _, starts, ends, workers, names = study.shifts
    counts = np.bincount(workers[workers >= 0], minlength=len(names))
    busiest = np.argsort(-counts, kind="stable")[:MOST_WORKERS].tolist()
    strips = 0.3 + 0.2 * len(busiest) if busiest else 0
    figure = style.canvas(figure, 2.4 + strips)
    if not len(ends):
        style.say_instead(figure.add_subplot(), "No evaluations yet")
        return figure
    span = max(float(ends.max()), 1e-6)
    unit, seconds = next((each for each in UNITS if span >= 3 * each[1]), UNITS[-1])
    edges = np.linspace(0, span, PERIODS + 1)

    grid = figure.add_gridspec(1 + bool(busiest), height_ratios=[2, strips] if busiest else [1])
    axes = style.tidy(figure.add_subplot(grid[0]))
    running = _running(starts, ends, edges)
    axes.stairs(running, edges / seconds, fill=True, color=PALE)
    axes.stairs(running, edges / seconds, color=BLUE)
    axes.set(ylabel="running at once", xlim=(0, span / seconds))
    axes.set_ylim(0, 1.08 * max(1, running.max()))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    if busiest:
        axes.tick_params(labelbottom=False)
        axes = figure.add_subplot(grid[1], sharex=axes)
        busy = [_running(starts[workers == w], ends[workers == w], edges) for w in busiest]
        shade, rows = np.minimum(busy, 1), np.arange(len(busiest) + 1) - 0.5
        axes.pcolormesh(
            edges / seconds, rows, shade, cmap="Blues", vmin=0, vmax=1.25, rasterized=True
        )
        axes.hlines(rows, 0, span / seconds, color="white", linewidth=2)
        labels = [style.label(names[worker]) for worker in busiest]
        axes.set_yticks(range(len(labels)), labels, fontsize=8, **LITERAL)
        axes.tick_params(axis="y", length=0)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.invert_yaxis()
    axes.set_xlabel(f"{unit} since the first evaluation began")
    return figure


def _running(starts: Floats, ends: Floats, edges: Floats) -> Floats:
    """The mean number of intervals that are open in each period between `edges`."""

    def time_since(moments: Floats) -> Floats:
        moments = np.sort(moments)
        passed = np.searchsorted(moments, edges)
        return np.asarray(passed * edges - np.append(0.0, moments.cumsum())[passed])

    return np.diff(time_since(starts) - time_since(ends)) / np.diff(edges)
