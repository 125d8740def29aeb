"""The minima that a history shows, whichever method made it, at no cost in evaluations.

A local search leaves results that close in on where it ended. A hill-valley test leaves results
on the segment between two minima. These two traces are all that is read here.
"""

from typing import NamedTuple

import numpy as np

from asktell.basins.distinct import distinct
from asktell.basins.evidence import (
    APART,
    ENCLOSED,
    ROUND_OFF,
    Evidence,
    Minimum,
    points_for_model,
    weigh,
)
from asktell.basins.nearest_better import nearest_better
from asktell.basins.segments import Segments
from asktell.core.arrays import Costs, Floats, Indices, Points
from asktell.core.costs import LARGEST, feasible
from asktell.operators.bounds import centred

# Shares of the depth from typical ground to the best cost:
CONVERGED = 1e-9
"""A search has converged if its model expects, or its last results differ by, no more than this."""
TIE = 1e-6
"""Costs this close tie. Results that vary by no more, and lie within `SETTLED`, have converged."""
# Shares of a point's gap to the best cost:
LOCATED = 2e-3
"""A search that was stopped early has still found a minimum if its model expects only this."""
NARROWED = 0.01
"""Or if its last results vary by only this."""
# Distances in the unit cube:
SAME = 1e-13
SETTLED = 1e-6

CLOSED_IN = 0.15
"""A search's last results lie within this share of the distance to the nearest better result."""
LEAP = 1e3
"""On its way there, one result is not this many times nearer than the one before."""
GATHERED = 12
"""Results a dimension."""
CROWDED = 30
"""Among more minima than this, a poor one must be located four times as well to count."""
MOST_EXAMINED = 10_000
"""Beyond this many possible minima, only the best are examined."""


class Sample(NamedTuple):
    """n results, in the unit cube."""

    points: Points
    costs: Costs
    values: Floats
    """(n,) the objective, also where a constraint is broken; NaN where it failed."""
    constraints: Floats


def minima(sample: Sample, cell: Floats, ground: float, interest: float = 0.0) -> list[Minimum]:
    """One entry for each basin whose bottom the sample shows, best first.

    Args:
        cell: (D,) the width of an integer step on each axis, or 0.
        ground: A typical cost of the landscape at large.
        interest: Up to this far above the best, a point that ties with a minimum may be another.
    """
    if np.count_nonzero(feasible(sample.costs)) < 2:
        return []
    order = np.argsort(sample.costs, kind="stable")
    points, *others = (column[order] for column in sample)
    found = _Reader(Sample(centred(points, cell), *others), cell, ground, interest).read()
    return [each._replace(row=int(order[each.row])) for each in found]


class _Reader:
    """Reads a sample that is sorted by cost."""

    def __init__(self, sample: Sample, cell: Floats, ground: float, interest: float) -> None:
        self._interest = interest
        self._sample, self._cell = sample, cell
        self._costs = costs = sample.costs[feasible(sample.costs)]
        self._depth = max(ground - float(costs[0]), 0.0)
        self._isolation, self._beaten = nearest_better(sample.points[: len(costs)])
        self._segments = Segments(sample.points, sample.costs)

    def read(self) -> list[Minimum]:
        isolated = np.flatnonzero(self._beaten > len(self._cell))
        radii = self._segments.radii(self._sample.points[isolated], len(self._cell) + 1)
        isolated = isolated[radii <= 3 * CLOSED_IN * self._isolation[isolated]][:MOST_EXAMINED]
        searched = {row: each for row in isolated.tolist() if (each := self._examine(row))}
        if not searched:
            return []
        best = float(self._costs[0])
        limit = best + self._interest + self._margin(TIE, best)
        ties = self._ties(
            [row for row, each in searched.items() if each.converged and self._costs[row] <= limit]
            + [0]
        )
        rows = np.union1d(list(searched), ties)
        found = [searched.get(row) or Minimum(row, False, None) for row in rows.tolist()]
        levels = self._costs[[row for row, each in searched.items() if each.converged]]
        found = [each if each.converged else self._by_tie(each, levels) for each in found]
        found = distinct(found, self._segments, self._depth)
        if len(found) <= CROWDED:
            return found
        return [each for each in found if self._is_sure(each, limit)]

    def _is_sure(self, found: Minimum, limit: float) -> bool:
        cost, seen = float(self._costs[found.row]), found.evidence
        located = seen and seen.gain <= LOCATED / 4 * (cost - self._costs[0])
        return bool(found.converged or cost <= limit or located)

    def _by_tie(self, found: Minimum, levels: Costs) -> Minimum:
        """A minimum has converged too if it has the very cost of one that has."""
        cost = self._costs[found.row]
        tied = (np.abs(levels - cost) <= self._margin(CONVERGED, cost)).any()
        return found._replace(converged=bool(tied))

    def _margin(self, share: float, cost: float) -> float:
        return share * self._depth + ROUND_OFF * abs(cost)

    def _examine(self, row: int) -> Minimum | None:
        """The minimum at `row`, if a search has closed in on it."""
        points, _, values, constraints = self._sample
        real, cost = self._cell == 0, float(self._costs[row])
        steps = np.diag(self._cell)[~real]
        cells = points[row] + np.vstack([steps, -steps])
        cells = cells[((cells > 0) & (cells < 1))[:, ~real].all(axis=1)]
        beside = self._segments.costs_near(cells, min(APART, self._cell[~real].min(initial=1) / 2))
        if (beside < cost).any():
            return None
        if not real.any():
            seen = Evidence(float(self._cell.max()), 0.0, 0.0, None)
            return None if np.isnan(beside).any() else Minimum(row, True, seen)
        near = self._segments.nearest(points[row], points_for_model(len(real)) + 2 * len(real) + 6)
        offsets = np.abs(points[near] - points[row])
        usable = (np.abs(values[near]) <= LARGEST) & (offsets.max(axis=1) > SAME)
        usable &= (offsets[:, ~real] < self._cell[~real] / 2).all(axis=1)
        if len(near := near[usable][: points_for_model(int(real.sum()))]) <= real.sum():
            return None
        limits = constraints[[row, *near]]
        seen = weigh(points[row, real], points[near][:, real], values[near] - values[row], limits)
        if seen.curvature is not None and not real.all():
            seen = seen._replace(curvature=None)

        enclosed = seen.gain <= ENCLOSED * seen.variation
        closed_in = seen.radius <= CLOSED_IN * min(float(self._isolation[row]), 1.0)
        # Repeated tests of two minima leave a tight cluster too, but no way leads into it.
        apart = np.sort(np.linalg.norm(points[near] - points[row], axis=1))[real.sum() :]
        closed_in &= enclosed or not (apart[1:] > LEAP * apart[:-1]).any()
        settled = seen.radius <= SETTLED and seen.variation <= self._margin(TIE, cost)
        settled |= seen.radius <= APART / 10 and seen.variation <= self._margin(CONVERGED, cost)
        settled &= not self._margin(TIE, cost) < seen.gain < np.inf  # as on a slope
        level = seen.variation <= self._margin(0.0, cost)
        if (enclosed and seen.gain <= self._margin(CONVERGED, cost)) or (
            closed_in and (settled or level)
        ):
            return Minimum(row, True, seen)
        gap = cost - float(self._costs[0])
        located = seen.gain <= min(LOCATED * gap, seen.variation)
        # In noise the results never settle, but very many gather at the bottom.
        gathered = int(self._beaten[row]) >= GATHERED * (len(real) + 1)
        located |= enclosed or (gathered and seen.variation <= NARROWED * max(gap, self._depth))
        return Minimum(row, False, seen) if closed_in and located else None

    def _ties(self, rows: list[int]) -> Indices:
        """The points, each away from any better one, that tie with one of these minima."""
        levels = self._costs[rows]
        margins = TIE * self._depth + ROUND_OFF * np.abs(levels)
        edges = np.zeros(len(self._costs) + 1, np.intp)
        np.add.at(edges, self._costs.searchsorted(levels - margins), 1)
        np.add.at(edges, self._costs.searchsorted(levels + margins, side="right"), -1)
        return np.flatnonzero((edges.cumsum()[:-1] > 0) & (self._isolation > APART))[:MOST_EXAMINED]
