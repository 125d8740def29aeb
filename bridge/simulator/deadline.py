"""A simulator's time-out, which does not run while it or its worker is suspended."""

from pathlib import Path

from bridge.core.stopwatch import Stopwatch
from bridge.simulator.sweeper import members

LOOKS = 20  # for stopped processes in one time-out; each searches every process of the machine
MOST_STOPPED = 10  # time-outs' worth, so that a program that stops itself still ends


class Deadline:
    """`seconds` of running for the session of `leader`."""

    def __init__(self, leader: int, seconds: float) -> None:
        self._leader = leader
        self._seconds = seconds
        self._stopwatch = Stopwatch()
        self._looked_at = self._stopped = 0.0

    def passed(self) -> bool:
        """Call it several times a second."""
        now = self._stopwatch.read()
        if now - self._looked_at >= self._seconds / LOOKS:
            if any(map(_is_stopped, members(self._leader))):
                self._stopped += now - self._looked_at
            self._looked_at = now
        return now - min(self._stopped, MOST_STOPPED * self._seconds) >= self._seconds


def _is_stopped(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b") ")[2].startswith(b"T")
    except OSError:
        return False
