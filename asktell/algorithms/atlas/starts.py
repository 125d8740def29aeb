"""Where the next search starts: in the design, or where a model of the residuals has a minimum."""

import math

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.context import Context
from asktell.basins.choices import by_choice
from asktell.core.arrays import Floats, Indices, Points
from asktell.models.radial import RadialModel
from asktell.operators import groups


def choose(context: Context) -> int | None:
    """The row of the design's most isolated point that has not been a start, if there is one."""
    _retire_hopeless_choices(context)
    return context.design.most_isolated()


def _retire_hopeless_choices(context: Context) -> None:
    """Start no more in a landscape where a search and the sample all lie above typical ground."""
    archive, design = context.archive, context.design
    if not design.choices.any():
        return
    costs, count = np.concatenate([design.costs, archive.costs]), len(design.costs)
    for rows in by_choice(context.space, np.vstack([design.points, archive.points])):
        if rows.max() >= count and costs[rows].min() > max(archive.ground, archive.limit):
            design.unused[rows[rows < count]] = False


def predicted_minimum(context: Context) -> tuple[Floats, float] | None:
    """A minimum of the residuals' model that no result is near, and how far the nearest is.

    Low and far both count, as in the candidate points of Regis and Shoemaker (2007).
    """
    if not context.surrogates or not (model := _residual_model(context)):
        return None
    n = context.dimension
    ends, norms = model.descend(context.rng.random((settings.MODEL_STARTS, n)))
    taken = np.vstack([context.study[:].points, context.study.pending()])
    apart = groups.distances(ends, taken).min(axis=1)
    new = (apart > settings.SPACING * math.sqrt(n)) & context.study.allows(ends)
    row = int(np.where(new, norms - settings.EXPLORATION * apart, np.inf).argmin())
    return (ends[row], float(apart[row])) if new.any() else None


def _residual_model(context: Context) -> RadialModel | None:
    """A model of history's best-spread residuals, in units of their median norm."""
    history, n = context.study[:], context.dimension
    residuals, order = history.residuals, np.argsort(history.costs, kind="stable")
    order = order[[residuals[row] is not None for row in order]]
    order = order[history.values[order] <= context.design.penalty]
    rows = order[_thinned(history.points[order], settings.SPACING * math.sqrt(n))]
    if len(rows) <= n + 2:
        return None
    table = np.array([residuals[row] for row in rows])
    table /= np.abs(table).max() or 1.0
    norms = np.linalg.norm(table, axis=1, keepdims=True)
    if not (typical := float(np.median(norms))) > 0:
        return None
    # The root keeps a few soaring results from deciding the fit.
    table /= typical * np.sqrt(np.maximum(norms / typical, 1.0))
    return RadialModel(history.points[rows], table)


def _thinned(points: Points, spacing: float) -> Indices:
    """Rows that are each `spacing` from all before them, or further if that leaves too many."""
    rows: list[int] = []
    left = np.arange(len(points))
    while len(left) and len(rows) < settings.MODEL_POINTS:
        rows.append(left[0])
        left = left[groups.distances(points[left[:1]], points[left])[0] > spacing]
    return _thinned(points, 2 * spacing) if len(left) else np.array(rows, np.intp)
