"""Notices a simulator that never works, before it has burnt the budget."""

# Failures in a row that it takes: a fifth of the budget, within these bounds. With the upper
# one, a simulator that works in a fifth of the space is stopped less than once in 1,000 runs.
FEWEST_FAILURES = 10
MOST_FAILURES = 32


class Watchdog:
    """Counts failures from a server's start until the first success, which ends its watch."""

    def __init__(self, budget: int | None) -> None:
        share = MOST_FAILURES if budget is None else budget // 5
        self._limit = min(max(share, FEWEST_FAILURES), MOST_FAILURES)
        self._failures = 0
        self._error = ""
        self._succeeded = False

    def record(self, error: str | None) -> None:
        if error is None:
            self._succeeded = True
        else:
            self._failures += 1
            self._error = error

    @property
    def alarmed(self) -> bool:
        return not self._succeeded and self._failures >= self._limit

    @property
    def verdict(self) -> str:
        return (
            f"the first {self._failures} evaluations all failed, so the study was stopped; "
            f"it goes on when started again. The last error:\n{self._error}"
        )
