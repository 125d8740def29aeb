"""Runs one program to its end or its time-out, and leaves no process behind."""

import math
import os
import select
import signal
import subprocess
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from bridge.core.stopwatch import Stopwatch
from bridge.simulator.deadline import Deadline
from bridge.simulator.sweeper import kill_session, signal_group
from bridge.simulator.workspace import watch

GRACE = 1.0  # seconds from SIGTERM to SIGKILL, to give back a licence or stop remote ranks
BRIEF = 0.1  # seconds; a shorter, tidy run is not worth a search of every process for strays
_CHUNK = 2**16

Sink = Callable[[bytes], None]


def run(
    argv: list[str],
    folder: Path,
    timeout: float | None,
    out: Sink,
    err: Sink,
    environment: Mapping[str, str] | None = None,
) -> int | None:
    """The program's exit status (minus the signal that killed it), or None if time ran out.

    It gets no input, and a session of its own. However this call ends, that session ends too.
    """
    with ExitStack() as stack:
        pipes = _Pipes(stack)
        started = time.monotonic()
        with ExitStack() as ends:
            process = subprocess.Popen(
                argv,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=pipes.open(out, ends),
                stderr=pipes.open(err, ends),
                start_new_session=True,
            )
            stack.callback(_end, process, pipes, started)
        watch(folder, process.pid)
        pipes.wake_at_exit(process.pid)
        return _wait(process, pipes, Deadline(process.pid, timeout or math.inf).passed)


class _Pipes:
    """Passes what arrives on some pipes to their sinks."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._poll = select.poll()
        self.sinks: dict[int, Sink] = {}  # of the pipes that some process can still write to

    def open(self, sink: Sink, ends: ExitStack) -> int:
        """The writing end of a new pipe, which `ends` closes."""
        reading, writing = os.pipe()
        ends.callback(os.close, writing)
        self._listen(reading)
        self.sinks[reading] = sink
        return writing

    def wake_at_exit(self, pid: int) -> None:
        if hasattr(os, "pidfd_open"):
            with suppress(OSError):  # an older kernel: the exit is noticed a moment later
                self._listen(os.pidfd_open(pid))

    def pump(self, seconds: float) -> bool:
        """Wait up to `seconds` for something to happen, and say whether it did."""
        events = self._poll.poll(1000 * seconds)
        for descriptor, _ in events:
            if descriptor in self.sinks and (data := os.read(descriptor, _CHUNK)):
                self.sinks[descriptor](data)
            else:
                self._poll.unregister(descriptor)
                self.sinks.pop(descriptor, None)
        return bool(events)

    def _listen(self, descriptor: int) -> None:
        self._stack.callback(os.close, descriptor)
        self._poll.register(descriptor, select.POLLIN)


def _wait(
    process: subprocess.Popen[bytes], pipes: _Pipes, overdue: Callable[[], bool]
) -> int | None:
    started = time.monotonic()
    while process.poll() is None and not overdue():
        pipes.pump(min(0.001 + (time.monotonic() - started) / 20, 0.25))
    return process.returncode


def _end(process: subprocess.Popen[bytes], pipes: _Pipes, started: float) -> None:
    tidy = False
    try:
        if process.poll() is None:
            signal_group(process.pid, signal.SIGTERM)
            signal_group(process.pid, signal.SIGCONT)  # or a stopped one could not tidy up
            stopwatch = Stopwatch()
            _wait(process, pipes, lambda: stopwatch.read() >= GRACE)
        else:
            # A child such as `tee` may still be passing the result on.
            _drain(pipes, BRIEF)
            tidy = not pipes.sinks and time.monotonic() - started < BRIEF
    finally:  # also on a second Ctrl-C
        if tidy:
            signal_group(process.pid, signal.SIGKILL)
        else:
            kill_session(process.pid)
        with suppress(subprocess.TimeoutExpired):  # stuck in the kernel, as on a dead mount
            process.wait(GRACE)
    _drain(pipes, BRIEF)


def _drain(pipes: _Pipes, patience: float) -> None:
    """Read until the pipes close or fall silent, but not for ever from an endless writer."""
    stopwatch = Stopwatch()
    while pipes.sinks and pipes.pump(patience) and stopwatch.read() < GRACE:
        pass
