"""The points that a user gives to `add`, with their columns in the order of the space."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from asktell.core.arrays import Floats
from asktell.core.numbers import builtin, floats
from asktell.core.parameters import Choice, Parameter, Real, is_text
from asktell.core.space import Space
from asktell.study.told import float_array, listed

Labels = tuple[Any, ...]

_CALLER = 4
"""The stack level of whoever called `Optimizer.add`, seen from `given_points`."""


def given_points(space: Space, x: Any) -> Floats:
    """Points (k, D) inside the space, from a table, a mapping of columns, one row or many."""
    columns = _Columns(space.names)
    if hasattr(x, "keys") and set(_labels(x) or ()) > set(space.names):
        x = x[list(space.names)]  # a data frame or a Series that holds the results too
    if any(map(is_text, space.choices.values())):
        table = float_array("x", [_indexed(space, *row) for row in columns.cells(x)])
    elif isinstance(x, Mapping):
        table = _from_mapping(x, space.names)
    elif _labels(x) is None and isinstance(x := listed(x), list):
        table = float_array("x", [columns.row(row) for row in x])
    else:
        table = columns.table(x)
    if table.ndim < 2 and (table.size in (0, len(space)) or len(space) == 1):
        table = table.reshape(-1, len(space))
    if table.ndim != 2 or table.shape[1] != len(space):
        raise ValueError(f"x must have {len(space)} columns, got shape {table.shape}")
    table = space.cleaned(table)
    for row, column in np.argwhere(~space.holds(table))[:1]:
        name, value = space.names[column], table[row, column]
        fault = (
            "or is masked or missing" if np.isnan(value) else _unfit(space.parameters[name], value)
        )
        raise ValueError(f'row {row}: parameter "{name}" is {value}, {fault}')
    for labels in columns.unmatched[:1]:
        warnings.warn(
            f"the labels {list(labels)!r:.200} are not the names {list(space.names)!r:.200}, so "
            "the columns of x are taken in order; rename them, or give an array",
            stacklevel=_CALLER,
        )
    return np.ascontiguousarray(table)


def _unfit(kind: Parameter, value: float) -> str:
    if isinstance(kind, Choice):
        return f"which is {'the index of ' * kind.is_text}none of {list(kind.values)!r:.200}"
    stepped = isinstance(kind, Real) and kind.step and kind.low < value < kind.high
    return f"which is {'between the steps of' if stepped else 'outside'} {kind}"


def _indexed(space: Space, cells: list[Any], named: bool) -> list[Any]:
    """One row with an index for each string. Only a row without names may hold an index already."""
    if len(cells) != len(space):
        raise ValueError(f"x must have {len(space)} columns, got {len(cells)}")
    row = []
    for (name, kind), cell in zip(space.parameters.items(), map(builtin, cells), strict=True):
        if isinstance(kind, Choice) and kind.is_text and (named or isinstance(cell, str)):
            if not isinstance(cell, str) or cell not in kind.numbers:
                known = f"{list(kind.values)!r:.200}"
                raise ValueError(f'parameter "{name}" is {cell!r:.80}, which is none of {known}')
            row.append(kind.numbers[cell])
        else:
            row.append(cell)
    return row


def _is_row(item: Any) -> bool:
    return isinstance(item, Iterable) and not isinstance(item, str | bytes)


def rows_of(columns: Iterable[Any]) -> list[list[Any]] | None:
    """The rows of a mapping's values, or None unless each of those is a column."""
    columns = list(map(builtin, columns))
    if not (columns and all(map(_is_row, columns))):
        return None
    for column in columns:
        if isinstance(column, Mapping | set | frozenset):
            raise ValueError(f"x must be values in order, got a {type(column).__name__}")
    columns = list(map(list, columns))
    if len(lengths := set(map(len, columns))) > 1:
        raise ValueError(f"the columns of x must be of one length, got {sorted(lengths)}")
    return list(map(list, zip(*columns, strict=True)))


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

    def cells(self, x: Any, nested: bool = False) -> list[tuple[list[Any], bool]]:
        """Rows that may hold strings, each with whether it was matched by name."""
        if isinstance(x, Mapping):
            given = _by_name(x, self._names)
            many = None if nested else rows_of(given)
            return [(row, True) for row in ([given] if many is None else many)]
        if isinstance(x, set | frozenset):
            raise ValueError("x must be values in order, got a set")
        labels, items = _labels(x), builtin(x)
        items = list(items) if _is_row(items) else [items]
        is_table = not nested and (not items or any(_is_row(builtin(item)) for item in items))
        if labels is not None:
            order, rows = self._order(labels), items if is_table else [items]
            return [([row[i] for i in order] if order else list(row), bool(order)) for row in rows]
        if is_table or (len(self._names) == 1 and not nested):
            return [row for item in items for row in self.cells(item, nested=True)]
        return [(items, False)]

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
            all_text = all(isinstance(label, str) for label in labels)
            if all_text and len(places) == len(given) and places.keys() == set(wanted):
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
