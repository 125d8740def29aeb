"""The simplex search of Nelder and Mead (1965), many at once in lockstep."""

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import FAILED
from asktell.core.record import record

REFLECT, EXPAND, CONTRACT_OUTSIDE, CONTRACT_INSIDE, EVALUATE = range(5)
REACH = np.array([1.0, 2.0, 0.5, -0.5, 0.0])
"""For each move, how far past the centroid its trial lies, in distances of the worst vertex."""
SHRINK = 0.5


@record("nelder_mead.NelderMead")
class NelderMead:
    """k searches of V vertices each, with trials clipped to the cube.

    V may exceed D + 1, which slows a search and lets it pass over small basins. No search
    stops by itself: its user reads `best` and `sizes`, and calls `begin` again.
    """

    vertices: Floats
    """(k, V, D)"""
    costs: Floats
    """(k, V)"""
    unknown: Mask
    """(k, V) the vertices that wait for their cost."""
    moves: Indices
    worst: Indices
    """The vertex that each search is trying to replace."""
    centroids: Points
    directions: Floats
    reflected: Costs

    @staticmethod
    def start(vertices: Floats) -> "NelderMead":
        """A search from each simplex of `vertices` (k, V, D)."""
        count, size, dimension = vertices.shape
        return NelderMead(
            vertices.copy(),
            np.full((count, size), FAILED),
            np.ones((count, size), bool),
            np.full(count, EVALUATE),
            np.zeros(count, np.intp),
            np.zeros((count, dimension)),
            np.zeros((count, dimension)),
            np.zeros(count),
        )

    def begin(self, searches: Indices, vertices: Floats) -> None:
        """Start these (m,) searches again, from `vertices` (m, V, D)."""
        self.vertices[searches], self.costs[searches] = vertices, FAILED
        self.unknown[searches], self.moves[searches] = True, EVALUATE

    def ask(self) -> Points:
        """One point for each search, or its vertices if it has just begun or shrunk."""
        free = self.centroids + REACH[self.moves, None] * self.directions
        trials: Points = np.minimum(np.maximum(free, 0.0), 1.0)
        if self.moves.max() < EVALUATE:
            return trials
        return np.concatenate([trials[self.moves < EVALUATE], self.vertices[self.unknown]])

    def tell(self, points: Points, costs: Costs) -> None:
        """Learn the `costs` of the `points` that `ask` gave."""
        stepping = (self.moves < EVALUATE).nonzero()[0]
        count = len(stepping)
        if count < len(costs):
            self.costs[self.unknown] = costs[count:]
            self.unknown[:] = False
            self.moves[self.moves == EVALUATE] = REFLECT
        self._step(stepping, points[:count], costs[:count])
        self._aim((self.moves == REFLECT).nonzero()[0])

    def offer(self, search: int, point: Floats, cost: float) -> None:
        """Between a tell and an ask, let a better `point` (D,) replace a search's worst vertex."""
        seat = self.costs[search].argmax()
        if cost < self.costs[search, seat]:
            self.vertices[search, seat], self.costs[search, seat] = point, cost
            self.unknown[search, seat] = False
            if not self.unknown[search].any():
                self.moves[search] = REFLECT
                self._aim(np.array([search]))

    def best(self) -> tuple[Points, Costs]:
        """The best vertex of each search."""
        rows = np.arange(len(self.costs)), self.costs.argmin(axis=1)
        return self.vertices[rows], self.costs[rows]

    def sizes(self) -> Floats:
        """(k,) the longest side of the box around each simplex."""
        sizes: Floats = np.ptp(self.vertices, axis=1).max(axis=1)
        return sizes

    def _step(self, searches: Indices, trials: Points, costs: Costs) -> None:
        moves, ranked = self.moves[searches], np.sort(self.costs[searches], axis=1)
        reflecting, reflected = moves == REFLECT, self.reflected[searches]
        beats_worst = costs < ranked[:, -1]
        accepted = moves.choose(
            [costs < ranked[:, -2], costs < reflected, costs <= reflected, beats_worst]
        )
        winners = searches[accepted]
        seats = winners, self.worst[winners]
        self.vertices[seats], self.costs[seats] = trials[accepted], costs[accepted]
        after_reflection = np.where(
            accepted, EXPAND * (costs < ranked[:, 0]), CONTRACT_INSIDE - beats_worst
        )
        self.moves[searches] = np.where(reflecting, after_reflection, REFLECT)
        self.reflected[searches] = costs
        for search in searches[~accepted & (moves >= CONTRACT_OUTSIDE)]:
            self._shrink(search)

    def _shrink(self, search: int) -> None:
        vertices, best = self.vertices[search], self.costs[search].argmin()
        self.vertices[search] = vertices[best] + SHRINK * (vertices - vertices[best])
        others = np.arange(len(vertices)) != best
        self.unknown[search], self.costs[search, others] = others, FAILED
        self.moves[search] = EVALUATE

    def _aim(self, searches: Indices) -> None:
        worst = self.costs[searches].argmax(axis=1)
        corners = self.vertices[searches, worst]
        totals = np.einsum("kvd->kd", self.vertices)[searches]
        centroids = (totals - corners) / (self.costs.shape[1] - 1)
        self.worst[searches] = worst
        self.centroids[searches], self.directions[searches] = centroids, centroids - corners
