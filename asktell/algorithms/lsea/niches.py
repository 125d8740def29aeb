"""LSEA's niches: each a peak, and a short history of the best points found around it."""

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import FAILED
from asktell.core.record import record


@record("lsea.Niches")
class Niches:
    """n niches with H slots of history each. A slot that costs `FAILED` is empty."""

    peaks: Points
    costs: Costs
    moved: Mask
    """(n,) which are new, or have changed since they were last compared."""
    history: Floats
    """(n, H, D), the peak among them."""
    history_costs: Floats
    """(n, H)"""

    @staticmethod
    def empty(slots: int, dimension: int) -> "Niches":
        history = np.empty((0, slots, dimension))
        peaks = np.empty((0, dimension))
        return Niches(peaks, np.empty(0), np.empty(0, bool), history, np.empty((0, slots)))

    def __len__(self) -> int:
        return len(self.costs)

    def add(self, points: Points, costs: Costs) -> None:
        """Make a niche of each point that did not fail. Older niches keep their rows."""
        usable = costs < FAILED
        points, costs = points[usable], costs[usable]
        history = np.zeros((len(costs), *self.history.shape[1:]))
        history_costs = np.full(history.shape[:2], FAILED)
        history[:, 0], history_costs[:, 0] = points, costs
        self.peaks = np.concatenate([self.peaks, points])
        self.costs = np.concatenate([self.costs, costs])
        self.moved = np.concatenate([self.moved, np.ones(len(costs), bool)])
        self.history = np.concatenate([self.history, history])
        self.history_costs = np.concatenate([self.history_costs, history_costs])

    def offsets(self, rows: Indices) -> tuple[Floats, Indices]:
        """Their histories (k, H, D) as seen from the peak, 0 where empty, and their sizes (k,)."""
        filled = self.history_costs[rows] < FAILED
        offsets = self.history[rows]
        offsets -= self.peaks[rows, None]
        offsets[~filled] = 0.0
        return offsets, filled.sum(axis=1)

    def update(self, rows: Indices, points: Points, costs: Costs) -> None:
        """Algorithm 6: give one point to each of `rows`, which must all differ."""
        worst = self.history_costs[rows].argmax(axis=1)
        kept = (costs < self.history_costs[rows, worst]).nonzero()[0]
        if not len(kept):
            return
        rows, worst, points, costs = rows[kept], worst[kept], points[kept], costs[kept]
        self.history[rows, worst], self.history_costs[rows, worst] = points, costs
        higher = costs < self.costs[rows]
        rows = rows[higher]
        self.peaks[rows], self.costs[rows], self.moved[rows] = points[higher], costs[higher], True

    def merge(self, pairs: Indices, rows: Indices, points: Points, costs: Costs) -> None:
        """Fold the worse niche of each of `pairs` (m, 2) into the better; give `rows` `points`.

        A pair's lower row comes first and wins a tie. Two niches never become one merely
        because a third, worse than both, was paired with each.
        """
        if not len(pairs):
            self._update_many(rows, points, costs)
            return
        first, second = pairs.T
        second_wins = self.costs[second] < self.costs[first]
        losers, once = np.unique(np.where(second_wins, first, second), return_index=True)
        heirs = np.arange(len(self))
        heirs[losers] = np.where(second_wins, second, first)[once]
        while ((further := heirs[heirs]) != heirs).any():
            heirs = further
        self._update_many(
            heirs[np.concatenate([rows, losers.repeat(self.history.shape[1])])],
            np.concatenate([points, self.history[losers].reshape(-1, points.shape[1])]),
            np.concatenate([costs, self.history_costs[losers].ravel()]),
        )
        self.moved[heirs[losers]] = True
        left = heirs == np.arange(len(self))
        self.peaks, self.costs, self.moved = self.peaks[left], self.costs[left], self.moved[left]
        self.history, self.history_costs = self.history[left], self.history_costs[left]

    def _update_many(self, rows: Indices, points: Points, costs: Costs) -> None:
        """As `update`, but a row may repeat."""
        offered = (costs < FAILED).nonzero()[0]
        offered = offered[costs[offered] < self.history_costs[rows[offered]].max(axis=1)]
        if not len(offered):
            return
        # The j-th best newcomer of a niche contends for its j-th worst slot.
        offered = offered[np.lexsort((costs[offered], rows[offered]))]
        rows = rows[offered]
        places = np.arange(len(rows)) - rows.searchsorted(rows)
        room = places < self.history.shape[1]
        offered, rows, places = offered[room], rows[room], places[room]
        leading = places == 0
        worst_first = (-self.history_costs[rows[leading]]).argsort(axis=1, kind="stable")
        slots = worst_first[leading.cumsum() - 1, places]
        wins = ~leading & (costs[offered] < self.history_costs[rows, slots])
        self.update(rows[leading], points[offered[leading]], costs[offered[leading]])
        self.history[rows[wins], slots[wins]] = points[offered[wins]]
        self.history_costs[rows[wins], slots[wins]] = costs[offered[wins]]
