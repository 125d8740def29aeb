"""A dispatcher's side of the watchdog: whose probe a result is, when to give up, what to say."""

from collections import deque
from collections.abc import Collection

from asktell import Optimizer
from asktell.study import DOWN, Watchdog
from bridge.protocol.operations import Result

DESERTED = 5.0  # seconds with no worker, after which a study at its budget ends without a probe


class Outages:
    """Has no I/O and no clock. `wait` is as for `Server`, and `news` is for the user."""

    def __init__(self, optimizer: Optimizer, wait: bool | None, now: float) -> None:
        self._optimizer, self._wait = optimizer, wait
        self._watchdog = Watchdog(optimizer, waits=bool(wait))
        self._attended = now
        self._is_down = False
        self._aside: set[str | None] = set()
        self.news: deque[str] = deque()
        self.aborted: str | None = None

    @property
    def is_calm(self) -> bool:
        return self._watchdog.is_calm and not self._is_down and not self._aside

    @property
    def is_undecided(self) -> bool:
        return self._watchdog.is_undecided

    def instead_of_work(self, worker: str, now: float) -> list[int] | None:
        """A probe or nothing, or None if `worker` may have candidates."""
        if self._watchdog.trusts(worker):
            return None
        id_ = self._watchdog.probe(worker, now)
        return [] if id_ is None else [id_]

    def started(self, ids: list[int]) -> None:
        for id_ in ids:
            self._watchdog.started(id_)

    def take_results(self, results: list[Result], worker: str | None) -> None:
        for result in results:
            self._watchdog.finished(result.id, worker, result.error)
            self._watchdog.waits |= self._wait is None and result.error is None

    def take_probes(self, results: list[Result], worker: str | None, now: float) -> None:
        """Of results that are known already. One with no name may be any worker's."""
        for result in results if self._watchdog.probes_out else ():
            for prober, id_ in self._watchdog.probes_out:
                if id_ == result.id and worker in (None, prober):
                    self._watchdog.probed(id_, prober, result.error, now)
                    break

    def probes_of(self, worker: str | None) -> list[int]:
        return [id_ for prober, id_ in self._watchdog.probes_out if worker in (None, prober)]

    def probers(self, now: float) -> set[str]:
        """The workers with a probe that is not overdue."""
        out = self._watchdog.probes_out.items()
        return {worker for (worker, _), overdue in out if worker and now < overdue}

    def abandon(self, worker: str, ids: Collection[int] | None = None) -> None:
        for id_ in self.probes_of(worker):
            if ids is None or id_ in ids:
                del self._watchdog.probes_out[worker, id_]

    def review(self, present: set[str], busy: bool, now: float) -> None:
        """Draw conclusions. `busy` says that candidates are being evaluated."""
        watchdog, optimizer = self._watchdog, self._optimizer
        if self.aborted is not None:
            return
        watchdog.review(present)
        self._attended = now if present else self._attended
        if optimizer.done and (not watchdog.is_undecided or now - self._attended > DESERTED):
            self._is_down, self._aside = False, set()
            watchdog.close()
        elif busy:  # crashes are often quicker than good runs, so those still running get their say
            self._report(present)
        elif watchdog.is_hopeless:
            self.aborted = watchdog.verdict
            optimizer.refund_all()
        elif watchdog.is_down and (optimizer.stopping or not watchdog.waits):
            self.aborted = watchdog.verdict
        else:
            self._report(present)

    def _report(self, present: set[str]) -> None:
        watchdog = self._watchdog
        if watchdog.is_down != self._is_down:
            self._is_down, self._aside = watchdog.is_down, set()
            if not watchdog.is_down:
                self.news.append("the simulator works again, and the study goes on")
            elif watchdog.waits:
                self.news.append(
                    f"{DOWN}: designs that worked before now fail too. Waiting for it, at no cost "
                    f"in budget. The last error: {watchdog.error}"
                )
        if not watchdog.is_down:
            aside = watchdog.set_aside
            for worker in (self._aside - aside) & present:
                self.news.append(f"worker {worker} works again")
            for worker in aside - self._aside:
                self.news.append(
                    f"worker {worker} fails on designs that worked before, so it is set aside, "
                    f"and its failures are retried. The last error: {watchdog.error}"
                )
            self._aside = aside
