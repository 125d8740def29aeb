"""What a file keeps for taking failures back: the refunds, and the snapshots before the last."""

import json
import sqlite3
import zlib
from contextlib import suppress

from asktell.store.opening import DAMAGE
from asktell.store.schema import EARLIER_SNAPSHOTS, REFUNDED
from asktell.study.refunds import NEVER, Refunds
from asktell.study.saved import Call, Checkpoint


def write_refunds(connection: sqlite3.Connection, refunds: Refunds, start: int) -> None:
    """Write their log from `start` on."""
    if rows := refunds.log[start:]:
        connection.execute(REFUNDED)
        connection.executemany("INSERT OR REPLACE INTO refunded VALUES (?, ?)", rows)


def read_refunds(connection: sqlite3.Connection, candidates: int) -> Refunds:
    log = []
    if connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'refunded'").fetchone():
        log = connection.execute("SELECT id, repeat FROM refunded ORDER BY id").fetchall()
    fact = connection.execute("SELECT value FROM study WHERE key = 'doubted'").fetchone()
    doubted = json.loads(fact[0]) if fact else []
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
        row = link.candidates, link.results, link.state, json.dumps(link.journal)
        connection.execute(
            "INSERT INTO earlier_snapshots VALUES (?, ?, ?, ?, ?)", (*row, _checksum(*row))
        )


def read_earlier(connection: sqlite3.Connection, last: Checkpoint) -> tuple[Checkpoint, ...]:
    """Those that lead up to `last`. Nothing else depends on them, so damage passes in silence."""
    links = [last._replace(journal=[])]
    with suppress(*DAMAGE):
        query = "SELECT * FROM earlier_snapshots ORDER BY rowid DESC"
        for *row, checksum in connection.execute(query).fetchall():
            journal = [Call(*call) for call in json.loads(row[3])]
            link = Checkpoint(last.algorithm, row[0], row[1], row[2], journal)
            if checksum != _checksum(*row) or link.counts != links[0][1:3]:
                break
            links.insert(0, link)
    return tuple(links[:-1])


def _checksum(candidates: int, results: int, state: bytes, journal: str) -> int:
    return zlib.crc32(state, zlib.crc32(f"{candidates}\n{results}\n{journal}\n".encode()))
