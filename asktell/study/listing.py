"""Results as the entries that a user sees, with estimated values if the study is noisy."""

from dataclasses import replace

import numpy as np

from asktell.basins.choices import by_choice
from asktell.core.arrays import Costs, Floats, Indices, Points
from asktell.core.costs import LINEAR_LIMIT, feasible
from asktell.core.results import Optimum
from asktell.core.space import Space
from asktell.models.estimates import estimate
from asktell.study.active import active
from asktell.study.ledger import Ledger


def as_told(ledger: Ledger, id_: int, converged: bool) -> Optimum:
    x, note = ledger.x[id_].copy(), ledger.notes.get(id_)
    entry = x, ledger.space.params(x), float(ledger.values[id_]), converged
    info = dict(note.info) if note and note.info else {}
    return Optimum(*entry, id=int(id_), info=info, constraints=ledger.constraints[id_].copy())


def with_active(ledger: Ledger, optima: list[Optimum]) -> list[Optimum]:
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
