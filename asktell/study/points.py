"""The points that a user gives to `add`, with their columns in the order of the space."""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from asktell.core.arrays import Floats
from asktell.core.numbers import floats
from asktell.core.space import Space
from asktell.study.told import float_array, listed

Labels = tuple[Any, ...]

_CALLER = 4
"""The stack level of whoever called `Optimizer.add`, seen from `given_points`."""


def given_points(space: Space, x: Any) -> Floats:
    """Points (k, D) inside the space, from a table, a mapping of columns, one row or many."""
    columns = _Columns(space.names)
    if isinstance(x, Mapping):
        table = _from_mapping(x, space.names)
    elif _labels(x) is None and isinstance(x := listed(x), list):
        table = float_array("x", [columns.row(row) for row in x])
    else:
        table = columns.table(x)
    if table.ndim < 2 and (table.size in (0, len(space)) or len(space) == 1):
        table = table.reshape(-1, len(space))
    if table.ndim != 2 or table.shape[1] != len(space):
        raise ValueError(f"x must have {len(space)} columns, got shape {table.shape}")
    for row, column in np.argwhere(~space.holds(table))[:1]:
        name, value = space.names[column], table[row, column]
        fault = (
            "or is masked or missing"
            if np.isnan(value)
            else f"which is outside {space.parameters[name]}"
        )
        raise ValueError(f'row {row}: parameter "{name}" is {value}, {fault}')
    for labels in columns.unmatched[:1]:
        warnings.warn(
            f"the labels {list(labels)!r:.200} are not the names {list(space.names)!r:.200}, so "
            "the columns of x are taken in order; rename them, or give an array",
            stacklevel=_CALLER,
        )
    return np.ascontiguousarray(table)


class _Columns:
    """Puts labelled rows and tables in the order of `names`."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = list(names)
        self._orders: dict[Labels, list[int] | None] = {}
        self.unmatched: list[Labels] = []
        """Labels that had to be ignored, and might have meant another order."""

    def row(self, row: Any) -> Any:
        if isinstance(row, Mapping):
            return _by_name(row, self._names)
        if (order := self._order(_labels(row))) is None:
            return row
        return np.take(floats("x", [row], 2)[0], order, axis=-1)

    def table(self, table: Any) -> Floats:
        order = self._order(_labels(table))
        numbers = float_array("x", table)
        return numbers if order is None or not numbers.size else numbers[..., order]

    def _order(self, labels: Labels | None) -> list[int] | None:
        if labels is None or len(labels) != len(self._names):
            return None
        if labels not in self._orders:
            self._orders[labels] = self._match(labels)
        return self._orders[labels]

    def _match(self, labels: Labels) -> list[int] | None:
        """Where each parameter is among `labels`, or None if they must be taken by position."""
        for spelling in (str, _folded):
            given, wanted = list(map(spelling, labels)), list(map(spelling, self._names))
            places = {label: place for place, label in enumerate(given)}
            is_text = all(isinstance(label, str) for label in labels)
            if is_text and len(places) == len(given) and places.keys() == set(wanted):
                return [places[name] for name in wanted]
        if not any(isinstance(label, str) for label in labels):
            return None
        # Both x0, x1 and x1, x2 say "first, second", and the first is a space without names.
        if _is_numbered(wanted) and (_is_numbered(given) or places.keys().isdisjoint(wanted)):
            return None
        for label, name in zip(given, wanted, strict=True):
            if label != name and label in wanted:
                raise ValueError(f"a point needs the names {self._names}, got {list(labels)}")
        self.unmatched.append(labels)
        return None


def _labels(item: Any) -> Labels | None:
    """The columns of a data frame, the index of a Series, or the fields of a record."""
    if type(item) in (list, tuple, float):
        return None
    if isinstance(item, np.ndarray | np.generic):
        return item.dtype.names
    if isinstance(item, tuple):
        return getattr(item, "_fields", None)
    if hasattr(item, "__array__"):
        for attribute in ("keys", "column_names", "columns"):  # pandas, Arrow, Polars
            if (labels := getattr(item, attribute, None)) is not None:
                return tuple(labels() if callable(labels) else labels)
    return None


def _by_name(row: Mapping[Any, Any], names: Sequence[str]) -> list[Any]:
    if set(row) != set(names):
        raise ValueError(f"a point needs the names {list(names)}, got {list(row)}")
    return [row[name] for name in names]


def _from_mapping(x: Mapping[Any, Any], names: Sequence[str]) -> Floats:
    """One point, or with a column under each name, many."""
    columns: Floats = float_array("x", [_by_name(x, names)])[0]
    return columns.T


def _folded(label: object) -> str:
    return str(label).strip().casefold()


def _is_numbered(labels: Sequence[str]) -> bool:
    stem = re.sub(r"\d+$", "", labels[0])
    return any(labels == [f"{stem}{first + n}" for n in range(len(labels))] for first in (0, 1))
