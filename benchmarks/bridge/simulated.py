"""Workers on a simulated clock, around the real dispatcher: days of a study in a second."""

import heapq
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import asktell
from bridge.protocol import operations
from bridge.protocol.wire import Message
from bridge.serving.dispatcher import Dispatcher

POLL = 1.0
"""Seconds between the asks of an idle worker."""
USUAL, QUICK, TIMEOUT = 30.0, 0.5, 150.0
"""Seconds: of a typical simulation, of one that fails at once, and of one that hangs."""
MINIMA = (3.0, 2.0), (-2.805118, 3.131312), (-3.779310, -3.283186), (3.584428, -1.848126)
BOX = [(-6.0, 6.0), (-6.0, 6.0)]


def himmelblau(x: list[float]) -> float:
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2


def minima_found(optimizer: asktell.Optimizer, reach: float = 0.01) -> int:
    listed = [optimum.x for optimum in optimizer.optima()]
    return sum(any(math.dist(x, minimum) < reach for x in listed) for minimum in MINIMA)


@dataclass
class Run:
    """One simulation. `number` counts them as they start."""

    number: int
    worker: str
    id: int
    x: list[float]
    start: float
    is_probe: bool
    failed: bool = False


Fault = Callable[[Run], float | None]
"""After how many seconds a simulation fails, or None if it succeeds."""


class _Event(NamedTuple):
    time: float
    worker: str
    run: Run | None = None


class Crew:
    """Evaluates Himmelblau's function for an optimiser. Running times vary by a factor of three."""

    def __init__(
        self, optimizer: asktell.Optimizer, workers: int, fault: Fault, wait: bool = False
    ) -> None:
        self.optimizer, self.fault = optimizer, fault
        self.dispatcher = Dispatcher(optimizer, 1e9, 0.0, reclaim=0, wait=wait)
        self.error = "no licence"
        self.runs: list[Run] = []
        self.now = 0.0
        self._rng = random.Random(optimizer.seed)
        self._events = [_Event(0.0, f"w{number}") for number in range(workers)]
        self._good = set(optimizer.history.ids[optimizer.history.feasible].tolist())
        heapq.heapify(self._events)

    def work(self, until: Callable[[], bool] = lambda: False) -> "Crew":
        """Go on until the dispatcher is done, or `until` holds."""
        while not self.dispatcher.done and not until():
            self.now, worker, run = heapq.heappop(self._events)
            if run:
                value = {"error": self.error} if run.failed else {"value": himmelblau(run.x)}
                result = operations.Result(id=run.id, seconds=self.now - run.start, **value)
                request = operations.Tell(worker=worker, results=[result], n=1)
                self._good.update([] if run.failed else [run.id])
            with self.optimizer.transaction():
                asked = request if run else operations.Ask(worker=worker)
                reply = self.dispatcher.handle(asked, worker, self.now)
                self.dispatcher.advance(self.now)
            heapq.heappush(self._events, self._next(worker, reply))
        return self

    def _next(self, worker: str, reply: Message) -> _Event:
        if reply["status"] == "error":
            raise RuntimeError(reply["message"])
        if not reply.get("candidates"):
            return _Event(self.now + POLL, worker)
        id_, x = reply["candidates"][0]["id"], reply["candidates"][0]["x"]
        run = Run(len(self.runs), worker, id_, x, self.now, id_ in self._good)
        self.runs.append(run)
        seconds = self.fault(run)
        run.failed = seconds is not None
        usual = USUAL * self._rng.uniform(0.5, 1.5)
        return _Event(self.now + (usual if seconds is None else seconds), worker, run)
