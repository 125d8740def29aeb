"""The half of an optimiser that each algorithm writes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from asktell.basins.entries import list_entries
from asktell.basins.minima import Sample
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Floats, Points
from asktell.core.spelling import suggest
from asktell.study.view import Evaluations, StudyView

_ARGUMENTS = (
    *("budget", "seed", "maximize", "store", "noisy", "loss"),
    *("require", "starts", "time_limit", "target", "target_count"),
)
"""The driver's own keywords, which arrive among the options when they are misspelt."""


class Proposal(NamedTuple):
    """A block of at least one point, and the key under which its results will come back."""

    points: Points
    key: int = 0
    streamed: bool = False
    """Whether each result is absorbed as it arrives, rather than all when the last is in."""


class Algorithm(ABC):
    """A method that minimises costs in the unit cube, a block of points at a time.

    All that it remembers is in `_state`, a record, and all its chance comes from `_rng`.
    It may read `options`, `budget`, `noisy`, `_budget_left`, `_wanted`, `_dimension`, `_cell` and
    `_study`, and nothing else of the driver. When it has converged it starts again.
    """

    class Options(BaseModel):
        model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    name: ClassVar[str]
    """The name in the registry and in study files."""
    generational: ClassVar[bool] = True
    """Whether one block is open at a time, so that tell order and ask size change nothing."""
    _tests_convergence: ClassVar[bool] = True
    """Whether `_candidates` says which have converged. If not, history is read for that."""

    options: Any
    noisy: bool
    _state: Any
    _rng: np.random.Generator
    _dimension: int
    _cell: Floats
    _study: StudyView
    _budget: int | None
    _wanted: int | None = None
    """During `_propose`, how many more points the caller wants; None if it leaves that open."""

    @property
    def _budget_left(self) -> float:
        """How many more points can be handed out; infinite with no budget."""
        return math.inf if self._budget is None else self._budget - self._study.issued

    @abstractmethod
    def _start(self) -> Any:
        """The state before anything is evaluated."""

    @abstractmethod
    def _propose(self) -> Proposal | None:
        """The next block, inside the unit cube, or None to wait for blocks that are open."""

    @abstractmethod
    def _absorb(self, key: int, results: Evaluations) -> None:
        """Learn the results of a whole block, or the newest of one that is streamed."""

    @abstractmethod
    def _adopt(self, results: Evaluations) -> None:
        """Make use of results that it did not propose. Called just before `_propose`."""

    @abstractmethod
    def _candidates(self) -> Candidates:
        """The evaluated points that it holds to be optima, repeats allowed. Changes nothing."""

    def _basins(self, unseen: Candidates) -> Candidates:
        """One entry a basin, given also the results that it has not yet been shown."""
        candidates = Candidates.join(self._candidates(), unseen)
        history = self._study.in_id_order()
        sample = Sample(history.points, history.costs, history.values, history.constraints)
        examine = not (self._tests_convergence or self.noisy)
        return list_entries(self._study.space, candidates, sample, examine)

    def _advice(self) -> str | None:
        """What the user should know of the problem, if anything. The driver warns of it once."""
        return None

    def _chance_of_more(self) -> float | None:
        """Its estimate for `Optimizer.chance_of_more`, if it has one. Changes nothing."""
        return None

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
