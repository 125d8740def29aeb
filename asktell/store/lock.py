"""One writer at a time, by locks that die with their process."""

import gc
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from asktell.store import range_locks
from asktell.store.errors import StoreError, StoreLocked
from asktell.store.filesystem import beside, create_like, inode, is_local
from asktell.store.range_locks import Descriptor

ATTEMPTS = 5
RETRY_SECONDS = 0.02


def has_writer(study: Path) -> bool | None:
    """Whether a process has `study` open for writing; None if that cannot be told from here.

    A cluster's file system may keep each node's locks to that node.
    """
    lock = beside(study.resolve(), ".lock")
    try:
        with closing(Descriptor(lock)) as file:
            if file.is_locked(range_locks.SQLITE_ALL):
                return True
    except FileNotFoundError:
        return False
    except OSError:
        return None
    return False if range_locks.AVAILABLE and is_local(lock) else None


class WriterLock:
    """An exclusive lock on an empty file beside the study, and on Linux one on the study too.

    The first is SQLite's own, or covers the same bytes. It works on NFS, tells two holders in
    one process apart, and is shared with every release. The second holds if that file is deleted.
    """

    def __init__(self, study: Path) -> None:
        self._name, self._study = study, study.resolve()
        self._path = beside(self._study, ".lock")
        self._holder: Descriptor | sqlite3.Connection | None = None
        self._claim: Descriptor | None = None
        self._inode: int | None = None
        if not self._study.parent.is_dir():
            folder = self._study.parent
            raise StoreError(f'cannot write "{study}": the folder "{folder}" does not exist')
        try:
            self.renew()
        except BaseException:
            self.release()
            raise

    def intact(self) -> bool:
        return self._inode is not None and inode(self._path) == self._inode

    def renew(self) -> None:
        """Lock whichever files now have the two names, if they are not those already held."""
        for attempt in range(ATTEMPTS):
            try:
                if (self.intact() or self._take_lock_file()) and self._take_study():
                    return
            except (sqlite3.Error, OSError) as error:
                raise StoreError(f'cannot lock "{self._name}" for writing: {error}') from None
            if attempt == 0:
                gc.collect()  # the holder may be an optimiser that nothing refers to
            time.sleep(RETRY_SECONDS)
        raise StoreLocked(
            f'"{self._name}" is locked: another writer has it open. Stop that run, or close() its '
            "optimiser. Reading it with load, status or optima works meanwhile."
        )

    def release(self) -> None:
        with suppress(OSError, StoreError):  # Windows cannot remove an open file; no harm is done
            if self.intact():
                self._path.unlink()
        self._inode = None
        for held in (self._claim, self._holder):
            if held:
                held.close()

    def _take_lock_file(self) -> bool:
        """False if it is held, or was not there throughout, as when its last holder removed it."""
        if self._holder:
            self._holder.close()
        self._inode = None
        with suppress(FileExistsError):
            create_like(self._path, self._study)
        before = inode(self._path)
        try:
            if not self._lock(self._path) or before is None or before != inode(self._path):
                return False
        except FileNotFoundError:
            return False
        self._inode = before
        return True

    def _lock(self, file: Path) -> bool:
        if range_locks.AVAILABLE:
            self._holder = Descriptor(file, writable=True)
            return self._holder.lock(range_locks.SQLITE_ALL)
        self._holder = sqlite3.connect(
            file, timeout=0, isolation_level=None, check_same_thread=False
        )
        try:
            self._holder.execute("PRAGMA journal_mode = OFF")
            self._holder.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            return False
        return True

    def _take_study(self) -> bool:
        if not (range_locks.AVAILABLE and self._study.is_file()):
            return True
        if not self._claim or self._claim.inode != inode(self._study):
            try:
                claim = Descriptor(self._study, writable=True)
            except PermissionError:  # a read-only study can be replaced, but has no writer
                return True
            self._claim, former = claim, self._claim
            if former:
                former.close()
        return self._claim.lock(range_locks.WRITER)
