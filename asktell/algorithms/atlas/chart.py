"""The basins found so far, and the scale on which their costs are compared."""

import math
from dataclasses import field

import numpy as np

from asktell.basins.thinning import Candidates
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.record import record

# Every tolerance is a share of the landscape's depth, so that no unit of value is special.
TIE = 1e-6
"""Costs this close count as equally good."""
PRECISION = 1e-10
"""A search may stop when this is all that it could gain."""
RESOLUTION = 1e-14
"""Any larger difference is real: two close optima have only a low ridge between them."""
ROUND_OFF = 1e-14
"""The same, as a share of the cost itself."""

FUNNEL = 0.15
"""A funnel this wide, as a share of the cube's diagonal, counts in full."""
FADE = 0.7
"""An optimum at the far end of the range of interest counts for (1 - this) cubed."""
PROGRESS = 3.0
"""What getting all the way down a funnel is worth, in optima. It takes many tries."""
CAPACITY = 1000
"""Beyond this many basins, the least notable outside the range of interest are forgotten."""
MOST_WANTED = 2000
"""Beyond this many inside it, the range narrows to the best of them."""
MOST_TIED = 10_000


def distances(points: Points, point: Floats) -> Floats:
    offsets = points - point
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", offsets, offsets)))


@record("atlas.Basin")
class Basin:
    """Where a search ended, and what it learned there."""

    point: Floats
    cost: float
    width: float = 0.0
    """The scale at which the search was working."""
    curvature: Floats | None = None
    """The Hessian, if a quadratic model fitted."""
    axes: Floats | None = None
    """The shape of the evolution strategy's samples, if not."""
    blur: float = 0.0
    """How much the cost still varied around it."""
    converged: bool = False
    exact: bool = False
    """Whether it is located well enough for sums of such points to land in other dents."""
    polished: bool = False
    """Whether a search has been sent to finish it."""
    serial: int = -1
    hits: int = 0
    """How often it has been found again."""


@record("atlas.Chart")
class Chart:
    """`points`, `costs`, `isolation`, `tries` and `serials` have a row for each of `basins`."""

    interest: float
    points: Points
    costs: Costs = field(default_factory=lambda: np.zeros(0))
    isolation: Floats = field(default_factory=lambda: np.zeros(0))
    """The distance to the nearest better basin: large at the bottom of a funnel."""
    tries: Floats = field(default_factory=lambda: np.zeros(0))
    """How many evaluations went on plans that started from each."""
    basins: list[Basin] = field(default_factory=list)
    serials: list[int] = field(default_factory=list)
    filed: int = 0
    best: float = math.inf
    ceiling: float = math.inf
    """The cost at which the range of interest is cut off, once it holds too many basins."""
    ground: float = -math.inf
    """A typical cost of the landscape at large."""
    noise: float = 0.0
    """The spread of repeated results near the best, where that has been measured."""

    def __len__(self) -> int:
        return len(self.basins)

    def candidates(self) -> Candidates:
        converged = np.array([basin.converged for basin in self.basins], bool)
        return Candidates(self.points, self.costs, converged)

    def gauge(self, costs: Costs) -> None:
        """Take the lower quartile of an even sample, as many problems soar towards their bounds."""
        if len(values := np.sort(costs)):
            low = values[len(values) // 4]
            self.ground = float(low if low > min(values[0], self.best) else values[-1])

    def depth(self, cost: float) -> float:
        """The scale of costs: from typical ground down to the best, or to `cost` if lower."""
        return max(self.ground - min(self.best, cost), 0.0)

    def margin(self, share: float, cost: float) -> float:
        """`share` of the depth, plus what round-off and noise can do to `cost`."""
        return share * self.depth(cost) + ROUND_OFF * abs(cost) + self.noise

    @property
    def limit(self) -> float:
        """The highest cost of interest."""
        return min(self.best + self.interest, self.ceiling)

    def gap(self, cost: float) -> float:
        """How far `cost` is from being of interest."""
        return max(cost - self.limit, 0.0)

    def wanted(self, cost: float) -> bool:
        return self.gap(cost) <= self.margin(TIE, cost)

    def appeal(self, costs: Costs) -> Floats:
        """1 for the best, falling to a little at the end of the range of interest, then 0."""
        above, span = costs - self.best, self.limit - self.best
        inside = above <= span + self.margin(TIE, self.best)
        return np.where(inside, (1 - FADE * np.clip(above, 0, span) / (span or 1.0)) ** 3, 0.0)

    def notability(self) -> Floats:
        """Isolation squared over the gap to the best; infinite for those that tie with it.

        The dents of a bowl-shaped funnel all score alike, and another funnel's bottom far more.
        """
        gaps, scores = self.costs - self.best, np.full(len(self), np.inf)
        np.divide(self.isolation**2, gaps, out=scores, where=gaps > self.margin(TIE, self.best))
        return scores

    def row(self, serial: int) -> int | None:
        try:
            return self.serials.index(serial) if serial >= 0 else None
        except ValueError:
            return None

    def worth(self, basin: Basin) -> float:
        """What a new basin would count for, where one more optimum of interest counts 1."""
        lead = self.best - basin.cost
        if self.margin(TIE, basin.cost) < lead < math.inf:
            return min(1.0, 0.2 + 3 * lead / max(self.depth(basin.cost), lead))
        if lead == math.inf:
            return 1.0
        if appeal := float(self.appeal(np.array(basin.cost))):
            return appeal
        # Else it counts as far as it takes over as the bottom of a funnel, and lowers that.
        apart = distances(self.points, basin.point)
        worse = self.costs > basin.cost
        own = apart[~worse].min(initial=np.inf)
        displaced = np.where(worse, np.minimum(self.isolation, own) - apart, 0.0)
        row = int(displaced.argmax())
        if displaced[row] <= 0:
            return 0.0
        share = min(1.0, float(displaced[row]) / (FUNNEL * math.sqrt(len(basin.point))))
        return (
            PROGRESS
            * share**2
            * float(1 - (basin.cost - self.best) / (self.costs[row] - self.best))
        )

    def add(self, basin: Basin, tries: float = 0.0) -> None:
        if basin.serial < 0:
            basin.serial, self.filed = self.filed, self.filed + 1
        self.best = min(self.best, basin.cost)
        apart, tie = distances(self.points, basin.point), self.margin(TIE, basin.cost)
        own = apart[self.costs < basin.cost - tie].min(initial=0.5 * math.sqrt(len(basin.point)))
        apart[self.costs <= basin.cost + tie] = np.inf
        self.isolation = np.append(np.minimum(self.isolation, apart), own)
        self.points = np.vstack([self.points, basin.point])
        self.costs = np.append(self.costs, basin.cost)
        self.tries = np.append(self.tries, tries)
        self.basins.append(basin)
        self.serials.append(basin.serial)
        if len(self) > CAPACITY:
            self._forget()

    def remove(self, row: int) -> None:
        kept = np.arange(len(self)) != row
        self.points, self.costs = self.points[kept], self.costs[kept]
        self.isolation, self.tries = self.isolation[kept], self.tries[kept]
        del self.serials[row], self.basins[row]

    def merge(self, row: int, found: Basin) -> None:
        """Take in another search's end in the basin at `row`."""
        known = self.basins[row]
        known.hits += 1
        level = abs(found.cost - known.cost) <= self.margin(TIE, known.cost)
        if found.cost >= known.cost:
            known.converged |= level and found.converged
            return
        found.converged |= level and known.converged
        found.serial, found.hits = known.serial, known.hits
        found.polished = known.polished and (level or found.converged)
        tries = float(self.tries[row])
        self.remove(row)
        self.add(found, tries)

    def _forget(self) -> None:
        """Drop one basin, so that the cost of a query stays flat however long the study runs."""
        scores = np.where(self.appeal(self.costs) > 0, np.inf, self.notability())
        worst = int(self.costs.argmax())
        tied = self.costs[worst] - self.best <= self.margin(TIE, self.best)
        if scores.min() < np.inf:
            self.remove(int(scores.argmin()))
        elif len(self) > (MOST_TIED if tied else MOST_WANTED):
            self.ceiling = float(self.costs[worst])
            self.remove(worst)
