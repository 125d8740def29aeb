"""Checks on what users pass to an optimiser. Each runs before anything is changed."""

import math
import numbers
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from asktell.core.arrays import Floats, Indices
from asktell.core.losses import Loss
from asktell.core.numbers import number_or_nan, whole
from asktell.core.outcome import succeeded
from asktell.core.results import Note
from asktell.study.ledger import Ledger, point_keys
from asktell.study.points import given_points
from asktell.study.residuals import NOT_MAXIMISED, told_values
from asktell.study.saved import Results
from asktell.study.told import as_stored, told_ids, told_notes, told_numbers

LARGEST_CONSTRAINT = 1e300
"""Infinite constraint values are kept as this, since JSON has no infinity."""
LARGEST_BUDGET = 2**53
"""Ids stay below this, so that a language with only floats can hold them."""
_BLANK = Note()


def whole_number(name: str, value: object, least: int) -> int:
    """`value` as an int. A float such as 1e4 will do."""
    if type(value) is int and value >= least:
        return value
    value = whole(value)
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
    if not (number := number_or_nan(value)) >= 0:
        raise ValueError(f"{name} must be a number of at least 0, got {value!r:.80}")
    return number


def known_ids(ledger: Ledger, ids: Any) -> Indices:
    """One id or many, as a flat array of ids that were handed out."""
    array = told_ids(ids)
    if not len(array):
        return array
    if array[array.argmin()] < 0 or array[array.argmax()] >= ledger.size:
        unknown = array[(array < 0) | (array >= ledger.size)][0]
        raise ValueError(f"unknown id {unknown}: this study never handed it out")
    return array.astype(np.intp, copy=False)


class Given(NamedTuple):
    """The outcomes of a tell or an add as the user gave them, and the study's loss."""

    values: Any
    constraints: Any
    residuals: Any
    loss: Loss


def new_results(
    ledger: Ledger, ids: Any, given: Given, notes: Sequence[Note | None] | None
) -> Results:
    """The results of a tell that are news. Repeats are dropped, and conflicts refused."""
    ids = known_ids(ledger, ids)
    values, constraints, residuals = _outcomes(ledger, given, len(ids), "ids")
    noted = _notes(notes, ids)
    listed = ids.tolist()
    pending = np.isnan(ledger.costs[ids])
    if np.count_nonzero(pending) == len(set(listed)) == len(listed):
        return Results(ids, values, constraints, noted, _by_id(residuals, listed, range(len(ids))))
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
    return Results(
        ids[rows], values[rows], constraints[rows], noted, _by_id(residuals, list(first), rows)
    )


def new_additions(ledger: Ledger, x: Any, given: Given) -> tuple[Floats, Results]:
    """The points and results of an add, less those that history already holds."""
    x = given_points(ledger.space, x)
    values, constraints, residuals = _outcomes(ledger, given, len(x), "points")
    keys = point_keys(x)
    held = set()
    if not ledger.known.keys().isdisjoint(keys):
        ids = ledger.settled()
        ids = ids[np.isin(ledger.x[ids, 0], x[:, 0])]
        held = set(zip(point_keys(ledger.x[ids]), map(repr, ledger.values[ids]), strict=True))
    rows = [row for row, key in enumerate(keys) if (key, repr(values[row])) not in held]
    ids = ledger.size + np.arange(len(rows))
    kept = _by_id(residuals, ids.tolist(), rows)
    return x[rows], Results(ids, values[rows], constraints[rows], {}, kept)


def _by_id(residuals: dict[int, Floats], ids: list[int], rows: Sequence[int]) -> dict[int, Floats]:
    if not residuals:
        return {}
    return {id_: residuals[row] for id_, row in zip(ids, rows, strict=True) if row in residuals}


def _as_text(value: float, constraints: Floats) -> str:
    if math.isnan(value):
        return '"failed"'
    given = constraints[~np.isnan(constraints)].tolist()
    return f"{float(value)!r} with constraints {given}" if given else repr(float(value))


def _outcomes(
    ledger: Ledger, given: Given, count: int, of: str
) -> tuple[Floats, Floats, dict[int, Floats]]:
    """Values, constraints, and residuals by row. A failed result has NaN, and no residuals."""
    values, residuals = told_values(given.values, given.residuals, count, of, given.loss)
    values, table = told_numbers(values, given.constraints, count, of)
    expected = ledger.constraints.shape[1]
    good = succeeded(values, table.T if table.size else ())
    successes = np.count_nonzero(good)
    if successes and expected and table.shape[1] != expected:
        raise ValueError(
            f"each result of this study has {expected} constraints, got {table.shape[1]}"
        )
    if residuals:
        residuals = {row: numbers for row, numbers in residuals.items() if good[row]}
        _check_residuals(ledger, residuals)
    if successes < count:
        values[~good] = table[~good] = np.nan
    if not successes:
        return values, np.empty((count, 0)), {}
    table = table.clip(-LARGEST_CONSTRAINT, LARGEST_CONSTRAINT) if table.size else table
    return values, table, residuals


def _check_residuals(ledger: Ledger, residuals: dict[int, Floats]) -> None:
    if ledger.maximize:
        raise ValueError(NOT_MAXIMISED)
    expected = ledger.residual_count
    for row in residuals.values():
        if len(row) != (expected := expected or len(row)):
            raise ValueError(f"each result of this study has {expected} residuals, got {len(row)}")


def _notes(notes: Sequence[Note | None] | None, ids: Indices) -> dict[int, Note]:
    noted: dict[int, Note] = {}
    if notes is not None:
        for id_, note in zip(ids.tolist(), told_notes(notes, len(ids)), strict=True):
            if note is not None and note != _BLANK:
                noted.setdefault(id_, as_stored(note))
    return noted
