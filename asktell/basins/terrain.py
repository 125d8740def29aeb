"""What history shows of the ground between a point and a better one."""

import math

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import feasible

SAME_POINT = 1e-4
"""Points this close share a basin, whatever lies between them."""
NEAR = 0.01
"""Up to this root-mean-square step, a way is short: it may well follow a narrow valley.
No longer way is open from where a search converged, unless all the ground is level."""
FAR = 0.05
"""Beyond this root-mean-square step, a way is long: history may well have missed a hill."""
SHORT_BEND, LONG_BEND, CONVERGED_BEND = 1.55, 1.3, 0.5
"""A worse point bars a way if a detour through it bends by an angle whose cosine is at least
this over sqrt(D): the more dimensions, the wider of the way history falls."""
STRAIGHT = 0.99
"""The most that such a cosine may be."""
STEEP = 100.0
"""A long way must fall at least D/STEEP as steeply as the steepest ground around its start."""
ROUND_OFF = 1e-12
"""A rise below this part of the cost is no rise."""
THINNING = 7
"""Each coarser view of history keeps one point in this many; prime, to mix a population."""


class Terrain:
    """Every evaluated point (n, D) and its cost (n,), indexed at several scales."""

    def __init__(self, points: Points, costs: Costs) -> None:
        from scipy.spatial import KDTree

        self.points, self.costs = points, costs
        self._count = 16 + 3 * points.shape[1]
        strides = [1]
        while 2 * len(points) >= strides[-1] * THINNING * self._count:
            strides.append(strides[-1] * THINNING)
        self._views = [
            (stride, KDTree(points[::stride], balanced_tree=False, compact_nodes=False))
            for stride in strides
        ]

    def around(self, points: Points, count: int | None = None) -> Indices:
        """(k, w) rows of history about each of `points` (k, D), from the closest to far ones.

        The nearest alone would not do: a search leaves hundreds within a hair of where it ends.
        Each scale gives `count` rows, by default enough to surround a point.
        """
        rows = []
        for stride, tree in self._views:
            # Neighbours within twice the true distance serve as well, and are found far sooner.
            nearest = tree.query(points, k=min(count or self._count, tree.n), eps=1.0)[1]
            rows.append(stride * np.reshape(nearest, (len(points), -1)))
        return np.concatenate(rows, axis=1)

    def is_open(
        self,
        points: Points,
        costs: Costs,
        converged: Mask,
        around: Indices,
        goals: Points,
        goal_costs: Floats,
    ) -> Mask:
        """(k, m) whether each of `points` (k, D) seems to share a basin with its `goals` (k, m, D).

        This is the hill-valley test, with the history `around` (k, w) standing in for its probes.
        """
        dimension = points.shape[1]
        offsets, ways = self.points[around] - points[:, None], goals - points[:, None]
        reaches = np.einsum("kwd,kwd->kw", offsets, offsets)[:, None]  # squared, as are `lengths`
        lengths = np.einsum("kmd,kmd->km", ways, ways)[:, :, None]
        along = ways @ offsets.transpose(0, 2, 1)
        rises = (self.costs[around] - costs[:, None])[:, None]
        uneven = np.abs(rises) > ROUND_OFF * np.abs(costs)[:, None, None]

        short = lengths < NEAR**2 * dimension
        bends = np.where(short, SHORT_BEND, LONG_BEND)
        bends[converged] = CONVERGED_BEND
        cosines = np.minimum(bends / math.sqrt(dimension), STRAIGHT)
        onward = np.maximum(reaches - 2 * along + lengths, 0.0)
        on_the_way = along - reaches > cosines * np.sqrt(reaches * onward)
        barred = (on_the_way & uneven & (rises > 0)).any(axis=2)

        # A slope falls about as steeply as the ground around it; two peaks are nearly level.
        sizes = np.where(uneven & feasible(self.costs[around])[:, None], np.abs(rises), 0.0)
        falls = (costs[:, None] - np.minimum(goal_costs, costs[:, None]))[:, :, None]
        # But a start that is only roughly located may lie that much above its basin's bottom.
        falls += np.median(sizes[:, :, 1 : dimension + 2], axis=2, keepdims=True)
        steeper = sizes * np.sqrt(lengths) > STEEP / dimension * falls * np.sqrt(reaches)
        barred |= (steeper & (reaches < lengths) & (lengths > FAR**2 * dimension)).any(axis=2)
        barred |= converged[:, None] & ~short[:, :, 0] & uneven.any(axis=2)
        is_open: Mask = ~barred | (lengths[:, :, 0] < SAME_POINT**2)
        return is_open
