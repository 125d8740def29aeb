"""Turns an algorithm's blocks into candidates with ids, and results back into blocks."""

import math
import weakref
from dataclasses import field
from operator import attrgetter

import numpy as np

from asktell.algorithm import Algorithm
from asktell.arrays import Floats, Indices, Points
from asktell.ledger import Ledger, point_keys
from asktell.record import record
from asktell.unvisited import unvisited

PATIENCE = 200
"""Each this many known points in a row earn a stalled algorithm one unvisited point a block."""
MOST_FILLERS = 100
_SERIAL = attrgetter("serial")


@record
class Block:
    """A proposal. Rows from `proposed` on are fillers; rows from `handed` on have no id yet."""

    serial: int
    key: int
    points: Points
    proposed: int
    ids: Indices
    handed: int = 0


@record
class Schedule:
    blocks: dict[int, Block] = field(default_factory=dict)
    serial: int = 0
    """The newest block, the only one that can have rows left to hand out."""
    inbox: list[int] = field(default_factory=list)
    """Results that belong to no block, until the algorithm adopts them."""
    strays: dict[int, None] = field(default_factory=dict)
    """Pending ids that belong to no block."""
    repeats: int = 0
    exhausted: bool = False


class Scheduler:
    """Hands out the rows of each block, answering those already known from the ledger."""

    def __init__(
        self, algorithm: Algorithm, ledger: Ledger, noisy: bool, schedule: Schedule | None = None
    ) -> None:
        self._algorithm: Algorithm = weakref.proxy(algorithm)  # dropping it frees its store
        self._ledger = ledger
        self._noisy = noisy
        self.schedule = schedule or Schedule()
        # A full block watches one of its pending ids, so a tell never scans the open blocks.
        self._watchers: dict[int, list[Block]] = {}
        for block in list(self.schedule.blocks.values()):
            if block.handed == len(block.ids):
                self._review(block)

    @property
    def exhausted(self) -> bool:
        """Whether every point of the space has been handed out."""
        ledger = self._ledger
        return self.schedule.exhausted or (
            not self._noisy and len(ledger.known) >= ledger.space.size
        )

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
                if (block := self._open_block()) is None:
                    return
            self._hand_out(block, limit - issued)

    def settled(self, ids: Indices) -> None:
        """Pass on every block that these new results complete."""
        listed = ids.tolist()
        if strays := self.schedule.strays:
            for id_ in listed:
                if id_ in strays:
                    del strays[id_]
                    self.schedule.inbox.append(id_)
        watched = self._watchers.keys() & listed
        blocks = [block for id_ in watched for block in self._watchers.pop(id_)]
        for block in sorted(blocks, key=_SERIAL):
            self._review(block)

    def disown(self, ids: Indices) -> None:
        """Take charge of candidates that no block proposed, pending or not."""
        pending = np.isnan(self._ledger.costs[ids])
        self.schedule.strays.update(dict.fromkeys(ids[pending].tolist()))
        self.schedule.inbox.extend(ids[~pending].tolist())

    def unseen(self) -> Indices:
        """The ids of results that the algorithm has not been shown yet."""
        parts = [block.ids[: block.handed] for block in self.schedule.blocks.values()]
        ids: Indices = np.unique(np.concatenate([np.array(self.schedule.inbox, np.intp), *parts]))
        return ids.compress(~np.isnan(self._ledger.costs[ids]))

    def _open_block(self) -> Block | None:
        algorithm, ledger, schedule = self._algorithm, self._ledger, self.schedule
        if algorithm.generational and schedule.blocks:
            return None
        if schedule.inbox:
            ids, schedule.inbox = np.sort(schedule.inbox), []
            algorithm._adopt(ledger.points[ids], ledger.costs[ids])
        proposal = algorithm._propose()
        if proposal is None and schedule.blocks:
            return None
        if proposal is None or not _in_unit_cube(proposal.points):
            raise RuntimeError(
                f"{algorithm.name} proposed no point, or one that is NaN or outside the unit "
                "cube; this is a bug in asktell"
            )
        points = np.array(proposal.points, float, order="C")
        if wanted := min(schedule.repeats // PATIENCE, MOST_FILLERS):
            fillers = unvisited(ledger, wanted, algorithm._rng)
            schedule.exhausted = not len(fillers)
            points = np.vstack([points, fillers])
        schedule.serial += 1
        ids = np.zeros(len(points), np.intp)
        block = Block(schedule.serial, proposal.key, points, len(proposal.points), ids)
        schedule.blocks[block.serial] = block
        return block

    def _hand_out(self, block: Block, limit: int) -> None:
        ledger, first = self._ledger, block.handed
        points = block.points[first : first + limit]
        x = ledger.space.decode(points)
        keys = [] if self._noisy else point_keys(x)
        if len(set(keys)) == len(keys) and ledger.known.keys().isdisjoint(keys):
            ids = ledger.enter(x, points, keys=keys)
            if first < block.proposed:
                self.schedule.repeats = 0
        else:
            ids = self._enter_unknown(keys, x, points, block.proposed - first)
        block.ids[first : first + len(ids)] = ids
        block.handed += len(ids)
        if block.handed == len(block.ids):
            self._review(block)

    def _enter_unknown(self, keys: list[bytes], x: Floats, points: Points, own: int) -> Indices:
        """Ids for rows of which some are known. The first `own` are not fillers."""
        known = self._ledger.known
        new: dict[bytes, int] = {}
        for row, key in enumerate(keys):
            fresh = key not in known and new.setdefault(key, row) == row
            if row < own:
                self.schedule.repeats = 0 if fresh else self.schedule.repeats + 1
        if rows := list(new.values()):
            self._ledger.enter(x[rows], points[rows])
        return np.array([known[key] for key in keys], np.intp)

    def _review(self, block: Block) -> None:
        costs = self._ledger.costs[block.ids]
        last = len(costs) - 1 - costs[::-1].argmax()  # the last NaN, if there is one
        if math.isnan(costs[last]):
            self._watchers.setdefault(int(block.ids[last]), []).append(block)
            return
        del self.schedule.blocks[block.serial]
        own = block.proposed
        if own < len(costs):
            self.schedule.inbox.extend(block.ids[own:].tolist())
        self._algorithm._absorb(block.key, block.points[:own], costs[:own])


def _in_unit_cube(points: Points) -> bool:
    flat = points.ravel()
    return bool(len(flat) and flat[flat.argmin()] >= 0.0 and flat[flat.argmax()] <= 1.0)
