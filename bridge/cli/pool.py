"""The worker processes of `asktell run`, none of which outlives it.

Each worker reads its orders from a pipe and then watches that pipe. The kernel closes it however
the parent ends, `kill -9` too, and the worker then ends its simulator and leaves.
"""

import itertools
import math
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pydantic import BaseModel

import _asktell_launcher
from bridge.cli.text import complain
from bridge.clients.worker import Worker
from bridge.simulator import Simulator, SimulatorSpec

if TYPE_CHECKING:
    from bridge.serving.dispatcher import Progress
    from bridge.serving.server import Server

PATIENCE = 10.0  # seconds for dismissed workers to end their simulators, before they are killed
FRUITLESS_DEATHS = 10  # for each worker, with no result between: more than any one point causes


class Orders(BaseModel):
    """All that a worker needs, so that editing study.toml cannot change a run part-way."""

    endpoint: str
    name: str
    simulator: SimulatorSpec
    base: Path


class Pool:
    """Keeps `size` workers running for `server`, and stops it once they have finished."""

    def __init__(self, server: "Server", simulator: Simulator, size: int) -> None:
        self._server = server
        self._simulator = simulator
        self._size = size
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._numbers = itertools.count(1)
        self._evaluations = self._deaths = 0
        self._deadline = math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.dismiss()
        for process in self._processes.values():
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(0.0, self._deadline - time.monotonic()))
            process.kill()
            process.wait()

    def dismiss(self) -> None:
        """Have the workers deliver what is finished, abandon the rest, and leave."""
        self._deadline = min(self._deadline, time.monotonic() + PATIENCE)
        for process in self._processes.values():
            _hang_up(process)

    def tend(self, progress: "Progress") -> None:
        """Replace the dead, and give their candidates to the living."""
        ending = progress.done or self._deadline < math.inf
        if progress.evaluations != self._evaluations:
            self._evaluations, self._deaths = progress.evaluations, 0
        for name, process in list(self._processes.items()):
            if (code := process.poll()) is None:
                continue
            _hang_up(self._processes.pop(name))
            self._server.release(name, crashed=not ending)
            if not ending:
                self._deaths += 1
                cause = f"was killed by signal {-code}" if code < 0 else f"left with status {code}"
                complain("warning", f"worker {name} {cause}; starting another")
        if self._deaths > FRUITLESS_DEATHS * self._size:
            raise ChildProcessError(f"workers died {self._deaths} times without giving a result")
        while not ending and len(self._processes) < self._size:
            self._start()
        if not self._processes or time.monotonic() > self._deadline:
            self._server.stop()

    def _start(self) -> None:
        name = f"local-{next(self._numbers)}"
        orders = Orders(
            endpoint=self._server.endpoint,
            name=name,
            simulator=self._simulator.spec,
            base=self._simulator.base,
        )
        # A session of its own keeps the terminal's Ctrl-C from it: the parent decides when to stop.
        self._processes[name] = process = subprocess.Popen(
            [sys.executable, "-P", _asktell_launcher.__file__, "local-worker"],
            stdin=subprocess.PIPE,
            start_new_session=True,
        )
        assert process.stdin is not None
        with suppress(BrokenPipeError):
            process.stdin.write(orders.model_dump_json().encode() + b"\n")
            process.stdin.flush()


def _hang_up(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin is not None
    with suppress(BrokenPipeError):
        process.stdin.close()


def follow_orders() -> None:
    """The whole life of one worker process."""
    line = sys.stdin.buffer.readline()
    if not line.endswith(b"\n"):
        return  # the parent has gone already
    orders = Orders.model_validate_json(line)
    threading.Thread(target=_watch_parent, args=(threading.get_ident(),), daemon=True).start()
    Worker(orders.endpoint, Simulator(orders.simulator, orders.base), name=orders.name).run()


def _watch_parent(main_thread: int) -> None:
    os.read(sys.stdin.fileno(), 1)
    signal.pthread_kill(main_thread, signal.SIGTERM)
    time.sleep(PATIENCE)
    os._exit(1)
