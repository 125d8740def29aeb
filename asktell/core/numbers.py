"""What counts as a number in a user's arguments, results and points.

A worker around a command uses this, so it loads NumPy only for a value that is an array already.
"""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

MOST_DEPTH = 32
"""More nesting than any array has: a list that holds itself."""


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def number_or_nan(value: Any) -> float:
    """`value` as a float: infinite if it is too large for one, and NaN if it is no number."""
    try:
        return float(value) if is_number(value) else math.nan
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def flag(name: str, value: object) -> bool:
    """The argument `name`, which must be a boolean: Python's or NumPy's."""
    if not isinstance(plain := builtin(value), bool):
        raise ValueError(f"{name} must be True or False, got {value!r:.80}")
    return plain


def whole(value: object) -> object:
    """A float such as 1e4 as an integer, and anything else as it is."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def builtin(item: Any) -> Any:
    """An array or scalar of any library as Python's lists and numbers, with None where masked."""
    if not hasattr(item, "__array__"):
        return None if type(item).__name__ == "NAType" else item  # pandas.NA
    import numpy as np

    if isinstance(item, np.ma.MaskedArray):
        return item.tolist()
    try:
        return np.asarray(item).tolist()
    except (TypeError, RuntimeError):  # a tensor on a GPU, or one with a gradient
        return item.tolist() if hasattr(item, "tolist") else item


def floats(name: str, items: Any, dimensions: int) -> Any:
    """A float, or nested lists of them, with NaN for whatever is None or masked.

    Deeper than `dimensions`, a list or array of one number is that number.

    Text, complex numbers and unordered collections are a ValueError. So is a boolean, as a rule a
    comparison written for a difference, unless it is in a row of a table that has numbers too.
    """
    kinds: set[type] = set()
    try:
        converted = _convert(name, items, 0, dimensions, kinds)
    except OverflowError:
        raise ValueError(f"{name} holds a number too large for a float") from None
    if bool in kinds and float not in kinds:
        raise ValueError(f"{name} must be numbers, got a boolean")
    return converted


def _convert(name: str, item: Any, level: int, dimensions: int, kinds: set[type]) -> Any:
    """`kinds` gathers whether there were booleans, and whether there were numbers."""
    if type(item) is not list:
        if not isinstance(item, float):
            item = builtin(item)
        if item is None:
            return math.nan
        if isinstance(item, bool) and level < 2:
            raise ValueError(f"{name} must be numbers, got a boolean")
        if hasattr(item, "__float__"):
            kinds.add(bool if isinstance(item, bool) else float)
            return float(item)
        if isinstance(item, Mapping | set | frozenset):
            raise ValueError(f"{name} must be numbers in order, got a {type(item).__name__}")
        if isinstance(item, str | bytes) or not isinstance(item, Iterable):
            raise ValueError(f"{name} must be numbers, got {item!r:.80}")
        item = list(item)
    if level > MOST_DEPTH:
        raise ValueError(f"{name} must be numbers, got lists nested over {MOST_DEPTH} deep")
    if set(map(type, item)) == {float}:
        kinds.add(float)
    else:
        item = [_convert(name, each, level + 1, dimensions, kinds) for each in item]
    return item[0] if level >= dimensions and len(item) == 1 else item
