"""What an optimiser hands to its user: batches, optima and history."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from asktell.core.arrays import Floats, Indices, Mask
from asktell.core.space import Params, Space


@dataclass(frozen=True, eq=False)
class Batch:
    """Candidates to evaluate: `ids` (k,) and `x` (k, D) in the user's units."""

    ids: Indices
    x: Floats
    _space: Space = field(repr=False)

    @cached_property
    def params(self) -> list[Params]:
        """Each row of `x` as a dict by parameter name."""
        return [self._space.params(row) for row in self.x]

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best evaluated point of one basin. `converged` says a local search finished there."""

    x: Floats
    params: Params
    value: float
    converged: bool
    uncertainty: float | None = None
    """In a noisy study `value` is an estimate, and this is its standard error; otherwise None."""
    id: int | None = None
    """That of the evaluation behind it, whose `info` and `constraints` (m,) follow."""
    info: dict[str, Any] = field(default_factory=dict)
    constraints: Floats = field(default_factory=lambda: np.zeros(0))
    active: tuple[str, ...] = ()
    """The bounds, conditions and constraints that hold it: "t at low", "a < b", "constraint 2"."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Optimum):
            return NotImplemented
        mine = (self.params, self.value, self.converged, self.uncertainty)
        return mine == (other.params, other.value, other.converged, other.uncertainty)

    def __repr__(self) -> str:
        error = "" if self.uncertainty is None else f", uncertainty={self.uncertainty!r}"
        facts = f"params={self.params!r}, value={self.value!r}, converged={self.converged!r}"
        return f"Optimum({facts}{error})"

    def __hash__(self) -> int:
        return hash((*self.params.values(), self.value))


@dataclass(frozen=True)
class Note:
    """What is worth keeping about a result besides its value. `info` must fit in JSON."""

    error: str | None = None
    info: dict[str, Any] | None = None
    worker: str | None = None
    seconds: float | None = None


@dataclass(frozen=True, eq=False)
class History:
    """Every result, told or added, in order of id. Each array has one row a result."""

    ids: Indices
    x: Floats
    values: Floats
    """NaN where the evaluation failed."""
    constraints: Floats
    """(k, m); NaN where none were given."""
    feasible: Mask
    """True where the evaluation succeeded and broke no constraint."""
    added: Mask
    asked_at: Floats
    """Seconds since the epoch, as is `told_at`."""
    told_at: Floats
    notes: dict[int, Note]
    _residuals: dict[int, Floats] = field(default_factory=dict)
    _refunded: frozenset[int] = frozenset()

    @cached_property
    def refunded(self) -> Mask:
        """True for a failure whose budget was given back, and which the search does not see."""
        return np.isin(self.ids, list(self._refunded))

    @property
    def residual_count(self) -> int:
        return len(next(iter(self._residuals.values()), ()))

    @cached_property
    def residuals(self) -> Floats:
        """(k, r); NaN where none were given. It can be large, so it is made on first use."""
        table = np.full((len(self), self.residual_count), np.nan)
        for id_, row in self._residuals.items():
            table[self.ids.searchsorted(id_)] = row
        return table

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<History of {len(self)} results>"
