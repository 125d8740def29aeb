"""The values of a real parameter that a simulator reads with only so many digits."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import NamedTuple

import numpy as np

from asktell.core.arrays import Floats

SMALLEST = 1e-99
"""A smaller value of a range that holds 0 becomes 0, as a longer exponent would widen its field."""
_POWERS = np.array([float(10**n) for n in range(23)])  # all that a float holds exactly
_WHOLE = 1e15  # a float holds every whole number of up to this size, with room for round-off
_EXACT = Context(prec=1000)


class Precision(NamedTuple):
    """At most so many `decimals` after the point, and so many significant `digits`."""

    decimals: int | None = None
    digits: int | None = None

    def coarsest(self, other: "Precision") -> "Precision":
        """The precision of the numbers that have both."""
        pairs = zip(self, other, strict=True)
        return Precision(*(min((n for n in pair if n is not None), default=None) for pair in pairs))

    def places(self, x: Floats) -> Floats:
        """How many decimals each of `x` may have; below 0 for tens, hundreds and so on."""
        places = np.full(np.shape(x), math.inf if self.decimals is None else self.decimals, float)
        if self.digits is None:
            return places
        exponents = np.floor(np.log10(np.where(x == 0, SMALLEST, np.abs(x))))
        return np.asarray(np.minimum(places, self.digits - 1 - exponents))

    def round(self, value: float, direction: str = ROUND_HALF_EVEN) -> float:
        number = Decimal(value if direction == ROUND_HALF_EVEN else repr(value))
        places = [] if self.decimals is None else [self.decimals]
        places += [] if self.digits is None else [self.digits - 1 - number.adjusted()]
        return float(number.quantize(Decimal(1).scaleb(-min(places)), direction, _EXACT)) + 0.0


class Grid:
    """The numbers of one precision from `low` to `high`, or a ValueError if there are under two."""

    def __init__(self, precision: Precision, low: float, high: float) -> None:
        self.precision = precision
        self.low = precision.round(low, ROUND_CEILING)
        self.high = precision.round(high, ROUND_FLOOR)
        if not self.low < self.high:
            raise ValueError(f"rounding leaves fewer than two values from {low:g} to {high:g}")

    def round(self, x: Floats) -> Floats:
        """The nearest number of this precision to each of `x` (k,), in range or not."""
        if self.low <= 0 <= self.high:
            x = np.where(np.abs(x) < SMALLEST, 0.0, x)
        places = np.where(x == 0, 0.0, self.precision.places(x))
        power = _POWERS[np.fmin(np.abs(places), len(_POWERS) - 1).astype(int)]
        with np.errstate(over="ignore"):
            whole = np.rint(np.where(places < 0, x / power, x * power))
            rounded: Floats = np.where(places < 0, whole * power, whole / power)
        inexact = (np.abs(places) >= len(_POWERS)) | (np.abs(whole) >= _WHOLE)
        for row in np.flatnonzero(inexact & np.isfinite(x)):
            rounded[row] = self.precision.round(float(x[row]))
        return rounded + 0.0

    def nearest(self, x: Floats) -> Floats:
        return np.clip(self.round(x), self.low, self.high)

    def spacing(self, x: Floats) -> Floats:
        """The distance from each of `x` to the next number further from 0."""
        return np.asarray(10.0 ** -self.precision.places(x))

    def beside(self, value: float, least: float) -> Floats:
        """The numbers in range just below and above `value`, but `least` or more away."""
        signs, here = np.array([-1.0, 1.0]), np.full(2, value)
        steps = self.spacing(here + signs * self.spacing(here) / 20)  # below 1.0 comes 0.99
        found = self.nearest(here + signs * np.maximum(steps, least))
        return found.compress(found != here)
