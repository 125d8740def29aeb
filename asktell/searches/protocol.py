"""What the local searches that take results as they arrive have in common."""

from typing import Protocol

import numpy as np

from asktell.core.arrays import Costs, Floats, Points


class LocalSearch(Protocol):
    """A descent in the unit cube. It never stops by itself: its user reads it, and decides."""

    @property
    def point(self) -> Floats:
        """(D,) the evaluated point that it holds to be best."""

    @property
    def cost(self) -> float: ...

    @property
    def radius(self) -> float:
        """The scale at which it is working."""

    def ask(self, rng: np.random.Generator, count: int) -> Points:
        """(count, D) points that are worth evaluating, also while earlier ones are out."""

    def tell(self, points: Points, costs: Costs) -> None:
        """Take any results, in any order. NaN says that one is not to be waited for."""
