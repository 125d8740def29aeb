"""Elapsed time, less any for which this process was suspended."""

import time

LONGEST_STEP = 0.5  # seconds


class Stopwatch:
    """For a loop that reads it several times a second.

    A process cannot catch SIGSTOP, so a long gap between two readings is its only sign.
    """

    def __init__(self) -> None:
        self._last = time.monotonic()
        self._elapsed = 0.0

    def read(self, longest_step: float = LONGEST_STEP) -> float:
        """The seconds so far, counting at most `longest_step` since the last reading."""
        now = time.monotonic()
        self._elapsed += min(now - self._last, longest_step)
        self._last = now
        return self._elapsed
