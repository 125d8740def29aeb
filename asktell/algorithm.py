"""The half of an optimiser that each algorithm writes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from asktell.arrays import Costs, Floats, Indices, Points
from asktell.basins import Candidates, one_for_each_basin
from asktell.ledger import Ledger, point_keys
from asktell.spelling import suggest

_ARGUMENTS = ("budget", "seed", "maximize", "store", "noisy")
"""The driver's own keywords, which arrive among the options when they are misspelt."""


class Proposal(NamedTuple):
    """A block of at least one point, and the key under which its costs will come back."""

    points: Points
    key: int = 0


class Evaluated:
    """A read-only view of every result in the unit cube, in the order of arrival."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def __len__(self) -> int:
        return self._ledger.results

    def __getitem__(self, rows: slice | Indices) -> tuple[Points, Costs]:
        ids = self._ledger.order[: len(self)][rows]
        return self._ledger.points[ids], self._ledger.costs[ids]

    @property
    def constrained(self) -> bool:
        return bool(self._ledger.constraints.shape[1])

    def outputs(self, points: Points) -> Floats:
        """(k, 1 + m) the value to minimise and the constraints at `points`; NaN if unknown."""
        ledger = self._ledger
        keys = point_keys(ledger.space.decode(points))
        ids = np.array([ledger.known.get(key, -1) for key in keys], np.intp)
        values = np.where((ids < 0) | np.isnan(ledger.costs[ids]), np.nan, ledger.values[ids])
        return np.column_stack([-values if ledger.maximize else values, ledger.constraints[ids]])

    def in_id_order(self) -> tuple[Points, Costs]:
        """All results, in an order that does not depend on how they were told."""
        ids = self._ledger.settled()
        return self._ledger.points[ids], self._ledger.costs[ids]


class Algorithm(ABC):
    """A method that minimises costs in the unit cube, a block of points at a time.

    All that it remembers is in `_state`, a record, and all its chance comes from `_rng`.
    It may read `options`, `budget`, `_dimension`, `_cell` and `_evaluated`, and nothing else
    of the driver. It never finishes: when it has converged it starts again or goes on.
    """

    class Options(BaseModel):
        model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    name: ClassVar[str]
    """The name in the registry and in study files."""
    generational: ClassVar[bool] = True
    """Whether one block is open at a time, so that tell order and ask size change nothing."""

    options: Any
    _state: Any
    _rng: np.random.Generator
    _dimension: int
    _cell: Floats
    _evaluated: Evaluated

    @abstractmethod
    def _start(self) -> Any:
        """The state before anything is evaluated."""

    @abstractmethod
    def _propose(self) -> Proposal | None:
        """The next block, inside the unit cube, or None to wait for blocks that are open."""

    @abstractmethod
    def _absorb(self, key: int, points: Points, costs: Costs) -> None:
        """Learn the costs of a whole block. The arrays are the algorithm's to keep."""

    @abstractmethod
    def _adopt(self, points: Points, costs: Costs) -> None:
        """Make use of results that it did not propose. Called just before `_propose`."""

    @abstractmethod
    def _candidates(self) -> Candidates:
        """The evaluated points that it holds to be optima, repeats allowed. Changes nothing."""

    def _basins(self, unseen: Candidates) -> Candidates:
        """One entry a basin, given also the results that it has not yet been shown."""
        candidates = Candidates.join(self._candidates(), unseen)
        return one_for_each_basin(candidates, *self._evaluated.in_id_order())

    @classmethod
    def check_options(cls, options: Mapping[str, Any]) -> Any:
        """`options` as this algorithm's `Options`, or a ValueError naming the wrong one."""
        try:
            checked = cls.Options.model_validate(dict(options))
        except ValidationError as error:
            fault = error.errors()[0]
        else:
            for name, given in options.items():  # pydantic would read True as 1
                if isinstance(given, bool) and type(getattr(checked, name, None)) in (int, float):
                    raise ValueError(f'option "{name}" of {cls.name} must be a number, got {given}')
            return checked
        reason = fault["msg"].removeprefix("Value error, ")
        if not fault["loc"]:
            raise ValueError(f"options of {cls.name}: {reason}")
        option = str(fault["loc"][0])
        if fault["type"] != "extra_forbidden":
            raise ValueError(f'option "{option}" of {cls.name}: {reason}, got {fault["input"]!r}')
        hint = suggest(option, [*cls.Options.model_fields, *_ARGUMENTS])
        raise ValueError(f'{cls.name} has no option "{option}"; {hint}')
