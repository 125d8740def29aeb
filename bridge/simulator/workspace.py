"""A fresh folder for one evaluation, cleared away even if this process is killed."""

import atexit
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bridge.simulator import sweeper


class _Sweeper:
    """This process's line to its one sweeper, which starts on first use."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def report(self, folder: Path, state: int) -> None:
        line = f"{state} {os.fsencode(folder).hex()}\n".encode()
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self._hang_up()
                self._process = subprocess.Popen(
                    [sys.executable, "-I", "-S", sweeper.__file__],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    cwd="/",
                    start_new_session=True,
                )
            assert self._process.stdin
            with suppress(BrokenPipeError):  # it has just been killed; the next report replaces it
                self._process.stdin.write(line)

    def close(self) -> None:
        self._hang_up()
        if self._process:
            self._process.wait()

    def disown(self) -> None:
        """In a forked child, whose copy of the pipe would hide its parent's death."""
        self._hang_up()
        if self._process:
            self._process.poll()  # finds that it is not our child, and stops tracking it
        self._process, self._lock = None, threading.Lock()

    def _hang_up(self) -> None:
        if self._process and self._process.stdin:
            self._process.stdin.close()


_SWEEPER = _Sweeper()
atexit.register(_SWEEPER.close)
os.register_at_fork(after_in_child=_SWEEPER.disown)


@contextmanager
def fresh_folder() -> Iterator[Path]:
    """An empty folder under TMPDIR, for the length of the block."""
    folder = Path(tempfile.mkdtemp(prefix="asktell-"))
    try:
        _SWEEPER.report(folder, sweeper.STARTING)
        yield folder
    finally:
        sweeper.remove_folder(folder)
        _SWEEPER.report(folder, sweeper.CLEARED)


def watch(folder: Path, leader: int) -> None:
    """Have the session of `leader` killed if this process dies while `folder` is in use."""
    _SWEEPER.report(folder, leader)


def write_anew(path: Path, data: bytes) -> None:
    """Write in place of what is there, which may be read-only or a link of the simulator's."""
    path.unlink(missing_ok=True)
    path.write_bytes(data)
