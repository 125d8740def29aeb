"""The worker processes of `asktell run`, none of which outlives it.

Each worker reads its orders from a pipe and then watches that pipe. The kernel closes it however
the parent ends, `kill -9` too, and the worker then ends its simulator and leaves.

Loopback is open to every user of the machine, so the server admits one key, made for this run. It
reaches the workers in their orders, and is in no file, command line or environment.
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

from bridge.cli.text import complain
from bridge.clients.worker import Worker
from bridge.protocol.keys import Key
from bridge.simulator import Simulator, SimulatorSpec
from bridge.simulator.parts import parts_of

if TYPE_CHECKING:
    from asktell import Optimizer
    from bridge.serving.dispatcher import Progress

LAUNCHER = Path(__file__).parents[2] / "_asktell_launcher.py"  # installed beside the package
PATIENCE = 10.0  # seconds for dismissed workers to end their simulators, before they are killed
FRUITLESS_DEATHS = 10  # for each worker, with no result between: more than any one point causes


class Orders(BaseModel):
    """All that a worker needs, so that editing study.toml cannot change a run part-way."""

    endpoint: str
    key: Key
    server_key: Key
    name: str
    simulator: SimulatorSpec
    base: Path
    own: tuple[Path, ...]


class Pool:
    """A `server` of the study that admits only its own workers, of which it keeps `size` running.

    It stops the server once they have finished. Closing the server is left to the caller. `own`
    are the study's definition and store, which are no part of the simulator.
    """

    def __init__(
        self,
        optimizer: "Optimizer",
        simulator: Simulator,
        size: int,
        wait: bool = False,
        own: tuple[Path, ...] = (),
    ) -> None:
        from bridge.serving.server import Server  # only here: a worker starts faster without it

        server_private, self._server_key = Key.pair()
        self._key, worker_public = Key.pair()
        self.server = Server(optimizer, key=server_private, allow=worker_public, wait=wait)
        self._simulator, self._own = simulator, own
        self.parts = parts_of(simulator.spec, simulator.base, own)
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
            self.server.release(name, crashed=not ending)
            if not ending:
                self._deaths += 1
                cause = f"was killed by signal {-code}" if code < 0 else f"left with status {code}"
                complain("warning", f"worker {name} {cause}; starting another")
        if self._deaths > FRUITLESS_DEATHS * self._size:
            raise ChildProcessError(f"workers died {self._deaths} times without giving a result")
        while not ending and len(self._processes) < self._size:
            self._start()
        if not self._processes or time.monotonic() > self._deadline:
            self.server.stop()

    def _start(self) -> None:
        name = f"local-{next(self._numbers)}"
        orders = Orders(
            endpoint=self.server.endpoint,
            key=self._key,
            server_key=self._server_key,
            name=name,
            simulator=self._simulator.spec,
            base=self._simulator.base,
            own=self._own,
        )
        # A session of its own keeps the terminal's Ctrl-C from it: the parent decides when to stop.
        self._processes[name] = process = subprocess.Popen(
            [sys.executable, "-P", LAUNCHER, "local-worker"],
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
    simulator = Simulator(orders.simulator, orders.base)
    worker = Worker(
        orders.endpoint, simulator, name=orders.name, key=orders.key, server_key=orders.server_key
    )
    worker.parts = parts_of(orders.simulator, orders.base, orders.own)
    worker.run()


def _watch_parent(main_thread: int) -> None:
    os.read(sys.stdin.fileno(), 1)
    signal.pthread_kill(main_thread, signal.SIGTERM)
    time.sleep(PATIENCE)
    os._exit(1)
