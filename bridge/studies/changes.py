"""Keeps results against one set of measured data apart from those against another."""

from pathlib import Path

import numpy as np

from asktell import Optimizer, StoreError
from asktell.store import FitData, refitted


def adopt_fit_data(optimizer: Optimizer, data: FitData | None, store: Path | None) -> None:
    """Record the `data` of a simulator's [fit], or refuse if the study's results are of others."""
    old = optimizer.fit_data
    if old is None and data is None:
        return
    history = optimizer.history
    if old is None:
        assert data is not None
        count = history.residual_count
        if count not in (0, data.count):
            change = f"its results have {count:,} residuals, and [fit] gives {data.count:,}"
            raise StoreError(_refusal(store, change, carries_over=False))
    else:
        difference = old.change_to(data) if data else "[fit] has been removed"
        if difference is None:
            return
        # A pending candidate may be running, or in a spool, with the old data.
        if optimizer.pending or not np.isnan(history.values).all():
            carries_over = bool(history.residual_count and data and _can_refit(old, data))
            raise StoreError(_refusal(store, difference, carries_over))
    optimizer.record_fit_data(data)


def _can_refit(old: FitData, new: FitData) -> bool:
    try:
        refitted(np.zeros((0, old.count)), old, new)
    except ValueError:
        return False
    return True


def _refusal(store: Path | None, change: str, carries_over: bool) -> str:
    onward = (
        " and start_from this one, which works out its residuals anew with no evaluation"
        if carries_over
        else "; the old results cannot be compared with the new data"
    )
    return (
        f'"{store}" is a fit to other data: {change}. Its results are kept. '
        f'Change it back, or name a new "store"{onward}.'
    )
