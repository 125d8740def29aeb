"""The live view of a study: its figures, and its warnings as they arise."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Self

from asktell.core.results import Optimum
from asktell.display.budgets import outlook
from asktell.display.concerns import running_text
from asktell.display.printing import design_text, shortened, value_text
from asktell.display.timing import clock_text
from asktell.optimizer import Optimizer
from asktell.running.notices import Notices
from asktell.running.screens import ELAPSED, REDRAW_SECONDS, TIME_LEFT, View, open_screen
from asktell.store.observations import Running

COUNTING_SHARE = 0.02  # of the time, at most, goes to counting optima
WORTH_SHOWING = 1.0  # seconds; a clock that has run for less is left out
LONGEST_DETAIL = 200


class Display:
    """Shows a study's progress; call `update` as often as you like."""

    def __init__(self, optimizer: Optimizer) -> None:
        self._optimizer = optimizer
        self._best: Optimum | None = None
        self._screen = open_screen()
        self._notices = Notices(optimizer, self._screen.warn)
        self._next_show = self._next_count = self._count_seconds = 0.0
        self._optima, self._counted_at = 0, -1  # added results can hold optima at 0 evaluations
        self._start, self._evaluations_at_start = time.monotonic(), optimizer.evaluations

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._screen.close()

    def update(self, workers: int | None = None, running: Sequence[Running] = ()) -> None:
        """`running` has the evaluations under way, oldest first."""
        now = time.monotonic()
        if not running and self._optimizer.evaluations == self._evaluations_at_start:
            self._start = now  # waiting for the first worker says nothing about the pace
        self._notices.look(running)
        if now >= self._next_show:
            self._next_show = now + self._screen.show(self._view(workers, running, now))

    def warn_of_edit(self, names: list[str], warning: Callable[[list[str]], str]) -> None:
        """Say that parts of the simulator have changed, though no result has shown it yet."""
        self._notices.announce_edit(names, warning)

    def finish(self, interrupted: bool = False) -> None:
        """Leave the final figures in view, and the optima if the caller will not get the study."""
        self._notices.look(())
        self._next_count = 0.0
        optimizer = self._optimizer
        view = View(self._counts(), {}, optimizer.evaluations, optimizer.budget)
        self._screen.leave(view, outlook(optimizer) if interrupted or optimizer.done else None)
        if interrupted and self._best:
            self._screen.say(str(optimizer).splitlines())

    @contextmanager
    def during_calls(self) -> Iterator[Callable[..., object]]:
        """For evaluations in this thread: gives `call(id, f, x)`, during which the view goes on.

        Another thread draws it, and may read the optimiser only while this one is inside `f`.
        """
        turn, over = threading.Lock(), threading.Event()
        current: tuple[int, float] | None = None

        def keep_updating() -> None:
            while not over.wait(REDRAW_SECONDS):
                with turn:
                    if current:
                        id_, began = current
                        self.update(None, [Running(id_, time.monotonic() - began)])

        def call(id_: int, f: Callable[[object], object], x: object) -> object:
            nonlocal current
            try:
                current = id_, time.monotonic()
                return f(x)
            finally:
                with turn:
                    current = None

        thread = threading.Thread(target=keep_updating, name="asktell progress", daemon=True)
        thread.start()
        try:
            yield call
        finally:
            over.set()
            thread.join()

    def _view(self, workers: int | None, running: Sequence[Running], now: float) -> View:
        optimizer, notices = self._optimizer, self._notices
        figures, details = self._counts(), {}
        if workers is not None:
            figures["workers"] = str(workers)
        if optimizer.elapsed >= WORTH_SHOWING:
            figures[ELAPSED] = clock_text(optimizer.elapsed)
        figures[TIME_LEFT] = self._time_left(now, stalled=0 < len(running) == len(notices.overdue))
        if running and running[0].seconds >= WORTH_SHOWING:
            overdue = f" ({len(notices.overdue)} overdue)" * bool(notices.overdue)
            details["oldest running"] = running_text(running[0]) + overdue
        if self._best:
            design = design_text(optimizer.space, self._best.x)
            details["best design"] = shortened(design, LONGEST_DETAIL)
        if notices.last_error:
            details["last error"] = shortened(notices.last_error, LONGEST_DETAIL)
        return View(figures, details, optimizer.evaluations, optimizer.budget)

    def _counts(self) -> dict[str, str]:
        optimizer = self._optimizer
        budget = "" if optimizer.budget is None else f"/{optimizer.budget}"
        if not (optimizer.noisy and self._best) or time.monotonic() >= self._next_count:
            self._look()
        return {
            "evaluations": f"{optimizer.evaluations}{budget}",
            "best": value_text(self._best) if self._best else "none",
            "optima": str(self._optima),
            "failures": str(optimizer.failures),
        }

    def _look(self) -> None:
        """Counting optima is slow, as is finding a noisy study's best, so both are rationed."""
        began, evaluations = time.monotonic(), self._optimizer.evaluations
        self._best = self._optimizer.best
        if self._best and evaluations != self._counted_at and began >= self._next_count:
            self._optima, self._counted_at = len(self._optimizer.optima()), evaluations
            # One slow count, such as the one that imports SciPy, says nothing about the next.
            before, self._count_seconds = self._count_seconds, time.monotonic() - began
            self._next_count = began + min(before, self._count_seconds) / COUNTING_SHARE

    def _time_left(self, now: float, stalled: bool) -> str:
        """The pace so far says nothing once all that is running is overdue."""
        evaluations, budget = self._optimizer.evaluations, self._optimizer.budget
        made = evaluations - self._evaluations_at_start
        left = math.inf
        if budget is not None and made > 0 and not stalled:
            left = (now - self._start) / made * max(0, budget - evaluations)
        if (limit := self._optimizer.time_limit) is not None:
            left = min(left, max(0.0, limit - self._optimizer.elapsed))
        return "unknown" if left == math.inf else clock_text(left)
