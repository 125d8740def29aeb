"""Fills the archive from results that Atlas has no state for."""

import math

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Basin, distances
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.design import Design
from asktell.algorithms.atlas.subspace import Subspace
from asktell.basins.choices import by_choice
from asktell.basins.evidence import ENCLOSED, Minimum
from asktell.basins.minima import Sample, minima
from asktell.basins.nearest_better import neighbours
from asktell.core.arrays import Floats, Indices, Points
from asktell.operators.sampling import latin_hypercube


def evenly_spread(points: Points, count: int) -> Indices:
    """Up to `count` rows of `points`, each the nearest to a point of a fixed Latin hypercube.

    Those in the dense clusters that searches leave are passed over, if any others remain.
    """
    from scipy.spatial import KDTree

    tree = KDTree(points, balanced_tree=False)
    even = latin_hypercube(np.random.default_rng(0), count, points.shape[1])
    gaps, rows = neighbours(tree, even, [1])
    gaps, rows = gaps.ravel(), rows.ravel()
    alone = neighbours(tree, points[rows], [2])[0].ravel() > settings.FIRST_SCALE * gaps
    return np.unique(rows[alone] if alone.any() else rows)


def rebuild(context: Context) -> None:
    """Add the minima that history shows, and that the archive lacks."""
    archive, history = context.archive, context.study.in_id_order()
    points, costs, free = history.points, history.costs, ~context.held
    if archive.ground == -math.inf:
        rows = evenly_spread(points, settings.DESIGN_CAPACITY // 4)
        archive.ground = Design(points[rows], points[:0], costs[rows]).ground(archive.best)
    found, columns = [], (points[:, free], costs, history.values, history.constraints)
    for rows in by_choice(context.space, points):
        sample = Sample(*(column[rows] for column in columns))
        own = minima(sample, context.space.even_cell[free], archive.ground, archive.interest)
        found += [each._replace(row=int(rows[each.row])) for each in own]
    if len(found) == 1 and not found[0].converged:  # a search will start from there in any case
        return
    found.sort(key=lambda each: costs[each.row])
    places, known = context.space.snap(points[[each.row for each in found]]), len(archive)
    for each, place in zip(found, places, strict=True):
        basin = _basin(each, place, float(costs[each.row]), int(free.sum()))
        if basin.curvature is not None:
            basin.curvature = Subspace.through(place, context).placed_matrix(basin.curvature)
        if not known or (row := _entry_for(basin, places, context)) is None:
            archive.add(basin)
        elif basin.cost < archive.costs[row] - archive.tie(basin.cost):
            archive.merge(row, basin)


def _entry_for(basin: Basin, places: Points, context: Context) -> int | None:
    """The row of an entry that is nearer to `basin` than to any other of these `places`."""
    archive = context.archive
    row = int(distances(archive.points, basin.point).argmin())
    if not context.alike(archive.points[row : row + 1], basin.point)[0]:
        return None
    nearest = places[distances(places, archive.points[row]).argmin()]
    return row if np.array_equal(nearest, basin.point) else None


def _basin(found: Minimum, point: Floats, cost: float, axes: int) -> Basin:
    if (seen := found.evidence) is None:
        flat = np.zeros((axes, axes))
        return Basin(point, cost, settings.POLISH_RADIUS, flat, converged=found.converged)
    smooth = seen.curvature is not None and seen.gain <= ENCLOSED * seen.variation
    curvature, spread = (seen.curvature, 0.0) if smooth else (None, seen.variation)
    return Basin(point, cost, seen.radius, curvature, spread=spread, converged=found.converged)
