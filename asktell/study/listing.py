"""Results as the entries that a user sees, with estimated values if the study is noisy."""

from dataclasses import replace

import numpy as np

from asktell.basins.choices import by_choice
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Costs, Floats, Indices, Points
from asktell.core.costs import LINEAR_LIMIT, feasible
from asktell.core.results import Optimum
from asktell.core.space import Space
from asktell.models.estimates import estimate
from asktell.study.active import active
from asktell.study.algorithm import Algorithm
from asktell.study.ledger import Key, Ledger, point_keys
from asktell.study.scheduler import Scheduler

MOST_UNSEEN = 2000
"""How many results are sifted, best first, of those that the algorithm has yet to see."""


class Listing:
    """Lists a study's optima. Telling basins apart is slow, so it is done once for each change."""

    def __init__(self) -> None:
        self.estimates = Estimates()
        self._moment: tuple[object, ...] = ()
        """All that changes when the study does, as it was when `_entries` were found."""
        self._entries: list[tuple[int, bool]] = []

    def optima(
        self, algorithm: Algorithm, scheduler: Scheduler, ledger: Ledger, reach: float
    ) -> list[Optimum]:
        """Those within `reach` of the best, best first. Some result must be feasible."""
        assert ledger.best is not None
        progress = scheduler.position, ledger.counts, ledger.refunds
        if (moment := (scheduler, ledger.space, algorithm._budget, progress)) != self._moment:
            self._entries = _entries(algorithm, scheduler, ledger, ledger.best)
            self._moment = moment
        if algorithm.noisy:
            optima = self.estimates.entries(ledger, dict(self._entries))
            best = optima[0].value
        else:
            optima = [as_told(ledger, *entry) for entry in self._entries]
            optima.sort(key=lambda each: -each.value if ledger.maximize else each.value)
            best = float(ledger.values[ledger.best])
        return _with_active(ledger, [each for each in optima if abs(each.value - best) <= reach])


def _entries(
    algorithm: Algorithm, scheduler: Scheduler, ledger: Ledger, best: int
) -> list[tuple[int, bool]]:
    """For each basin, the id of its best result and whether a search has converged there."""
    unseen = scheduler.unseen()
    unseen = unseen[np.argsort(ledger.costs[unseen], kind="stable")[:MOST_UNSEEN]]
    unseen = np.union1d(unseen, [best, *scheduler.schedule.shortlist])
    unseen = unseen[np.argsort(unseen != best, kind="stable")]  # first among equals
    found = algorithm._basins(Candidates.of(ledger.points[unseen], ledger.costs[unseen])).ranked()
    entries: dict[Key, tuple[int, bool]] = {}
    keys = point_keys(ledger.space.decode(found.points))
    for key, point, cost, converged in zip(keys, *found, strict=True):
        if key not in entries:
            entries[key] = ledger.find(key, point, cost), bool(converged)
    return list(entries.values())


def as_told(ledger: Ledger, id_: int, converged: bool) -> Optimum:
    x, note = ledger.x[id_].copy(), ledger.notes.get(id_)
    entry = x, ledger.space.params(x), float(ledger.values[id_]), converged
    info = dict(note.info) if note and note.info else {}
    return Optimum(*entry, id=int(id_), info=info, constraints=ledger.constraints[id_].copy())


def _with_active(ledger: Ledger, optima: list[Optimum]) -> list[Optimum]:
    names = active(ledger, np.array([optimum.id for optimum in optima], np.intp))
    return [replace(o, active=own) if own else o for o, own in zip(optima, names, strict=True)]


def _estimate(space: Space, points: Points, costs: Costs, rows: Indices) -> tuple[Costs, Floats]:
    """As `estimate`, but no choice's results count for another's."""
    means, errors = np.zeros((2, len(rows)))
    within = points if space.unordered.all() else points[:, ~space.unordered]
    for group in by_choice(space, points):
        if (own := np.isin(rows, group)).any():
            places = group.searchsorted(rows[own])
            means[own], errors[own] = estimate(within[group], costs[group], places)
    return means, errors


class Estimates:
    """A noisy study's entries. They take many regressions, so the last list is kept."""

    def __init__(self) -> None:
        self._results = 0
        self._ids: list[int] = []
        self._costs: Costs = np.zeros(0)
        self._errors: Floats = np.zeros(0)

    def entries(self, ledger: Ledger, converged: dict[int, bool]) -> list[Optimum]:
        """One for each id of `converged`, which are feasible, in the order of their estimates."""
        if (ledger.results, list(converged)) != (self._results, self._ids):
            known = np.flatnonzero(feasible(ledger.costs[: ledger.size]))
            points = ledger.space.encode(ledger.x[known])  # with integers where they were evaluated
            rows = np.searchsorted(known, list(converged))
            self._costs, self._errors = _estimate(ledger.space, points, ledger.costs[known], rows)
            self._results, self._ids = ledger.results, list(converged)
        order = np.argsort(self._costs, kind="stable").tolist()
        return [self._entry(ledger, row, converged[self._ids[row]]) for row in order]

    def best(self, ledger: Ledger) -> Optimum | None:
        """The first of the last list, or None if results have come since."""
        if ledger.results != self._results:
            return None
        return self._entry(ledger, int(self._costs.argmin()), False)

    def _entry(self, ledger: Ledger, row: int, converged: bool) -> Optimum:
        told, cost = as_told(ledger, self._ids[row], converged), float(self._costs[row])
        if abs(told.value) > LINEAR_LIMIT:  # its cost is on another scale
            return replace(told, uncertainty=np.inf)
        value = 0.0 - cost if ledger.maximize else cost
        return replace(told, value=value, uncertainty=float(self._errors[row]))
