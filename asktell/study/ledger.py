"""Every candidate and result of a study, in arrays that only ever grow."""

import sys
import time
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points, row_bytes, with_room
from asktell.core.costs import FAILED, LARGEST, feasible, infeasible_costs, to_costs
from asktell.core.results import History, Note
from asktell.core.space import Space
from asktell.study.saved import Counts, Results, Tables, among

Key = int | bytes


def point_keys(x: Floats) -> list[Key]:
    """One key for each row of a C-ordered array, good in this process only.

    A 64-bit hash takes a quarter of the memory of a 10-D row. The chance that any two among a
    million rows share one is 3e-8.
    """
    return list(map(hash if sys.hash_info.width >= 64 else bytes, row_bytes(x)))


class Ledger:
    """Columns indexed by id, valid below `size`; `order` lists ids as their results came."""

    _COLUMNS = (
        *("x", "points", "values", "costs", "constraints"),
        *("added", "asked_at", "told_at", "order", "refunded"),
    )

    def __init__(self, space: Space, maximize: bool) -> None:
        self.space = space
        self.maximize = maximize
        self.size = 0
        self.results = 0
        self.additions = 0
        self.failures = 0
        self.refunds = 0
        self.best: int | None = None
        self.x: Floats = np.zeros((0, len(space)))
        self.points: Points = np.zeros((0, space.dimension))
        self.values: Floats = np.zeros(0)
        self.costs: Costs = np.zeros(0)
        """NaN while pending."""
        self.constraints: Floats = np.zeros((0, 0))
        self.added: Mask = np.zeros(0, bool)
        self.asked_at: Floats = np.zeros(0)
        self.told_at: Floats = np.zeros(0)
        self.order: Indices = np.zeros(0, np.intp)
        self.refunded: Mask = np.zeros(0, bool)
        """Failures that count for nothing: not for the budget, nor as what their points give."""
        self.repeats: dict[int, int] = {}
        """By id, the refunded failure that a candidate repeats. In a replay, some are to come."""
        self.notes: dict[int, Note] = {}
        self.residuals: dict[int, Floats] = {}
        self.known: dict[Key, int] = {}
        """The id of each distinct point in the user's units."""
        self.enqueued: set[int] = set()
        """The ids of a user's own designs. During a replay it has some that are yet to come."""
        self.disallowed: set[Key] = set()
        """The keys of added points that break a condition of the space."""
        self._by_point: dict[Key, int] = {}
        self._indexed = space, 0
        """The space for which `_by_point` was made, and how many rows it covers."""
        self._settled_below = 0
        self._to_refund: set[int] = set()
        self._counted = (0, 0), self.order
        """The last `counted_order`, after the numbers of results and refunds that it is for."""

    def enter(
        self, x: Floats, points: Points, added: bool = False, keys: list[Key] | None = None
    ) -> Indices:
        """Give ids to new candidates, which are then pending. `keys` are those of `x`."""
        rows = slice(self.size, self.size + len(x))
        if rows.stop > len(self.order):
            for name in self._COLUMNS:
                setattr(self, name, with_room(getattr(self, name), rows.stop))
        self.x[rows] = x
        self.points[rows] = points
        self.costs[rows] = np.nan
        self.added[rows] = added
        self.asked_at[rows] = time.time()
        self.size = rows.stop
        self.additions += added * len(x)
        ids = range(rows.start, rows.stop)
        self.known.update(zip(keys or point_keys(self.x[rows]), ids, strict=True))
        given = list(ids) if added else self.enqueued and sorted(self.enqueued.intersection(ids))
        if added and (region := self.space.region):
            broken = region.conditions.excess(x).any(axis=1)
            self.disallowed.update(point_keys(x[broken]))
            given = (rows.start + np.flatnonzero(~broken)).tolist()
        if given:  # an algorithm's copy of the point may decode one ulp away from it
            keys = point_keys(self.space.decode(self.points[given]))
            writable = self.space.is_rounded(self.x[given])  # or that is another point
            for key, id_, same in zip(keys, given, writable.tolist(), strict=True):
                if same and id_ not in self._to_refund:
                    self.known.setdefault(key, id_)
        return np.arange(rows.start, rows.stop)

    def enter_all(self, x: Floats, points: Points, added: Mask) -> None:
        """Enter rows of which some were asked and some added."""
        edges = [0, *(np.flatnonzero(added[1:] != added[:-1]) + 1).tolist(), len(added)]
        for start, stop in pairwise(edges):
            if start < stop:
                self.enter(x[start:stop], points[start:stop], bool(added[start]))

    def settle(self, results: Results) -> None:
        """Record results for pending ids."""
        ids, values, constraints, notes, residuals = results
        if not len(ids):
            return
        if constraints.shape[1] > self.constraints.shape[1]:
            self.constraints = np.full((len(self.order), constraints.shape[1]), np.nan)
        if self.constraints.shape[1]:
            self.constraints[ids] = constraints if constraints.shape[1] else np.nan
        costs = to_costs(values, constraints, self.maximize)
        if self.disallowed and (region := self.space.region):
            rows = np.flatnonzero(self.added[ids] & (costs != FAILED))
            excess = region.conditions.excess(self.x[ids[rows]]).max(axis=1)
            rows, excess = rows[excess > 0], excess[excess > 0]
            costs[rows] = np.maximum(costs[rows], infeasible_costs(excess))
        self.values[ids] = values
        self.told_at[ids] = time.time()
        if notes:
            self.notes.update(notes)
        if residuals:
            self.residuals.update(residuals)
        self.order[self.results : self.results + len(ids)] = ids
        self.costs[ids] = costs
        self.results += len(ids)
        if costs[costs.argmax()] == FAILED:
            self.failures += int(np.count_nonzero((costs == FAILED) & ~self.added[ids]))
            if self._to_refund:
                self._write_off(list(self._to_refund.intersection(ids.tolist())))
        lowest = costs[costs.argmin()]
        if lowest <= (LARGEST if self.best is None else self.costs[self.best]):
            rivals = ids[costs == lowest].tolist() + ([] if self.best is None else [self.best])
            self.best = min(rivals, key=self.rank)

    def refund(self, ids: Iterable[int]) -> None:
        """Stop counting these failures. In a replay some have yet to come, and will never count."""
        new = set(ids) - self._to_refund
        self._to_refund |= new
        self._write_off([id_ for id_ in new if id_ < self.size and self.costs[id_] == FAILED])

    def _write_off(self, ids: list[int]) -> None:
        if not ids:
            return
        self.refunded[ids] = True
        self.refunds += len(ids)
        self.failures -= len(ids)
        keys = point_keys(self.x[ids]) + point_keys(self.space.decode(self.points[ids]))
        for key, id_ in zip(keys, 2 * ids, strict=True):
            if self.known.get(key) == id_:
                del self.known[key]

    def counted(self, ids: Indices) -> Indices:
        """`ids` less the refunded."""
        return ids[~self.refunded[ids]] if self.refunds else ids

    def counted_order(self) -> Indices:
        """The ids of the results that count, as they came."""
        if not self.refunds:
            return self.order[: self.results]
        if self._counted[0] != (self.results, self.refunds):
            self._counted = (self.results, self.refunds), self.counted(self.order[: self.results])
        return self._counted[1]

    def rank(self, id_: int) -> tuple[float, int]:
        """Orders feasible results. Huge values can tie as costs, and tell order must not decide."""
        value = float(self.values[id_])
        return -value if self.maximize else value, id_

    def withdraw(self, start: int) -> None:
        """Forget the asked candidates from id `start` on, none of which has a result."""
        for key in point_keys(self.x[start : self.size]):
            self.known.pop(key, None)
        self.size = start

    def tables(self, candidates: int) -> Tables:
        """Every result, and the first `candidates` candidates or as many as the results need.

        They are sound even half way through a change: a result counts once `results` covers it.
        """
        ids = self.order[: self.results]
        rows = slice(max(candidates, int(ids.max(initial=-1)) + 1))
        extras = among(self.notes, ids), among(self.residuals, ids)
        results = Results(ids, self.values[ids], self.constraints[ids], *extras)
        asked = self.x[rows], self.points[rows], self.added[rows], self.asked_at[rows]
        return Tables(*asked, results, self.told_at[ids])

    def annotate(self, tables: Tables) -> None:
        """Take the times and notes of the same rows in `tables`."""
        self.asked_at[: self.size] = tables.asked_at
        self.told_at[tables.results.ids] = tables.told_at
        self.notes = tables.results.notes

    @property
    def counts(self) -> Counts:
        return self.size, self.results

    @property
    def residual_count(self) -> int:
        return len(next(iter(self.residuals.values()), ()))

    @property
    def issued(self) -> int:
        """How much of the budget is spent or promised."""
        return self.size - self.additions - self.refunds

    def pending(self) -> Indices:
        start = self._settled_below
        ids = start + np.flatnonzero(np.isnan(self.costs[start : self.size]))
        self._settled_below = int(ids[0]) if len(ids) else self.size
        return ids

    def settled(self) -> Indices:
        return np.flatnonzero(~np.isnan(self.costs[: self.size]))

    def look_up(self, points: Points) -> Indices:
        """(k,) the id of each of `points` (k, D) in the unit cube, or -1 if it has none."""
        ids = [self.known.get(key, -1) for key in point_keys(self.space.decode(points))]
        if self.space.rounding is not None:
            ids = list(map(self._rounded_otherwise().get, point_keys(points + 0.0), ids))
        return np.array(ids, np.intp)

    def _rounded_otherwise(self) -> dict[Key, int]:
        """By their places in the cube, the rows to which the present rounding does not lead."""
        if self._indexed[0] is not self.space or self._indexed[1] > self.size:
            self._by_point, self._indexed = {}, (self.space, 0)
        if len(ids := np.arange(self._indexed[1], self.size)):
            ids = ids[(self.space.decode(self.points[ids]) != self.x[ids]).any(axis=1)]
            for points in (self.points[ids], self.space.encode(self.x[ids])):
                self._by_point.update(zip(point_keys(points + 0.0), ids.tolist(), strict=True))
            self._indexed = self.space, self.size
        return self._by_point

    def find(self, key: Key, point: Points, cost: float) -> int:
        """The id of a result that an algorithm holds as `point` (D,), decoding to `key`."""
        id_ = self.known.get(key)
        if id_ is not None and self.costs[id_] == cost:
            return id_
        equal = np.flatnonzero(self.costs[: self.size] == cost)  # a point with several results
        return int(equal[np.abs(self.points[equal] - point).sum(axis=1).argmin()])

    def history(self, latest: int | None = None) -> History:
        """Of all results, or of so many of the `latest`."""
        if latest is None:
            ids, notes, residuals = self.settled(), dict(self.notes), dict(self.residuals)
        else:
            ids = np.sort(self.order[max(0, self.results - latest) : self.results])
            notes, residuals = among(self.notes, ids), among(self.residuals, ids)
        return History(
            ids=ids,
            x=self.x[ids],
            values=self.values[ids],
            constraints=self.constraints[ids],
            feasible=feasible(self.costs[ids]),
            added=self.added[ids],
            asked_at=self.asked_at[ids],
            told_at=self.told_at[ids],
            notes=notes,
            _residuals=residuals,
            _refunded=frozenset(self._to_refund),
        )
