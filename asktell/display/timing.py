"""When evaluations began, how long they usually take, and which are taking far longer."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asktell.core.arrays import Floats
from asktell.core.results import History
from asktell.store.observations import Run

RECENT = 200
"""How many of the latest successes say what is usual."""
FEWEST = 3
"""With fewer, they may be only the quickest of many that began together."""
TIMES_MEDIAN, TIMES_SLOW, SLOW_QUANTILE = 10, 3, 0.95
"""An evaluation is overdue past both multiples, so a simulator's common slow runs are not."""
SHORTEST_OVERDUE = 5.0
"""Seconds. A busy machine can hold up any program for less."""
FIRST_OVERDUE = 600.0
"""Seconds, while there are too few successes to say what is usual."""


class Usual(NamedTuple):
    """The seconds that an evaluation takes, if that is known, and after which one is overdue."""

    seconds: float | None
    limit: float


def start_times(history: History, runs: Sequence[Run]) -> Floats:
    """(k,) when each evaluation began: by its worker's timing, or else as early as it can have."""
    starts, told = history.asked_at.copy(), history.told_at
    if runs:
        order = np.argsort(told, kind="stable")
        told_before = np.zeros(len(told))
        told_before[order[1:]] = told[order[:-1]]
        for run in runs:
            own = (told >= run.began) & (told <= (run.seen if run.ended else math.inf))
            earliest = np.maximum(told_before[own], run.began) if run.serial else run.began
            starts[own] = np.maximum(starts[own], earliest)
    noted = np.searchsorted(history.ids, list(history.notes))
    seconds = np.array([note.seconds for note in history.notes.values()], float)
    noted, seconds = noted[~np.isnan(seconds)], seconds[~np.isnan(seconds)]
    starts[noted] = np.maximum(history.asked_at[noted], told[noted] - seconds)
    return np.asarray(np.minimum(starts, told))  # a clock can be set back


def usual_time(history: History, runs: Sequence[Run]) -> Usual:
    """Failures are left out: a crash is quick, and a time-out says only what the limit is."""
    rows = np.flatnonzero(~np.isnan(history.values) & ~history.added)
    rows = rows[np.argsort(history.told_at[rows], kind="stable")[-RECENT:]]
    if not len(rows):
        return Usual(None, FIRST_OVERDUE)
    seconds = (history.told_at - start_times(history, runs))[rows]
    median, slow = np.quantile(seconds, [0.5, SLOW_QUANTILE]).tolist()
    shortest = SHORTEST_OVERDUE if len(rows) >= FEWEST else FIRST_OVERDUE
    return Usual(median, max(TIMES_MEDIAN * median, TIMES_SLOW * slow, shortest))


def clock_text(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
