"""Thin candidate optima down to one a basin, from history alone."""

from typing import NamedTuple

import numpy as np

from asktell.arrays import Costs, Indices, Mask, Points
from asktell.costs import feasible

RIVALS = 3
"""How many of the nearest better candidates each one is tested against."""
STOPS = np.linspace(0.0, 1.0, 9)[1:-1]
"""Where on the way to a rival history is consulted."""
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
    """The candidates, best first, that history shows to be cut off from better ones.

    This is the hill-valley test with the nearest evaluated point standing in for each probe.
    """
    from scipy.spatial import KDTree

    ranked = candidates.ranked()
    if len(ranked.costs) < 2:
        return ranked
    history = KDTree(points, balanced_tree=False)
    rows = np.arange(1, len(ranked.costs))
    for rivals in _nearest_better(ranked.points).T:
        here = ranked.points[rows]
        towards = ranked.points[rivals[rows]] - here
        _, stand_ins = history.query(here + STOPS[:, None, None] * towards)
        rows = rows[(costs[stand_ins] > ranked.costs[rows]).any(axis=0)]
    return ranked.take(np.concatenate([[0], rows]))


def _nearest_better(points: Points) -> Indices:
    """(k, RIVALS) nearest earlier rows of each row, with row 0 where there are too few."""
    from scipy.spatial.distance import cdist

    rivals = np.zeros((len(points), RIVALS), np.intp)
    for start in range(1, len(points), ROWS_AT_ONCE):
        rows = np.arange(start, min(start + ROWS_AT_ONCE, len(points)))
        squares = cdist(points[rows], points[: rows[-1]], "sqeuclidean")
        squares[np.arange(rows[-1]) >= rows[:, None]] = np.inf
        for rank in range(RIVALS):
            rivals[rows, rank] = squares.argmin(axis=1)
            squares[rows - start, rivals[rows, rank]] = np.inf
    return rivals
