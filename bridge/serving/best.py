"""The best value for a server's status, which is wanted several times a second."""

import math

from asktell import Optimizer

STALE_SHARE = 0.01
STALE_SECONDS = 10.0


class BestValue:
    """A noisy study's best is as slow to find as its optima, so a large one's may lag.

    It lags by at most `STALE_SHARE` of the results and `STALE_SECONDS`, and not once done.
    """

    def __init__(self, optimizer: Optimizer) -> None:
        self._optimizer = optimizer
        self._value: float | None = None
        self._results, self._at = 0, -math.inf

    def read(self, now: float) -> float | None:
        optimizer = self._optimizer
        results = optimizer.result_count
        recent = results < (1 + STALE_SHARE) * self._results and now < self._at + STALE_SECONDS
        if not (optimizer.noisy and recent) or self._value is None or optimizer.done:
            best = optimizer.best
            self._value = None if best is None else float(best.value)
            self._results, self._at = results, now
        return self._value
