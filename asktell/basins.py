"""Thin candidate optima down to one a basin, from history alone."""

from typing import NamedTuple

import numpy as np

from asktell.arrays import Costs, Mask, Points
from asktell.costs import feasible

RIVALS = 3
"""How many of the nearest better candidates each one is tested against."""
STOPS = np.linspace(0.0, 1.0, 9)[1:-1]
"""Where on the way to a rival history is consulted."""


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
    keep = np.ones(len(ranked.costs), bool)
    for row in range(1, len(keep)):
        here = ranked.points[row]
        towards = ranked.points[:row] - here
        nearest = np.argsort((towards**2).sum(axis=1), kind="stable")[:RIVALS]
        _, stand_ins = history.query(here + STOPS[:, None, None] * towards[nearest])
        keep[row] = (costs[stand_ins] > ranked.costs[row]).any(axis=0).all()
    return ranked.take(keep)
