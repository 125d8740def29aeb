"""Opens a study file for reading, whatever has become of its log and its folder."""

import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from asktell.store.errors import MissingStoreError, NewerFormatError, StoreError
from asktell.store.filesystem import beside, holds_data, inode, status, uri, version
from asktell.store.marks import read_marks
from asktell.store.schema import APPLICATION_ID, BUSY_SECONDS, FORMAT_VERSION

RETRY_SECONDS = 0.0005
ATTEMPTS = 20
"""How often to start again, when a writer changes the file under a read that takes no lock."""
DAMAGE = sqlite3.Error, ValueError, TypeError, LookupError, OverflowError, RecursionError
_NO_SIDE_FILES = ("SQLITE_CANTOPEN", "SQLITE_READONLY")
_NO_ACCESS = (*_NO_SIDE_FILES, "SQLITE_BUSY", "SQLITE_IOERR")

T = TypeVar("T")
Query = Callable[[sqlite3.Connection], T]


class Reading(NamedTuple, Generic[T]):
    value: T
    remarks: list[str]
    stale_log: str | None = None
    """The suffix of a log or journal that lies beside the file, and is another file's."""


def read(path: Path, query: Query[T], alone: bool = False) -> Reading[T]:
    """Run `query` on a study file of a known version. Any fault becomes a StoreError."""
    if status(path) is None:
        raise MissingStoreError(f'"{path}" does not exist')
    if not path.is_file():
        raise StoreError(f'"{path}" is not a file, so not an asktell study file')
    try:
        for _ in range(ATTEMPTS):
            if reading := _attempt(path, query, alone):
                return reading
    except StoreError:
        raise
    except OSError as error:
        raise StoreError(f'cannot read "{path}": {error.strerror or error}') from None
    except DAMAGE as error:
        if _code(error) == "SQLITE_NOTADB":
            raise StoreError(f'"{path}" is not an asktell study file') from None
        if _code(error).startswith(_NO_ACCESS):
            raise StoreError(f'cannot read "{path}": {error}') from None
        raise StoreError(f'"{path}" is truncated or damaged: {error!s:.200}') from None
    raise StoreError(f'cannot read "{path}": it keeps being replaced')


def begin(connection: sqlite3.Connection) -> None:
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
            if not _code(error).startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
        time.sleep(RETRY_SECONDS)


def _attempt(path: Path, query: Query[T], alone: bool) -> Reading[T] | None:
    """None if the file changed in a way that SQLite's locks do not cover."""
    file = path.resolve()
    # SQLite would make an empty log for a file that has none, and a reader cannot remove it.
    alone = alone or (status(beside(file, "-wal")) is None and _expects_log(file))

    def state() -> object:
        return version(file) if alone else [inode(beside(file, end)) for end in ("", "-wal")]

    before, began_well = state(), False

    def watched(connection: sqlite3.Connection) -> T:
        nonlocal began_well
        began_well = state() == before  # a connection keeps the files with which it began
        return query(connection)

    try:
        reading = _read_alone(path, file, query) if alone else _read_anywhere(path, file, watched)
    except (*DAMAGE, OSError):
        if state() == before:
            raise
        return None
    if state() == before or (began_well and reading and not reading.remarks):
        return reading
    return None


def _header(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(28)


def _expects_log(file: Path) -> bool:
    return _header(file)[18:20] == b"\2\2"  # the sign of WAL mode


def _commits(file: Path) -> int:
    return int.from_bytes(_header(file)[24:28])  # SQLite's change counter


def _read_alone(path: Path, file: Path, query: Query[T]) -> Reading[T]:
    with closing(_connect(file, "immutable=1")) as connection:
        _identify(path, file, connection)
        remarks = [_lost(path)] if read_marks(connection).continued else []
        return Reading(query(connection), remarks)


def _read_anywhere(path: Path, file: Path, query: Query[T]) -> Reading[T] | None:
    try:
        return _read_with_log(path, file, query)
    except sqlite3.Error as error:
        if not _code(error).startswith(_NO_SIDE_FILES):
            raise
    # To recover a killed writer's file SQLite must write, so it is given a copy.
    with tempfile.TemporaryDirectory() as folder:
        before = version(file)
        copy = Path(shutil.copyfile(file, Path(folder, "study")))
        for suffix in ("-wal", "-journal"):
            with suppress(FileNotFoundError):
                shutil.copyfile(beside(file, suffix), beside(copy, suffix))
        if version(file) != before:
            return None
        if not holds_data(beside(copy, "-journal")) or _rolls_back(copy):
            return _read_with_log(path, copy, query, "mode=rw")
    return _read_without("-journal", path, file, query)


def _rolls_back(copy: Path) -> bool:
    """Apply the journal. The file's own undoes one commit at most, and never lengthens it."""
    commits, size = _commits(copy), copy.stat().st_size
    with suppress(sqlite3.Error):
        _connect(copy, "mode=rw").close()
    return commits - _commits(copy) in (0, 1) and copy.stat().st_size <= size


def _read_with_log(path: Path, file: Path, query: Query[T], how: str = "mode=ro") -> Reading[T]:
    logged, paired = holds_data(beside(file, "-wal")), False
    try:
        with closing(_connect(file, how)) as connection:
            _identify(path, file, connection)
            marks = read_marks(connection)
            if not (logged or holds_data(beside(file, "-wal"))):
                return Reading(query(connection), [_lost(path)] if marks.continued else [])
            if _is_own_log(file, connection):
                paired = marks.recent != [None]
                return Reading(query(connection), [])
    except NewerFormatError:
        raise
    except DAMAGE as error:  # an unmarked log, as release 0.1.0 left, shows only by the damage
        if not logged or paired or _code(error).startswith(_NO_ACCESS):
            raise
    return _read_without("-wal", path, file, query)


def _read_without(suffix: str, path: Path, file: Path, query: Query[T]) -> Reading[T]:
    value, remarks, _ = _read_alone(path, file, query)
    stale = (
        f'"{beside(path, suffix)}" is a stale log: it was written for another copy of "{path}", '
        "as when a backup is put back after a crash. The study is opened without it."
    )
    return Reading(value, [stale, *remarks], stale_log=suffix)


def _is_own_log(file: Path, connection: sqlite3.Connection) -> bool:
    """Whether the log carries on from this file. `connection` holds back a writer's next fold."""
    size = "SELECT ifnull(max(rowid), -1), (SELECT value FROM study WHERE key = 'study_id')"
    size += " FROM results"
    try:
        with closing(_connect(file, "immutable=1")) as alone:
            mark, (results, study) = read_marks(alone).recent[-1], alone.execute(size).fetchone()
    except DAMAGE:  # a fold is under way or was cut short, and the log makes the file whole
        return True
    recent = read_marks(connection).recent
    if mark is None and recent == [None]:
        logged_results, logged_study = connection.execute(size).fetchone()
        return bool(study == logged_study and results <= logged_results)
    return mark in recent


def _lost(path: Path) -> str:
    return (
        f'"{path}" may lack its newest results: it was being written fast, and its log '
        f'"{beside(path, "-wal").name}" is not beside it. If that log still exists, put it there '
        "before writing to the study."
    )


def _code(error: Exception) -> str:
    return str(getattr(error, "sqlite_errorname", ""))


def _connect(file: Path, how: str) -> sqlite3.Connection:
    connection = sqlite3.connect(uri(file, how), uri=True, timeout=0, isolation_level=None)
    try:
        connection.execute("PRAGMA trusted_schema = OFF")
        begin(connection)
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _identify(path: Path, file: Path, connection: sqlite3.Connection) -> None:
    def pragma(name: str) -> int:
        return int(connection.execute(f"PRAGMA {name}").fetchone()[0])

    if pragma("application_id") != APPLICATION_ID:
        raise StoreError(f'"{path}" is not an asktell study file')
    if (found := pragma("user_version")) > FORMAT_VERSION:
        raise NewerFormatError(
            f'"{path}" has format version {found}, from a newer asktell; this one reads up '
            f"to version {FORMAT_VERSION}. Upgrade asktell to open it."
        )
    if file.stat().st_size % pragma("page_size") and not holds_data(beside(file, "-wal")):
        raise ValueError("it ends in the middle of a page")
    tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
    if missing := {"study", "parameters", "candidates", "results"} - {name for (name,) in tables}:
        raise ValueError(f"it has no table {min(missing)}")
