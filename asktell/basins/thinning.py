"""Thin candidate optima down to one a basin, from history alone."""

from typing import NamedTuple

import numpy as np

from asktell.basins.terrain import SAME_POINT, Terrain
from asktell.core.arrays import Costs, Indices, Mask, Points
from asktell.core.costs import feasible

LEADS = 6
"""How many of the nearest better points of history a candidate may move down to."""
RIVALS = 3
"""How many of the nearest better candidates each one is tested against."""
ROWS_AT_ONCE = 256
"""Bounds the memory of a table of distances."""


class Candidates(NamedTuple):
    """Evaluated points (k, D), their costs (k,), and whether a search converged on each."""

    points: Points
    costs: Costs
    converged: Mask

    @staticmethod
    def of(points: Points, costs: Costs, converged: bool = False) -> "Candidates":
        return Candidates(points, costs, np.full(len(costs), converged))

    @staticmethod
    def join(*parts: "Candidates") -> "Candidates":
        return Candidates(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def take(self, rows: np.typing.NDArray[np.intp | np.bool_]) -> "Candidates":
        return Candidates(self.points[rows], self.costs[rows], self.converged[rows])

    def ranked(self) -> "Candidates":
        """The feasible ones, best first; among equals, the converged first."""
        order = np.lexsort((~self.converged, self.costs))
        return self.take(order[feasible(self.costs[order])])


def one_for_each_basin(candidates: Candidates, points: Points, costs: Costs) -> Candidates:
    """The best evaluated point of each basin that holds a candidate, best first.

    Each candidate moves down through history (`points`, `costs`) for as long as an open way leads
    to a better point. Of the bottoms that they reach, those with an open way to a better one go.
    An entry has converged if a candidate at the same place has.
    """
    from scipy.spatial import KDTree

    movers = candidates.ranked()
    if min(len(movers.costs), len(costs)) < 2 or not points.shape[1]:
        return movers.take(np.arange(len(movers.costs))[:1])
    terrain, ends = Terrain(points, costs), KDTree(movers.points[movers.converged])

    def flagged(points: Points, costs: Costs) -> Candidates:
        gaps = ends.query(points, distance_upper_bound=SAME_POINT)[0]
        return Candidates(points, costs, np.isfinite(gaps))

    movers = flagged(movers.points, movers.costs)
    bottoms, surroundings, visited = [], [], np.zeros(len(costs), bool)
    while len(movers.costs):
        reached = np.zeros(len(costs), bool)
        for rows in _chunks(len(movers.costs)):
            some = movers.take(rows)
            around = terrain.around(some.points)
            steps = _steps_down(terrain, some, around)
            bottoms.append(some.take(steps < 0))
            surroundings.append(around[steps < 0])
            reached[steps[steps >= 0]] = True
        rows = np.flatnonzero(reached & ~visited)
        visited[rows] = True
        movers = flagged(points[rows], costs[rows])
    return _cut_off(terrain, Candidates.join(*bottoms), np.concatenate(surroundings))


def _steps_down(terrain: Terrain, movers: Candidates, around: Indices) -> Indices:
    """(k,) the best row of `around` (k, w) that each has an open way down to, or else -1."""
    each = np.arange(len(around))
    offsets = terrain.points[around] - movers.points[:, None]
    squares = np.einsum("kwd,kwd->kw", offsets, offsets)
    squares[terrain.costs[around] >= movers.costs[:, None]] = np.inf
    leads = around[each[:, None], squares.argsort(axis=1, kind="stable")[:, :LEADS]]
    costs = terrain.costs[leads]
    usable = terrain.is_open(*movers, around, terrain.points[leads], costs)
    usable &= costs < movers.costs[:, None]
    best = np.where(usable, costs, np.inf).argmin(axis=1)
    return np.where(usable[each, best], leads[each, best], -1)


def _cut_off(terrain: Terrain, bottoms: Candidates, around: Indices) -> Candidates:
    """Those of `bottoms`, best first, that have no open way to a better or an earlier equal one."""
    order = np.lexsort((~bottoms.converged, bottoms.costs))
    bottoms, around = bottoms.take(order), around[order]
    rivals, kept = nearest_earlier(bottoms.points), np.ones(len(order), bool)
    for rows in _chunks(len(order), start=1):
        goals = bottoms.points[rivals[rows]], bottoms.costs[rivals[rows]]
        kept[rows] = ~terrain.is_open(*bottoms.take(rows), around[rows], *goals).any(axis=1)
    return bottoms.take(kept)


def _chunks(count: int, start: int = 0) -> list[Indices]:
    firsts = range(start, count, ROWS_AT_ONCE)
    return [np.arange(first, min(first + ROWS_AT_ONCE, count)) for first in firsts]


def nearest_earlier(points: Points) -> Indices:
    """(k, RIVALS) nearest earlier rows of each row, with row 0 where there are too few."""
    from scipy.spatial.distance import cdist

    rivals = np.zeros((len(points), RIVALS), np.intp)
    for rows in _chunks(len(points), start=1):
        squares = cdist(points[rows], points[: rows[-1]], "sqeuclidean")
        squares[np.arange(rows[-1]) >= rows[:, None]] = np.inf
        for rank in range(RIVALS):
            rivals[rows, rank] = squares.argmin(axis=1)
            squares[rows - rows[0], rivals[rows, rank]] = np.inf
    return rivals
