"""CMA-ES that updates as soon as it has a generation's worth of results, whichever they are.

A sample from an earlier distribution counts as injected (Hansen 2011, "Injecting external
solutions into CMA-ES"), so no result is waited for and none is thrown away.
"""

import math
from dataclasses import field

import numpy as np

from asktell.core.arrays import Costs, Floats, Points
from asktell.core.costs import FAILED, LARGEST
from asktell.core.record import record
from asktell.operators.bounds import mirror
from asktell.searches.cma import CMA

WINDOW = 4
"""Progress is judged over this many generations, and as many for each D points of one."""
WINDOWS_KEPT = 12


@record("cma.Streamed")
class StreamedCMA:
    """Samples in mirrored orthogonal pairs, which save a third of the evaluations at a kink."""

    strategy: CMA
    point: Floats
    cost: float = FAILED
    """The best of recent generations: an early lucky sample may lie in another basin."""
    age: int = 0
    unsent: list[Floats] = field(default_factory=list)
    """Normal vectors that are drawn, and not yet handed out."""
    awaited: dict[bytes, Floats] = field(default_factory=dict)
    """Each point that is out, as it was before it was mirrored into the cube."""
    whole: Points | None = None
    """A generation that went out in one block, with nothing else out."""
    arrived: list[tuple[Floats, float]] = field(default_factory=list)
    lows: list[float] = field(default_factory=list)
    medians: list[float] = field(default_factory=list)
    """The lowest and the median cost of each recent generation."""

    @staticmethod
    def start(point: Floats, step: float, size: int, axes: Floats | None = None) -> "StreamedCMA":
        strategy = CMA.start(point, step, size + size % 2, axes)
        strategy.paired = True
        return StreamedCMA(strategy, point)

    @property
    def radius(self) -> float:
        return self.strategy.step

    @property
    def window(self) -> int:
        return WINDOW + math.ceil(WINDOW * len(self.point) / self.strategy.population)

    @property
    def block(self) -> int:
        """How many more results the generation needs."""
        return self.strategy.population - len(self.arrived)

    def ask(self, rng: np.random.Generator, count: int) -> Points:
        strategy = self.strategy
        self._split()
        if count == strategy.population and not (self.awaited or self.arrived):
            self.whole = strategy.ask(rng)
            return self.whole
        while len(self.unsent) < count:
            strategy.ask(rng)  # a pair stays together, so that both come from one distribution
            half = strategy.normals[: strategy.population // 2]
            self.unsent += [way for normal in half for way in (normal, -normal)]
        normals, self.unsent = np.array(self.unsent[:count]), self.unsent[count:]
        return self._send(normals)

    def tell(self, points: Points, costs: Costs) -> None:
        whole = self.whole
        if whole is not None and np.array_equal(whole, points) and not np.isnan(costs).any():
            self.whole = None
            self._update(points, costs)
            return
        self._split()
        for point, cost in zip(points, costs.tolist(), strict=True):
            sample = self.awaited.pop(point.tobytes(), None)
            if cost < self.cost:
                self.point, self.cost, self.age = point.copy(), cost, 0
            if sample is not None and not math.isnan(cost):
                self.arrived.append((sample, cost))
        if self.block <= 0:
            self._inject()

    def _send(self, normals: Floats) -> Points:
        samples = self.strategy.mean + self.strategy.step * (normals @ self.strategy.root)
        points = mirror(samples)
        self.awaited.update(zip(map(bytes, points), samples, strict=True))
        return points

    def _split(self) -> None:
        if self.whole is not None:
            self.whole = None
            self._send(self.strategy.normals)

    def _inject(self) -> None:
        strategy, n = self.strategy, len(self.point)
        samples, costs = (np.array(column) for column in zip(*self.arrived, strict=True))
        normals = np.linalg.solve(strategy.root, (samples - strategy.mean).T / strategy.step).T
        lengths = np.linalg.norm(normals, axis=1, keepdims=True)
        longest = math.sqrt(n) + 2 * n / (n + 2)  # c_y, table 1
        # Round-off can put a sample on the mean, and the update divides by its length.
        strategy.normals = np.where(
            lengths > 0, normals * longest / np.maximum(lengths, longest), 1
        )
        self.arrived = []
        self._update(mirror(samples), costs)

    def _update(self, points: Points, costs: Costs) -> None:
        self.strategy.tell(costs)
        order, window = costs.argsort(kind="stable"), self.window
        low, median = float(costs[order[0]]), float(costs[order[len(order) // 2]])
        self.age += 1
        if low < self.cost or (self.age > 2 * window and low <= LARGEST):
            self.point, self.cost, self.age = points[order[0]].copy(), low, 0
        self.lows = [*self.lows[1 - WINDOWS_KEPT * window :], low]
        self.medians = [*self.medians[1 - WINDOWS_KEPT * window :], median]
