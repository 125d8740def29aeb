"""The shape that all of Atlas's pieces of work have."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from asktell.algorithms.atlas.scene import Scene
from asktell.core.arrays import Costs, Points


class Outcome(NamedTuple):
    """How a task ended."""

    worth: float = 0.0
    """What it added to the chart, where one more optimum of interest counts 1."""
    follow: Sequence["Task"] = ()


class Task(ABC):
    """A run of blocks, one at a time. It is over when `begin` or `tell` gives an outcome."""

    __slots__ = ()

    def begin(self, scene: Scene) -> Outcome | None:
        return None

    @abstractmethod
    def ask(self, scene: Scene) -> Points: ...

    @abstractmethod
    def tell(self, points: Points, costs: Costs, scene: Scene) -> Outcome | None: ...
