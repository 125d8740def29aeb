"""Turns an algorithm's blocks into candidates with ids, and results back into blocks."""

import math
import weakref
from dataclasses import field
from itertools import pairwise
from operator import attrgetter

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points, in_cube
from asktell.core.costs import infeasible_costs
from asktell.core.record import record
from asktell.study.algorithm import Algorithm
from asktell.study.ledger import Key, Ledger, point_keys
from asktell.study.unvisited import unvisited
from asktell.study.view import REFUSED, Evaluations, WithRefusals

PATIENCE = 200
"""Each this many known or refused points in a row earn an algorithm one unvisited point a block."""
MOST_FILLERS = 100
_ALL = slice(None)
_SERIAL = attrgetter("serial")


@record("scheduler.Block")
class Block:
    """A proposal. Rows from `handed` on have no id yet.

    Rows from `proposed` on are *fillers*: unvisited points, for an algorithm that repeats itself.
    """

    serial: int
    key: int
    points: Points
    proposed: int
    ids: Indices
    handed: int = 0
    absorbed: Mask | None = None
    """Which rows the algorithm has seen, if the block is streamed."""
    refusals: Costs | None = None
    """If any row breaks a condition, the cost of each that does, and 0 for the others."""

    def costs(self, ledger: Ledger, rows: Indices | slice) -> Costs:
        """Of rows that have been handed out; NaN while pending, or waiting for a repeat."""
        ids = self.ids[rows]
        if self.refusals is None:
            costs = ledger.costs[ids]
        else:
            costs = self.refusals[rows].copy()
            costs[ids != REFUSED] = ledger.costs[ids[ids != REFUSED]]
        if ledger.refunds:
            costs[ledger.refunded[ids] & (ids != REFUSED)] = np.nan
        return costs

    def results(self, ledger: Ledger, rows: Indices | slice) -> Evaluations:
        ids, points = self.ids[rows], self.points[rows]
        if self.refusals is None:
            return Evaluations(ledger, ids, points, None if isinstance(rows, slice) else rows)
        places = np.arange(len(self.ids))[rows]
        return WithRefusals(ledger, ids, points, places, self.costs(ledger, rows))

    def unseen(self) -> Indices:
        """The rows that have an id, and have not been absorbed."""
        if self.absorbed is None:
            return np.arange(self.handed)
        return np.flatnonzero(~self.absorbed[: self.handed])


@record("scheduler.Schedule")
class Schedule:
    blocks: dict[int, Block] = field(default_factory=dict)
    serial: int = 0
    """The newest block, the only one that can have rows left to hand out."""
    inbox: list[int] = field(default_factory=list)
    """Results that belong to no block, until the algorithm adopts them."""
    strays: dict[int, None] = field(default_factory=dict)
    """Pending ids that belong to no block."""
    repeats: int = 0
    """How many known or refused points the algorithm has proposed in a row."""
    exhausted: bool = False
    """Whether a search for unvisited points has found none."""
    shortlist: list[int] = field(default_factory=list)
    """The optima of a path that the algorithm could not take again, which stay candidates."""


class Scheduler:
    """Hands out the rows of each block, answering those already known from the ledger.

    A row that breaks a condition of the space gets no id, and an infeasible cost for its answer.
    """

    def __init__(
        self, algorithm: Algorithm, ledger: Ledger, noisy: bool, schedule: Schedule
    ) -> None:
        self._algorithm: Algorithm = weakref.proxy(algorithm)  # dropping it frees its store
        self._ledger = ledger
        self._noisy = noisy
        self.schedule = schedule
        # Each block watches the pending ids that it waits for, so a tell never scans the blocks.
        self._watchers: dict[int, list[Block]] = {}
        for block in list(self.schedule.blocks.values()):
            self._review(block)

    @property
    def exhausted(self) -> bool:
        """Whether every allowed point of the space has been handed out."""
        ledger = self._ledger
        size = (ledger.space.region or ledger.space).size
        return self.schedule.exhausted or (
            not self._noisy and len(ledger.known) - len(ledger.disallowed) >= size
        )

    @property
    def unadopted(self) -> int:
        """How many results wait for the algorithm to adopt them."""
        return len(self.schedule.inbox)

    @property
    def position(self) -> tuple[int, int, int]:
        """Differs before and after any `issue` that did something."""
        newest = self.schedule.blocks.get(self.schedule.serial)
        return self.schedule.serial, newest.handed if newest else -1, len(self.schedule.inbox)

    def issue(self, limit: int, one_block: bool) -> None:
        """Enter up to `limit` new candidates in the ledger."""
        ledger, schedule = self._ledger, self.schedule
        start = ledger.size
        while (issued := ledger.size - start) < limit and not self.exhausted:
            block = schedule.blocks.get(schedule.serial)
            if block is None or block.handed == len(block.ids):
                if one_block and issued:
                    return
                self._algorithm._wanted = None if one_block else limit - issued
                if (block := self._open_block()) is None:
                    return
            self._hand_out(block, limit - issued)

    def settled(self, ids: Indices) -> None:
        """Pass on every block that these new results complete, and those that are streamed."""
        listed = ids.tolist()
        if strays := self.schedule.strays:
            for id_ in listed:
                if id_ in strays:
                    del strays[id_]
                    self.schedule.inbox.append(id_)
        watched = self._watchers.keys() & listed
        blocks = {block for id_ in watched for block in self._watchers.pop(id_)}
        for block in sorted(blocks, key=_SERIAL):
            self._review(block, watch_from=block.handed)

    def disown(self, ids: Indices) -> None:
        """Take charge of candidates that no block proposed, pending or not."""
        if repeats := self._ledger.repeats:
            placed = [id_ in repeats and self._replace(repeats[id_], id_) for id_ in ids.tolist()]
            ids = ids[~np.array(placed, bool)]
        pending = np.isnan(self._ledger.costs[ids])
        self.schedule.strays.update(dict.fromkeys(ids[pending].tolist()))
        self.schedule.inbox.extend(ids[~pending].tolist())

    def unseen(self) -> Indices:
        """The ids of results that the algorithm has not been shown yet."""
        parts = [block.ids[block.unseen()] for block in self.schedule.blocks.values()]
        ids: Indices = np.unique(np.concatenate([np.array(self.schedule.inbox, np.intp), *parts]))
        ids = self._ledger.counted(ids.compress(ids != REFUSED))
        return ids.compress(~np.isnan(self._ledger.costs[ids]))

    def _replace(self, failure: int, repeat: int) -> bool:
        """Have the blocks that wait for a refunded failure take its repeat. False if none does."""
        found = False
        for block in list(self.schedule.blocks.values()):
            rows = block.unseen()
            if len(rows := rows[block.ids[rows] == failure]):
                block.ids[rows], found = repeat, True
                self._review(block)
        return found

    def _open_block(self) -> Block | None:
        algorithm, ledger, schedule = self._algorithm, self._ledger, self.schedule
        # Enqueued designs and repeats are part of a generation, so that tell order changes nothing.
        if algorithm.generational and (
            schedule.blocks
            or algorithm._study.enqueued_out
            or not ledger.repeats.keys().isdisjoint(schedule.strays)
        ):
            return None
        if schedule.inbox:
            ids, schedule.inbox = ledger.counted(np.sort(schedule.inbox)), []
            if len(ids):
                algorithm._adopt(Evaluations(ledger, ids))
        proposal = algorithm._propose()
        if proposal is None and schedule.blocks:
            return None
        if proposal is None or not (len(proposal.points) and in_cube(proposal.points).all()):
            raise RuntimeError(
                f"{algorithm.name} proposed no point, or one that is NaN or outside the unit "
                "cube; this is a bug in asktell"
            )
        points = np.array(proposal.points, float, order="C")
        if wanted := min(schedule.repeats // PATIENCE, MOST_FILLERS):
            if self._noisy:
                fillers = algorithm._study.sample(algorithm._rng, wanted)
            else:
                fillers = unvisited(ledger, wanted, algorithm._rng)
            schedule.exhausted = not len(fillers)
            points = np.vstack([points, fillers])
        schedule.serial += 1
        ids = np.zeros(len(points), np.intp)
        block = Block(schedule.serial, proposal.key, points, len(proposal.points), ids)
        if proposal.streamed:
            block.absorbed = np.zeros(len(points), bool)
        if (region := ledger.space.region) and (violation := region.violation(points)).any():
            block.refusals = np.where(violation > 0, infeasible_costs(violation), 0.0)
        schedule.blocks[block.serial] = block
        return block

    def _hand_out(self, block: Block, limit: int) -> None:
        first = block.handed
        if block.refusals is None:
            ids = self._enter(block.points[first : first + limit], block.proposed - first)
        else:
            ids = self._enter_allowed(block, block.refusals[first:] == 0, limit)
        block.ids[first : first + len(ids)] = ids
        block.handed += len(ids)
        self._review(block, watch_from=first)

    def _enter_allowed(self, block: Block, allowed: Mask, limit: int) -> Indices:
        """Ids for the block's next rows, as far as they hold no more than `limit` allowed ones."""
        allowed = allowed[allowed.cumsum() <= limit]
        ids = np.full(len(allowed), REFUSED, np.intp)
        edges = [0, *(np.flatnonzero(np.diff(allowed)) + 1).tolist(), len(allowed)]
        for start, stop in pairwise(edges):
            first, last = block.handed + start, block.handed + stop
            if allowed[start]:
                ids[start:stop] = self._enter(block.points[first:last], block.proposed - first)
            else:
                self.schedule.repeats += stop - start
        return ids

    def _enter(self, points: Points, own: int) -> Indices:
        """Ids for allowed points. The first `own` are not fillers."""
        ledger = self._ledger
        x = ledger.space.decode(points)
        keys = [] if self._noisy else point_keys(x)
        if len(set(keys)) == len(keys) and ledger.known.keys().isdisjoint(keys):
            if own > 0:
                self.schedule.repeats = 0
            return ledger.enter(x, points, keys=keys)
        return self._enter_unknown(keys, x, points, own)

    def _enter_unknown(self, keys: list[Key], x: Floats, points: Points, own: int) -> Indices:
        """Ids for rows of which some are known. The first `own` are not fillers."""
        known = self._ledger.known
        new: dict[Key, int] = {}
        for row, key in enumerate(keys):
            fresh = key not in known and new.setdefault(key, row) == row
            if row < own:
                self.schedule.repeats = 0 if fresh else self.schedule.repeats + 1
        if rows := list(new.values()):
            self._ledger.enter(x[rows], points[rows])
        return np.array([known[key] for key in keys], np.intp)

    def _review(self, block: Block, watch_from: int = 0) -> None:
        """Absorb what is due. A streamed block's rows below `watch_from` are watched already."""
        if block.absorbed is not None:
            self._stream(block, block.absorbed, watch_from)
        elif block.handed == len(block.ids):
            costs = block.costs(self._ledger, _ALL)
            last = len(costs) - 1 - costs[::-1].argmax()  # the last NaN, if there is one
            if math.isnan(costs[last]):
                self._watchers.setdefault(int(block.ids[last]), []).append(block)
                return
            del self.schedule.blocks[block.serial]
            own = block.proposed
            self.schedule.inbox.extend(block.ids[own:].tolist())
            self._algorithm._absorb(block.key, block.results(self._ledger, slice(own)))

    def _stream(self, block: Block, absorbed: Mask, watch_from: int) -> None:
        rows = block.unseen()
        pending = np.isnan(block.costs(self._ledger, rows))
        if watch_from < block.handed:
            for id_ in block.ids[rows[pending & (rows >= watch_from)]].tolist():
                self._watchers.setdefault(id_, []).append(block)
        if not len(rows := rows[~pending]):
            return
        absorbed[rows] = True
        if absorbed.all():
            del self.schedule.blocks[block.serial]
        if rows[-1] >= block.proposed:
            self.schedule.inbox.extend(block.ids[rows[rows >= block.proposed]].tolist())
            rows = rows[rows < block.proposed]
        if len(rows):
            self._algorithm._absorb(block.key, block.results(self._ledger, rows))
