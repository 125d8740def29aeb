"""The tasks that are under way, and the blocks that each has out."""

import math
from dataclasses import field

import numpy as np

from asktell.algorithms.atlas.chart import Basin
from asktell.algorithms.atlas.expedition import Expedition
from asktell.algorithms.atlas.smooth import Smooth
from asktell.algorithms.atlas.task import Task
from asktell.core.arrays import Costs, Points
from asktell.core.record import record
from asktell.study.algorithm import Proposal

CROWD = 24
"""With this many evaluations in flight, searches no longer wait for their slowest points."""
QUORUM = 0.7
"""The share of a block that they then wait for. The slowest of 30 can take four times the mean."""


@record("atlas.Job")
class Job:
    """One pull of a bandit's arm, and the task that it has got to."""

    arm: str
    task: Task
    parent: int
    """The serial of the basin that it started from, or -1."""
    spent: int = 0
    block: int = 0
    points: Points | None = None
    costs: Costs = field(default_factory=lambda: np.zeros(0))
    """NaN for each point of the block that is not back."""

    def quorate(self) -> bool:
        """Whether enough of a block that went out in pieces is back."""
        smooth = isinstance(self.task, Expedition) and isinstance(self.task.search, Smooth)
        if smooth and math.isnan(self.costs[0]):  # the step itself
            return False
        return bool(np.count_nonzero(~np.isnan(self.costs)) >= QUORUM * len(self.costs))


@record("atlas.Jobs")
class Jobs:
    """Keys count from 1, for jobs and for the pieces of their blocks alike."""

    running: dict[int, Job] = field(default_factory=dict)
    ready: list[int] = field(default_factory=list)
    """The jobs that can go on, longest waiting first."""
    pieces: dict[int, tuple[int, int, int]] = field(default_factory=dict)
    """The job, block and row of each point that went out alone."""
    unsent: list[tuple[int, Points]] = field(default_factory=list)
    keys: int = 0

    def add(self, job: Job) -> int:
        self.keys += 1
        self.running[self.keys] = job
        return self.keys

    def send(self, key: int, points: Points, crowd: int) -> None:
        """Queue a job's next block: whole, or in a crowd a point at a time."""
        job = self.running[key]
        job.spent += len(points)
        job.block += 1
        searching = isinstance(job.task, Expedition) and job.task.searching
        if not (searching and crowd >= CROWD and len(points) > 3):
            self.unsent.append((key, points))
            return
        job.points, job.costs = points, np.full(len(points), np.nan)
        for row in range(len(points)):
            self.keys += 1
            self.pieces[self.keys] = key, job.block, row
            self.unsent.append((self.keys, points[row : row + 1]))

    def next_block(self) -> Proposal:
        key, points = self.unsent.pop(0)
        return Proposal(points, key)

    def collect(self, piece: int, points: Points, costs: Costs) -> None:
        """Take one point's result. Its search reads it when next asked, with any that follow."""
        key, block, row = self.pieces.pop(piece)
        job = self.running.get(key)
        if job and job.points is not None and job.block == block:
            waiting = not job.quorate()
            job.costs[row] = costs[0]
            if waiting and job.quorate():
                self.ready.append(key)
        elif job and isinstance(job.task, Expedition):
            job.task.search.late(points, costs)

    def settling(self) -> list[Basin]:
        """Where each search stands that has narrowed down, under the negative of its key."""
        return [
            Basin(job.task.search.point, job.task.search.cost, serial=-key)
            for key, job in self.running.items()
            if isinstance(job.task, Expedition) and job.task.settling
        ]
