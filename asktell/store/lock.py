"""One writer at a time, by a lock that dies with its process."""

import gc
import sqlite3
from contextlib import suppress
from pathlib import Path

from asktell.store.errors import StoreError, StoreLocked

ATTEMPTS = 5


class WriterLock:
    """An exclusive SQLite transaction on an empty file beside the study.

    SQLite's locks work on every platform and on NFS, also tell two holders in one process
    apart, and, unlike flock, are not inherited by a forked child that outlives its parent.
    """

    def __init__(self, study: Path) -> None:
        real = study.resolve()
        self._path = real.with_name(real.name + ".lock")
        if not real.parent.is_dir():
            raise StoreError(f'cannot write "{study}": the folder "{real.parent}" does not exist')
        for attempt in range(ATTEMPTS):
            try:
                if self._acquire():
                    return
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise StoreError(f'cannot lock "{study}" for writing: {error}') from None
                if attempt == 0:
                    gc.collect()  # the holder may be an optimiser that nothing refers to
        raise StoreLocked(
            f'"{study}" is locked: another writer has it open. Stop that run, or close() its '
            "optimiser. Reading it with load, status or optima works meanwhile."
        )

    def _acquire(self) -> bool:
        """False if the file was not there throughout, as when its last holder removed it."""
        before = self._inode()
        self._connection = sqlite3.connect(
            self._path, timeout=0.02, isolation_level=None, check_same_thread=False
        )
        held = False
        try:
            self._connection.execute("PRAGMA journal_mode = OFF")
            self._connection.execute("BEGIN EXCLUSIVE")
            held = before is not None and before == self._inode()
        finally:
            if not held:
                self._connection.close()
        return held

    def _inode(self) -> int | None:
        try:
            return self._path.stat().st_ino
        except OSError:
            return None

    def release(self) -> None:
        with suppress(OSError):  # Windows cannot remove an open file; one left over is harmless
            self._path.unlink()
        self._connection.close()
