"""Who is evaluating which candidate, and until when. The caller supplies the time."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from asktell.store import Running

# Losing this many workers in a row to one point is no accident, even on an unsteady cluster.
MAX_TRIES = 4


@dataclass(slots=True)
class Lease:
    worker: str | None  # None: handed out before a restart, and not claimed since
    renewed: float
    deadline: float
    began: float


class Leases:
    """Every pending id, in one of three places: leased, queued for a worker, or given up."""

    def __init__(self, duration: float) -> None:
        self.duration = duration
        self._leased: dict[int, Lease] = {}
        self._queued: dict[int, None] = {}  # an ordered set
        self._given_up: set[int] = set()
        self._tries: Counter[int] = Counter()
        self._silent: dict[int, set[str]] = {}  # whose leases ran out, and who may yet return
        self._lapsed: dict[int, Lease] = {}  # the first lease on each id to run out
        self._longest_silence = 0.0  # of a worker that was taken for dead and then told a result
        self._first_deadline = math.inf  # never later than the true one; saves a scan

    def __contains__(self, id_: int) -> bool:
        return id_ in self._leased or id_ in self._queued or id_ in self._given_up

    def __len__(self) -> int:
        return len(self._leased) + len(self._queued) + len(self._given_up)

    def holder(self, id_: int) -> str | None:
        lease = self._leased.get(id_)
        return lease.worker if lease else None

    def holders(self) -> set[str]:
        return {lease.worker for lease in self._leased.values() if lease.worker is not None}

    def held_by(self, worker: str | None) -> list[int]:
        return [id_ for id_, lease in self._leased.items() if lease.worker == worker]

    def running(self, now: float) -> list[Running]:
        """What workers hold, oldest first."""
        held = sorted((each.began, id_, each.worker) for id_, each in self._leased.items())
        return [Running(id_, now - began, worker) for began, id_, worker in held if worker]

    def queued(self, n: int) -> list[int]:
        return list(islice(self._queued, n))

    def given_up(self) -> list[int]:
        return sorted(self._given_up)

    def grant(self, ids: Iterable[int], worker: str | None, now: float) -> None:
        self._first_deadline = min(self._first_deadline, now + self.duration)
        for id_ in ids:
            self._queued.pop(id_, None)
            self._given_up.discard(id_)
            if worker is not None and id_ in self._silent:
                self._silent[id_].discard(worker)  # it starts afresh, so its last try did end
            # Workers that are only slow, and never renew, must not get a good point failed.
            patience = 2 * self._longest_silence if self._tries[id_] >= MAX_TRIES - 1 else 0.0
            former = self._leased.get(id_)
            began = former.began if former and former.worker == worker else now
            self._leased[id_] = Lease(worker, now, now + max(self.duration, patience), began)

    def revoke(self, ids: Iterable[int], *, lost: bool) -> None:
        """Queue leased ids again. `lost` says that their worker vanished, which costs a try."""
        for id_ in ids:
            lease = self._leased.pop(id_, None)
            if lease is None:
                continue
            if lost and lease.worker is not None:
                self._tries[id_] += 1
            if self._tries[id_] >= MAX_TRIES:
                self._given_up.add(id_)
            else:
                self._queued[id_] = None

    def heard(self, id_: int, worker: str, now: float) -> None:
        """Learn from a result that comes after its lease how slow a living worker can be."""
        if (lease := self._lapsed.get(id_)) and lease.worker == worker:
            self._longest_silence = max(self._longest_silence, now - lease.renewed)

    def revive(self, id_: int, worker: str) -> None:
        """Give back the try of a worker that is still evaluating, as after a suspension."""
        if worker in self._silent.get(id_, ()):
            self._silent[id_].remove(worker)
            self._tries[id_] -= 1

    def settle(self, id_: int) -> None:
        """Forget an id that has its result."""
        self._leased.pop(id_, None)
        self._queued.pop(id_, None)
        self._given_up.discard(id_)
        self._tries.pop(id_, None)
        self._silent.pop(id_, None)
        self._lapsed.pop(id_, None)

    def expire(self, now: float) -> None:
        if now < self._first_deadline:
            return
        overdue = [id_ for id_, lease in self._leased.items() if lease.deadline <= now]
        for id_ in overdue:
            lease = self._leased[id_]
            self._lapsed.setdefault(id_, lease)
            if lease.worker is not None:
                self._silent.setdefault(id_, set()).add(lease.worker)
        self.revoke(overdue, lost=True)
        deadlines = (lease.deadline for lease in self._leased.values())
        self._first_deadline = min(deadlines, default=math.inf)

    def postpone(self, seconds: float) -> None:
        for lease in self._leased.values():
            lease.deadline += seconds
