"""Tells a slow study, whose every commit is folded into its file, from a fast one."""

import math

RATE = 12.0
"""Commits a second that can all be folded. A result takes two at most, its ask and its tell."""
BURST = 150
"""How many more can come at once: a new study's first, or those of 64 workers ending together."""
QUIET = 0.2
"""Seconds without a result after which a study counts as slow."""
PAUSE = 2.0
"""The same for a fast study that has paused before, and then gone on as fast."""


class Pace:
    """A leaky bucket of commits. It leaks only between them, or a slow disk would never fill it."""

    def __init__(self) -> None:
        self.last_commit = self._last_result = -math.inf
        self._level = 0.0
        self._after_silence = False
        """Whether the last commit had the first result after a silence."""
        self._since_silence = 0
        """How many commits have come since the last silence."""
        self._paused = False
        """Whether that silence was shorter than `PAUSE`."""

    @property
    def patience(self) -> float:
        """The seconds of silence after which this study counts as slow."""
        spurts = self._paused and self._since_silence > RATE and self._level > BURST
        return PAUSE if spurts else QUIET

    @property
    def leisurely(self) -> bool:
        """Whether commits come a few at a time."""
        return self._level <= RATE

    def finished(self, now: float) -> None:
        """Leave the time that a commit took out of the reckoning."""
        self._last_result += now - self.last_commit
        self.last_commit = now

    def is_slow(self, now: float, has_results: bool) -> bool:
        """Count a commit. After a silence, the first result is slow, and so is the next ask."""
        patience = self.patience
        drained = max(0.0, self._level - (now - self.last_commit) * RATE)
        self._level, self.last_commit = min(drained + 1, 2 * BURST), now
        self._since_silence += 1
        if has_results:
            silence, self._last_result = now - self._last_result, now
            quiet = self._after_silence = silence >= patience
            if silence >= QUIET:
                self._paused, self._since_silence = silence < PAUSE, 0
        else:
            quiet, self._after_silence = self._after_silence, False
        return quiet or self._level <= BURST
