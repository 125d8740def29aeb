"""Writes a study file: whole for `save`, and a commit at a time for `store=`."""

import json
import os
import sqlite3
import time
import weakref
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from asktell.core.results import Note
from asktell.core.space import Integer
from asktell.core.version import VERSION
from asktell.store import codec
from asktell.store.checksum import checksum
from asktell.store.errors import StoreError
from asktell.store.filesystem import is_local, replace_durably
from asktell.store.lock import WriterLock
from asktell.store.reader import CHUNK, Call, holds_data, read_definition
from asktell.store.schema import BUSY_SECONDS, creation_script
from asktell.study.ledger import Ledger, point_keys

if TYPE_CHECKING:
    from asktell.optimizer import Optimizer

SNAPSHOT_SHARE = 0.04
"""The most of the elapsed time that snapshots may take."""
SNAPSHOT_GAP = 1.0
"""Seconds between snapshots at least: a shorter journal is not worth the write."""
_NO_NOTE = Note()


class Writer:
    """Keeps a study file level with its optimiser. What a commit fails to write, the next does."""

    def __init__(self, optimizer: "Optimizer", path: Path, lock: WriterLock) -> None:
        self._path, self.file = path, path.resolve()
        self._journal: list[Call] = []
        self._written = optimizer._ledger.size, optimizer._ledger.results
        self._budget = optimizer.budget
        self._snapshot_due = time.monotonic() + SNAPSHOT_GAP
        self._owner = os.getpid()
        self.owes_snapshot = False
        try:
            self._connection = sqlite3.connect(
                self.file, timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            # WAL needs one sync a commit, not three, but its shared memory is unsafe over NFS.
            mode = "WAL" if is_local(path) else "DELETE"
            self._connection.execute(f"PRAGMA journal_mode = {mode}")
            self._connection.execute(
                "PRAGMA synchronous = " + ("FULL" if mode == "WAL" else "EXTRA")
            )
            self._connection.execute("PRAGMA fullfsync = ON")
        except sqlite3.Error as error:
            raise StoreError(f'cannot write "{path}": {error}') from None
        self._release = weakref.finalize(self, _release, self._connection, lock, self._owner)

    @property
    def closed(self) -> bool:
        return not self._release.alive

    def writes_to(self, path: Path) -> bool:
        return not self.closed and path.resolve() == self.file

    def log(self, optimizer: "Optimizer", call: str, wanted: int | None = None) -> None:
        """Note a call that has just changed the optimiser, for replay."""
        ledger = optimizer._ledger
        self._journal.append(Call(call, wanted, optimizer.budget, ledger.size, ledger.results))

    def commit(self, optimizer: "Optimizer", snapshot: bool = False) -> None:
        """Return once all that the optimiser has done is on disk."""
        snapshot = snapshot or self.owes_snapshot
        if not (self._journal or snapshot or self._budget != optimizer.budget):
            return
        if os.getpid() != self._owner:
            raise StoreError(f'cannot write "{self._path}" from a forked child of its writer')
        if not os.access(self.file, os.F_OK):  # SQLite would write on, to a file with no name
            raise StoreError(
                f'cannot write "{self._path}": it was moved or deleted while in use. '
                "Put it back, or save() the study under another name."
            )
        connection, ledger = self._connection, optimizer._ledger
        started = time.monotonic()
        snapshot = snapshot or started >= self._snapshot_due
        self.owes_snapshot = True  # if Ctrl-C lands in here, the journal may be in or out
        try:
            with connection:
                connection.execute("BEGIN IMMEDIATE")
                _append(connection, ledger, *self._written)
                if self._budget != optimizer.budget:
                    _set(connection, budget=optimizer.budget)
                if snapshot:
                    started = time.monotonic()
                    _snapshot(connection, optimizer)
                else:
                    query = "INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, ?)"
                    connection.executemany(query, self._journal)
        except sqlite3.Error as error:
            raise StoreError(f'cannot write "{self._path}": {error}') from None
        self._journal.clear()
        self._written, self._budget = (ledger.size, ledger.results), optimizer.budget
        self.owes_snapshot = False
        if snapshot:
            now = time.monotonic()
            self._snapshot_due = now + max(SNAPSHOT_GAP, (now - started) / SNAPSHOT_SHARE)

    def close(self, optimizer: "Optimizer") -> None:
        if self.closed or os.getpid() != self._owner:
            return
        self.commit(optimizer)  # if this fails the file stays open, for another try
        try:
            with suppress(StoreError):  # a last snapshot only spares the next load its replay
                if self._connection.total_changes:
                    self.commit(optimizer, snapshot=True)
        finally:
            self._release()


def write_study(optimizer: "Optimizer", path: Path) -> None:
    """Write a whole study, in place of nothing or of another study file."""
    if holds_data(path):
        read_definition(path)  # refuses a file that is not ours to replace
    lock = WriterLock(path)
    try:
        if holds_data(path):
            with suppress(sqlite3.Error), closing(sqlite3.connect(path.resolve())) as connection:
                _fold_log(connection)  # the old study stays whole until the new one is in place
        create(optimizer, path)
    finally:
        lock.release()


def create(optimizer: "Optimizer", path: Path) -> None:
    """Write a whole study beside `path` and move it there. The caller holds the lock."""
    target = path.resolve()
    draft = target.with_name(target.name + ".partial")
    definition = optimizer._definition()
    try:
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.executescript("BEGIN;" + creation_script(len(optimizer.space)))
            facts = {key: fact for key, fact in vars(definition).items() if key != "parameters"}
            _set(connection, **facts, budget=optimizer.budget)
            for position, (name, p) in enumerate(definition.parameters.items()):
                kind = "integer" if isinstance(p, Integer) else "log" if p.log else "real"
                row = position, name, kind, p.low, p.high
                connection.execute("INSERT INTO parameters VALUES (?, ?, ?, ?, ?)", row)
            _append(connection, optimizer._ledger, 0, 0)
            _snapshot(connection, optimizer)
            connection.execute("COMMIT")
        replace_durably(draft, target)
    except (sqlite3.Error, OSError) as error:
        raise StoreError(f'cannot write "{path}": {error}') from None
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def _release(connection: sqlite3.Connection, lock: WriterLock, owner: int) -> None:
    if os.getpid() != owner:  # a forked child must leave its parent's files alone
        return
    with suppress(sqlite3.Error):
        _fold_log(connection)
    connection.close()
    lock.release()


def _fold_log(connection: sqlite3.Connection) -> None:
    """Leave one plain file, which can be copied anywhere, a network file system included."""
    connection.execute("PRAGMA busy_timeout = 1000")
    connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    connection.execute("PRAGMA journal_mode = DELETE")


def _set(connection: sqlite3.Connection, **facts: object) -> None:
    rows = [(key, json.dumps(fact)) for key, fact in facts.items()]
    connection.executemany("INSERT OR REPLACE INTO study VALUES (?, ?)", rows)


def _snapshot(connection: sqlite3.Connection, optimizer: "Optimizer") -> None:
    parts = optimizer._rng.bit_generator.state, optimizer._scheduler.schedule, optimizer._state
    row = optimizer._ledger.size, optimizer._ledger.results, codec.encode(parts)
    connection.execute("DELETE FROM journal")
    connection.execute("DELETE FROM snapshot")
    connection.execute("INSERT INTO snapshot VALUES (?, ?, ?)", row)
    _set(connection, release=VERSION, checksum=checksum(connection, *row))


def _append(connection: sqlite3.Connection, ledger: Ledger, candidates: int, results: int) -> None:
    """Write the ledger's rows from these counts on. A row written twice is the same row."""
    for start in range(candidates, ledger.size, CHUNK):
        rows = slice(start, min(start + CHUNK, ledger.size))
        columns = (
            range(rows.start, rows.stop),
            ledger.added[rows].tolist(),
            ledger.asked_at[rows].tolist(),
            point_keys(ledger.points[rows].astype("<f8", copy=False)),
            *ledger.x[rows].T.tolist(),
        )
        query = f"INSERT OR REPLACE INTO candidates VALUES ({','.join('?' * len(columns))})"
        connection.executemany(query, zip(*columns, strict=True))
    for start in range(results, ledger.results, CHUNK):
        ids = ledger.order[start : min(start + CHUNK, ledger.results)]
        connection.executemany(
            "INSERT OR REPLACE INTO results VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            _result_rows(ledger, start, ids),
        )


def _result_rows(
    ledger: Ledger, start: int, ids: np.typing.NDArray[np.intp]
) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    columns = ids, ledger.values[ids], ledger.told_at[ids], ledger.constraints[ids]
    for id_, value, told_at, limits in zip(*(c.tolist() for c in columns), strict=True):
        note = ledger.notes.get(id_, _NO_NOTE)
        constraints = json.dumps(limits) if limits and not np.isnan(limits[0]) else None
        info = None if note.info is None else json.dumps(note.info)
        noted = note.error, info, note.worker, note.seconds
        rows.append((start + len(rows), id_, value, told_at, constraints, *noted))  # NaN is NULL
    return rows
