"""The designs that a user has enqueued, which are handed out before an algorithm's own."""

from collections import Counter

import numpy as np

from asktell.core.arrays import Floats
from asktell.study.ledger import Key, Ledger, point_keys

PASSED_OVER = -1
"""In place of an id, for a design that history had come to hold by its turn."""


class Queue:
    """Every design that was ever enqueued, in the user's units, and the ids of the first ones.

    It is no part of an algorithm's state, so it outlives a snapshot that cannot be used.
    """

    def __init__(self, designs: list[Floats] | None = None, ids: list[int] | None = None) -> None:
        self.designs = designs or []
        self.ids = ids or []
        self.handed_out = set(self.ids) - {PASSED_OVER}

    @property
    def counts(self) -> tuple[int, int]:
        """How many designs there are, and how many have had their turn."""
        return len(self.designs), len(self.ids)

    @property
    def waiting(self) -> list[Floats]:
        return self.designs[len(self.ids) :]

    def count_waiting(self, ledger: Ledger, noisy: bool) -> int:
        """How many designs would be handed out, given the budget."""
        return sum(noisy or key not in ledger.known for key in _keys(self.waiting))

    def extend(self, x: Floats, ledger: Ledger, noisy: bool) -> None:
        """Queue rows `x` (k, D): unless `noisy`, only those that are new to history and queue."""
        rows = list(x.copy())
        if not noisy:
            keys = set(_keys(self.waiting))
            distinct = dict(zip(point_keys(x), rows, strict=True))
            rows = [row for k, row in distinct.items() if k not in keys and k not in ledger.known]
        self.designs += rows

    def never_queued(self, x: Floats) -> Floats:
        """`x` (k, D) less one equal row for each design that was ever enqueued."""
        spare, rows = Counter(_keys(self.designs)), []
        for row, key in enumerate(point_keys(x)):
            spare[key] -= 1
            if spare[key] < 0:
                rows.append(row)
        return x[rows]

    def hand_out(self, ledger: Ledger, limit: int, noisy: bool) -> None:
        """Enter up to `limit` waiting designs in the ledger."""
        stop = ledger.size + limit
        while ledger.size < stop and len(self.ids) < len(self.designs):
            x = ledger.space.rounded(self.designs[len(self.ids)][None])
            if not noisy and point_keys(x)[0] in ledger.known:
                self.ids.append(PASSED_OVER)
            else:
                self.ids.append(ledger.size)
                self.handed_out.add(ledger.size)
                ledger.enter(x, ledger.space.encode(x))

    def take_back(self, start: int) -> None:
        """Make the designs with ids from `start` on wait again, after a call that was undone."""
        kept = next((turn for turn, id_ in enumerate(self.ids) if id_ >= start), len(self.ids))
        del self.ids[kept:]
        self.handed_out = set(self.ids) - {PASSED_OVER}

    def inherit(self, repeats: dict[int, int]) -> None:
        """Count the repeat of a design that failed as a design too. `repeats` is by new id."""
        for new, old in sorted(repeats.items()):
            if old in self.handed_out:
                self.handed_out.add(new)


def _keys(designs: list[Floats]) -> list[Key]:
    return point_keys(np.array(designs)) if designs else []
