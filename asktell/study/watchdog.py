"""Notices an objective that never works, before it has burnt the budget."""

MOST_ERRORS = 20
"""For a Python function: so many errors with no success mean a mistake, not a hard region."""

# For a simulator, a fifth of the budget within these bounds. With the upper one, a simulator that
# works in a fifth of the space is stopped less than once in 1,000 runs.
FEWEST_FAILURES = 10
MOST_FAILURES = 32


class Watchdog:
    """Counts failures up to `limit`, until the first success ends its watch."""

    def __init__(self, limit: int, *, succeeded: bool = False) -> None:
        self._limit = limit
        self._succeeded = succeeded
        self._failures = 0
        self._error = ""

    @classmethod
    def for_function(cls, evaluations: int, failures: int) -> "Watchdog":
        """For `optimize`, which trusts a function that has worked in an earlier run."""
        return cls(MOST_ERRORS, succeeded=evaluations > failures)

    @classmethod
    def for_simulator(cls, budget: int | None) -> "Watchdog":
        """For a server, which at each start may have other workers on other machines."""
        share = MOST_FAILURES if budget is None else budget // 5
        return cls(min(max(share, FEWEST_FAILURES), MOST_FAILURES))

    def record(self, error: str | None) -> None:
        """Count a failure with its reason, or with None a success."""
        if error is None:
            self._succeeded = True
        else:
            self._failures += 1
            self._error = error

    @property
    def only_failures(self) -> bool:
        return self._failures > 0 and not self._succeeded

    @property
    def alarmed(self) -> bool:
        return self.only_failures and self._failures >= self._limit

    @property
    def verdict(self) -> str:
        return (
            f"the first {self._failures} evaluations all failed, so the study was stopped; "
            f"it goes on when started again. The last error:\n{self._error}"
        )
