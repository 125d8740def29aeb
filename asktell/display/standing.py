"""Where a study stands by the clock, worked out from its file while it runs or afterwards."""

import time
from dataclasses import dataclass, replace

import numpy as np

from asktell.core.results import History
from asktell.display.concerns import doubts, overdue_text, running_text
from asktell.display.failures import last_error
from asktell.display.readable import Readable
from asktell.display.timing import Usual, usual_time
from asktell.store.observations import Run, Running
from asktell.store.steering import HEARTBEAT

LONGEST_SILENCE = 12 * HEARTBEAT
"""Of a living run, with room for a file system's cache and for clocks that differ."""


@dataclass(frozen=True)
class Standing:
    """`state` is "done", "running", "interrupted" or "not finished".

    If it was interrupted, as by a kill, times are as of its last sign of life, which is `as_of`.
    """

    state: str
    as_of: float
    elapsed: float
    running: list[Running]
    """Oldest first."""
    usual: Usual
    last_error: str | None
    warnings: list[str]

    @property
    def overdue(self) -> list[Running]:
        return [each for each in self.running if each.seconds > self.usual.limit]

    def state_text(self) -> str:
        if self.state != "interrupted":
            return self.state
        when = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(self.as_of))
        return f"interrupted: last seen running at {when}"

    def oldest_text(self) -> str | None:
        if not self.running:
            return None
        then = " by then" * (self.state == "interrupted")
        return running_text(self.running[0]) + then + " (overdue)" * bool(self.overdue)


def standing_of(study: Readable, history: History, now: float, has_writer: bool | None) -> Standing:
    """`has_writer` says whether a process is writing the study's file, if that is known."""
    observed, usual = study.observations, usual_time(history, study.observations.runs)
    state, as_of, elapsed, running = "not finished", now, study.elapsed, []
    if study.stop_reason:
        state = "done"
    elif run := observed.open_run:
        pending = study.pending_since()
        last_sign = max(run.seen, float(history.told_at.max(initial=0.0)), *pending.values())
        if has_writer is None:  # a serial run is silent for as long as an evaluation takes
            has_writer = run.serial or now - last_sign < LONGEST_SILENCE
        state = "running" if has_writer else "interrupted"
        as_of = max(now, last_sign) if has_writer else last_sign
        elapsed += as_of - last_sign
        running = _running(run, pending, history, as_of)
    found = Standing(state, as_of, elapsed, running, usual, last_error(history), [])
    warnings = doubts(history, observed)
    if state == "running" and found.overdue:
        warnings.append(overdue_text(found.overdue, usual))
    return replace(found, warnings=warnings)


def _running(run: Run, pending: dict[int, float], history: History, now: float) -> list[Running]:
    """Not every pending candidate is running: some wait for a worker, or for their turn."""
    if run.serial and pending:
        first = min(pending)
        began = float(np.max(history.told_at, initial=max(run.began, pending[first])))
        return [Running(first, now - began)]
    noted = [
        replace(each, seconds=each.seconds + now - run.seen)
        for each in run.running
        if each.id in pending
    ]
    return noted + [Running(id_, now - asked) for id_, asked in pending.items() if asked > run.seen]
