"""What was seen of a study while it ran, beside its results: its runs, and edits to its simulator.

The search never reads these. Times are seconds since the epoch.
"""

import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, TypeVar

from pydantic import Field, TypeAdapter

from asktell.core.arrays import Floats
from asktell.store.facts import fact_text, set_fact_text
from asktell.store.steering import HEARTBEAT

MOST_RUNS, MOST_RUNNING = 50, 16
SHORTEST_BEAT = 1.0
"""Seconds between the commits that only say what is running, which spares a fast study."""

Seconds = Annotated[float, Field(ge=0, lt=2**53)]
T = TypeVar("T")


@dataclass(frozen=True)
class Running:
    """An evaluation under way, and how long it has taken so far."""

    id: int
    seconds: Seconds
    worker: str | None = None


@dataclass(frozen=True)
class Run:
    """One call of `optimize`, or one life of a server, as it was when last `seen`."""

    began: Seconds
    seen: Seconds
    serial: bool = False
    """Whether it makes one evaluation at a time, each as soon as the last is told."""
    running: tuple[Running, ...] = ()
    """The oldest, oldest first. A serial run lists none."""
    ended: bool = False


@dataclass(frozen=True)
class Change:
    """The first result to come from other files than those before it."""

    id: int
    results: int
    """How many results the study had before it."""
    names: tuple[str, ...]
    """The parts of the fingerprint that differ."""
    worker: str | None = None
    peers: tuple[str, ...] = ()
    """Workers that still had the usual files. With none, it was an edit."""


@dataclass(frozen=True)
class Edits:
    """The simulator's present fingerprint, a digest for each part by name, and how it changed."""

    fingerprint: dict[str, str]
    changes: tuple[Change, ...] = ()


_RUNS, _EDITS = TypeAdapter(tuple[Run, ...]), TypeAdapter(Edits)


@dataclass(frozen=True)
class Observations:
    runs: tuple[Run, ...] = ()
    edits: Edits | None = None

    @property
    def open_run(self) -> Run | None:
        """The run that is going on, or was until it died."""
        return self.runs[-1] if self.runs and not self.runs[-1].ended else None

    def beat(
        self, now: float, running: Sequence[Running] = (), serial: bool = False
    ) -> "Observations":
        """With a run open, and a sign of its life if one is due. `running` is oldest first."""
        run, oldest = self.open_run, tuple(running[:MOST_RUNNING])
        if run is None:
            return self._with_run(Run(now, now, serial, oldest))
        same = [(r.id, r.worker) for r in oldest] == [(r.id, r.worker) for r in run.running]
        if 0 <= now - run.seen < (HEARTBEAT if same else SHORTEST_BEAT):
            return self
        return self._with_run(replace(run, seen=now, running=oldest))

    def ended(self, now: float) -> "Observations":
        """With no open run."""
        run = self.open_run
        return self._with_run(replace(run, seen=now, running=(), ended=True)) if run else self

    def cut_short(self, told_at: Floats) -> "Observations":
        """For a new writer: a run that is still open died, some time after the last result."""
        run = self.open_run
        return self.ended(float(told_at.max(initial=run.seen))) if run else self

    def _with_run(self, run: Run) -> "Observations":
        """Of earlier runs only serial ones stay, since they say when their evaluations began."""
        earlier = [each for each in self.runs if each.serial and each.ended]
        return replace(self, runs=(*earlier[1 - MOST_RUNS :], run))

    def is_ahead_of(self, saved: "Observations", last: bool) -> bool:
        """Whether a commit is due. The end of a run can wait for the `last`, which may fail."""
        if self is saved:
            return False
        return last or self.open_run is not None or self.edits is not saved.edits


def write_observations(
    connection: sqlite3.Connection, now: Observations, saved: Observations | None = None
) -> None:
    """Write what the file lacks beyond `saved`; with None, all."""
    if now.runs and not (saved and saved.runs is now.runs):
        set_fact_text(connection, "runs", _RUNS.dump_json(now.runs).decode())
    if now.edits and not (saved and saved.edits is now.edits):
        set_fact_text(connection, "edits", _EDITS.dump_json(now.edits).decode())


def read_observations(connection: sqlite3.Connection) -> Observations:
    """No result depends on them, so one that is damaged counts as none."""

    def fact(key: str, form: TypeAdapter[T]) -> T | None:
        with suppress(ValueError, sqlite3.Error):
            if text := fact_text(connection, key):
                return form.validate_json(text)
        return None

    return Observations(fact("runs", _RUNS) or (), fact("edits", _EDITS))
