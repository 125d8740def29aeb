"""Decides what a running study must tell its user at once, and tells each thing once."""

from collections.abc import Callable, Sequence

import numpy as np

from asktell.core.results import History
from asktell.display.concerns import (
    FEWEST_EQUAL,
    change_text,
    constant_text,
    on_worker,
    overdue_text,
)
from asktell.display.failures import Kind, kind_of, message_of
from asktell.display.printing import design_text, shortened
from asktell.display.timing import SHORTEST_OVERDUE, Usual, usual_time
from asktell.optimizer import Optimizer
from asktell.store.observations import Change, Running

MOST_KINDS = MOST_HANGS = MOST_CHANGES = 10
"""Warnings of each sort in one run."""
MOST_LINES, LONGEST_LINE = 24, 400
"""Of a failure's message."""
SAMPLE = 2000
"""How many of the latest results are searched for the usual time, or for a second value."""


class Notices:
    """Gives `warn` a headline, and any lines of the simulator's own."""

    def __init__(self, optimizer: Optimizer, warn: Callable[[str, list[str]], None]) -> None:
        self._optimizer, self._warn = optimizer, warn
        self._results, self._failures = optimizer.result_count, _failures(optimizer)
        self._kinds: set[Kind] = set()
        self._may_be_constant = True
        self._edits = optimizer.observations.edits
        self._hangs: set[int] = set()
        self._hang_warnings = self._change_warnings = 0
        self._usual: tuple[int, Usual] | None = None
        self.last_error: str | None = None
        self.overdue: list[Running] = []
        self._announced: set[str] = set()
        """Parts of the simulator whose edit the user has heard of, before any result showed it."""

    def look(self, running: Sequence[Running]) -> None:
        optimizer = self._optimizer
        if new := optimizer.result_count - self._results:
            self._results += new
            if self._failures != (failures := _failures(optimizer)):
                self._failures = failures
                self._look_at_failures(optimizer.latest_results(new))
            if self._may_be_constant and self._results >= FEWEST_EQUAL:
                self._look_at_values(optimizer.latest_results(SAMPLE))
        if (edits := optimizer.observations.edits) and edits is not self._edits:
            known, self._edits = self._edits.changes if self._edits else (), edits
            for change in edits.changes:
                if change not in known:
                    self._tell_of(change)
        self._look_at_times(running)

    def announce_edit(self, names: list[str], warning: Callable[[list[str]], str]) -> None:
        if new := [name for name in names if name not in self._announced]:
            self._announced.update(new)
            self._warn_of_change(warning(new))

    def _look_at_failures(self, new: History) -> None:
        rows = np.flatnonzero(np.isnan(new.values) & ~new.added)
        for row in rows[np.argsort(new.told_at[rows], kind="stable")].tolist():
            note = new.notes.get(id_ := int(new.ids[row]))
            self.last_error = message = message_of(note)
            if len(self._kinds) > MOST_KINDS or (kind := kind_of(message)) in self._kinds:
                continue
            self._kinds.add(kind)
            if len(self._kinds) > MOST_KINDS:
                self._warn("further kinds of failure are not shown here; the report has them", [])
                continue
            design = shortened(design_text(self._optimizer.space, new.x[row]), LONGEST_LINE)
            where = on_worker(note.worker if note else None)
            self._warn(f"evaluation {id_} failed{where}, at {design}:", _lines(message))

    def _look_at_values(self, latest: History) -> None:
        if warning := constant_text(latest):
            self._warn(warning, [])
        successes = int(np.count_nonzero(~np.isnan(latest.values) & ~latest.added))
        self._may_be_constant = successes < FEWEST_EQUAL and len(latest) < SAMPLE

    def _tell_of(self, change: Change) -> None:
        if change.peers or not self._announced.issuperset(change.names):
            self._warn_of_change(change_text(change))
        if not change.peers:
            self._announced.difference_update(change.names)

    def _warn_of_change(self, warning: str) -> None:
        self._change_warnings += 1
        if self._change_warnings <= MOST_CHANGES:
            self._warn(warning, [])

    def _look_at_times(self, running: Sequence[Running]) -> None:
        self.overdue = []
        if not running or running[0].seconds <= SHORTEST_OVERDUE:
            return
        if not self._usual or self._usual[0] != self._results:
            latest, runs = self._optimizer.latest_results(SAMPLE), self._optimizer.observations.runs
            self._usual = self._results, usual_time(latest, runs)
        usual = self._usual[1]
        self.overdue = [each for each in running if each.seconds > usual.limit]
        new = [each for each in self.overdue if each.id not in self._hangs]
        if new and self._hang_warnings < MOST_HANGS:
            self._hang_warnings += 1
            self._hangs.update(each.id for each in new)
            self._warn(overdue_text(new, usual), [])


def _failures(optimizer: Optimizer) -> int:
    return optimizer.failures + optimizer.refunded


def _lines(message: str) -> list[str]:
    """Its start, which says what went wrong, and its end, which has the program's last words."""
    lines = [line for line in message.splitlines() if line.strip()]
    if len(lines) > MOST_LINES:
        lines[MOST_LINES // 4 : -3 * MOST_LINES // 4] = ["[…]"]
    return [shortened(line, LONGEST_LINE) for line in lines]
