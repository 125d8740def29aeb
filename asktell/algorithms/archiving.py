"""What methods share that store a finished search's best point and then begin again."""

import numpy as np
from pydantic import Field

from asktell.algorithms.generational import Generational
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import FAILED
from asktell.core.record import record
from asktell.core.rows import Rows
from asktell.operators.groups import distances

CONTRACTED = 1e-4
"""A search that ends wider than this has only stalled, and is not reported as converged."""
MOST_MEMBERS = 2000
"""Niches are found from a table of every pair's distance."""


class NicheOptions(Generational.Options):
    population: int = Field(50, ge=4, le=MOST_MEMBERS, description="lambda, the number of members")
    deactivation: bool = Field(
        True, description="Whether the members of a finished niche start again at random"
    )
    archive: bool = Field(True, description="Whether the best point of a finished niche is kept")


@record("archiving.Archive")
class Archive(Rows):
    """The best points (k, D) of finished searches, for every method that restarts."""

    points: Points
    costs: Costs
    converged: Mask

    @staticmethod
    def empty(dimension: int) -> "Archive":
        return Archive(np.empty((0, dimension)), np.empty(0), np.empty(0, bool))

    def candidates(self) -> Candidates:
        return Candidates(self.points, self.costs, self.converged)

    def appended(self, ends: Candidates) -> "Archive":
        """With all of `ends` as they are, repeats included."""
        return self.join(Archive(*ends)) if len(ends.costs) else self

    def plus(self, points: Points, costs: Costs, widths: Floats) -> "Archive":
        """With the feasible of `points` (m, D), whose searches ended `widths` (m,) wide."""
        return self._merged(Candidates(points, costs, widths <= CONTRACTED))

    def beside(self, current: Candidates) -> Candidates:
        """These and the `current` candidates of searches that go on."""
        return self._merged(current).candidates()

    def _merged(self, new: Candidates) -> "Archive":
        """Points within `CONTRACTED` are one entry: the better, converged if either is."""
        both, size = self.join(Archive(*new.ranked())), len(self)
        for row in range(len(self), len(both)):
            point, cost = both.points[row], both.costs[row]
            twins = np.flatnonzero(distances(point[None], both.points[:size]) <= CONTRACTED)
            if len(twins):
                seat = twins[0]
                both.converged[seat] |= both.converged[row]
                if cost < both.costs[seat]:
                    both.points[seat], both.costs[seat] = point, cost
            else:
                both.points[size], both.costs[size] = point, cost
                both.converged[size] = both.converged[row]
                size += 1
        return both.take(slice(size))


@record("archiving.Progress")
class Progress(Rows):
    """Where each of k searches last gained, and how many checks ago.

    A gain is measured by how far the best point moves, so the values' scale does not matter.
    """

    points: Points
    costs: Costs
    idle: Indices

    @staticmethod
    def start(count: int, dimension: int) -> "Progress":
        nowhere = np.full((count, dimension), np.inf)
        return Progress(nowhere, np.full(count, FAILED), np.zeros(count, np.intp))

    def after(self, points: Points, costs: Costs, tolerance: float) -> "Progress":
        """The progress once the searches' best are `points` (k, D)."""
        moves = points - self.points
        gained = (costs < self.costs) & (np.einsum("kd,kd->k", moves, moves) > tolerance**2)
        return Progress(
            np.where(gained[:, None], points, self.points),
            np.where(gained, costs, self.costs),
            np.where(gained, 0, self.idle + 1),
        )

    def forget(self, searches: Indices | Mask) -> None:
        self.points[searches], self.costs[searches], self.idle[searches] = np.inf, FAILED, 0


def niche_widths(points: Points, leaders: Indices, niches: Indices) -> Floats:
    """For each leader in `niches` (m,), the median of its followers' distances to it."""
    gaps = np.linalg.norm(points - points[leaders], axis=1)
    spreads = [np.sort(gaps[leaders == niche]) for niche in niches]
    return np.array([spread[len(spread) // 2] for spread in spreads])
