"""What ends a study before its budget does, and the clock that a time limit goes by."""

import math
import time
from typing import NamedTuple

from asktell.core.numbers import number_or_nan
from asktell.study.inputs import whole_number


class Limits(NamedTuple):
    time_limit: float | None = None
    target: float | None = None
    target_count: int = 1

    def over(self, stored: "Limits") -> "Limits":
        """These, with the `stored` ones for any that are None. A count goes with its target."""
        aim = stored if self.target is None else self
        seconds = stored.time_limit if self.time_limit is None else self.time_limit
        return Limits(seconds, aim.target, aim.target_count)


def checked_limits(time_limit: object, target: object, target_count: object) -> Limits:
    seconds = None if time_limit is None else number_or_nan(time_limit)
    if seconds is not None and not seconds >= 0:
        raise ValueError(
            f"time_limit must be a number of seconds, at least 0, got {time_limit!r:.80}"
        )
    value = None if target is None else number_or_nan(target)
    if value is not None and math.isnan(value):
        raise ValueError(f"target must be a number, got {target!r:.80}")
    return Limits(seconds, value, whole_number("target_count", target_count, 1))


def given_limits(time_limit: object, target: object, target_count: object) -> Limits:
    """As `checked_limits`, for three that are given together."""
    limits = checked_limits(time_limit, target, target_count)
    if limits.target is None and limits.target_count > 1:
        raise ValueError("target_count needs a target: the value that so many optima must reach")
    return limits


class Clock:
    """Sums the seconds between each `start` and `stop`. No algorithm reads it."""

    def __init__(self, seconds: float = 0.0) -> None:
        self._seconds = seconds
        self._since: float | None = None

    @property
    def seconds(self) -> float:
        return self._seconds + (0.0 if self._since is None else time.monotonic() - self._since)

    def start(self) -> None:
        if self._since is None:
            self._since = time.monotonic()

    def stop(self) -> None:
        self._seconds, self._since = self.seconds, None
