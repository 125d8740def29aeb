"""The kinds of parameter, and the checks that make each one sound."""

import math
import numbers
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from asktell.core.levels import Levels, Listed, Steps
from asktell.core.numbers import flag, is_number

MAX_PARAMETERS = 1000
"""Each is a column of the study file, and SQLite allows 2000."""
MAX_INTEGER = 2**51
"""Beyond this a float cannot hold the half steps between integers."""
MAX_CHOICES = 10_000
MAX_CHOICE_LENGTH = 200
FINEST_STEP = 1e-12
"""As a share of the larger bound. Round-off is then under a thousandth of a step."""


@dataclass(frozen=True)
class Real:
    """A real parameter in [low, high]; with `log`, each decade gets equal attention.

    With `step`, it takes only low, low + step, low + 2 step and so on, up to high.
    """

    low: float
    high: float
    log: bool = False
    step: float | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        last = f"log={self.log!r}" if self.step is None else f"step={self.step!r}"
        return f"Real(low={self.low!r}, high={self.high!r}, {last})"


@dataclass(frozen=True)
class Integer:
    """A whole number from low to high, both included; with `log`, on a log scale."""

    low: int
    high: int
    log: bool = field(default=False, kw_only=True)

    def __repr__(self) -> str:
        return f"Integer(low={self.low!r}, high={self.high!r}{', log=True' if self.log else ''})"


@dataclass(frozen=True, init=False)
class Choice:
    """One of `values`, which are all numbers or all strings.

    `params` holds the value. `x` holds it too if it is a number, and else its index.
    If they are `ordered`, each is a neighbour of those beside it in the list. If not, none is
    another's neighbour, so each has optima of its own.
    """

    values: tuple[Any, ...]
    ordered: bool

    def __init__(self, values: Iterable[float] | Iterable[str], ordered: bool = False) -> None:
        # What is no list stays as it is, for `checked` to refuse under the parameter's name.
        listed = np.iterable(values) and not isinstance(
            values, str | bytes | set | frozenset | Mapping
        )
        kept = tuple(islice(values, MAX_CHOICES + 1)) if listed else values
        object.__setattr__(self, "values", kept)
        object.__setattr__(self, "ordered", ordered)

    @property
    def is_text(self) -> bool:
        return isinstance(self.values[0], str)

    @cached_property
    def numbers(self) -> dict[Any, float]:
        """What stands in `x` for each value."""
        return {v: float(index if self.is_text else v) for index, v in enumerate(self.values)}

    @cached_property
    def by_number(self) -> dict[float, Any]:
        return {number: value for value, number in self.numbers.items()}

    @cached_property
    def low(self) -> float:
        """The least that `x` can hold, as `high` is the most."""
        return min(self.by_number)

    @cached_property
    def high(self) -> float:
        return max(self.by_number)


Parameter: TypeAlias = Real | Integer | Choice


def is_text(parameter: Parameter) -> bool:
    """Whether its values are strings, so that `x` holds their indices."""
    return isinstance(parameter, Choice) and parameter.is_text


def levels_of(parameter: Parameter) -> Levels | None:
    """The values of a parameter that is searched by their index."""
    if isinstance(parameter, Choice):
        return Listed(list(parameter.by_number))
    if isinstance(parameter, Real) and parameter.step is not None:
        return Steps(parameter.low, parameter.high, parameter.step)
    return None


def checked_parameters(spec: Any) -> dict[str, Parameter]:
    """A space as the user gave it, by name. Those of a list are named x0, x1 and so on."""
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
            parameters[name] = checked(bounds)
        except (ValueError, OverflowError) as error:
            raise ValueError(f'parameter "{name}": {error}') from None
    return parameters


def checked(given: Any) -> Parameter:
    """`given` in Python's own numbers and strings, or a ValueError that says what is wrong."""
    if isinstance(given, Choice):
        return Choice(_checked_values(given.values), flag("ordered", given.ordered))
    if not isinstance(given, Real | Integer):
        if not isinstance(given, list | tuple | np.ndarray) or np.shape(given) != (2,):
            raise ValueError(f"expected (low, high), Real, Integer or Choice, got {given!r:.200}")
        given = Real(given[0], given[1])
    low, high, log = given.low, given.high, flag("log", given.log)
    for bound in (low, high):
        if not is_number(bound):
            advice = "; for a list of values, use Choice" if isinstance(bound, str) else ""
            raise ValueError(f"bounds must be numbers, got {bound!r}{advice}")
    if not math.isfinite(float(high) - float(low)):
        raise ValueError(f"bounds and their distance must be finite, got {low} and {high}")
    if low > high:
        raise ValueError(f"bounds are reversed: low {low} is above high {high}")
    if log and low <= 0:
        raise ValueError(f"log scale needs low > 0, got {low}")
    if isinstance(given, Integer):
        if low != int(low) or high != int(high) or max(-low, high) > MAX_INTEGER:
            raise ValueError(
                f"integer bounds must be whole and within 2**51 of 0, got {low} and {high}"
            )
        return Integer(int(low), int(high), log=log)
    if log and not math.isfinite(float(high) / float(low)):
        raise ValueError(f"log scale spans at most 308 decades, got {low} to {high}")
    real = Real(float(low) + 0.0, float(high) + 0.0, log)
    return real if given.step is None else _stepped(real, given.step)


def _stepped(real: Real, step: Any) -> Real:
    """With its last value as `high`."""
    if not is_number(step) or not 0 < float(step) < math.inf:
        raise ValueError(f"step must be a finite number above 0, got {step!r:.80}")
    if real.log:
        raise ValueError("a step cannot have a log scale; list the values as ordered choices")
    if step < FINEST_STEP * max(-real.low, real.high):
        raise ValueError(
            f"step {step} is too fine for bounds of {real.low} and {real.high}; leave it out"
        )
    step = float(str(step) if isinstance(step, np.floating) else step)  # a float32's 0.1 is 0.1
    return Real(real.low, Steps(real.low, real.high, step).last, step=step)


def _checked_values(given: Any) -> list[Any]:
    if not isinstance(given, tuple):
        raise ValueError(f"choices must be a list, got the {type(given).__name__} {given!r:.80}")
    if not 1 <= len(given) <= MAX_CHOICES:
        raise ValueError(
            f"there can be at most {MAX_CHOICES:,} choices" if given else "choices are empty"
        )
    values = [_checked_value(value) for value in given]
    if len(examples := {isinstance(value, str): value for value in values}) > 1:
        raise ValueError(
            "choices must be all numbers or all strings, "
            f"got {examples[False]!r} and {examples[True]!r}"
        )
    ((commonest, count),) = Counter(values).most_common(1)
    if count > 1:
        raise ValueError(f"the choice {commonest!r} is repeated")
    return values


def _checked_value(value: Any) -> float | str:
    if isinstance(value, str):
        if len(value) > MAX_CHOICE_LENGTH:
            raise ValueError(
                f"a choice can have at most {MAX_CHOICE_LENGTH} characters, got {value[:40]!r}..."
            )
        if not value.strip() or not value.isprintable():
            raise ValueError(f"a choice must be printable text and not blank, got {value!r}")
        return str.__str__(value)  # also of an enum's member
    if isinstance(value, bool | np.bool_):
        raise ValueError(f"a choice cannot be a boolean, got {value}; use 0 and 1, or strings")
    if not is_number(value):
        raise ValueError(f"a choice must be a number or a string, got {value!r:.80}")
    if isinstance(value, numbers.Integral):
        if abs(int(value)) > MAX_INTEGER:
            raise ValueError("a whole-number choice must be within 2**51 of 0; use strings")
        return int(value)
    if not math.isfinite(value):
        raise ValueError(f"a choice must be finite, got {value}")
    return float(value) + 0.0
