"""What a file keeps for taking failures back: the refunds, and the snapshots before the last."""

import json
import sqlite3
from contextlib import suppress

from asktell.store.checksum import crc
from asktell.store.facts import read_fact
from asktell.store.opening import DAMAGE
from asktell.store.schema import EARLIER_SNAPSHOTS, REFUNDED, has_table
from asktell.study.refunds import NEVER, Refunds
from asktell.study.saved import Call, Checkpoint


def write_refunds(connection: sqlite3.Connection, refunds: Refunds, start: int) -> None:
    """Write their log from `start` on."""
    if rows := refunds.log[start:]:
        connection.execute(REFUNDED)
        connection.executemany("INSERT OR REPLACE INTO refunded VALUES (?, ?)", rows)


def read_refunds(connection: sqlite3.Connection, candidates: int) -> Refunds:
    log = []
    if has_table(connection, "refunded"):
        log = connection.execute("SELECT id, repeat FROM refunded ORDER BY id").fetchall()
    doubted = read_fact(connection, "doubted") or []
    if not (log or doubted):
        return Refunds()
    query = "SELECT id FROM results JOIN candidates USING (id) WHERE value IS NULL AND NOT added"
    failures = {id_ for (id_,) in connection.execute(query)}
    refunds = Refunds(log)
    repeats = [(old, new) for old, new in log if new not in (None, NEVER)]
    if not (
        refunds.ids <= failures
        and len(repeats) == len(refunds.repeats)
        and all(isinstance(new, int) and old < new < candidates for old, new in repeats)
    ):
        raise ValueError("it holds a number that cannot be")
    refunds.doubted = tuple(sorted((failures - refunds.ids).intersection(doubted)))
    return refunds


def replace_earlier(connection: sqlite3.Connection, earlier: tuple[Checkpoint, ...]) -> None:
    connection.execute("DROP TABLE IF EXISTS earlier_snapshots")
    for link in earlier:
        connection.execute(EARLIER_SNAPSHOTS)
        candidates, results, calls = link.candidates, link.results, json.dumps(link.journal)
        row = candidates, results, link.state, calls, crc([candidates, results, calls], link.state)
        connection.execute("INSERT INTO earlier_snapshots VALUES (?, ?, ?, ?, ?)", row)


def read_earlier(connection: sqlite3.Connection, last: Checkpoint) -> tuple[Checkpoint, ...]:
    """Those that lead up to `last`. Nothing else depends on them, so damage passes in silence."""
    links: list[Checkpoint] = []
    end = last.candidates, last.results  # where the journal of the one before must lead
    with suppress(*DAMAGE):
        query = "SELECT * FROM earlier_snapshots ORDER BY rowid DESC"
        for candidates, results, state, calls, checksum in connection.execute(query).fetchall():
            journal = [Call(*call) for call in json.loads(calls)]
            link = Checkpoint(last.algorithm, candidates, results, state, journal)
            if checksum != crc([candidates, results, calls], state) or link.counts != end:
                break
            links.insert(0, link)
            end = candidates, results
    return tuple(links)
