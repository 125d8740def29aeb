"""Ends a simulator's processes, and as a program of its own does so for a worker that died.

Run as a program, it reads lines of `STATE FOLDER` (the folder in hexadecimal) from a pipe that
only the worker holds. However the worker ends, the pipe closes, and whatever is still listed is
cleared away. It imports the standard library alone, so it starts quickly and stays small.
"""

import contextlib
import os
import shutil
import signal
import sys
from pathlib import Path

STARTING = 0  # states; any other is the id of the session that runs in the folder
CLEARED = -1


def signal_group(leader: int, number: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, number)


def kill_session(leader: int) -> None:
    """Kill the leader's group, and those that programs such as `timeout` split off from it."""
    signal_group(leader, signal.SIGKILL)
    for pid in members(leader):
        with contextlib.suppress(OSError):
            signal_group(os.getpgid(pid), signal.SIGKILL)


def members(leader: int) -> list[int]:
    """The processes of the leader's session; none where there is no /proc."""
    found = []
    for pid in _processes():
        with contextlib.suppress(OSError):
            if os.getsid(pid) == leader:
                found.append(pid)
    return found


def remove_folder(folder: Path) -> None:
    try:
        folder.rmdir()
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
        if _make_writable(folder):  # it is still there, as a read-only folder cannot be emptied
            shutil.rmtree(folder, ignore_errors=True)


def _make_writable(folder: Path) -> bool:
    """The folders inside it too, but none behind a link. False if it is no folder of ours."""
    with contextlib.suppress(OSError):
        if not folder.is_symlink() and folder.is_dir():
            folder.chmod(0o700)
            for path in folder.iterdir():
                _make_writable(path)
            return True
    return False


def _processes() -> list[int]:
    try:
        return [int(name) for name in os.listdir("/proc") if name.isdigit()]  # noqa: PTH208
    except OSError:
        return []


def _leaders_in(folder: Path) -> list[int]:
    """Finds a simulator whose worker died between starting it and reporting its id."""
    leaders = []
    for pid in _processes():
        with contextlib.suppress(OSError):
            if os.getsid(pid) == pid and folder.samefile(f"/proc/{pid}/cwd"):
                leaders.append(pid)
    return leaders


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # a batch queue signals every process of a job
    running: dict[str, int] = {}
    for line in sys.stdin:
        state, name = line.split()
        running[name] = int(state)
        if running[name] == CLEARED:
            del running[name]
    for name, leader in running.items():
        folder = Path(os.fsdecode(bytes.fromhex(name)))
        for session in _leaders_in(folder) if leader == STARTING else [leader]:
            kill_session(session)
        remove_folder(folder)


if __name__ == "__main__":
    main()
