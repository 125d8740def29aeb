"""A study's best value and its optima, cached: they are wanted often, and can take a second."""

import math

from asktell import Optimizer
from bridge.core.optima import to_record
from bridge.protocol.wire import Message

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


class OptimaRecords:
    """The optima as the wire has them, listed anew after any result."""

    def __init__(self, optimizer: Optimizer) -> None:
        self._optimizer = optimizer
        self._key: tuple[int, float | None] | None = None
        self._records: list[Message] = []

    def read(self, within: float | None) -> list[Message]:
        key = self._optimizer.result_count, within  # `evaluations` would miss added results
        if key != self._key:
            self._records = [to_record(each) for each in self._optimizer.optima(within)]
            self._key = key
        return self._records
