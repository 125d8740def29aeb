"""The driver's side of ending a study: its budget and limits, and whether to go on."""

from abc import abstractmethod

import numpy as np

from asktell.core.costs import feasible
from asktell.core.results import Optimum
from asktell.observed import Observed
from asktell.study import inputs
from asktell.study.limits import Limits, checked_limits

RECOUNT_SHARE = 0.02
"""Listing optima is slow, so a target has them listed again when history has grown this much."""


class Stopping(Observed):
    """A study that knows when it is done.

    A time limit or a target only keeps `ask` from making new candidates. The algorithm sees
    neither, so they change where its path ends, and never the path.
    """

    _counted: tuple[Limits, int, bool] | None = None
    """The last count of optima: its limits, the number of results, and whether it sufficed."""
    _halted: str | None = None

    @abstractmethod
    def optima(self, within: float | None = None) -> list[Optimum]: ...

    @property
    def stop_reason(self) -> str | None:
        """Why the study is done or `optimize` has left it unfinished, and otherwise None."""
        return self._why_done() or self._halted

    def halt(self, reason: str) -> None:
        """Make `reason` the `stop_reason` until the next `ask`. It is for `optimize`."""
        self._halted = reason

    def _why_done(self) -> str | None:
        ledger, reason = self._ledger, None
        if ledger.results < ledger.size:
            return None
        if self._budget is not None and ledger.issued >= self._budget:
            reason = "the budget is spent"
        elif self._scheduler.exhausted:
            reason = "every point of the space has been evaluated"
        if self._meets_target(at_end=reason is not None or self._is_late()):
            reason = "the target is reached"
        elif reason is None and self._is_late():
            reason = "the time limit is reached"
        if reason:
            self._clock.stop()
        return reason

    @property
    def done(self) -> bool:
        return self._why_done() is not None

    @property
    def stopping(self) -> bool:
        """Whether the time limit or the target is reached, so that no new candidate is made."""
        return self._is_late() or self._meets_target()

    @property
    def chance_of_more(self) -> float | None:
        """The estimated probability that as many evaluations again would find another optimum
        of interest; None where the algorithm cannot say."""
        if self._scheduler.exhausted and self._ledger.results == self._ledger.size:
            return 0.0
        return self._guarded(self._chance_of_more)

    @property
    def elapsed(self) -> float:
        """The seconds of running, summed over resumes."""
        return self._clock.seconds

    @property
    def budget(self) -> int | None:
        """The most evaluations to hand out. Raise it to go on with a finished study."""
        return self._budget

    @budget.setter
    def budget(self, budget: int | None) -> None:
        self._reopen()
        self._budget = inputs.budget(budget, self._ledger.issued)
        self._commit()

    @property
    def time_limit(self) -> float | None:
        """The `elapsed` seconds after which no new candidate is handed out."""
        return self._limits.time_limit

    @time_limit.setter
    def time_limit(self, seconds: float | None) -> None:
        self._change_limits(time_limit=seconds)

    @property
    def target(self) -> float | None:
        """The study ends once `target_count` of its optima are at least this good."""
        return self._limits.target

    @target.setter
    def target(self, value: float | None) -> None:
        self._change_limits(target=value)

    @property
    def target_count(self) -> int:
        return self._limits.target_count

    @target_count.setter
    def target_count(self, count: int) -> None:
        self._change_limits(target_count=count)

    def _change_limits(self, **changes: object) -> None:
        self._reopen()
        self._limits = checked_limits(**self._limits._asdict() | changes)
        self._commit()

    def _is_late(self) -> bool:
        limit = self._limits.time_limit
        return limit is not None and self._clock.seconds >= limit

    def _meets_target(self, at_end: bool = False) -> bool:
        """A no may be a few results old, unless this is `at_end` of the study. A yes never is."""
        ledger, limits = self._ledger, self._limits
        if limits.target is None or ledger.best is None:
            return False
        sign = -1 if self.maximize else 1
        bound, count = sign * limits.target, limits.target_count
        if sign * ledger.values[ledger.best] > bound:
            return False
        if count == 1 and not self.noisy:
            return True
        if self._counted and self._counted[0] == limits:
            _, results, met = self._counted
            if ledger.results - results <= (0 if met or at_end else RECOUNT_SHARE * results):
                return met
        values = ledger.values[: ledger.size][feasible(ledger.costs[: ledger.size])]
        optima = self.optima() if np.count_nonzero(sign * values <= bound) >= count else []
        # An estimate must pass by its standard error, or luck would end most noisy studies.
        met = sum(sign * o.value + (o.uncertainty or 0.0) <= bound for o in optima) >= count
        self._counted = limits, ledger.results, met
        return met
