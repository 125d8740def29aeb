"""The basins found so far, and the scale on which their costs are compared."""

import math
from dataclasses import field

import numpy as np

from asktell.arrays import Costs, Floats, Points
from asktell.record import record

PRECISION = 1e-10
"""A search has converged when this share of the landscape's depth is all it could gain."""
TIE = 1e-6
"""Costs within this share of the depth count as equally good."""
ROUND_OFF = 1e-14
CAPACITY = 2000
"""Beyond this many basins the least notable are forgotten, so that queries stay cheap."""


def distances(points: Points, point: Floats) -> Floats:
    offsets = points - point
    return np.sqrt(np.einsum("ij,ij->i", offsets, offsets))


@record
class Basin:
    """Where a search ended, and what it learned there."""

    point: Floats
    cost: float
    width: float
    """The scale at which the search was working."""
    curvature: Floats | None = None
    """The Hessian, if a quadratic model fitted."""
    axes: Floats | None = None
    """The shape of the evolution strategy's samples, if that was used."""
    converged: bool = False
    noise: float = 0.0
    serial: int = -1
    hits: int = 0
    """How often it has been found again."""


@record
class Chart:
    """`points`, `costs`, `isolation` and `tries` have one row for each of `basins`."""

    interest: float
    points: Points
    costs: Costs = field(default_factory=lambda: np.zeros(0))
    isolation: Floats = field(default_factory=lambda: np.zeros(0))
    """The distance to the nearest better basin: large at the bottom of a funnel."""
    tries: Floats = field(default_factory=lambda: np.zeros(0))
    """How many evaluations were spent on proposals from each."""
    basins: list[Basin] = field(default_factory=list)
    serials: list[int] = field(default_factory=list)
    filed: int = 0
    best: float = math.inf
    ground: float = -math.inf
    """A typical cost of the landscape at large."""

    def __len__(self) -> int:
        return len(self.basins)

    def depth(self, cost: float) -> float:
        """The scale of costs: from typical ground down to the best, or to `cost` if lower."""
        return max(self.ground - min(self.best, cost), 0.0)

    def tolerance(self, cost: float) -> float:
        return PRECISION * self.depth(cost) + ROUND_OFF * abs(cost)

    def tie(self, cost: float) -> float:
        return TIE * self.depth(cost) + ROUND_OFF * abs(cost)

    def gap(self, cost: float) -> float:
        """How far `cost` is from being of interest."""
        return max(cost - self.best - self.interest, 0.0)

    def wanted(self, basin: Basin) -> bool:
        return self.gap(basin.cost) <= self.tie(basin.cost) + basin.noise

    def row(self, serial: int) -> int | None:
        try:
            return self.serials.index(serial)
        except ValueError:
            return None

    def add(self, basin: Basin, tries: float = 0.0) -> None:
        if basin.serial < 0:
            basin.serial, self.filed = self.filed, self.filed + 1
        self.best = min(self.best, basin.cost)
        apart = distances(self.points, basin.point)
        tie = self.tie(basin.cost) + basin.noise
        farthest = 0.5 * math.sqrt(len(basin.point))
        own = apart[self.costs < basin.cost - tie].min(initial=farthest)
        worse = self.costs > basin.cost + tie
        self.isolation[worse] = np.minimum(self.isolation[worse], apart[worse])
        self.isolation = np.append(self.isolation, own)
        self.points = np.vstack([self.points, basin.point])
        self.costs = np.append(self.costs, basin.cost)
        self.tries = np.append(self.tries, tries)
        self.basins.append(basin)
        self.serials.append(basin.serial)
        if len(self) > CAPACITY:
            self._forget()

    def remove(self, row: int) -> Basin:
        self.points = np.delete(self.points, row, axis=0)
        self.costs, self.isolation, self.tries = (
            np.delete(column, row) for column in (self.costs, self.isolation, self.tries)
        )
        del self.serials[row]
        return self.basins.pop(row)

    def merge(self, row: int, found: Basin) -> None:
        """Take in another search's end in the basin at `row`."""
        known = self.basins[row]
        known.hits += 1
        slack = self.tie(known.cost) + max(known.noise, found.noise)
        if found.cost < known.cost:
            if known.converged and known.cost - found.cost <= slack and not found.converged:
                known.point, known.cost, found = found.point, found.cost, known
            found.serial, found.hits, tries = known.serial, known.hits, float(self.tries[row])
            self.remove(row)
            self.add(found, tries)
        elif found.converged and found.cost - known.cost <= slack:
            known.converged = True

    def _forget(self) -> None:
        gaps = self.costs - self.best - self.interest - self.tie(self.best)
        if gaps.max() > 0:
            self.remove(int((gaps / (self.isolation + 1e-12)).argmax()))
