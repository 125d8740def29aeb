"""A growing even sample of the cube, and the starts that it suggests."""

import math
from dataclasses import field

import numpy as np

from asktell.algorithms.atlas.chart import distances
from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import FAILED
from asktell.core.record import record
from asktell.operators import groups
from asktell.operators.sampling import latin_hypercube

FIRST_ROUND = 8
"""Points for each dimension, counting two more than there are."""
LARGEST_FIRST_ROUND = 128
GROWTH = 0.5
"""Each later round adds this share to the sample."""
LARGEST_ROUND = 1024
CAPACITY = 2048
"""Older points give way beyond this many, so that a round's cost stays flat."""
COVERED = 0.6
"""Earlier results replace the first round if this share of it has a nearest one to itself."""
SEARCH_SHARE = 1.5
"""Between rounds, searches spend this many evaluations a dimension for each point sampled."""


@record("atlas.Survey")
class Survey:
    """Nearest-better clustering (Preuss 2010): a point far from any better one marks a basin.

    That is a local rank, so a funnel in poor terrain gets its turn too.
    """

    points: Points
    costs: Costs = field(default_factory=lambda: np.zeros(0))
    isolation: Floats = field(default_factory=lambda: np.zeros(0))
    """The distance to the nearest better point or basin."""
    unused: Mask = field(default_factory=lambda: np.zeros(0, bool))
    drawn: int = 0
    credit: float = 0.0
    """Evaluations that searches may still spend before the next round is due."""

    def draw(self, rng: np.random.Generator) -> Points:
        """The next round's points."""
        dimension = self.points.shape[1]
        first = min(FIRST_ROUND * (dimension + 2), LARGEST_FIRST_ROUND)
        count = min(max(first, int(GROWTH * self.drawn)), LARGEST_ROUND)
        self.drawn += count
        self.credit = SEARCH_SHARE * dimension * count
        return latin_hypercube(rng, count, dimension)

    def stand_in(self, rng: np.random.Generator, points: Points) -> Indices | None:
        """The rows of `points` that can serve as the first round, if they are spread enough."""
        rows = rng.permutation(len(points))[: 10 * CAPACITY]
        wished = self.draw(rng)
        nearest = np.unique(groups.distances(wished, points[rows]).argmin(axis=1))
        if len(nearest) >= COVERED * len(wished):
            return np.asarray(rows[nearest])
        self.drawn, self.credit = 0, 0.0
        return None

    def extend(self, points: Points, costs: Costs) -> None:
        """Take in results, the best of them if they are too many."""
        rows = np.argsort(costs, kind="stable")[:CAPACITY]
        points, costs = points[rows], costs[rows]
        keep = slice(max(len(self.costs) + len(costs) - CAPACITY, 0), None)
        old = len(self.costs[keep])
        self.points = np.vstack([self.points[keep], points])
        self.costs = np.concatenate([self.costs[keep], costs])
        self.unused = np.concatenate([self.unused[keep], costs < FAILED])
        apart = groups.distances(points, self.points)
        rank = np.argsort(np.argsort(self.costs, kind="stable"), kind="stable")
        better = rank < rank[old:, None]
        farthest = math.sqrt(points.shape[1])
        to_new = apart[:, :old].min(axis=0, where=~better[:, :old], initial=farthest)
        from_new = apart.min(axis=1, where=better, initial=farthest)
        self.isolation = np.concatenate([np.minimum(self.isolation[keep], to_new), from_new])

    def shade(self, points: Points, costs: Costs) -> None:
        """Count the bottoms of known basins among the better points."""
        if len(points) and len(self.points):
            apart = groups.distances(points, self.points)
            nearest = apart.min(axis=0, where=costs[:, None] <= self.costs, initial=np.inf)
            self.isolation = np.minimum(self.isolation, nearest)

    def take(self) -> int | None:
        """The row of the most isolated point that has not been a start."""
        if not self.unused.any():
            return None
        row = int(np.where(self.unused, self.isolation, -1.0).argmax())
        self.unused[row] = False
        return row

    def around(self, point: Floats, count: int) -> tuple[Points, Costs]:
        """The `count` sampled points nearest to `point`, nearest first."""
        rows = np.argsort(distances(self.points, point), kind="stable")[:count]
        return self.points[rows], self.costs[rows]
