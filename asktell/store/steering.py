"""How a user steers a study, as its file keeps it: the queue, limits, time run and refunds."""

import json
import math
import sqlite3
from typing import NamedTuple

import numpy as np

from asktell.core.space import Space
from asktell.store.facts import essential_facts, set_fact_text
from asktell.store.retries import write_refunds
from asktell.store.schema import ENQUEUED, has_table
from asktell.study.limits import Limits, checked_limits
from asktell.study.queue import PASSED_OVER, Queue
from asktell.study.refunds import Refunds

CLOCK_STEP = 0.1
"""Seconds. A commit carries the clock if that has moved this far, which spares a fast study."""
HEARTBEAT = 10.0
"""Seconds after which, under a time limit, the clock is worth a commit of its own."""


class Steering(NamedTuple):
    queue: Queue
    limits: Limits
    elapsed: float
    refunds: Refunds


class Saved(NamedTuple):
    """How much of a `Steering` a file holds."""

    queued: tuple[int, int] = (0, 0)
    limits: Limits = Limits()
    elapsed: float = 0.0
    refunds: int = 0
    doubted: tuple[int, ...] = ()

    @staticmethod
    def of(steering: Steering) -> "Saved":
        queue, limits, elapsed, refunds = steering
        return Saved(queue.counts, limits, elapsed, len(refunds.log), refunds.doubted)

    def is_behind(self, steering: Steering, last: bool) -> bool:
        """Whether a commit is due. `last` says that the file is about to be closed."""
        if self.queued != steering.queue.counts or self.limits != steering.limits:
            return True
        if self.refunds != len(steering.refunds.log) or self.doubted != steering.refunds.doubted:
            return True
        limit, step = steering.limits.time_limit, CLOCK_STEP if last else HEARTBEAT
        return limit is not None and (
            steering.elapsed - self.elapsed >= step or self.elapsed < limit <= steering.elapsed
        )


def write_steering(
    connection: sqlite3.Connection, steering: Steering, saved: Saved | None = None
) -> Saved:
    """Write what the file lacks beyond `saved`; with None, all. Returns what it then holds."""
    queue, limits, elapsed, refunds = steering
    write_refunds(connection, refunds, saved.refunds if saved else 0)
    designs, turns = saved.queued if saved else (0, 0)
    if (designs, turns) != queue.counts:
        connection.execute(ENQUEUED)
        rows = [
            (
                position,
                queue.designs[position].astype("<f8").tobytes(),
                queue.ids[position] if position < len(queue.ids) else None,
            )
            for position in {*range(turns, len(queue.ids)), *range(designs, len(queue.designs))}
        ]
        connection.executemany("INSERT OR REPLACE INTO enqueued VALUES (?, ?, ?)", rows)
    facts = {} if saved and saved.limits == limits else limits._asdict()
    if not saved or saved.doubted != refunds.doubted:
        facts["doubted"] = refunds.doubted
    if saved and limits.time_limit is None and elapsed - saved.elapsed < CLOCK_STEP:
        elapsed = saved.elapsed
    else:
        facts["elapsed"] = elapsed
    for key, fact in facts.items():  # JSON has no infinity, but reads this as one
        set_fact_text(connection, key, json.dumps(fact).replace("Infinity", "1e999"))
    return Saved(queue.counts, limits, elapsed, len(refunds.log), refunds.doubted)


def read_limits(connection: sqlite3.Connection) -> tuple[Limits, float]:
    """The limits, and the seconds that the study has run."""
    facts = essential_facts(connection)
    if not 0 <= (elapsed := float(facts.get("elapsed", 0.0))) < math.inf:
        raise ValueError(f"it cannot have run for {elapsed} seconds")
    given = (facts.get(key, default) for key, default in Limits()._asdict().items())
    return checked_limits(*given), elapsed


def read_queue(connection: sqlite3.Connection, space: Space, candidates: int) -> Queue:
    if not has_table(connection, "enqueued"):
        return Queue()
    rows = connection.execute("SELECT position, x, id FROM enqueued ORDER BY position").fetchall()
    x = np.frombuffer(b"".join(row[1] for row in rows), "<f8").reshape(len(rows), len(space))
    ids = [id_ for _, _, id_ in rows if id_ is not None]
    if not (
        space.holds(x).all()
        and [row[0] for row in rows] == list(range(len(rows)))
        and [row[2] for row in rows[: len(ids)]] == ids
        and all(isinstance(id_, int) and PASSED_OVER <= id_ < candidates for id_ in ids)
    ):
        raise ValueError("it holds a number that cannot be")
    return Queue(list(x.astype(float)), ids)
