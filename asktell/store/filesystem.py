"""What the store needs to know of, and do to, the file system."""

import os
import stat
from contextlib import suppress
from pathlib import Path, PurePath
from urllib.parse import quote

from asktell.store.errors import StoreError

LOCAL_TYPES = frozenset(
    {"btrfs", "ext2", "ext3", "ext4", "f2fs", "overlay", "tmpfs", "xfs", "zfs", "bcachefs"}
)
MOUNTS = Path("/proc/self/mounts")
SIDE_FILES = ("-shm", "-wal", "-journal")


def is_local(path: Path) -> bool:
    """Whether `path` is known to be on a local disk, where SQLite's WAL is safe."""
    try:
        lines = MOUNTS.read_text(errors="surrogateescape").splitlines()
    except OSError:
        return False
    mounts = (line.split()[1:3] for line in lines)
    kinds = {Path(folder.replace("\\040", " ")): kind for folder, kind in mounts}
    nearest = next((kinds[folder] for folder in path.resolve().parents if folder in kinds), None)
    return nearest in LOCAL_TYPES


def beside(file: Path, suffix: str) -> Path:
    return file.with_name(file.name + suffix)


def uri(file: PurePath, query: str) -> str:
    """SQLite's name for an absolute path. It allows no host, so a UNC one is part of the path."""
    text = file.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), '/:')}?{query}"


def status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise StoreError(f'cannot open "{path}": {error.strerror}') from None


def inode(path: Path) -> int | None:
    found = status(path)
    return None if found is None else found.st_ino


def version(path: Path) -> tuple[int, int, int] | None:
    """The inode, size and time of change, which differ once a file is written or replaced."""
    found = status(path)
    return None if found is None else (found.st_ino, found.st_size, found.st_mtime_ns)


def holds_data(path: Path) -> bool:
    """An empty file, as mktemp leaves, is as good as none."""
    found = status(path)
    return found is not None and (found.st_size > 0 or not stat.S_ISREG(found.st_mode))


def create_like(file: Path, model: Path) -> None:
    """Make a new, empty file that is never open to more users than `model`, if that exists."""
    like = status(model)
    os.close(os.open(file, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600 if like else 0o644))
    if like:
        if os.name == "posix":
            for owner in (-1, like.st_uid):  # anyone may keep the group, and only root the owner
                with suppress(OSError):
                    os.chown(file, owner, like.st_gid)
        with suppress(OSError):  # some file systems have no modes
            file.chmod(stat.S_IMODE(like.st_mode) | 0o600)


def replace_durably(source: Path, target: Path, same_pages: bool = False) -> None:
    """Put a finished database in place, so that a power cut leaves the old file or the new.

    The old file's log goes first, lest it be applied to the new one. If that has the `same_pages`,
    the log is harmless and goes last, so that the study is whole at every moment.
    """
    if old := status(target):
        with suppress(OSError):
            source.chmod(stat.S_IMODE(old.st_mode))
    if same_pages:
        source.replace(target)
    for suffix in SIDE_FILES:
        beside(target, suffix).unlink(missing_ok=True)
    if not same_pages:
        source.replace(target)
    if os.name == "posix":
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
