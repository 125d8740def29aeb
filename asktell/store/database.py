"""The writer's connection: commits, and folding SQLite's write-ahead log into the study file."""

import os
import secrets
import sqlite3
import sys
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from enum import Enum
from pathlib import Path

from asktell.store import pace, range_locks
from asktell.store.errors import StoreError
from asktell.store.filesystem import beside, inode, is_local, replace_durably, status, uri, version
from asktell.store.lock import WriterLock
from asktell.store.marks import Marks, read_marks, write_marks
from asktell.store.range_locks import Descriptor
from asktell.store.schema import BUSY_SECONDS
from asktell.store.tables import draft_of

FOLD_EVERY = 250
"""A fast study's commits between folds: about the 1,000 pages at which SQLite would fold."""
READER_SECONDS = 1.0
"""How long a fold waits for a reader, before the study moves on to a new file without it."""
SETTLED_SECONDS = 2.0
"""The age from which a folder's time of change is sure to differ after another, on any clock."""

Statements = Callable[[sqlite3.Connection], None]

_BACKGROUND = threading.RLock()
"""Held through a fold in the background, so that no child is forked in the middle of SQLite."""
if sys.platform != "win32":

    def _free_in_child() -> None:
        global _BACKGROUND
        _BACKGROUND = threading.RLock()

    os.register_at_fork(
        before=lambda: _BACKGROUND.acquire(),
        after_in_parent=lambda: _BACKGROUND.release(),
        after_in_child=_free_in_child,
    )


class Trouble(Enum):
    """What has happened behind the writer's back."""

    MOVED = "it was moved or deleted while in use"
    REPLACED = "it was replaced while in use"
    WRITTEN = "another program wrote to it while it was in use"
    NO_LOG = "its log was removed while in use"
    CUT_LOG = "its log was cut short while in use"
    DISCONNECTED = "it could not be opened again"


class Database:
    """Its caller holds `mutex`, since a thread folds the end of a burst once all is quiet."""

    def __init__(self, file: Path, lock: WriterLock) -> None:
        self.mutex = threading.RLock()
        self._file, self._lock = file, lock
        self._connection: sqlite3.Connection | None = None
        self._guards: list[Descriptor] = []
        """With a log: the study file, the log's index and the log, held open in that order."""
        self._pace = pace.Pace()
        self._thread: threading.Thread | None = None
        self._closed = threading.Event()
        self.logged = False
        """Whether SQLite is in WAL mode."""
        self._unfolded = 0
        """How many commits are only in the log."""
        self._marks: list[str | None] = []
        self._version: tuple[int, int, int] | None = None
        """Of the file as this writer left it."""
        self._log_size = 0
        self._folder = file.parent
        self._checked: tuple[int, int] | None = None
        """The folder's inode and time of change, when all its names were last found in place."""

    def connect(self) -> None:
        self.disconnect()
        self._lock.renew()
        connection = sqlite3.connect(
            uri(self._file, "mode=rw"),
            uri=True,
            timeout=BUSY_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )
        try:
            # WAL needs one sync a commit, not three, but its shared memory is unsafe over NFS.
            mode = "wal" if is_local(self._file) else "delete"
            self.logged = connection.execute(f"PRAGMA journal_mode = {mode}").fetchone() == ("wal",)
            connection.execute(f"PRAGMA synchronous = {'FULL' if self.logged else 'EXTRA'}")
            connection.execute("PRAGMA fullfsync = ON")
            self._marks = read_marks(connection).recent
            if self.logged:
                connection.execute("PRAGMA wal_autocheckpoint = 0")
                self._guard()
        except BaseException:
            connection.close()
            raise
        self._version, self._log_size = version(self._file), 0
        self._connection = connection

    def disconnect(self) -> None:
        """Let go of the file as it is. The guards keep SQLite from folding or removing a log."""
        connection, self._connection, self._unfolded = self._connection, None, 0
        if connection:
            connection.close()
        while self._guards:
            self._guards.pop().close()

    def undisturbed(self) -> bool:
        """Whether there is no trouble and the lock is intact. Quick while no name has changed."""
        if not (self._connection and self.logged and (folder := status(self._folder))):
            return False
        stamp = folder.st_ino, folder.st_ctime_ns
        if stamp == self._checked:
            study, _, log = self._guards
            return study.version() == self._version and log.size() >= self._log_size
        settled = time.time() - folder.st_ctime > SETTLED_SECONDS
        if self.trouble() or not self._lock.intact():
            return False
        self._checked = stamp if settled else None
        return True

    def trouble(self) -> Trouble | None:
        if self._connection is None or self._version is None:
            return Trouble.DISCONNECTED
        found = version(self._file)
        if found is None:
            return Trouble.MOVED
        if found[0] != self._version[0]:
            return Trouble.REPLACED
        if self.logged:
            _, index, log = self._guards
            if found != self._version:
                return Trouble.WRITTEN
            if log.size() < self._log_size:
                return Trouble.CUT_LOG
            if not (log.in_place() and index.in_place()):
                return Trouble.NO_LOG
        return None

    def write(self, change: Statements, has_results: bool) -> None:
        """Commit `change`. Unless the study is fast, the one file then holds it."""
        if not self.logged:
            self._commit(change)
            return
        if self._pace.is_slow(time.monotonic(), has_results):
            self._commit_and_fold(change, continued=False)
        elif self._unfolded % FOLD_EVERY:
            self._commit_to_log(change)
        else:
            self._fold_and_go_on(change)
        self._pace.finished(time.monotonic())

    def abandon(self, trouble: Trouble) -> None:
        """Leave a file that is no longer under its name whole, and its log to nobody."""
        if self._connection and self.logged:
            if trouble in (Trouble.MOVED, Trouble.REPLACED):
                with suppress(sqlite3.Error):
                    self._fold("TRUNCATE")
            for guard, suffix in zip(self._guards[1:], ("-shm", "-wal"), strict=True):
                with suppress(OSError, StoreError):
                    if inode(beside(self._file, suffix)) == guard.inode:
                        beside(self._file, suffix).unlink()
        self.disconnect()

    def close(self) -> None:
        """Leave one plain file, which can be copied anywhere, a network file system included."""
        self._closed.set()
        with self.mutex:
            with suppress(sqlite3.Error, OSError, StoreError):
                self._fold_the_rest()
                if self._connection and self.logged and not self.trouble():
                    self._connection.rollback()
                    self._fold("TRUNCATE")
                    while self._guards:  # they would count as another connection
                        self._guards.pop().close()
                    leave_wal_mode(self._connection)
            self.disconnect()

    def _guard(self) -> None:
        spans = {"": range_locks.SQLITE_SHARED, "-shm": range_locks.SQLITE_INDEX_IN_USE}
        for suffix, span in spans.items():
            self._guards.append(Descriptor(beside(self._file, suffix)))
            self._guards[-1].lock(span, shared=True)
        self._guards.append(Descriptor(beside(self._file, "-wal")))

    def _commit(self, change: Statements, marks: Marks | None = None) -> None:
        connection = self._connection
        assert connection
        connection.rollback()  # Ctrl-C may have left a transaction open
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            change(connection)
            if marks:
                write_marks(connection, marks)

    def _commit_to_log(self, change: Statements) -> None:
        self._commit(change)
        self._unfolded += 1
        self._log_size = self._guards[-1].size()
        if not (self._thread and self._thread.is_alive()):
            self._watch_for_silence()

    def _fold_and_go_on(self, change: Statements) -> None:
        if self._commit_and_fold(change, continued=True):
            self._commit_to_log(lambda connection: write_marks(connection, Marks(self._marks)))

    def _commit_and_fold(self, change: Statements, continued: bool) -> bool:
        """False if that took a new file, which then says nothing of being `continued`."""
        self._marks = [*self._marks, secrets.token_hex(8)]
        self._commit(change, Marks(self._marks, continued))
        self._unfolded = FOLD_EVERY
        # A log that has kept its length is quicker to sync than one that grows.
        folded = self._fold("TRUNCATE" if self._pace.leisurely and not continued else "FULL")
        if not folded:
            self._commit(lambda connection: None, Marks(self._marks))
            self._leave_readers_behind()
        self._marks, self._unfolded = self._marks[-1:], 0
        return folded

    def _fold(self, how: str) -> bool:
        """Copy the log into the file; False if a reader of an earlier commit prevents it."""
        connection = self._connection
        assert connection
        self._log_size = 0
        connection.execute(f"PRAGMA busy_timeout = {READER_SECONDS * 1000:.0f}")
        try:
            _, frames, folded = connection.execute(f"PRAGMA wal_checkpoint({how})").fetchone()
        finally:
            # Not if the name has passed to another file: that must still be noticed.
            if self._version and (found := version(self._file)) and found[0] == self._version[0]:
                self._version = found
            connection.execute(f"PRAGMA busy_timeout = {BUSY_SECONDS * 1000:.0f}")
        return bool(frames == folded >= 0)

    def _leave_readers_behind(self) -> None:
        """Put a whole copy in the file's place. Its readers keep the old one, as they see it."""
        assert self._connection
        with draft_of(self._file) as draft:
            with closing(sqlite3.connect(draft)) as copy:
                copy.execute("PRAGMA journal_mode = OFF")
                self._connection.backup(copy)
            if trouble := self.trouble():
                raise OSError(trouble.value)
            self.disconnect()
            replace_durably(draft, self._file, same_pages=True)
        self.connect()

    def _fold_the_rest(self, more_expected: bool = False) -> None:
        harmless = None, Trouble.MOVED, Trouble.REPLACED, Trouble.NO_LOG
        if self._unfolded and self.trouble() in harmless:
            if not more_expected:
                self._commit_and_fold(lambda connection: None, continued=False)
            elif self._unfolded > 1:  # the one clears the flag, and holds nothing
                self._fold_and_go_on(lambda connection: None)

    def _watch_for_silence(self) -> None:
        self._thread = threading.Thread(target=self._fold_when_quiet, name="asktell", daemon=True)
        with suppress(RuntimeError):  # no thread to be had: the next slow commit folds
            self._thread.start()

    def _fold_when_quiet(self) -> None:
        def silence() -> float:
            return time.monotonic() - self._pace.last_commit

        while not self._closed.wait(pace.QUIET - silence() % pace.QUIET):
            if silence() < pace.QUIET:
                continue
            with self.mutex, _BACKGROUND:
                if (seconds := silence()) < pace.QUIET:
                    continue
                more_expected = seconds < self._pace.patience
                with suppress(sqlite3.Error, OSError, StoreError):  # the next commit reports it
                    self._fold_the_rest(more_expected)
                if not more_expected:
                    self._thread = None
                    return


def leave_wal_mode(connection: sqlite3.Connection) -> None:
    connection.execute(f"PRAGMA busy_timeout = {READER_SECONDS * 1000:.0f}")
    connection.execute("PRAGMA journal_mode = DELETE")
