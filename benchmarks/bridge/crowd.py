"""How busy Atlas keeps 500 workers, each a socket of its own whose evaluation is a timer."""

import heapq
import itertools
import random
import resource
import selectors
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import msgpack
import numpy as np
import psutil
import zmq

from benchmarks.bridge import servers
from benchmarks.pages import table

WORKERS = 500
SECONDS = 30.0
EVALUATION = 0.5, 2.0  # seconds, uniform
LEASE = 3.0  # never renewed, so a server that counted its own pauses would let some run out


class Crowd:
    """Workers that all start at once, and ask for the next candidate with each result."""

    def __init__(self, stack: ExitStack, endpoint: str) -> None:
        context = stack.enter_context(zmq.Context())
        # zmq.Poller looks at every socket on every call, which would cost more than the server.
        self._selector = stack.enter_context(selectors.DefaultSelector())
        self._sockets = [stack.enter_context(context.socket(zmq.DEALER)) for _ in range(WORKERS)]
        for worker, socket in enumerate(self._sockets):
            socket.linger = 0
            socket.connect(endpoint)
            self._selector.register(socket.getsockopt(zmq.FD), selectors.EVENT_READ, worker)
        self._rng, self._serial = random.Random(1), itertools.count()
        self._timers: list[tuple[float, int, dict[str, Any]]] = []
        self._sent_at = [0.0] * WORKERS
        self.evaluations: list[tuple[float, float]] = []
        self.waits: list[float] = []
        self.handed: Counter[int] = Counter()

    def run(self, until: float) -> None:
        self._timers = [(0.0, worker, {"op": "ask"}) for worker in range(WORKERS)]
        while (now := time.monotonic()) < until:
            while self._timers and self._timers[0][0] <= now:
                _, worker, request = heapq.heappop(self._timers)
                request |= {"worker": str(worker), "ticket": str(next(self._serial))}
                self._sent_at[worker] = now
                self._sockets[worker].send(msgpack.packb(request))
                self._read(worker)  # a send can swallow the descriptor's signal
            wake = min(self._timers[0][0], until) if self._timers else until
            for key, _ in self._selector.select(wake - time.monotonic()):
                self._read(key.data)

    def _read(self, worker: int) -> None:
        socket = self._sockets[worker]
        while socket.getsockopt(zmq.EVENTS) & zmq.POLLIN:
            reply, now = msgpack.unpackb(socket.recv()), time.monotonic()
            if reply["status"] not in ("ok", "wait"):
                raise RuntimeError(f"the server answered {reply}")
            self.waits.append(now - self._sent_at[worker])
            due, request = now + reply.get("retry_after", 0), {"op": "ask"}
            for candidate in reply.get("candidates", ()):
                self.handed[candidate["id"]] += 1
                due = now + self._rng.uniform(*EVALUATION)
                self.evaluations.append((now, due))
                result = {"id": candidate["id"], "value": servers.rastrigin(candidate["x"])}
                request = {"op": "tell", "results": [result | {"seconds": due - now}], "n": 1}
            heapq.heappush(self._timers, (due, worker, request))


def report(folder: Path, length: float) -> str:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4 * WORKERS), hard))
    seconds = SECONDS * length
    with ExitStack() as stack:
        serving = servers.running(servers.study, folder / "crowd.study", "atlas", LEASE)
        endpoint, pid = stack.enter_context(serving)
        server = psutil.Process(pid)
        crowd = Crowd(stack, endpoint)
        cpu, end = sum(server.cpu_times()[:2]), time.monotonic() + seconds
        crowd.run(end)
        cpu, memory = sum(server.cpu_times()[:2]) - cpu, server.memory_info().rss
    busy = sum(min(due, end) - start for start, due in crowd.evaluations) / (WORKERS * seconds)
    lost = crowd.handed.total() - len(crowd.handed)
    rows = [
        ["Workers' time spent evaluating", f"{busy:.1%}"],
        ["Leases lost", lost],
        [f"Candidates handed out in {seconds:.0f} s", f"{len(crowd.handed):,}"],
        ["Median wait for a reply", f"{np.median(crowd.waits) * 1e3:,.1f} ms"],
        ["Longest wait for a reply", f"{max(crowd.waits) * 1e3:,.0f} ms"],
        ["Server's use of one core", f"{cpu / seconds:.0%}"],
        ["Server's memory at the end", f"{memory / 2**20:.0f} MiB"],
    ]
    return table([f"{WORKERS} workers", "Measured"], rows)
