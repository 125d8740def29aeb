"""The hill-valley test (Ursem 1999) with no new evaluations: what history holds on a segment."""

import numpy as np

from asktell.basins.nearest_better import neighbours
from asktell.core.arrays import Costs, Floats, Indices, Points

REACH = 0.02
"""A result is on a segment if it is within this share of the length from one of `STOPS`."""
STOPS = np.linspace(0.1, 0.9, 29)
AT_ONCE = 64
"""Segments of a similar length are looked up together, which bounds the search for each."""


class Segments:
    """Results (n, D) and their costs (n,), indexed by place."""

    def __init__(self, points: Points, costs: Costs) -> None:
        from scipy.spatial import KDTree

        self.points, self.costs = points, np.append(costs, np.nan)  # the tree's row for none
        self._tree = KDTree(points, balanced_tree=False)

    def nearest(self, point: Floats, count: int) -> Indices:
        """Up to `count` rows, nearest first."""
        ranks = range(1, min(count, self._tree.n) + 1)
        return neighbours(self._tree, point, ranks)[1]

    def radii(self, points: Points, count: int) -> Floats:
        """(k,) how far each of these results (k, D) is from the `count`th nearest other."""
        return neighbours(self._tree, points, [count + 1])[0].ravel()

    def costs_near(self, points: Points, reach: float) -> Costs:
        """(k,) the cost of the result nearest to each of `points` (k, D), or NaN beyond `reach`."""
        if not len(points):
            return np.zeros(0)
        return np.asarray(self.costs[self._tree.query(points, distance_upper_bound=reach)[1]])

    def costs_between(self, starts: Points, ends: Points) -> Costs:
        """(..., s) the costs of the results on each segment (..., D), padded with NaN."""
        shape, dimension = starts.shape[:-1], starts.shape[-1]
        starts, ways = starts.reshape(-1, dimension), (ends - starts).reshape(-1, dimension)
        reaches = REACH * np.linalg.norm(ways, axis=1)
        rows = np.empty((len(ways), len(STOPS)), np.intp)
        order = np.argsort(reaches, kind="stable")
        for first in range(0, len(order), AT_ONCE):
            some = order[first : first + AT_ONCE]
            stops = starts[some, None] + STOPS[:, None] * ways[some, None]
            apart, near = neighbours(self._tree, stops, [1], reaches[some[-1]])
            rows[some] = np.where(apart[..., 0] <= reaches[some, None], near[..., 0], self._tree.n)
        rows.sort(axis=1)
        rows[np.diff(rows, axis=1, prepend=-1) == 0] = self._tree.n
        return self.costs[rows].reshape(*shape, len(STOPS))
