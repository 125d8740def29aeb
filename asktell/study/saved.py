"""A study as plain data: what the driver hands to a store, and can be restored from."""

from typing import NamedTuple, TypeVar

from asktell.core.arrays import Floats, Indices, Mask, Points
from asktell.core.results import Note

Counts = tuple[int, int]
"""How many candidates, and how many results."""

T = TypeVar("T")


def among(by_id: dict[int, T], ids: Indices) -> dict[int, T]:
    """The entries that these `ids` have."""
    return {id_: by_id[id_] for id_ in ids.tolist() if id_ in by_id} if by_id else {}


class Results(NamedTuple):
    """Checked results: `values` (k,), NaN if failed, and `constraints` (k, m), NaN if absent."""

    ids: Indices
    values: Floats
    constraints: Floats
    notes: dict[int, Note]
    residuals: dict[int, Floats]
    """By id, for those that succeeded and have any."""


class Tables(NamedTuple):
    """All candidates by id, and all results in the order of their arrival."""

    x: Floats
    points: Points
    added: Mask
    asked_at: Floats
    results: Results
    told_at: Floats

    @property
    def counts(self) -> Counts:
        return len(self.x), len(self.told_at)


class Call(NamedTuple):
    """A journal row: a call, the budget then, and the size of each table after it."""

    call: str
    wanted: int | None
    budget: int | None
    candidates: int
    results: int


class Checkpoint(NamedTuple):
    """A snapshot of an algorithm's state at these counts, and the journal of the calls since."""

    algorithm: str
    candidates: int
    results: int
    state: bytes
    journal: list[Call]
    fault: str | None = None
    """Why the state must not be used, if that is known before it is decoded."""
    earlier: "tuple[Checkpoint, ...]" = ()
    """Those that lead up to this one, oldest first, as far back as its recent failures."""

    @property
    def counts(self) -> Counts:
        """Those after the last call."""
        last = self.journal[-1] if self.journal else self
        return last.candidates, last.results


class SetAside(NamedTuple):
    """A snapshot that could not be used, and why."""

    algorithm: str
    candidates: int
    results: int
    state: bytes
    reason: str
