"""Looks at the simulator of `run` on disk, so that an edit is told before a result shows it."""

import time

from asktell import Optimizer
from asktell.display import edited_text
from bridge.cli.text import complain
from bridge.core.fingerprints import Parts, differences

LOOK_SECONDS = 1.0


class EditMonitor:
    """Compares the files with those that the study's latest results came from."""

    def __init__(self, optimizer: Optimizer, parts: Parts) -> None:
        self._optimizer, self._parts = optimizer, parts
        self._next_look = 0.0
        self._suspects: list[str] | None = None

    def edited(self) -> list[str]:
        """The parts that differ. Call it often: a file that is being saved counts once it rests."""
        edits, now = self._optimizer.observations.edits, time.monotonic()
        if edits is None:
            self._suspects = []
        if edits is None or now < self._next_look:
            return []
        self._next_look = now + LOOK_SECONDS
        before = self._suspects
        self._suspects = differences(edits.fingerprint, self._parts.on_disk())
        return [name for name in self._suspects if before is None or name in before]

    def warning(self, names: list[str]) -> str:
        text = edited_text(names, self._optimizer.result_count)
        if self._parts.outdated().intersection(names):
            return f"{text} A worker reads a template only when it starts."
        return text

    def warn_now(self) -> None:
        if names := self.edited():
            complain("warning", self.warning(names))
