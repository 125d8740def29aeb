"""Tells a bad region from a simulator that is down, or a worker that is broken.

It has no I/O and no clock. docs/troubles.md gives the rules.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from asktell.study.odds import MOST_FAILURES, Odds

DOWN = "the simulator is down"
NEVER_WORKED = "the first evaluations all failed"

FEWEST_FIRST = 10
"""With no success yet, a fifth of the budget may fail, but this many at least."""
FIRST_PAUSE, LONGEST_PAUSE = 1.0, 300.0
"""Seconds between the probes of a worker that is known to fail. Each is twice the last."""
OVERDUE, LEAST_OVERDUE = 3.0, 10.0
"""A probe may have hung after so many times what its point took before, and so many seconds."""

Worker = str | None
"""A name, or None where workers cannot be told apart."""


class Watched(Protocol):
    """What a watchdog needs of an optimiser."""

    @property
    def evaluations(self) -> int: ...
    @property
    def failures(self) -> int: ...
    @property
    def budget(self) -> int | None: ...
    @property
    def done(self) -> bool: ...
    @property
    def stopping(self) -> bool: ...
    @property
    def between_generations(self) -> bool: ...
    @property
    def doubted(self) -> dict[int, Worker]: ...
    def record_doubted(self, ids: Iterable[int]) -> None: ...
    def good_ids(self) -> list[int]: ...
    def disk_failures(self, ids: Iterable[int]) -> set[int]: ...
    def seconds_of(self, id_: int) -> float: ...
    def retry(self, ids: list[int]) -> int: ...


class Failure(NamedTuple):
    """Its times are turns: counts of the evaluations that had been started."""

    worker: Worker
    started: int
    ended: int


@dataclass
class Streak:
    """What a worker has failed since its last success."""

    since: int = 0
    """The turn in which the first of them ended."""
    ids: list[int] = field(default_factory=list)
    probes: int = 0
    is_own: bool = False
    """Whether another worker has succeeded meanwhile, so that its probes speak for it alone."""
    is_aside: bool = False
    pause: float = FIRST_PAUSE
    next_probe: float = 0.0


class Watchdog:
    """Follows a study's evaluations, calls for probes, and has an outage's failures retried.

    A probe is the id of an evaluation that succeeded, handed out again. Its result is told to the
    watchdog alone, so it uses no budget and leaves the search as it was.

    Attributes:
        first_limit: How many evaluations may fail before any has succeeded.
        waits: Whether to go on probing a simulator that is down, or else to give up on it.
        error: The newest failure's.
        failed: How many evaluations have failed under this watch, and `probes` how many were made.
        probes_out: When each probe that is running is overdue. Delete one that will have no result.
    """

    def __init__(self, study: Watched, *, waits: bool = False) -> None:
        self._study, self.waits = study, waits
        share = MOST_FAILURES if study.budget is None else study.budget // 5
        self.first_limit = min(max(share, FEWEST_FIRST), MOST_FAILURES)
        self.error, self.failed, self.probes = "", 0, 0
        self.is_down = False
        self._doubted = {id_: Failure(name, id_, id_) for id_, name in study.doubted.items()}
        """The failures that no evaluation has both followed and succeeded."""
        self._streaks: dict[Worker, Streak] = {}
        for id_, failure in self._doubted.items():
            self._streaks.setdefault(failure.worker, Streak()).ids.append(id_)
        self._open = set(self._doubted)
        """The ids in `_doubted` or in a streak."""
        self._turn = max(self._doubted, default=0)
        self._started: dict[int, int] = {}
        self._newest_success = -1
        self.probes_out: dict[tuple[Worker, int], float] = {}
        self._failed_probes: list[Failure] = []
        self._excused: set[Worker] = set()
        """The workers whose failures those probes have had retried."""
        self._is_confirmed = False
        """Whether enough probes have failed since anything last worked."""
        self._present: Collection[Worker] = ()

    @property
    def has_worked(self) -> bool:
        return self._study.evaluations > self._study.failures

    @property
    def is_calm(self) -> bool:
        return not (self._doubted or self._streaks or self._failed_probes)

    @property
    def is_hopeless(self) -> bool:
        """Whether the first evaluations all failed, some on every worker that is present."""
        return not self.has_worked and all(map(self._is_spent, self._present or [None]))

    @property
    def is_undecided(self) -> bool:
        """Whether failures await a probe, so that a study at its budget may yet get some back."""
        if self.is_calm or not self.has_worked or self._study.stopping:
            return False
        suspects = (w for w, streak in self._streaks.items() if streak.ids and self._is_suspect(w))
        return self._is_alarmed() or any(worker in self._present for worker in suspects)

    @property
    def verdict(self) -> str:
        """For the user of a study that is stopped, as `is_down` or `is_hopeless`."""
        what = f"the first {self.failed} evaluations all failed"
        if self.has_worked:
            what = f"{DOWN}: designs that worked before now fail too"
        return (
            f"{what}. Those failures have cost no budget, and the study goes on when it is "
            f"started again. The last error:\n{self.error}"
        )

    @property
    def set_aside(self) -> set[Worker]:
        return {worker for worker, streak in self._streaks.items() if streak.is_aside}

    def trusts(self, worker: Worker) -> bool:
        """Whether `worker` may have candidates. If not, it may have a `probe`."""
        if self.is_calm:
            return True
        if not self.has_worked:
            return not self._is_spent(worker)
        if self._is_suspect(worker) or (self._study.between_generations and self.is_undecided):
            return False
        return not (self._is_alarmed() and (self._is_general() or worker in self._failing()))

    def probe(self, worker: Worker, now: float) -> int | None:
        """The id that a worker which is not trusted should evaluate again, or None to wait."""
        if not self.has_worked or not self._is_due(worker, now):
            return None
        ids = self._study.good_ids()
        id_ = ids[self.probes % len(ids)]  # in turn, since one may have succeeded by luck
        self.probes += 1
        self.probes_out[worker, id_] = now + max(
            OVERDUE * self._study.seconds_of(id_), LEAST_OVERDUE
        )
        return id_

    def started(self, id_: int) -> None:
        self._started[id_] = self._turn = self._turn + 1

    def finished(self, id_: int, worker: Worker, error: str | None) -> None:
        """Follow the study's `tell` of a failure with its reason, or with None of a success."""
        started = self._started.pop(id_, 0)
        if error is None:
            self._newest_success = max(self._newest_success, started)
            if self.is_calm:
                return
            self._succeeded(worker, started)
        else:
            self.error, self.failed = error, self.failed + 1
            self._doubted[id_] = Failure(worker, started, self._turn)
            self._streaks.setdefault(worker, Streak(self._turn)).ids.append(id_)
        self._settle()

    def probed(self, id_: int, worker: Worker, error: str | None, now: float) -> None:
        """Take the result of a probe."""
        del self.probes_out[worker, id_]
        if error is None:
            if self._odds().are_too_many(len(self._failed_probes)):
                self._excuse(set(self._doubted))
            self._succeeded(worker, self._turn + 1)
        else:
            self.error, odds = error, self._odds()
            streak = self._streaks.setdefault(worker, Streak(self._turn))
            streak.next_probe = now + streak.pause
            if streak.is_aside or self.is_down:
                streak.pause = min(2 * streak.pause, LONGEST_PAUSE)
                streak.next_probe = now + streak.pause
            elif not streak.is_own:
                self._failed_probes.append(Failure(worker, self._turn, self._turn))
                self._is_confirmed |= len(self._failed_probes) >= self._probes_needed(odds)
            streak.probes += 1
            streak.is_aside |= streak.probes >= odds.probes + max(0, odds.run - len(streak.ids))
            self._is_confirmed |= streak.is_aside and len(self._present) <= 1
        self._settle()

    def review(self, present: Collection[Worker]) -> None:
        """Learn which workers there are, busy or idle."""
        self._present = present
        if self._is_confirmed and present and not self.is_down:
            least = self._odds().probes_each
            self.is_down = all(self._streak(worker).probes >= least for worker in present)

    def close(self) -> None:
        """Let the failures in doubt stand, at the end of a study."""
        self._doubted, self._streaks = {}, {}
        self._succeeded(None, self._turn + 1)
        self._settle()

    def _succeeded(self, worker: Worker, started: int) -> None:
        self._streaks.pop(worker, None)
        followed = {id_ for id_, failure in self._doubted.items() if failure.ended < started}
        self._doubted = {id_: f for id_, f in self._doubted.items() if id_ not in followed}
        self._excuse(self._study.disk_failures(followed))
        if self._failed_probes and started <= self._failed_probes[0].ended:
            return  # it may have begun before the outage
        if self.is_down:
            self._streaks.clear()
        self._failed_probes, self._excused = [], set()
        self._is_confirmed = self.is_down = False
        self._streaks = {w: each for w, each in self._streaks.items() if w in self._present}
        for name, streak in self._streaks.items():
            streak.is_own |= started > streak.since and self._is_suspect(name)

    def _settle(self) -> None:
        """Retry the failures that were not their points' fault, and record those still in doubt."""
        excused = {id_ for s in self._streaks.values() if s.is_aside for id_ in s.ids}
        if self._is_confirmed:
            excused.update(self._doubted)
            self._excused.update(failure.worker for failure in self._doubted.values())
        self._excuse(excused)
        self._open = set(self._doubted).union(*(each.ids for each in self._streaks.values()))
        self._study.record_doubted(self._open)

    def _excuse(self, ids: set[int]) -> None:
        if ids:
            self._study.retry(sorted(ids))
            self._doubted = {id_: f for id_, f in self._doubted.items() if id_ not in ids}
            for streak in self._streaks.values():
                streak.ids = [id_ for id_ in streak.ids if id_ not in ids]

    def _streak(self, worker: Worker) -> Streak:
        return self._streaks.get(worker) or Streak()

    def _odds(self) -> Odds:
        """By the record, less the failures that are being judged."""
        study, judged = self._study, len(self._open)
        return Odds.of(max(study.evaluations - judged, 1), max(study.failures - judged, 0))

    def _probes_needed(self, odds: Odds) -> int:
        """A run that was cut short by a pause needs more probes to make up for it."""
        return odds.probes + max(0, odds.run - len(self._doubted))

    def _is_spent(self, worker: Worker) -> bool:
        """With no success yet, a worker that has not had its say may still have one candidate."""
        has_failed = worker is None or worker in self._streaks
        return self.failed >= self.first_limit * (1 if has_failed else 2)

    def _is_suspect(self, worker: Worker) -> bool:
        streak = self._streak(worker)
        return streak.probes > 0 or len(streak.ids) >= self._odds().run

    def _is_alarmed(self) -> bool:
        if self._failed_probes or not self._doubted:
            return bool(self._failed_probes)
        if self._is_at_pause() and self._study.disk_failures(self._doubted):
            return True
        turns = sorted({failure.started for failure in self._doubted.values()})
        at_pause = turns[-1] > self._newest_success and self._is_at_pause()
        return self._odds().are_unlikely(turns, at_pause)

    def _is_at_pause(self) -> bool:
        return self._study.between_generations or self._study.done

    def _failing(self) -> set[Worker]:
        failures = *self._doubted.values(), *self._failed_probes
        return self._excused.union(failure.worker for failure in failures)

    def _is_general(self) -> bool:
        """Whether an alarm concerns every worker. While only one fails, the others go on."""
        return len(self._failing()) > 1 or self._is_at_pause()

    def _is_due(self, worker: Worker, now: float) -> bool:
        out = {name for (name, _), overdue in self.probes_out.items() if now < overdue}
        streak, odds, failed = self._streak(worker), self._odds(), len(self._failed_probes)
        if worker in out:
            return False
        if not streak.is_aside and not self.is_down:
            if streak.is_own or not (self._is_alarmed() and self._is_general()):
                return self._is_suspect(worker) or self._is_alarmed()
            # One probe is most often enough, so more go out together only as they fail.
            is_short = not self._is_confirmed and failed + len(out) < self._probes_needed(odds)
            if is_short or streak.probes < odds.probes_each:
                return len(out) <= failed or self._is_suspect(worker)
        if self._is_confirmed and (out or not self.waits):
            return False
        return now >= streak.next_probe
