"""What one evaluation yields, and when that is a failure. This module loads no NumPy."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from asktell.core.info import as_text, plain_info
from asktell.core.numbers import floats


@dataclass(frozen=True)
class Outcome:
    """A value, or the reason why there is none: what an objective may return.

    Args:
        value: None, NaN or an infinity is a failed evaluation.
        error: Why the evaluation failed. It overrides `value`.
        constraints: Numbers that are met at or below 0, as many each time.
        info: Extra outputs to keep with the result, failed or not.
    """

    value: float | None = None
    error: str | None = None
    constraints: tuple[float, ...] | None = None
    info: dict[str, Any] | None = None


def outcome_of(returned: Any) -> Outcome:
    """A value, a tuple (value, constraints) or an Outcome, as an Outcome of Python's own types.

    Anything else is a ValueError.
    """
    if isinstance(returned, float):
        return Outcome(float(returned))
    if isinstance(returned, Outcome):
        given = returned
    elif isinstance(returned, tuple) and len(returned) == 2:
        given = Outcome(returned[0], constraints=returned[1])
    else:
        given = Outcome(returned)
    info = plain_info(given.info)
    if given.error is not None:
        return Outcome(error=as_text(given.error) or "the evaluation gave no reason", info=info)
    if given.value is None:
        return Outcome(info=info)
    try:
        return Outcome(_one(floats("values", given.value, 0)), None, _row(given.constraints), info)
    except ValueError as error:
        raise ValueError(
            f"{error}: f must return one number, (value, constraints) or an Outcome, "
            f"and gave {returned!r:.80}"
        ) from None


def succeeded(value: Any, constraints: Iterable[Any] = ()) -> Any:
    """Whether the value is finite and no constraint is NaN; an infinite one is only broken.

    It takes one result as floats, or k of them as an array (k,) and m arrays (k,).
    """
    good = abs(value) < math.inf
    for constraint in constraints:
        good &= constraint == constraint
    return good


def why_failed(value: float | None, constraints: Iterable[float | None] | None) -> str | None:
    """The reason to record for a result that came with none, or None if it succeeded."""
    if value is None:
        return "the evaluation returned no value"
    if not succeeded(value):
        return f"the value was {value}"
    if constraints and not succeeded(value, [math.nan if c is None else c for c in constraints]):
        return "a constraint was not a number"
    return None


def _one(number: Any) -> float:
    if isinstance(number, list):
        raise ValueError(f"got {len(number)} numbers in place of one")
    return float(number)


def _row(constraints: Any) -> tuple[float, ...] | None:
    if constraints is None:
        return None
    (row,) = floats("constraints", [constraints], 2)
    return tuple(map(_one, row)) if isinstance(row, list) else (row,)
