"""Keeps copies of the newest failed evaluations' folders, within bounds."""

import os
import re
import shlex
import shutil
import stat
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bridge.simulator.output import Stream
from bridge.simulator.workspace import write_anew

ROOT = "asktell-failed"  # beside the study, since a cluster node's TMPDIR ends with its job
MAX_BYTES = 100 * 2**20  # of one folder
MAX_FILES = 1_000

_OURS = re.compile(r"id\d+-(\d{19})")  # the time keeps retries apart, and gives the order


@dataclass(frozen=True)
class Failure:
    """What is known of a failed evaluation, besides its files."""

    candidate: int
    argv: list[str]
    reason: str
    streams: Mapping[str, Stream]

    def keep(self, folder: Path, base: Path, most: int) -> str:
        """Copy `folder` under `base`, leaving `most` such copies, and say where it is."""
        target = base / ROOT / f"id{self.candidate}-{time.time_ns():019}"
        try:
            target.mkdir(parents=True)
            _prune(target, most)
            left_out = _copy(folder, target)
            report = [self.reason, f"command: {shlex.join(self.argv)}"]
            report += [f"not kept: {name}" for name in left_out[:MAX_FILES]]
            write_anew(target / "asktell-error.txt", os.fsencode("\n".join(report) + "\n"))
            for name, stream in self.streams.items():
                write_anew(target / f"asktell-{name}.txt", stream.end())
        except OSError as error:
            shutil.rmtree(target, ignore_errors=True)
            return f"Its folder could not be kept in {target.parent}: {error.strerror}"
        _prune(target, most)  # again, for those that other workers added meanwhile
        return f"Its folder is kept in {target}"


def _prune(newcomer: Path, most: int) -> None:
    """Remove the oldest copies. Whatever a user has put here or renamed stays."""
    with suppress(OSError):
        matches = [_OURS.fullmatch(path.name) for path in newcomer.parent.iterdir()]
        for match in sorted(filter(None, matches), key=lambda match: match[1])[:-most]:
            shutil.rmtree(newcomer.with_name(match[0]), ignore_errors=True)


def _copy(folder: Path, target: Path) -> list[Path]:
    """Copy the smallest files first, as logs and inputs are, and return those left out."""
    files = []
    for parent, folders, names in os.walk(folder):
        for path in (Path(parent, name) for name in folders + names):
            with suppress(OSError):
                status = path.lstat()
                if stat.S_ISREG(status.st_mode) or stat.S_ISLNK(status.st_mode):
                    files.append((status.st_size, path.relative_to(folder)))
    left_out, total = [], 0
    for count, (size, place) in enumerate(sorted(files)):
        total += size
        if count < MAX_FILES and total <= MAX_BYTES:
            with suppress(OSError):
                (target / place).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(folder / place, target / place, follow_symlinks=False)
                continue
        left_out.append(place)
    return left_out
