"""What history says of the objective around an optimum, as a user gets it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from asktell.core.arrays import Floats, Mask


class Range(tuple[Any, Any]):
    """The `(low, high)` of one parameter around an optimum."""

    known: bool
    """False if there are too few results nearby, so that the ends are a guess."""
    fixed: bool
    """False if the value leaves the parameter free: along a flat valley, or half of its bounds."""

    def __new__(cls, low: Any, high: Any, known: bool = True, fixed: bool = True) -> "Range":
        made = super().__new__(cls, (low, high))
        made.known, made.fixed = bool(known), bool(fixed)
        return made

    def __getnewargs__(self) -> tuple[Any, ...]:
        return tuple(self)


class Ranges(dict[str, Range]):
    """By name, for a value that stays `within` so much of the optimum's."""

    def __init__(self, ranges: Mapping[str, Range], within: float, confidence: bool) -> None:
        super().__init__(ranges)
        self.within = within
        self.confidence = confidence
        """Whether `within` was chosen to make them a fit's 95% confidence intervals."""

    @property
    def not_fixed(self) -> list[str]:
        return [name for name, each in self.items() if not each.fixed]

    @property
    def not_known(self) -> list[str]:
        return [name for name, each in self.items() if not each.known]


class Slice(NamedTuple):
    """A model's values along one parameter, with the others held at an optimum."""

    x: Floats
    """(k,) rising, as in `Optimum.x`."""
    values: Floats
    feasible: Mask
