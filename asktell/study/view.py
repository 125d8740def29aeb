"""What an algorithm may see of its study. All of it is in the unit cube, and minimised."""

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points, in_cube
from asktell.core.space import Space
from asktell.study.ledger import Ledger

REFUSED = -1
"""In place of an id, for a proposed point that breaks a condition of the space."""


class Evaluations:
    """k results. The arrays are the algorithm's to keep.

    Attributes:
        ids: (k,) their rows in the ledger, or `REFUSED`.
        points: (k, D) as the algorithm proposed them, even where history answered for one.
        costs: (k,) one number to minimise, in the bands of `asktell.core.costs`.
        rows: (k,) their places in the block that proposed them.
    """

    __slots__ = ("_ledger", "_rows", "costs", "ids", "points")

    def __init__(
        self,
        ledger: Ledger,
        ids: Indices,
        points: Points | None = None,
        rows: Indices | None = None,
    ) -> None:
        self._ledger, self._rows, self.ids = ledger, rows, ids
        self.points: Points = ledger.points[ids] if points is None else points
        self.costs: Costs = ledger.costs[ids]

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def rows(self) -> Indices:
        return np.arange(len(self)) if self._rows is None else self._rows

    @property
    def values(self) -> Floats:
        """(k,) the objective, also where a constraint is broken; NaN where it failed."""
        values = self._ledger.values[self.ids]
        return -values if self._ledger.maximize else values

    @property
    def constraints(self) -> Floats:
        """(k, m) met at or below 0; NaN where the evaluation failed."""
        return self._ledger.constraints[self.ids]

    @property
    def enqueued(self) -> Mask:
        """(k,) which are designs that the user enqueued."""
        return np.array([id_ in self._ledger.enqueued for id_ in self.ids.tolist()], bool)

    @property
    def residuals(self) -> list[Floats | None]:
        """Each result's row, which must not be changed; None where it has none."""
        return list(map(self._ledger.residuals.get, self.ids.tolist()))


class WithRefusals(Evaluations):
    """Results among which some points were refused. Those have a cost, and nothing else."""

    __slots__ = ()

    def __init__(
        self, ledger: Ledger, ids: Indices, points: Points, rows: Indices, costs: Costs
    ) -> None:
        self._ledger, self._rows, self.ids = ledger, rows, ids
        self.points, self.costs = points, costs

    @property
    def values(self) -> Floats:
        return self._padded(Evaluations(self._ledger, self.ids[self.ids != REFUSED]).values)

    @property
    def constraints(self) -> Floats:
        return self._padded(self._ledger.constraints[self.ids[self.ids != REFUSED]])

    def _padded(self, told: Floats) -> Floats:
        padded = np.full((len(self), *told.shape[1:]), np.nan)
        padded[self.ids != REFUSED] = told
        return padded


class StudyView:
    """A study's results in the order of arrival, its pending points and its axes. Read-only.

    Refunded failures are left out.
    """

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def __len__(self) -> int:
        return self._ledger.results - self._ledger.refunds

    def __getitem__(self, rows: slice | Indices) -> Evaluations:
        return Evaluations(self._ledger, self._ledger.counted_order()[rows])

    def in_id_order(self) -> Evaluations:
        """All results, in an order that does not depend on how they were told."""
        return Evaluations(self._ledger, self._ledger.counted(self._ledger.settled()))

    def at(self, points: Points) -> Evaluations:
        """The results at those of `points` (k, D) that have one; `rows` says which."""
        ids = self._ledger.look_up(points)
        rows = np.flatnonzero(ids >= 0)
        rows = rows[~np.isnan(self._ledger.costs[ids[rows]])]
        return Evaluations(self._ledger, ids[rows], points[rows], rows)

    def pending(self) -> Points:
        """(p, D) the points that are out for evaluation."""
        return self._ledger.points[self._ledger.pending()]

    @property
    def enqueued_out(self) -> int:
        """How many enqueued designs are out. None is still queued when `_propose` is called."""
        ledger = self._ledger
        return len(ledger.enqueued and ledger.enqueued.intersection(ledger.pending().tolist()))

    @property
    def issued(self) -> int:
        """How much of the budget is spent or promised."""
        return self._ledger.issued

    @property
    def constrained(self) -> bool:
        return bool(self._ledger.constraints.shape[1])

    @property
    def fitted(self) -> bool:
        """Whether any result has residuals."""
        return bool(self._ledger.residuals)

    @property
    def space(self) -> Space:
        return self._ledger.space

    @property
    def frame(self) -> tuple[Floats, Floats]:
        """(D,) twice: each axis's low end and width in the user's units, or in their logarithms."""
        return self._ledger.space.frame

    def sample(self, rng: np.random.Generator, count: int) -> Points:
        """(count, D) uniform points among those that are allowed."""
        space = self._ledger.space
        if space.region:
            return space.region.sample(rng, count)
        return rng.random((count, space.dimension))

    def allows(self, points: Points) -> Mask:
        """(k,) which of `points` (k, D) are in the cube and meet the study's conditions."""
        if region := self._ledger.space.region:
            return region.allows(points)
        return in_cube(points)
