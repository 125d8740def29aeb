"""Checks on what users pass to an optimiser. Each runs before anything is changed."""

import json
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from asktell.core.arrays import Floats, Indices
from asktell.core.results import Note
from asktell.study.ledger import Ledger, point_keys
from asktell.study.saved import Results

LARGEST_CONSTRAINT = 1e300
"""Infinite constraint values are kept as this, since JSON has no infinity."""
LARGEST_BUDGET = 2**53
"""Ids stay below this, so that a language with only floats can hold them."""
_BOOLEANS = frozenset({bool, np.bool_})


def whole_number(name: str, value: object, least: int) -> int:
    """`value` as an int. A float such as 1e4 will do."""
    if type(value) is int and value >= least:
        return value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value!r}")
    return int(value)


def budget(value: object, issued: int = 0) -> int | None:
    if value is None:
        return None
    number = whole_number("budget", value, 0)
    if number < issued:
        raise ValueError(f"budget cannot be {number}: {issued} candidates are already handed out")
    if number > LARGEST_BUDGET:
        raise ValueError(f"budget can be at most 2**53, got {value!r}; None means no limit")
    return number


def distance(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) >= 0:
        raise ValueError(f"{name} must be a number of at least 0, got {value!r}")
    return float(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def known_ids(ledger: Ledger, ids: Any) -> Indices:
    """One id or many, as a flat array of ids that were handed out."""
    ids = _listed(ids)
    if isinstance(ids, list) and not _BOOLEANS.isdisjoint(map(type, ids)):
        raise ValueError("ids must be the integers that ask() gave, got a boolean")
    array = np.asarray(ids).ravel()
    if not len(array):
        return np.zeros(0, np.intp)
    if array.dtype.kind not in "iu":
        raise ValueError(f"ids must be the integers that ask() gave, got {array.tolist()[0]!r:.80}")
    if array[array.argmin()] < 0 or array[array.argmax()] >= ledger.size:
        unknown = array[(array < 0) | (array >= ledger.size)][0]
        raise ValueError(f"unknown id {unknown}: this study never handed it out")
    return array.astype(np.intp, copy=False)


def new_results(
    ledger: Ledger, ids: Any, values: Any, constraints: Any, notes: Sequence[Note | None] | None
) -> Results:
    """The results of a tell that are news. Repeats are dropped, and conflicts refused."""
    ids = known_ids(ledger, ids)
    values, constraints = _outcomes(ledger, values, constraints, len(ids), "ids")
    noted = _notes(notes, ids)
    listed = ids.tolist()
    pending = np.isnan(ledger.costs[ids])
    if np.count_nonzero(pending) == len(set(listed)) == len(listed):
        return Results(ids, values, constraints, noted)
    first: dict[int, int] = {}
    for row, id_ in enumerate(listed):
        if pending[row]:
            earlier = first.setdefault(id_, row)
            before = values[earlier], constraints[earlier]
        else:
            before = ledger.values[id_], ledger.constraints[id_]
        if _as_text(*before) != (now := _as_text(values[row], constraints[row])):
            raise ValueError(f"id {id_} already has the result {_as_text(*before)}, not {now}")
    rows = list(first.values())
    noted = {id_: note for id_, note in noted.items() if id_ in first}
    return Results(ids[rows], values[rows], constraints[rows], noted)


def new_additions(
    ledger: Ledger, x: Any, values: Any, constraints: Any
) -> tuple[Floats, Floats, Floats]:
    """The points, values and constraints of an add, less those that history already holds."""
    x = _rows(ledger, x)
    values, constraints = _outcomes(ledger, values, constraints, len(x), "points")
    keys = point_keys(x)
    held = set()
    if not ledger.known.keys().isdisjoint(keys):
        ids = ledger.settled()
        ids = ids[np.isin(ledger.x[ids, 0], x[:, 0])]
        held = set(zip(point_keys(ledger.x[ids]), map(repr, ledger.values[ids]), strict=True))
    rows = [row for row, key in enumerate(keys) if (key, repr(values[row])) not in held]
    return x[rows], values[rows], constraints[rows]


def _as_text(value: float, constraints: Floats) -> str:
    if math.isnan(value):
        return '"failed"'
    given = constraints[~np.isnan(constraints)].tolist()
    return f"{float(value)!r} with constraints {given}" if given else repr(float(value))


def _listed(items: Any) -> Any:
    """Sets, generators and dict views as lists, which NumPy would take for one object."""
    if isinstance(items, (np.ndarray, list, int, float, str, bytes)) or not isinstance(
        items, Iterable
    ):
        return items
    return items if hasattr(items, "__array__") else list(items)


def _floats(name: str, items: Any) -> Floats:
    """A new float array, with NaN for None. Text, booleans and complex numbers are refused."""
    if type(items) not in (list, np.ndarray, float):
        if isinstance(items, Mapping | set | frozenset):
            raise ValueError(f"{name} must be numbers in order, got a {type(items).__name__}")
        if isinstance(items, np.ma.MaskedArray):
            items = items.tolist()  # with None where it is masked
        items = _listed(items)
    if isinstance(items, list) and not _BOOLEANS.isdisjoint(map(type, items)):
        raise ValueError(f"{name} must be numbers, got a boolean")
    try:
        array = np.asarray(items)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "fiu":
        for item in np.asarray(items, dtype=object).ravel():
            number = hasattr(item, "__float__") and not isinstance(item, bool | complex | str)
            if item is not None and not number:
                raise ValueError(f"{name} must be numbers, got {item!r:.80}")
    try:
        # The sum turns -0.0, which does not survive SQLite, into 0.0.
        floats: Floats = np.add(array.astype(float, copy=False), 0.0)
    except OverflowError:
        raise ValueError(f"{name} holds a number too large for a float") from None
    return floats


def _outcomes(
    ledger: Ledger, values: Any, constraints: Any, count: int, of: str
) -> tuple[Floats, Floats]:
    values = _floats("values", values).ravel()
    if len(values) != count:
        raise ValueError(f"got {len(values)} values for {count} {of}; give one number for each")
    if np.count_nonzero(infinite := np.isinf(values)):
        values[infinite] = np.nan
    expected = ledger.constraints.shape[1]
    if constraints is None and not expected:
        return values, np.empty((count, 0))
    table = _constraint_table(constraints, values)
    if table.shape[1] != expected and expected and not np.isnan(values).all():
        raise ValueError(
            f"each result of this study has {expected} constraints, got {table.shape[1]}"
        )
    values[np.isnan(table).any(axis=1)] = np.nan
    if np.isnan(values).all():
        return values, np.empty((count, 0))
    table[np.isnan(values)] = np.nan
    return values, np.clip(table, -LARGEST_CONSTRAINT, LARGEST_CONSTRAINT)


def _constraint_table(constraints: Any, values: Floats) -> Floats:
    """(k, m), from a table, one row for one result, or one number for each result."""
    count = len(values)
    rows = constraints if isinstance(constraints, Mapping | set) else _listed(constraints)
    if isinstance(rows, list | tuple) and len(rows) == count:
        given = [row for row in rows if row is not None]
        if any(row is None and not math.isnan(v) for row, v in zip(rows, values, strict=True)):
            if given:
                raise ValueError("constraints are missing for a result that did not fail")
            rows = None
        elif len(given) < count:
            blank = np.full(np.shape(given[0]) if given else 0, np.nan)
            rows = [blank if row is None else row for row in rows]
    if rows is None or not count:
        return np.empty((count, 0))
    table = np.asarray(_floats("constraints", rows))
    if table.ndim < 2 and count in (1, table.size):
        table = table.reshape(count, -1)
    if table.ndim != 2 or len(table) != count:
        raise ValueError(f"constraints must have {count} rows, got shape {table.shape}")
    return table


def _notes(notes: Sequence[Note | None] | None, ids: Indices) -> dict[int, Note]:
    if notes is None:
        return {}
    notes = [notes] if isinstance(notes, Note) else notes
    if len(notes) != len(ids):
        raise ValueError(f"got {len(notes)} notes for {len(ids)} ids")
    checked: dict[int, Note] = {}
    for id_, note in zip(ids.tolist(), notes, strict=True):
        if note is None:
            continue
        try:  # as the study file will give it back
            info = None if note.info is None else json.loads(json.dumps(note.info))
            if not isinstance(info, dict | None):
                raise TypeError(f"info must be a dict, got {type(note.info).__name__}")
            fields = _storable(note.error), info, _storable(note.worker), _finite(note.seconds)
        except (TypeError, ValueError, AttributeError, RecursionError, OverflowError) as error:
            raise ValueError(f"the note for id {id_} cannot be stored: {error}") from None
        if fields != (None, None, None, None):
            checked.setdefault(id_, Note(*fields))
    return checked


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def _storable(text: str | None) -> str | None:
    return None if text is None else text.encode(errors="replace").decode()


def _rows(ledger: Ledger, x: Any) -> Floats:
    """Points (k, D) inside the space, from a table, one row, or dicts by name."""
    space = ledger.space
    x = [x] if isinstance(x, dict) else _listed(x)
    if isinstance(x, list) and x and all(isinstance(row, dict) for row in x):
        for row in x:
            if set(row) != set(space.names):
                raise ValueError(f"a point needs the names {list(space.names)}, got {list(row)}")
        x = [[row[name] for name in space.names] for row in x]
    table = np.asarray(_floats("x", x))
    if table.ndim < 2 and (table.size in (0, len(space)) or len(space) == 1):
        table = table.reshape(-1, len(space))
    if table.ndim != 2 or table.shape[1] != len(space):
        raise ValueError(f"x must have {len(space)} columns, got shape {table.shape}")
    for row, column in np.argwhere(~space.holds(table))[:1]:
        name = space.names[column]
        raise ValueError(
            f'row {row}: parameter "{name}" is {table[row, column]}, '
            f"which is outside {space.parameters[name]}"
        )
    return np.ascontiguousarray(table)
