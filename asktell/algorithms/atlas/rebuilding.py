"""Fills the chart from results that Atlas has no state for."""

import numpy as np

from asktell.algorithms.atlas.chart import TIE, Basin, Chart, distances
from asktell.basins.evidence import ENCLOSED, Minimum
from asktell.basins.minima import Sample, centred, minima
from asktell.core.arrays import Floats, Indices, Points
from asktell.core.costs import feasible
from asktell.study.view import Evaluations

EVEN = 512
"""How many evenly spread results stand for the landscape at large."""


def evenly_spread(points: Points, count: int) -> Indices:
    """Up to `count` rows of `points`, each the nearest to a point of a Halton sequence."""
    from scipy.spatial import KDTree
    from scipy.stats.qmc import Halton

    even = Halton(points.shape[1], scramble=False).random(count)
    return np.unique(KDTree(points, balanced_tree=False).query(even, eps=1.0)[1])


def rebuild(chart: Chart, history: Evaluations, cell: Floats) -> None:
    """Add the minima that `history` shows, and that the chart lacks."""
    points, costs = history.points, history.costs
    if chart.ground == -np.inf:
        even = costs[evenly_spread(points, EVEN)]
        chart.gauge(even[feasible(even)])
    sample = Sample(points, costs, history.values, history.constraints)
    found = minima(sample, cell, chart.ground)
    known = len(chart)
    places = centred(points[[each.row for each in found]], cell)
    for each, place in zip(found, places, strict=True):
        basin = _basin(each, place, float(costs[each.row]))
        if known and (row := _entry_for(basin, places, chart)) is not None:
            if basin.cost < chart.costs[row] - chart.margin(TIE, basin.cost):
                chart.merge(row, basin)
        elif each.row != costs.argmin() or each.converged or len(found) > 1:
            chart.add(basin)


def _entry_for(basin: Basin, places: Points, chart: Chart) -> int | None:
    """The row of an entry that is nearer to `basin` than to any other of these `places`."""
    row = int(distances(chart.points, basin.point).argmin())
    gaps = distances(places, chart.points[row])
    return (
        row if np.linalg.norm(chart.points[row] - basin.point) <= gaps.min() * (1 + 1e-9) else None
    )


def _basin(found: Minimum, point: Floats, cost: float) -> Basin:
    if (seen := found.evidence) is None:
        return Basin(point, cost, 1e-5, curvature=np.zeros((len(point), len(point))))
    smooth = seen.curvature is not None and seen.gain <= ENCLOSED * seen.variation
    curvature, blur = (seen.curvature, 0.0) if smooth else (None, seen.variation)
    return Basin(point, cost, seen.radius, curvature, blur=blur, converged=found.converged)
