"""Byte-range locks that outlast the closing of another descriptor of the same file.

A process loses all its POSIX locks on a file when it closes any descriptor of it, as a copy or a
zip of the study's folder does. Linux's open file description locks stay, and conflict with POSIX
locks, so they hold against SQLite in any process.
"""

import errno
import os
import struct
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "linux":
    import fcntl

AVAILABLE = sys.platform == "linux"

SQLITE_ALL = 0x4000_0000, 512
"""The start and length of the bytes that SQLite locks in a database."""
SQLITE_SHARED = 0x4000_0002, 510
"""Those that each connection shares, so that no other takes itself for the last."""
SQLITE_INDEX_IN_USE = 128, 1
"""The same in the log's index, which a first connection would empty."""
WRITER = 0x4000_0200, 1
"""The byte of a study file that its writer holds. SQLite does not use it."""

_WHOLE_FILE = 0, 0
_OPEN: set["Descriptor"] = set()


class Descriptor:
    """An open file that a forked child does not keep, so that its locks die with the parent."""

    def __init__(self, file: Path, writable: bool = False) -> None:
        self._file = str(file)
        self._number = os.open(file, os.O_RDWR if writable else os.O_RDONLY)
        self.inode = os.fstat(self._number).st_ino
        _OPEN.add(self)

    def lock(self, span: tuple[int, int], shared: bool = False) -> bool:
        """False if another holder stands in the way."""
        if sys.platform == "linux":
            request = _flock(fcntl.F_RDLCK if shared else fcntl.F_WRLCK, span)
            try:
                fcntl.fcntl(self._number, fcntl.F_OFD_SETLK, request)
            except OSError as error:
                if error.errno not in (errno.EAGAIN, errno.EACCES):
                    raise
                return False
        return True

    def is_locked(self, span: tuple[int, int]) -> bool:
        """Whether another holder would stand in a reader's way. Asking takes no lock."""
        if sys.platform == "linux":
            answer = fcntl.fcntl(self._number, fcntl.F_OFD_GETLK, _flock(fcntl.F_RDLCK, span))
            return bool(struct.unpack_from("h", answer)[0] != fcntl.F_UNLCK)
        return False

    def in_place(self) -> bool:
        """Whether it still has its name. After a stat, a file's next sync would take longer."""
        link = f"/proc/self/fd/{self._number}"
        return os.readlink(link) == self._file  # noqa: PTH115 (a Path costs as much as the call)

    def version(self) -> tuple[int, int, int]:
        found = os.fstat(self._number)
        return found.st_ino, found.st_size, found.st_mtime_ns

    def size(self) -> int:
        return os.lseek(self._number, 0, os.SEEK_END)

    def close(self, unlock: bool = True) -> None:
        if self not in _OPEN:
            return
        _OPEN.remove(self)
        if unlock and sys.platform == "linux":  # a child just forked may not have closed its copy
            with suppress(OSError):
                fcntl.fcntl(self._number, fcntl.F_OFD_SETLK, _flock(fcntl.F_UNLCK, _WHOLE_FILE))
        os.close(self._number)


def _flock(kind: int, span: tuple[int, int]) -> bytes:
    """C's `struct flock`: the kind of lock, whence, start, length, and a process id of 0."""
    return struct.pack("hhqqi4x", kind, os.SEEK_SET, *span, 0)


def _leave_to_parent() -> None:
    for descriptor in list(_OPEN):
        descriptor.close(unlock=False)


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_leave_to_parent)
