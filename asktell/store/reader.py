"""Reads a study file without changing it, also while its writer runs."""

import json
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from stat import S_ISREG
from typing import Any, NamedTuple

import numpy as np

from asktell.core.arrays import Floats, Mask, Points
from asktell.core.results import Note
from asktell.core.space import Integer, Parameter, Real, Space
from asktell.store.checksum import checksum
from asktell.store.definition import Definition
from asktell.store.errors import MissingStoreError, StoreError
from asktell.store.schema import APPLICATION_ID, BUSY_SECONDS, FORMAT_VERSION, coordinate_columns
from asktell.study.ledger import Results

CHUNK = 20_000
"""Rows a query. Without WAL a reader holds the writer up, so each query is kept short."""
RETRY_SECONDS = 0.0005
_DAMAGE = sqlite3.Error, ValueError, TypeError, LookupError, OverflowError, RecursionError


class Call(NamedTuple):
    """A journal row: a call, the budget then, and the size of each table after it."""

    call: str
    wanted: int | None
    budget: int | None
    candidates: int
    results: int


class Snapshot(NamedTuple):
    candidates: int
    results: int
    state: bytes
    intact: bool


@dataclass
class Contents:
    """A study file as of one moment. Candidates go by id and results by arrival."""

    path: Path
    definition: Definition
    budget: int | None
    snapshot: Snapshot
    journal: list[Call]
    x: Floats
    points: Points
    added: Mask
    asked_at: Floats
    results: Results
    told_at: Floats


def holds_data(path: Path) -> bool:
    """An empty file, as mktemp leaves, is as good as none."""
    status = _status(path)
    return status is not None and (status.st_size > 0 or not S_ISREG(status.st_mode))


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise StoreError(f'cannot open "{path}": {error.strerror}') from None


def read_definition(path: Path) -> Definition:
    with _reading(path) as connection:
        return _definition(connection)[0]


def read_study(path: Path) -> Contents:
    with _reading(path) as connection:
        definition, budget = _definition(connection)
        (snapshot,) = connection.execute("SELECT candidates, results, state FROM snapshot")
        rows = connection.execute(f"SELECT {', '.join(Call._fields)} FROM journal ORDER BY step")
        journal = [Call(*row) for row in rows]
        # Both tables only grow, so later transactions see the same rows up to these counts.
        candidates, results = journal[-1][-2:] if journal else snapshot[:2]
        candidates = max(candidates, _length(connection, "candidates"))
        results = max(results, _length(connection, "results"))
        contents = Contents(
            *(path, definition, budget, _snapshot(connection, *snapshot), journal),
            *_candidates(connection, candidates, Space(definition.parameters)),
            *_results(connection, results),
        )
        ids = contents.results.ids
        if len(np.unique(ids)) < len(ids) or ((ids < 0) | (ids >= candidates)).any():
            raise ValueError("its results do not match its candidates")
        if contents.added[np.setdiff1d(np.arange(candidates), ids)].any():
            raise ValueError("an added point has no result")
        return contents


@contextmanager
def _reading(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection to a whole study file of a known version. Any fault becomes a StoreError."""
    if _status(path) is None:
        raise MissingStoreError(f'"{path}" does not exist')
    if not path.is_file():
        raise StoreError(f'"{path}" is not a file, so not an asktell study file')
    try:
        with closing(_connect(path)) as connection:
            _identify(path, connection)
            yield connection
    except StoreError:
        raise
    except _DAMAGE as error:
        code = getattr(error, "sqlite_errorname", "")
        if code == "SQLITE_NOTADB":
            raise StoreError(f'"{path}" is not an asktell study file') from None
        if code.startswith(("SQLITE_BUSY", "SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_IOERR")):
            raise StoreError(f'cannot read "{path}": {error}') from None
        raise StoreError(f'"{path}" is truncated or damaged: {error!s:.200}') from None


def _connect(path: Path, mode: str = "ro") -> sqlite3.Connection:
    uri = f"{path.resolve().as_uri()}?mode={mode}"
    connection = sqlite3.connect(uri, uri=True, timeout=0, isolation_level=None)
    try:
        connection.execute("PRAGMA trusted_schema = OFF")
        _begin(connection)
    except sqlite3.Error as error:
        connection.close()
        if error.sqlite_errorname == "SQLITE_READONLY_ROLLBACK" and mode == "ro":
            return _connect(path, "rw")  # a killed writer's half commit must be rolled back
        raise
    return connection


def _begin(connection: sqlite3.Connection) -> None:
    """Start a new read transaction.

    Without WAL a busy writer leaves only short gaps, which SQLite's own back-off sleeps through.
    """
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        connection.rollback()
        try:
            connection.execute("BEGIN")
            connection.execute("SELECT count(*) FROM sqlite_master").fetchall()
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
        time.sleep(RETRY_SECONDS)


def _identify(path: Path, connection: sqlite3.Connection) -> None:
    def pragma(name: str) -> int:
        return int(connection.execute(f"PRAGMA {name}").fetchone()[0])

    if pragma("application_id") != APPLICATION_ID:
        raise StoreError(f'"{path}" is not an asktell study file')
    if (version := pragma("user_version")) > FORMAT_VERSION:
        raise StoreError(
            f'"{path}" has format version {version}, from a newer asktell; this one reads up '
            f"to version {FORMAT_VERSION}. Upgrade asktell to open it."
        )
    log = path.resolve().with_name(path.resolve().name + "-wal")
    if path.stat().st_size % pragma("page_size") and not holds_data(log):
        raise ValueError("it ends in the middle of a page")
    tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
    expected = {"study", "parameters", "candidates", "results", "journal", "snapshot"}
    if missing := expected - {name for (name,) in tables}:
        raise ValueError(f"it has no table {min(missing)}")


def _definition(connection: sqlite3.Connection) -> tuple[Definition, int | None]:
    rows = connection.execute("SELECT key, value FROM study")
    study = {key: json.loads(value) for key, value in rows}
    parameters: dict[str, Parameter] = {
        name: Integer(low, high) if kind == "integer" else Real(low, high, kind == "log")
        for name, kind, low, high in connection.execute(
            "SELECT name, kind, low, high FROM parameters ORDER BY position"
        )
    }
    definition = Definition(
        study_id=str(study["study_id"]),
        algorithm=str(study["algorithm"]),
        parameters=Space(parameters).parameters,
        options=dict(study["options"]),
        seed=study["seed"],
        maximize=study["maximize"],
        noisy=study["noisy"],
    )
    return definition, None if study["budget"] is None else int(study["budget"])


def _snapshot(
    connection: sqlite3.Connection, candidates: int, results: int, state: object
) -> Snapshot:
    if not isinstance(state, bytes):
        return Snapshot(candidates, results, b"", intact=False)
    stored = connection.execute("SELECT value FROM study WHERE key = 'checksum'").fetchone()
    intact = stored in (None, (str(checksum(connection, candidates, results, state)),))
    return Snapshot(candidates, results, state, intact)


def _length(connection: sqlite3.Connection, table: str) -> int:
    return int(connection.execute(f"SELECT ifnull(max(rowid) + 1, 0) FROM {table}").fetchone()[0])


def _chunks(
    connection: sqlite3.Connection, table: str, columns: str, count: int
) -> Iterator[list[tuple[Any, ...]]]:
    """The first `count` rows of a table, a chunk at a time, each as a list of columns."""
    query = f"SELECT {columns} FROM {table} WHERE rowid >= ? AND rowid < ? ORDER BY rowid"
    for start in range(0, count, CHUNK):
        stop = min(start + CHUNK, count)
        if not connection.in_transaction:
            _begin(connection)
        rows = connection.execute(query, (start, stop)).fetchall()
        if count > CHUNK:
            connection.rollback()
        if len(rows) != stop - start:
            raise ValueError(f"rows are missing from its table {table}")
        yield list(zip(*rows, strict=True))


def _candidates(
    connection: sqlite3.Connection, count: int, space: Space
) -> tuple[Floats, Points, Mask, Floats]:
    columns = ", ".join(["unit", "added", "asked_at", *coordinate_columns(len(space))])
    units, tables = [], [np.zeros((0, 2 + len(space)))]
    for unit, *numbers in _chunks(connection, "candidates", columns, count):
        units.append(b"".join(unit))
        tables.append(np.array(numbers, float).T)
    table = np.vstack(tables)
    points = np.frombuffer(b"".join(units), "<f8").reshape(count, space.dimension)
    if not (space.holds(table[:, 2:]).all() and ((points >= 0) & (points <= 1)).all()):
        raise ValueError("a candidate lies outside the bounds")
    if not np.isfinite(table[:, :2]).all():
        raise ValueError("a candidate holds a number that cannot be")
    return table[:, 2:], points, table[:, 0] != 0, table[:, 1]


def _results(connection: sqlite3.Connection, count: int) -> tuple[Results, Floats]:
    columns = "id, value, told_at, constraints, error, info, worker, seconds"
    tables = [np.zeros((0, 3))]
    texts: list[str | None] = []
    notes = {}
    for ids, values, times, text, *noted in _chunks(connection, "results", columns, count):
        tables.append(np.array([ids, values, times], float).T)
        texts.extend(text)
        for id_, error, info, worker, seconds in zip(ids, *noted, strict=True):
            if (error, info, worker, seconds) != (None,) * 4:
                notes[id_] = _note(error, info, worker, seconds)
    table = np.vstack(tables)
    if np.isinf(table).any() or not (np.abs(table[:, [0, 2]]) < 2**53).all():
        raise ValueError("a result holds a number that cannot be")
    given = {row: json.loads(text) for row, text in enumerate(texts) if text is not None}
    constraints = np.full((count, max(map(len, given.values()), default=0)), np.nan)
    if given:
        constraints[list(given)] = list(given.values())
    return Results(table[:, 0].astype(np.intp), table[:, 1], constraints, notes), table[:, 2]


def _note(error: object, info: Any, worker: object, seconds: object) -> Note:
    info = None if info is None else json.loads(info)
    if not (
        isinstance(error, str | None)
        and isinstance(info, dict | None)
        and isinstance(worker, str | None)
        and isinstance(seconds, float | None)
    ):
        raise ValueError("a result has a note of the wrong type")
    return Note(error, info, worker, seconds)
