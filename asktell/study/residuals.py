"""Told residuals, and the loss that makes one value of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from asktell.core.arrays import Floats
from asktell.core.losses import LOSSES, Loss
from asktell.core.numbers import builtin
from asktell.core.outcome import check_residual_count
from asktell.core.spelling import suggest
from asktell.study.told import float_array, listed, told_numbers

NOT_MAXIMISED = "the loss of residuals is minimised, so maximize must be false"


def loss_named(name: object, maximize: bool) -> Loss:
    for known in LOSSES:
        if isinstance(name, str) and name == known:
            if maximize and known != "squares":
                raise ValueError(NOT_MAXIMISED)
            return known
    raise ValueError(f"unknown loss {name!r:.80}; {suggest(str(name)[:80], LOSSES)}")


def told_values(
    values: Any, residuals: Any, count: int, of: str, loss: Loss
) -> tuple[Any, dict[int, Floats]]:
    """A call's values, with a loss for each result that has residuals; and those, by place.

    `values` is `...` if the call left it out.
    """
    if residuals is None:
        if values is ...:
            raise ValueError("give values or residuals; None is the value of a failed evaluation")
        return values, {}
    rows = _rows(residuals, count, of)
    if values is ... or values is None:
        values = np.full(count, np.nan)
    values, _ = told_numbers(values, None, count, of)
    if not np.isnan(values[list(rows)]).all():
        raise ValueError("give a result's value or its residuals, not both")
    with np.errstate(over="ignore"):  # an infinite loss is a failure
        for place, row in rows.items():
            values[place] = LOSSES[loss](row)
    return values, rows


def _rows(residuals: Any, count: int, of: str) -> dict[int, Floats]:
    """Each result's residuals by its place, for those that have any.

    They come as a table, as a list with None for a result that has none, or as one result's row.
    """
    rows = residuals if isinstance(residuals, Mapping | set) else listed(residuals)
    if not isinstance(rows, np.ndarray):
        rows = builtin(rows)
    if not _is_row(rows) or (count == 1 and len(rows) != 1):
        rows = [rows]
    if len(rows) != count:
        raise ValueError(f"got {len(rows)} rows of residuals for {count} {of}; give one for each")
    return {place: _row(row) for place, row in enumerate(rows) if row is not None}


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple) or getattr(item, "ndim", 0) > 0


def _row(row: Any) -> Floats:
    if _is_row(row):
        check_residual_count(len(row))
    numbers = np.atleast_1d(float_array("residuals", row, 1))
    if numbers.ndim > 1:
        raise ValueError(f"a result's residuals must be one row, got shape {numbers.shape}")
    check_residual_count(len(numbers))
    return numbers
