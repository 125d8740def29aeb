"""Progress on standard error: a live panel on a terminal, and plain lines anywhere else."""

import time
from typing import TYPE_CHECKING, Self

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from bridge.cli.text import duration, number, say, share

if TYPE_CHECKING:
    from asktell import Optimizer
    from bridge.server import Progress

REDRAW_SECONDS = 0.2
# Plain lines come quickly at first and then more rarely, so that a week's log stays short.
FIRST_LINE_SECONDS, LAST_LINE_SECONDS, LINE_SLOWING = 1.0, 300.0, 1.5
COUNTING_SHARE = 0.02  # of the server's time, at most, goes to counting optima


class Display:
    """Shows the server's progress; call `update` as often as you like."""

    def __init__(self, optimizer: "Optimizer") -> None:
        self._optimizer = optimizer
        console = Console(stderr=True)
        self._live = (
            Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
            if console.is_terminal and not console.is_dumb_terminal
            else None
        )
        self._line_seconds = FIRST_LINE_SECONDS
        self._next_show = self._next_count = 0.0
        self._optima = self._counted_at = 0
        self._last_facts: dict[str, str] = {}
        self._start, self._evaluations_at_start = time.monotonic(), optimizer.evaluations

    def __enter__(self) -> Self:
        if self._live:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def update(self, progress: "Progress") -> None:
        now = time.monotonic()
        if not progress.pending and progress.evaluations == self._evaluations_at_start:
            self._start = now  # waiting for the first worker says nothing about the pace
        if now < self._next_show:
            return
        facts = {
            "evaluations": share(progress.evaluations, progress.budget),
            "best": number(progress.best),
            "optima": str(0 if progress.best is None else self._count_optima(progress.evaluations)),
            "failures": str(progress.failures),
            "workers": str(progress.workers),
        }
        left = {"time left": self._time_left(progress, now)}
        if self._live:
            self._live.update(_panel(progress, facts | left), refresh=True)
            self._next_show = now + REDRAW_SECONDS
        elif facts != self._last_facts:
            say(", ".join(f"{name} {fact}" for name, fact in (facts | left).items()))
            self._last_facts = facts
            self._next_show = now + self._line_seconds
            self._line_seconds = min(self._line_seconds * LINE_SLOWING, LAST_LINE_SECONDS)

    def _count_optima(self, evaluations: int) -> int:
        began = time.monotonic()
        if evaluations != self._counted_at and began >= self._next_count:
            self._optima, self._counted_at = len(self._optimizer.optima()), evaluations
            self._next_count = began + (time.monotonic() - began) / COUNTING_SHARE
        return self._optima

    def _time_left(self, progress: "Progress", now: float) -> str:
        made = progress.evaluations - self._evaluations_at_start
        if progress.budget is None or made <= 0:
            return "unknown"
        return duration((now - self._start) / made * max(0, progress.budget - progress.evaluations))


def _panel(progress: "Progress", facts: dict[str, str]) -> Group:
    grid = Table.grid(padding=(0, 3))
    grid.add_row(*(Text(name, style="dim") for name in facts))
    grid.add_row(*(Text(fact, style="bold") for fact in facts.values()))
    return Group(grid, ProgressBar(progress.budget, progress.evaluations, width=66))
