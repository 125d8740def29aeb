"""The tasks that are under way, the blocks that each has out, and whose turn it is."""

from dataclasses import field

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Basin
from asktell.algorithms.atlas.descent import Descent
from asktell.algorithms.atlas.insertion import Insertion
from asktell.algorithms.atlas.task import Task
from asktell.core.arrays import Indices, Mask, Points
from asktell.core.record import record

DESIGN = 0
"""The job of the design's blocks."""


@record("atlas.Job")
class Job:
    """One pull of a bandit's arm, and the task that it has got to."""

    arm: str
    task: Task
    parent: int
    """The serial of the basin that it started from, or -1."""
    spent: int = 0
    out: int = 0
    """How many of its points are being waited for."""


@record("atlas.Block")
class Block:
    job: int
    points: Points
    missing: Mask
    streamed: bool
    sent: int
    """How many results the study had at the time."""


@record("atlas.Jobs")
class Jobs:
    """Keys count from 1, for jobs and blocks alike."""

    running: dict[int, Job] = field(default_factory=dict)
    awaited: dict[int, Block] = field(default_factory=dict)
    """Oldest first."""
    overdue: dict[int, int] = field(default_factory=dict)
    """The job of each recent streamed block that is no longer waited for."""
    out: int = 0
    workers: float = 1.0
    """The most points that have lately been wanted at once."""
    keys: int = 0

    def add(self, job: Job) -> int:
        self.keys += 1
        self.running[self.keys] = job
        return self.keys

    def count_workers(self, wanted: int) -> None:
        self.workers = max(self.out + wanted, self.workers - settings.WORKER_DECAY)

    def send(self, key: int, points: Points, streamed: bool, results: int) -> int:
        """Note a job's block, and return the block's key."""
        self.keys += 1
        self.awaited[self.keys] = Block(key, points, np.ones(len(points), bool), streamed, results)
        self._count(key, len(points))
        if job := self.running.get(key):
            job.spent += len(points)
        return self.keys

    def receive(self, key: int, rows: Indices) -> int | None:
        """Note that these rows of a block are back, and return its job's key if that matters."""
        if (block := self.awaited.get(key)) is None:
            return self.overdue.get(key)
        block.missing[rows] = False
        self._count(block.job, -len(rows))
        if not block.missing.any():
            del self.awaited[key]
        return block.job

    def write_off(self, results: int) -> Block | None:
        """Stop waiting for the oldest block, if it is overdue."""
        for key, block in self.awaited.items():
            patience = settings.OVERDUE * (self.workers + 1) + len(block.points)
            if results - block.sent <= patience:
                return None
            del self.awaited[key]
            self._count(block.job, -int(block.missing.sum()))
            if block.streamed:
                self.overdue[key] = block.job
                if len(self.overdue) > settings.REMEMBERED:
                    del self.overdue[next(iter(self.overdue))]
            return block
        return None

    def searches(self) -> list[tuple[int, Job, Descent]]:
        """The jobs that are in the midst of a local search, the lowest first."""
        found = [
            (key, job, job.task)
            for key, job in self.running.items()
            if isinstance(job.task, Descent) and job.task.searching
        ]
        return sorted(found, key=lambda entry: entry[2].search.cost) if len(found) > 1 else found

    def ready(self) -> int | None:
        """The key of a job that can go on, and is no local search."""
        for key, job in self.running.items():
            searching = isinstance(job.task, Descent) and job.task.searching
            if not searching and not job.task.is_waiting(job.out):
                return key
        return None

    def settling(self) -> list[Basin]:
        """Where each job stands that is near a basin's bottom, under the negative of its key."""
        found = []
        for key, job in self.running.items():
            if isinstance(task := job.task, Descent) and task.settling:
                found.append(Basin(task.search.point, task.search.cost, serial=-key))
            elif isinstance(task, Insertion) and task.replaces < 0:
                found.append(Basin(task.found.point, task.found.cost, serial=-key))
        return found

    def _count(self, key: int, change: int) -> None:
        self.out += change
        if job := self.running.get(key):
            job.out += change
