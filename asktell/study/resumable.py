"""An algorithm's state is a cache of history. This keeps it, and gets it back when it is lost."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar

import numpy as np

from asktell.core.arrays import Floats
from asktell.core.losses import Loss
from asktell.core.space import Space
from asktell.study import replay, rewinding
from asktell.study.algorithm import Algorithm
from asktell.study.ledger import Ledger
from asktell.study.queue import Queue
from asktell.study.refunds import Refunds
from asktell.study.saved import Call, Checkpoint, Counts, Results, SetAside, Tables
from asktell.study.scheduler import Schedule, Scheduler
from asktell.study.view import StudyView

SNAPSHOT_SHARE = 0.02
"""The most of the elapsed time that encoding snapshots may take."""
SNAPSHOT_GAP = 1.0
"""Seconds between snapshots at least: a shorter journal is not worth the work."""
MOST_SET_ASIDE = 4
"""How many unusable snapshots are kept: the first, and the newest of the others."""


class Resumable(Algorithm):
    """An algorithm with its ledger and scheduler, and a checkpoint from which all three return.

    A change sets `_is_sound` false, and `_log_call` ends it. After one that was cut short,
    `_repair_state` completes or undoes it by replaying the checkpoint, as a file is resumed.
    """

    _encode: ClassVar[Callable[[Any], bytes]]
    _decode: ClassVar[Callable[[bytes], Any]]

    space: Space
    seed: int
    maximize: bool
    loss: Loss

    def _begin_study(self) -> None:
        self._set_aside: tuple[SetAside, ...] = ()
        self._queue, self._refunds = Queue(), Refunds()
        self._inherited: Checkpoint | None = None
        """The file's checkpoint that the state descends from, perhaps another release's."""
        self._start_from_seed(self.seed)
        self._checkpoint = Checkpoint(self.name, 0, 0, b"", [])  # no state: the seed's own start
        self._snapshot_due = time.monotonic() + SNAPSHOT_GAP
        self._is_sound = True

    def _issue(self, limit: int, one_block: bool) -> None:
        before = self._scheduler.position
        self._is_sound = False
        self._scheduler.issue(limit, one_block)
        if self._scheduler.position != before:
            self._log_call("ask block" if one_block else "ask", limit)
        self._is_sound = True

    def _issue_queued(self, limit: int) -> int:
        """Give ids to at most `limit` repeats and enqueued designs, and return how many."""
        queue, ledger, start = self._queue, self._ledger, self._ledger.size
        if len(queue.ids) == len(queue.designs) and not self._refunds.waiting:
            return 0
        self._is_sound = False
        try:
            if failures := self._refunds.hand_out(start, limit):
                queue.inherit(dict(enumerate(failures, start)))
                ledger.enter(self.space.rounded(ledger.x[failures]), ledger.points[failures])
            queue.hand_out(ledger, limit - len(failures), self.noisy)
            if ledger.size > start:
                self._scheduler.disown(np.arange(start, ledger.size))
                self._log_call("ask queued")
            self._is_sound = True
        finally:
            self._repair_state()
        return self._ledger.size - start

    def _enter_results(self, results: Results) -> None:
        if math.isnan(self._ledger.costs[results.ids[0]]):  # if not, a first attempt was kept
            self._is_sound = False
            self._ledger.settle(results)
            self._scheduler.settled(results.ids)
            self._log_call("tell")

    def _enter_additions(self, x: Floats, results: Results) -> None:
        """The ids of `results` are those that `x` will get."""
        self._is_sound = False
        ids = self._ledger.enter(x, self.space.encode(x), added=True)
        self._ledger.settle(results)
        self._scheduler.disown(ids)
        self._log_call("add")

    def _log_call(self, call: str, wanted: int | None = None) -> None:
        """End a change, noting it for replay."""
        self._checkpoint.journal.append(Call(call, wanted, self._budget, *self._ledger.counts))
        self._is_sound = True
        if time.monotonic() >= self._snapshot_due:
            self._try_snapshot()

    def _take_snapshot(self) -> None:
        """Taken in the middle of a change, it has no earlier one that leads to it."""
        started = time.monotonic()
        earlier = rewinding.still_needed(self._checkpoint, self._ledger) if self._is_sound else ()
        state = type(self)._encode(
            (self._rng.bit_generator.state, self._scheduler.schedule, self._state)
        )
        self._checkpoint = Checkpoint(self.name, *self._ledger.counts, state, [], earlier=earlier)
        now = time.monotonic()
        self._snapshot_due = now + max(SNAPSHOT_GAP, (now - started) / SNAPSHOT_SHARE)

    def _try_snapshot(self) -> None:
        try:
            self._take_snapshot()
        except TypeError as error:  # state that is not made of records can still run in memory
            self._checkpoint = Checkpoint(self.name, *self._ledger.counts, b"", [], str(error))
            self._snapshot_due = time.monotonic() + SNAPSHOT_GAP

    def _repair_state(self) -> None:
        """Keep a tell or add whose results reached the ledger, and undo any other cut-off call."""
        if self._is_sound:
            return
        candidates, results = self._checkpoint.counts
        tables = self._ledger.tables(candidates)
        if tables.counts[1] > results:
            call = "add" if tables.counts[0] > candidates else "tell"
            self._checkpoint.journal.append(Call(call, None, self._budget, *tables.counts))
        self._restore_study(tables, self._checkpoint)

    def _inherit_state(self, tables: Tables, checkpoint: Checkpoint) -> str | None:
        """Take up a study from a file. Returns why it does not go on bit for bit, if so."""
        if checkpoint.algorithm != self.name:
            checkpoint = checkpoint._replace(fault=f"its snapshot is {checkpoint.algorithm}'s")
        self._inherited = checkpoint
        return self._restore_study(tables, checkpoint)

    def _recover(self, error: BaseException) -> str | None:
        """Put things right after `error`. If a file's state is dropped as its cause, say why."""
        outside = MemoryError, OSError, Warning
        if not isinstance(error, Exception) or isinstance(error, outside):
            self._repair_state()
            return None
        if self._inherited is None and self._is_sound:
            return None
        fault = f"its saved state failed with {error!r:.150}"
        tables = self._ledger.tables(self._checkpoint.counts[0])
        inherited = self._inherited is not None
        # A fault of the algorithm's own would come again on the same path, so that one ends here.
        self._restore_study(tables, self._checkpoint._replace(fault=fault), from_seed=inherited)
        return fault if inherited else None

    def _restore_study(
        self, tables: Tables, checkpoint: Checkpoint, from_seed: bool = True
    ) -> str | None:
        """Become the study that `tables` hold. Returns why replay failed, if it did."""
        ledger, budget, fault = self._ledger, self._budget, None
        self._is_sound = False
        self._queue.take_back(tables.counts[0])
        self._refunds = self._refunds.before(tables.counts[0])
        self._queue.inherit(self._refunds.repeats)
        try:
            try:
                self._replay_journal(tables, checkpoint, tables.counts)
            except Exception as error:  # state from another release can fail in any way
                fault, self._budget = f"{error!s:.200}", budget
                self._salvage(tables, checkpoint, fault, from_seed)
            self._ledger.annotate(tables)
            if fault is None:
                self._checkpoint = checkpoint
            else:
                self._try_snapshot()
        except BaseException:
            self._use(ledger)
            raise
        finally:
            self._budget = budget
        self._is_sound = True
        return fault

    def _replay_journal(self, tables: Tables, checkpoint: Checkpoint, counts: Counts) -> None:
        self._return_to(tables, checkpoint)
        for call in checkpoint.journal:
            self._replay_call(call, tables)
        if self._ledger.counts != counts:
            raise ValueError("the journal is incomplete")

    def _replay_call(self, call: Call, tables: Tables) -> None:
        self._budget = call.budget
        replay.repeat(call, self._scheduler, self._ledger, tables)

    def _salvage(self, tables: Tables, checkpoint: Checkpoint, fault: str, from_seed: bool) -> None:
        """Go on from the snapshot; or else from the seed; or else start warm from the results."""
        with suppress(Exception):
            return self._catch_up(tables, lambda: self._return_to(tables, checkpoint))
        if (unusable := self._inherited) and unusable.state:
            kept = SetAside(*unusable[:4], fault)
            if all(kept.state != other.state for other in self._set_aside):
                first, *others = *self._set_aside, kept
                self._set_aside = (first, *others[1 - MOST_SET_ASIDE :])
        self._inherited = None
        if self.generational and from_seed:
            with suppress(Exception):
                return self._catch_up(tables, lambda: self._start_from_seed(self.seed))
        self._start_from_seed([self.seed, *tables.counts], tables)
        return None

    def _catch_up(self, tables: Tables, rewind: Callable[[], None]) -> None:
        rewind()
        if self.generational:
            try:
                replay.follow(self._scheduler, self._ledger, tables, len(tables.x))
            except replay.Diverged as divergence:
                rewind()
                replay.follow(self._scheduler, self._ledger, tables, divergence.agreed)
        start = self._ledger.size
        replay.hand_over(self._scheduler, self._ledger, tables)
        if self.generational and start < self._ledger.size:
            self._scheduler.schedule.shortlist += replay.optima_from(self._ledger, start)

    def _return_to(self, tables: Tables, checkpoint: Checkpoint) -> None:
        if checkpoint.fault:
            raise ValueError(checkpoint.fault)
        if not checkpoint.state:
            return self._start_from_seed(self.seed)
        generator, schedule, self._state = type(self)._decode(checkpoint.state)
        self._use(Ledger(self.space, self.maximize))
        replay.copy_rows(self._ledger, tables, (checkpoint.candidates, checkpoint.results))
        self._rng.bit_generator.state = generator
        return self._use_schedule(schedule)

    def _start_from_seed(self, seed: int | list[int], tables: Tables | None = None) -> None:
        """Start the algorithm afresh, and warm if there are `tables`."""
        self._use(Ledger(self.space, self.maximize))
        if tables:
            replay.copy_rows(self._ledger, tables, tables.counts)
        self._rng = np.random.default_rng(seed)
        self._state = self._start()
        self._use_schedule(Schedule())
        self._scheduler.disown(np.arange(self._ledger.size))

    def _use(self, ledger: Ledger) -> None:
        ledger.enqueued, ledger.repeats = self._queue.handed_out, self._refunds.repeats
        ledger.refund(self._refunds.ids)
        self._ledger, self._study = ledger, StudyView(ledger)

    def _use_schedule(self, schedule: Schedule) -> None:
        self._scheduler = Scheduler(self, self._ledger, self.noisy, schedule)
