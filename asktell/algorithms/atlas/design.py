"""The initial design, a Latin hypercube sample that grows in rounds, and the starts it suggests."""

import math
from dataclasses import field

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Archive, distances
from asktell.algorithms.atlas.choices import embedded
from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import FAILED, LARGEST, feasible
from asktell.core.record import record
from asktell.core.region import Region
from asktell.operators import groups
from asktell.operators.sampling import latin_hypercube


def first_round(dimension: int, budget: float) -> int:
    """How many points come before the first search."""
    usual = settings.FIRST_ROUND * (dimension + 2)
    if budget == math.inf:
        return usual
    afforded = settings.DESIGN_SHARE * math.sqrt(budget * (dimension + 2))
    return max(2, round(min(afforded, 2 * usual)))


@record("atlas.Design")
class Design:
    """Nearest-better clustering (Preuss 2010): a point far from any better one marks a basin.

    That is a local rank, so a funnel in poor terrain gets its turn too.
    """

    points: Points
    unsent: Points
    """The rest of the round."""
    costs: Costs = field(default_factory=lambda: np.zeros(0))
    nearest_better: Floats = field(default_factory=lambda: np.zeros(0))
    """The distance to the nearest better point or basin."""
    unused: Mask = field(default_factory=lambda: np.zeros(0, bool))
    drawn: int = 0
    needed: int = 0
    """How many more results it takes before a search may start."""
    credit: float = 0.0
    """Evaluations that searches may still spend before the next round is due."""
    penalty: float = LARGEST
    """Any higher value marks a failure, as 1e30 does in many simulators."""
    choices: Floats = field(default_factory=lambda: np.zeros(0))
    """(D,) the width of a choice on each unordered axis, or 0."""

    @staticmethod
    def empty(choices: Floats) -> "Design":
        none = np.zeros((0, len(choices)))
        return Design(none, none.copy(), choices=choices)

    def draw(self, rng: np.random.Generator, left: float, region: Region | None) -> None:
        """Begin the next round, with `left` evaluations to go."""
        n = self.points.shape[1]
        count = max(first_round(n, left), int(settings.ROUND_GROWTH * self.drawn))
        count = max(1, int(min(count, settings.DESIGN_CAPACITY / 2, max(left / 2, 2))))
        self.unsent = latin_hypercube(rng, count, n)
        if not self.drawn:  # the middle of the box is a better guess than any other single point
            self.unsent[0] = 0.5 + (self.unsent[0] - 0.5) / count
            self.needed = math.ceil(settings.QUORUM * count)
        if region and (outside := ~region.allows(self.unsent)).any():
            self.unsent[outside] = region.sample(rng, int(outside.sum()))
        self.drawn += count
        self.credit = settings.SEARCH_SHARE * n * count

    def hand_out(self, count: int | None) -> Points:
        points = self.unsent[:count]
        self.unsent = self.unsent[len(points) :]
        return points

    def stand_in(self, points: Points) -> None:
        """Drop those of the round that earlier results (k, D) make needless."""
        if len(points) and len(self.unsent):
            nearest = groups.distances(self.unsent, points).argmin(axis=1)
            if len(np.unique(nearest)) >= settings.QUORUM * len(self.unsent):
                self.unsent, self.needed = self.unsent[:0], 0

    def take_in(self, points: Points, costs: Costs, archive: Archive) -> None:
        """`extend` it, and count the known basins among the better points of the new ones."""
        if len(costs):
            self.extend(points, costs)
            self.count_basins(archive.points, archive.costs, len(costs))

    def extend(self, points: Points, costs: Costs) -> None:
        """Take in results, at most `DESIGN_CAPACITY` of them."""
        keep = slice(max(len(self.costs) + len(costs) - settings.DESIGN_CAPACITY, 0), None)
        old = len(self.costs[keep])
        self.points = np.vstack([self.points[keep], points])
        self.costs = np.concatenate([self.costs[keep], costs])
        self.unused = np.concatenate([self.unused[keep], costs < FAILED])
        apart = self._distances(points, self.points)
        better = self.costs < costs[:, None]
        better |= (self.costs == costs[:, None]) & np.tri(
            len(costs), len(self.costs), old - 1, bool
        )
        farthest = math.sqrt(points.shape[1])
        to_new = apart[:, :old].min(axis=0, where=~better[:, :old], initial=farthest)
        from_new = apart.min(axis=1, where=better, initial=farthest)
        self.nearest_better = np.concatenate(
            [np.minimum(self.nearest_better[keep], to_new), from_new]
        )

    def count_basins(self, points: Points, costs: Costs, newest: int = 0) -> None:
        """Count the bottoms of known basins among the better points, for the `newest` or all."""
        rows = slice(-newest, None)
        if len(points) and len(self.points):
            apart = self._distances(points, self.points[rows])
            nearest = apart.min(axis=0, where=costs[:, None] <= self.costs[rows], initial=np.inf)
            self.nearest_better[rows] = np.minimum(self.nearest_better[rows], nearest)

    def ground(self, best: float) -> float:
        """A typical cost: the lower quartile, as many problems soar towards their bounds.

        This also settles `penalty`, at the first great leap in the sorted values beyond which
        they are few or all alike. A leap below most of them is only a very good result.
        """
        if not len(values := np.sort(self.costs[feasible(self.costs)])):
            return -math.inf
        sizes = np.maximum(values - values[0], abs(values[0]))
        limits = np.where(sizes > 0, values[0] + settings.PENALTY * sizes, LARGEST)
        alike = values[-1] - values[1:] <= settings.SLIGHT * np.abs(values[1:])
        few = np.arange(1, len(values)) >= len(values) / 2
        last = int(np.append((values[1:] > limits[:-1]) & (alike | few), True).argmax())
        self.penalty = float(
            min(limits[-1] if last + 1 == len(values) else values[last + 1] / 2, LARGEST)
        )
        low = values[(last + 1) // 4]
        if low > min(values[0], best):
            return float(low)
        return float(values[last] if last else values[0] + sizes[0])

    def most_isolated(self) -> int | None:
        """The most isolated of the rows that have not been a start."""
        rows = np.flatnonzero(self.unused & ((self.costs <= self.penalty) | (self.costs > LARGEST)))
        return int(rows[self.nearest_better[rows].argmax()]) if len(rows) else None

    def around(self, point: Floats, count: int) -> Indices:
        """The `count` rows nearest to `point`, nearest first."""
        places = embedded(self.points, self.choices), embedded(point[None], self.choices)[0]
        return np.argsort(distances(*places), kind="stable")[:count]

    def _distances(self, some: Points, others: Points) -> Floats:
        return groups.distances(embedded(some, self.choices), embedded(others, self.choices))
