"""What the store needs to know of, and do to, the file system."""

import os
from pathlib import Path

LOCAL_TYPES = frozenset(
    {"btrfs", "ext2", "ext3", "ext4", "f2fs", "overlay", "tmpfs", "xfs", "zfs", "bcachefs"}
)
MOUNTS = Path("/proc/self/mounts")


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


def replace_durably(source: Path, target: Path) -> None:
    """Put a finished database in place, so that a power cut leaves the old file or the new."""
    for suffix in ("-wal", "-shm", "-journal"):  # left by a killed writer; not the new file's
        target.with_name(target.name + suffix).unlink(missing_ok=True)
    source.replace(target)
    if os.name == "posix":
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
