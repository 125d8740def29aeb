"""The evaluations of `optimize`: which comes next, what each gave, and when to give up."""

import time
import warnings
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError
from typing import Any, NamedTuple

from asktell.core.arrays import Floats
from asktell.core.info import as_text
from asktell.core.outcome import Outcome, outcome_of, why_failed
from asktell.core.results import Note
from asktell.optimizer import Optimizer
from asktell.study.watchdog import DOWN, NEVER_WORKED, Watchdog

MOST_ERRORS = 20
"""So many errors with no success mean a mistake, not a hard region."""


class Task(NamedTuple):
    id: int
    x: Floats
    is_probe: bool = False


class Tasks:
    """Chooses what `f` evaluates next, records what it gives, and stops if it does not work.

    To the watchdog, which tells workers apart by name, all evaluations are of the worker None.
    """

    def __init__(self, optimizer: Optimizer) -> None:
        self._optimizer = optimizer
        self._watchdog = Watchdog(optimizer)
        self._watchdog.review([None])
        self._most_nones = max(self._watchdog.first_limit, MOST_ERRORS)
        """The limit in place of `MOST_ERRORS`, for failures that come with no error."""
        self._watchdog.first_limit = MOST_ERRORS
        self._asked: deque[Task] = deque()
        self._raised: Exception | None = None

    @property
    def are_over(self) -> bool:
        """Whether none is left to start."""
        watchdog = self._watchdog
        if watchdog.is_down or watchdog.is_hopeless:
            return True
        return self._optimizer.done and not watchdog.is_undecided

    def start(self, room: int, size: int | None) -> list[Task]:
        """Up to `room` to start now. If none is at hand, the optimiser is asked for `size`."""
        watchdog = self._watchdog
        if not watchdog.trusts(None):
            id_ = watchdog.probe(None, time.monotonic()) if room else None
            return [] if id_ is None else [Task(id_, self._optimizer.candidates(id_).x[0], True)]
        if not self._asked:
            batch = self._optimizer.ask(size)
            self._asked.extend(map(Task, batch.ids.tolist(), batch.x))
        tasks = [self._asked.popleft() for _ in range(min(room, len(self._asked)))]
        for task in tasks:
            watchdog.started(task.id)
        return tasks

    def finish(self, task: Task, call: Callable[..., Any], *arguments: Any) -> None:
        """Record what `call` returns or raises."""
        try:
            returned = call(*arguments)
        except (BrokenExecutor, CancelledError) as error:  # no fault of the point: it stays pending
            error.add_note("asktell stopped. With store=, the same call resumes from here.")
            raise
        except Exception as error:
            self.record(task, Outcome(error=as_text(error)), error)
        else:
            self.record(task, returned)

    def record(self, task: Task, returned: Any, raised: Exception | None = None) -> None:
        outcome, watchdog = outcome_of(returned), self._watchdog
        error = outcome.error or why_failed(outcome.value, outcome.constraints, outcome.residuals)
        if error is None and watchdog.is_calm and not task.is_probe:
            self._tell(task.id, outcome)
            watchdog.finished(task.id, None, None)
            return
        with self._optimizer.transaction():
            if not task.is_probe:
                self._tell(task.id, outcome)
                watchdog.finished(task.id, None, error)
            elif (None, task.id) in watchdog.probes_out:
                watchdog.probed(task.id, None, error, time.monotonic())
        watchdog.review([None])
        if watchdog.has_worked:
            self._raised = None
        elif outcome.error is not None:
            self._raised = raised or RuntimeError(outcome.error)
        else:  # a bare None or NaN is how a working function marks a bad region
            self._raised, watchdog.first_limit = None, self._most_nones

    def conclude(self) -> None:
        """Say why the study is unfinished, if it is."""
        optimizer, watchdog = self._optimizer, self._watchdog
        if self._asked:
            optimizer.reissue(optimizer.pending)
        if self._raised or (watchdog.is_hopeless and not optimizer.done):
            optimizer.refund_all()
            if self._raised:
                self._raised.add_note(f"asktell stopped: {watchdog.verdict}")
                raise self._raised
            optimizer.halt(NEVER_WORKED)
        elif watchdog.is_down:
            optimizer.halt(DOWN)
        else:
            watchdog.close()
            return
        warnings.warn(f"optimize stopped early: {watchdog.verdict}", stacklevel=3)

    def _tell(self, id_: int, outcome: Outcome) -> None:
        value, error, info = outcome.value, outcome.error, outcome.info
        constraints = None if outcome.constraints is None else [list(outcome.constraints)]
        notes = None if error is None and info is None else [Note(error, info)]
        # Only if there are any: a subclass's own `tell` need not take them.
        residuals = {} if outcome.residuals is None else {"residuals": [list(outcome.residuals)]}
        self._optimizer.tell(id_, [value], constraints, notes=notes, **residuals)
