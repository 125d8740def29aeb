"""The driver's side of failures that were not their points' fault: refunds and repeats."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from asktell.core.costs import FAILED
from asktell.stopping import Stopping
from asktell.study import inputs, replay, rewinding
from asktell.study.ledger import point_keys
from asktell.study.saved import Call, Checkpoint, Tables

MISLEADING = 10
"""So many failures in a row, if it is too late to unlearn them, are worth a warm start."""
GOOD_POINTS = 16
"""A probe is one of this many newest successes."""
DISK_TROUBLE = re.compile(
    "no space left on device|not enough space on the disk|disk quota exceeded"
    "|stale (nfs )?file handle|read-only file system",
    re.IGNORECASE,
)
"""The operating systems' words for a disk that is full or gone."""


class Retrying(Stopping):
    """A study that can take failures back. Only `retry` is public: the rest serves a `Watchdog`."""

    def retry(self, ids: ArrayLike | None = None, *, new_points: bool = False) -> int:
        """Have `ask` hand out the points of failed evaluations again, and give their budget back.

        The points get new ids. History keeps the failures, marked as `refunded`, and the search
        forgets them. With None, every failure is retried. Returns how many were.

        With `new_points` the search spends that budget as it likes, and only the user's own designs
        are repeated. Without `ids`, that also goes for points that wait from an earlier call.
        """
        self._reopen()
        failures, dropped = self._failures_among(ids), set[int]()
        if new_points:
            waiting = self._refunds.waiting if ids is None else ()
            dropped = {*failures, *waiting} - self._ledger.enqueued
        self._refund([id_ for id_ in failures if id_ not in dropped], sorted(dropped))
        return len(dropped.union(failures))

    def refund_all(self) -> None:
        """Retry a study in which nothing has worked.

        If it has been here before, the simulator may only work elsewhere, so new points are tried.
        """
        self.retry(new_points=bool(self._refunds.ids))

    @property
    def refunded(self) -> int:
        """How many failures have had their budget back. They are not among the `evaluations`."""
        return self._ledger.refunds

    @property
    def doubted(self) -> dict[int, str | None]:
        """The failures that a watchdog has yet to judge, each with its worker."""
        notes = self._ledger.notes
        return {id_: notes[id_].worker if id_ in notes else None for id_ in self._refunds.doubted}

    def record_doubted(self, ids: Iterable[int]) -> None:
        self._reopen()
        self._refunds.doubted = tuple(sorted(ids))
        self._commit()

    def good_ids(self) -> list[int]:
        """The newest evaluations that succeeded, quickest first."""
        ledger = self._ledger
        ids = ledger.order[: ledger.results][::-1]
        ids = ids[(ledger.costs[ids] != FAILED) & ~ledger.added[ids]][:GOOD_POINTS]
        return sorted(ids.tolist(), key=self.seconds_of)

    def disk_failures(self, ids: Iterable[int]) -> set[int]:
        """Those that blame the disk, unless the point's last try did too: it may fill the disk."""
        notes, repeats = self._ledger.notes, self._ledger.repeats

        def blames_disk(id_: int) -> bool:
            return id_ in notes and bool(DISK_TROUBLE.search(notes[id_].error or ""))

        return {id_ for id_ in ids if blames_disk(id_) and not blames_disk(repeats.get(id_, -1))}

    def seconds_of(self, id_: int) -> float:
        """How long a result took, or else how long it was out."""
        ledger = self._ledger
        if (note := ledger.notes.get(id_)) and note.seconds is not None:
            return note.seconds
        return float(ledger.told_at[id_] - ledger.asked_at[id_])

    @property
    def between_generations(self) -> bool:
        return self.generational and not self._scheduler.schedule.blocks

    def _failures_among(self, ids: ArrayLike | None) -> list[int]:
        """Less those that are refunded already, or whose point has been given a result since."""
        ledger = self._ledger
        chosen = np.arange(ledger.size) if ids is None else np.unique(inputs.known_ids(ledger, ids))
        failed = (ledger.costs[chosen] == FAILED) & ~ledger.added[chosen]
        if ids is not None and not failed.all():
            id_ = chosen[~failed][0]
            state = "is pending" if np.isnan(ledger.costs[id_]) else "did not fail"
            state = "was added, not evaluated" if ledger.added[id_] else state
            raise ValueError(f"only a failed evaluation can be retried, and id {id_} {state}")
        chosen = chosen[failed & ~ledger.refunded[chosen]]
        keyed = zip(chosen.tolist(), point_keys(ledger.x[chosen]), strict=True)
        return [id_ for id_, key in keyed if self.noisy or ledger.known.get(key, id_) == id_]

    def _refund(self, repeated: list[int], dropped: list[int]) -> None:
        if not (repeated or dropped):
            return
        ledger, refunds, checkpoint = self._ledger, self._refunds, self._checkpoint
        tables, budget = ledger.tables(ledger.size), self._budget
        self._is_sound = False
        try:
            after = refunds.including(repeated, dropped)
            if dropped or not self._unlearn(repeated, tables):
                self._budget, self._refunds = budget, after
                self._start_warm(tables)
            self._refunds = after
            self._ledger.annotate(tables)
            self._ledger.repeats = after.repeats
            self._scheduler.schedule.exhausted = False
            self._try_snapshot()
            self._is_sound = True
        except BaseException:
            self._is_sound, self._refunds, self._checkpoint = False, refunds, checkpoint
            self._use(ledger)
            raise
        finally:
            self._budget = budget
            self._repair_state()
        self._commit()

    def _unlearn(self, failures: list[int], tables: Tables) -> bool:
        """Refund `failures`, keeping the searches in progress. False if they are past saving."""
        ledger = self._ledger
        chosen = np.isin(ledger.order[: ledger.results], failures)
        recent = rewinding.recent_failures(self._checkpoint, ledger)
        recent = recent[chosen[recent]]
        chosen[recent] = False
        if any(old and len(list(run)) >= MISLEADING for old, run in groupby(chosen.tolist())):
            return False
        if not len(recent):
            ledger.refund(failures)
            return True
        start, calls = rewinding.split_at(self._checkpoint, int(recent[0]))
        with suppress(Exception):  # state from another release can fail in any way
            while (agreed := self._replay_without(failures, tables, start, calls)) < len(calls):
                calls = calls[:agreed]
            replay.hand_over(self._scheduler, self._ledger, tables)
            return True
        return False

    def _replay_without(
        self, failures: list[int], tables: Tables, start: Checkpoint, calls: list[Call]
    ) -> int:
        """Make `calls` as if the failures were still out. Returns how many of them came true."""
        self._replay_journal(tables, start, start.counts)
        self._ledger.refund(failures)
        for agreed, call in enumerate(calls):
            try:
                self._replay_call(call, tables)
            except replay.Diverged:
                return agreed
        return len(calls)

    def _start_warm(self, tables: Tables) -> None:
        self._start_from_seed([self.seed, *tables.counts], tables)
        if self.generational and self._ledger.best is not None:
            self._scheduler.schedule.shortlist += replay.optima_from(self._ledger, 0)
