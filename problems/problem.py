"""A benchmark function together with what is known about it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Function: TypeAlias = Callable[[Floats], Floats]
"""Maps points (k, D) to values (k,)."""

SAME_HEIGHT = 1e-9
"""Known optima this close to the best, relative to its size or to 1, are global."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A function over a box. Call it on points (k, D) for values (k,), or on (D,) for one.

    Attributes:
        bounds: (low, high) for each variable, as an optimiser takes them.
        optima: (n, D) positions of every global optimum, and of the local ones that are known.
        radius: Points no farther apart than this, in the problem's units, are on one peak.
        budget: The evaluations that its benchmark allows.
        fold: For a landscape that repeats in mirror images, maps points (k, D) onto the one
            copy that holds `optima`, so that the measures count an optimum and its images once.
    """

    name: str
    function: Function = field(repr=False)
    bounds: list[tuple[float, float]] = field(repr=False)
    maximize: bool
    optima: Floats = field(repr=False)
    radius: float
    budget: int
    fold: Callable[[Floats], Floats] | None = field(default=None, repr=False)

    def __call__(self, x: ArrayLike) -> Floats:
        values = self.function(self.rows(x))
        return values[0] if np.ndim(x) == 1 and len(values) else values

    def rows(self, x: ArrayLike) -> Floats:
        """`x` as (k, D), or a ValueError if it is neither that nor one point."""
        points = np.asarray(x, float)
        if points.shape != (0,) and (
            points.ndim not in (1, 2) or points.shape[-1] != self.dimension
        ):
            raise ValueError(
                f"{self.name} takes points of shape (k, {self.dimension}) or "
                f"({self.dimension},), got {points.shape}"
            )
        return points.reshape(-1, self.dimension)

    @property
    def dimension(self) -> int:
        return len(self.bounds)

    @cached_property
    def optimum_values(self) -> Floats:
        """(n,) values of `optima`."""
        return self.function(self.optima)

    @cached_property
    def best_value(self) -> float:
        """The value of the global optima."""
        values = self.optimum_values
        return float(values.max() if self.maximize else values.min())

    @cached_property
    def is_global(self) -> NDArray[np.bool_]:
        """(n,) which of `optima` are global."""
        best = self.best_value
        return np.abs(self.optimum_values - best) <= SAME_HEIGHT * max(1.0, abs(best))

    @property
    def global_optima(self) -> Floats:
        return self.optima[self.is_global]

    @property
    def local_optima(self) -> Floats:
        """The known optima that are not global."""
        return self.optima[~self.is_global]
