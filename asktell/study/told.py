"""The check of told results that needs no study, so that a remote client makes the same one."""

import json
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from asktell.core.arrays import Floats, Indices
from asktell.core.info import as_text, plain_info
from asktell.core.numbers import builtin, floats
from asktell.core.outcome import succeeded
from asktell.core.results import Note

_FLOATS = frozenset({float, np.float64})


def listed(items: Any) -> Any:
    """Sets, generators and dict views as lists, which NumPy would take for one object."""
    whole = isinstance(items, (np.ndarray, list, int, float, str, bytes))
    if whole or not isinstance(items, Iterable) or hasattr(items, "__array__"):
        return items
    return list(items)


def float_array(name: str, items: Any, dimensions: int = 2) -> Floats:
    """A new array of what `floats` makes of `items`."""
    numbers = items if _is_plain(items) else floats(name, items, dimensions)
    try:
        array = np.array(numbers, dtype=float)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    array += 0.0  # turns -0.0, which does not survive SQLite, into 0.0
    return array


def told_ids(ids: Any, *, whole_floats: bool = False) -> Indices:
    """One id or many, as a flat array of integers. With `whole_floats`, 3.0 is the id 3."""
    kinds = set(map(type, ids)) if type(ids) is list else {type(ids)}
    if kinds != {int} and type(ids) is not np.ndarray:
        ids = builtin(listed(ids))
        if isinstance(ids, list):
            ids = [each if type(each) is int else _alone(builtin(each)) for each in ids]
            if bool in map(type, ids):
                raise ValueError("ids must be the integers that ask() gave, got a boolean")
    array = np.asarray(ids).ravel()
    is_float = whole_floats and array.dtype.kind == "f"
    if is_float and (abs(array) < 2**53).all() and (array == array.round()).all():
        array = array.astype(np.int64)
    if not len(array):
        return np.zeros(0, np.intp)
    if array.dtype.kind not in "iu":
        items = array.tolist()
        wrong = next((each for each in items if type(each) is not int), items[0])
        raise ValueError(f"ids must be the integers that ask() gave, got {wrong!r:.80}")
    return array


def told_numbers(values: Any, constraints: Any, count: int, of: str) -> tuple[Floats, Floats]:
    """Values (k,) and constraints (k, m) as they were told, for `count` ids or points."""
    values = float_array("values", values, 1).ravel()
    if len(values) != count:
        raise ValueError(f"got {len(values)} values for {count} {of}; give one number for each")
    if constraints is None or not count:
        return values, np.empty((count, 0))
    return values, _constraint_table(constraints, values)


def told_notes(notes: Any, count: int) -> list[Note | None]:
    """One note for each result, converted to what a study file can hold."""
    if notes is None:
        return [None] * count
    notes = [notes] if isinstance(notes, Note) else notes
    if type(notes) is not list and (isinstance(notes, Mapping | str) or not np.iterable(notes)):
        raise ValueError(f"notes must be a list with a Note or None for each id, got {notes!r:.80}")
    converted = [None if note is None else _plain_note(note) for note in notes]
    if len(converted) != count:
        raise ValueError(f"got {len(converted)} notes for {count} ids")
    return converted


def as_stored(note: Note) -> Note:
    """A converted note as the study file will give it back, with text for the keys of `info`."""
    if not note.info:
        return note
    return Note(note.error, json.loads(json.dumps(note.info)), note.worker, note.seconds)


def _is_plain(items: Any) -> bool:
    """Whether this is an array or a list of floats, as most are, and so needs no second look."""
    if type(items) is list:
        return _FLOATS.issuperset(map(type, items))
    return type(items) is np.ndarray and items.dtype.kind in "fiu"


def _alone(item: Any) -> Any:
    return item[0] if isinstance(item, list) and len(item) == 1 else item


def _constraint_table(constraints: Any, values: Floats) -> Floats:
    """(k, m), from a table, one row for one result, or one number for each result."""
    count = len(values)
    rows = constraints if isinstance(constraints, Mapping | set) else listed(constraints)
    if isinstance(rows, list) and len(rows) == count:
        missing = [row is None for row in rows]
        if all(missing):
            return np.empty((count, 0))
        if any(missing) and succeeded(values[missing]).any():
            raise ValueError("constraints are missing for a result that did not fail")
        if count > 1:
            rows = _with_blank_rows(floats("constraints", rows, 2))
    table = float_array("constraints", rows)
    if table.ndim < 2 and count in (1, table.size):
        table = table.reshape(count, -1)
    if table.ndim != 2 or len(table) != count:
        raise ValueError(f"constraints must have {count} rows, got shape {table.shape}")
    return table


def _with_blank_rows(rows: list[Any]) -> list[Any]:
    """None, or one masked number, stands for a whole row."""
    given = next((row for row in rows if isinstance(row, list)), None)
    if given is None:
        return rows
    blank = [math.nan] * len(given)
    return [blank if isinstance(row, float) and math.isnan(row) else row for row in rows]


def _plain_note(note: object) -> Note:
    if not isinstance(note, Note):
        return Note(info=plain_info(note))
    return Note(_text(note.error), plain_info(note.info), _text(note.worker), _finite(note.seconds))


def _text(text: object) -> str | None:
    return None if text is None else as_text(text).encode(errors="replace").decode()


def _finite(seconds: Any) -> float | None:
    if type(seconds) is float and math.isfinite(seconds):
        return seconds
    if seconds is not None:
        with suppress(TypeError, ValueError, OverflowError):
            seconds = builtin(seconds)
            number = float(getattr(seconds, "total_seconds", lambda: seconds)())
            return number if math.isfinite(number) else None
    return None
