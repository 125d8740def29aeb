"""Parameters, and the map between the user's units and the unit cube."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from asktell.core.arrays import Floats, Points

MAX_PARAMETERS = 1000
"""Each is a column of the study file, and SQLite allows 2000."""
MAX_INTEGER = 2**51
"""Beyond this a float cannot hold the half steps between integers."""


@dataclass(frozen=True)
class Real:
    """A real parameter in [low, high]; with `log`, each decade gets equal attention."""

    low: float
    high: float
    log: bool = False


@dataclass(frozen=True)
class Integer:
    """A whole-number parameter from low to high, both included."""

    low: int
    high: int


Parameter: TypeAlias = Real | Integer
Bounds: TypeAlias = Parameter | Sequence[float] | Floats
SpaceLike: TypeAlias = "Space | Mapping[str, Bounds] | Iterable[Bounds]"


class Space:
    """The parameters of a study. The unit cube has one axis for each that is not fixed."""

    def __init__(self, spec: SpaceLike) -> None:
        self.parameters: dict[str, Parameter] = _read(spec)
        self.names = tuple(self.parameters)
        kinds = list(self.parameters.values())
        self.low: Floats = np.array([p.low for p in kinds], float)
        self.high: Floats = np.array([p.high for p in kinds], float)
        self.low.flags.writeable = self.high.flags.writeable = False
        self._whole = np.array([isinstance(p, Integer) for p in kinds])
        # A space with nothing free keeps one idle axis, so that no algorithm meets D = 0.
        free = np.flatnonzero(self.low < self.high)
        self._free = free if len(free) else np.arange(1)
        self.dimension = len(self._free)
        self._low, self._high = self.low[self._free], self.high[self._free]
        integer = self._whole[self._free]
        self._integer = np.flatnonzero(integer)
        self._log = np.flatnonzero([getattr(kinds[i], "log", False) for i in self._free])
        # Every integer owns an equal cell, the two at the ends included.
        self._origin = self._low - 0.5 * integer
        self._width = self._high - self._low + integer
        self._width[self._log] = np.log(self._high[self._log] / self._low[self._log])
        self.frame: tuple[Floats, Floats] = (
            self._origin.copy(),
            np.where(self._width > 0, self._width, 1.0),
        )
        """Each axis's low end and width in the user's units, or in logarithms on a log scale."""
        self.frame[0][self._log] = np.log(self._low[self._log])
        self.cell: Floats = np.zeros(self.dimension)
        """The width in the unit cube of one integer step on each axis; 0 on a real axis."""
        self.cell[integer] = 1 / self._width[integer]
        # As rows, since NumPy is much quicker on one point when it need not broadcast.
        self._rows = tuple(a[None] for a in (self._origin, self._width, self._low, self._high))
        self.size: float = math.prod(_choices(p) for p in kinds)
        """How many distinct points there are; infinite with any free real parameter."""

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"Space({self.parameters})"

    def decode(self, points: Points) -> Floats:
        """Rows of the unit cube (k, dimension) in the user's units (k, D), inside the bounds."""
        origin, width, low, high = self._rows
        scaled = points * width
        x = origin + scaled
        if len(self._log):
            x[:, self._log] = self._low[self._log] * np.exp(scaled[:, self._log])
        if len(self._integer):
            x[:, self._integer] = np.rint(x[:, self._integer])
        x = np.maximum(np.minimum(x, high), low)
        if np.count_nonzero(top := points >= 1.0):  # the sum can fall short of the bound
            x = np.where(top, high, x)
        if self.dimension < len(self.names):
            x, free = np.tile(self.low, (len(x), 1)), x
            x[:, self._free] = free
        return np.ascontiguousarray(x + 0.0)  # -0.0 and 0.0 are one point

    def encode(self, x: Floats) -> Points:
        """The inverse of `decode`, to round-off."""
        free = x[:, self._free]
        scaled = free - self._origin
        scaled[:, self._log] = np.log(free[:, self._log] / self._low[self._log])
        points: Points = scaled / np.where(self._width > 0, self._width, 1.0)
        return np.clip(points, 0.0, 1.0)

    def holds(self, x: Floats) -> np.typing.NDArray[np.bool_]:
        """Which entries of `x` (k, D) are values that their parameter can take."""
        allowed = (x >= self.low) & (x <= self.high) & (~self._whole | (x == np.rint(x)))
        return np.asarray(allowed)

    def params(self, row: Floats) -> dict[str, float | int]:
        """One point by name, with Python ints for the integer parameters."""
        entries = zip(self.names, np.asarray(row).tolist(), self._whole.tolist(), strict=True)
        return {name: int(value) if whole else value for name, value, whole in entries}


def _choices(parameter: Parameter) -> float:
    if isinstance(parameter, Integer):
        return float(parameter.high - parameter.low + 1)
    return 1.0 if parameter.low == parameter.high else math.inf


def _read(spec: SpaceLike) -> dict[str, Parameter]:
    if isinstance(spec, Space):
        return dict(spec.parameters)
    if isinstance(spec, str | bytes | set) or not isinstance(spec, Iterable):
        raise ValueError(
            f"space must be a list of (low, high) or a dict of them by name, got {spec!r}"
        )
    named: dict[Any, Any] = (
        dict(spec) if isinstance(spec, Mapping) else {f"x{i}": b for i, b in enumerate(spec)}
    )
    if not 1 <= len(named) <= MAX_PARAMETERS:
        raise ValueError(f"space needs 1 to {MAX_PARAMETERS} parameters, got {len(named)}")
    parameters = {}
    for name, bounds in named.items():
        if not isinstance(name, str) or not name or not name.isprintable():
            raise ValueError(f"a parameter's name must be printable text, got {name!r}")
        try:
            parameters[name] = _parameter(bounds)
        except (ValueError, OverflowError) as error:
            raise ValueError(f'parameter "{name}": {error}') from None
    return parameters


def _parameter(bounds: Any) -> Parameter:
    if not isinstance(bounds, Real | Integer):
        if not isinstance(bounds, list | tuple | np.ndarray) or np.shape(bounds) != (2,):
            raise ValueError(f"expected (low, high), Real or Integer, got {bounds!r}")
        bounds = Real(bounds[0], bounds[1])
    low, high = bounds.low, bounds.high
    for bound in (low, high):
        if isinstance(bound, bool) or not isinstance(bound, numbers.Real):
            raise ValueError(f"bounds must be numbers, got {bound!r}")
    if not math.isfinite(float(high) - float(low)):
        raise ValueError(f"bounds and their distance must be finite, got {low} and {high}")
    if low > high:
        raise ValueError(f"bounds are reversed: low {low} is above high {high}")
    if isinstance(bounds, Integer):
        if low != int(low) or high != int(high) or max(-low, high) > MAX_INTEGER:
            raise ValueError(
                f"integer bounds must be whole and within 2**51 of 0, got {low} and {high}"
            )
        return Integer(int(low), int(high))
    if not isinstance(bounds.log, bool | np.bool_):
        raise ValueError(f"log must be True or False, got {bounds.log!r}")
    if bounds.log and low <= 0:
        raise ValueError(f"log scale needs low > 0, got {low}")
    if bounds.log and not math.isfinite(float(high) / float(low)):
        raise ValueError(f"log scale spans at most 308 decades, got {low} to {high}")
    return Real(float(low) + 0.0, float(high) + 0.0, bool(bounds.log))
