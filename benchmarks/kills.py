"""Kills a study's writer at random moments, with accidents to its files, and counts what is lost.

Run as `python -m benchmarks.kills [KILLS] [--seed N]`, on Linux. docs/study-file.md has the method
and the figures.
"""

import argparse
import mmap
import os
import random
import shutil
import signal
import sqlite3
import struct
import tempfile
import time
import traceback
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

import asktell
from asktell.core.arrays import Floats
from asktell.store import database, pace
from asktell.store.filesystem import beside
from asktell.study import resumable
from benchmarks.pages import table

LIVES = 20
"""Writers that take one study further, each from where the last was killed."""
PAUSE = 0.004
"""The longest wait before an accident, and before the kill: a few commits each."""
PATIENCE = 30.0
MODES = ("slow", "slow", "fast", "fast", "no log")
WHOLE, WARNED, REFUSED, LOST = OUTCOMES = "Whole", "Warned", "Refused", "Lost in silence"

Tally = dict[str, Counter[str]]


def bowl(x: Floats) -> Floats:
    return np.asarray((x * x).sum(axis=1))


class Life:
    """One writer, forked from this warm process. It counts acknowledgements in shared memory."""

    def __init__(self, path: Path, mode: str, copies_itself: bool) -> None:
        self._shared = mmap.mmap(-1, 8)
        self._pid = os.fork()
        if self._pid:
            return
        try:
            self._write(path, mode, copies_itself)
        except BaseException as error:
            if isinstance(error, asktell.StoreError) and "rescued" in str(error):
                os._exit(1)
            traceback.print_exc()
        finally:
            os._exit(2)

    @property
    def acknowledged(self) -> int:
        return int(struct.unpack_from("q", self._shared)[0])

    @property
    def exit_code(self) -> int | None:
        ended = os.waitid(os.P_PID, self._pid, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        return ended.si_status if ended else None

    def wait_until(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition() and self.exit_code is None:
            if time.monotonic() > deadline:
                raise TimeoutError("the writer hangs")
            time.sleep(0.0003)

    def kill(self) -> int | None:
        """The code with which it had ended by itself, if it had."""
        code = self.exit_code
        os.kill(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, 0)
        return code

    def _write(self, path: Path, mode: str, copies_itself: bool) -> None:
        # A life lasts milliseconds, so all that a writer does now and then is made frequent.
        for module, name, value in [
            (pace, "BURST", 1 if mode == "fast" else 10**9),
            (database, "FOLD_EVERY", 6),
            (database, "READER_SECONDS", 0.002),
            (resumable, "SNAPSHOT_GAP", 0.005),
        ]:
            setattr(module, name, value)
        if mode == "no log":
            vars(database)["is_local"] = lambda path: False
        warnings.simplefilter("ignore", asktell.ResumeWarning)
        optimizer = asktell.create("dels", [(-5, 5)] * 2, seed=1, population=16, store=path)
        if copies_itself:
            for file in path.parent.iterdir():
                with suppress(FileNotFoundError):
                    file.read_bytes()
        while True:
            batch = optimizer.ask(3)
            optimizer.tell(batch.ids, bowl(batch.x))
            struct.pack_into("q", self._shared, 0, optimizer.evaluations)


def outcome(path: Path, acknowledged: int) -> tuple[str, int]:
    """What opening `path` gives, and how many results."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            history = asktell.load(path).history
        except asktell.StoreError:
            return REFUSED if acknowledged else WHOLE, 0
    if not np.array_equal(history.values, bowl(history.x)):
        return LOST, 0
    if len(history) >= acknowledged:
        return WHOLE, len(history)
    told = any("may lack" in str(w.message) or "stale log" in str(w.message) for w in said)
    return WARNED if told else LOST, len(history)


class Trial:
    """One study, and the accidents that befall it."""

    def __init__(self, folder: Path, rng: random.Random, tally: Tally) -> None:
        self._folder, self._rng, self._tally = folder, rng, tally
        self._path = self._fresh_folder() / "a.study"
        self._acknowledged = 0
        self._mode = MODES[0]
        """That of the last writer to acknowledge a result."""

    def kill_one(self) -> bool:
        """Start a writer and kill it. False if the study cannot go on."""
        rng, mode = self._rng, self._rng.choice(MODES)
        accident = rng.choice([*self.ACCIDENTS, None, None])
        life = Life(self._path, mode, copies_itself=rng.random() < 0.3)
        try:
            if accident or rng.random() < 0.5:
                life.wait_until(lambda: life.acknowledged)
                time.sleep(rng.uniform(0, PAUSE))
            else:  # in the middle of creating or resuming
                time.sleep(rng.uniform(0, 3 * PAUSE))
            if accident:
                self.ACCIDENTS[accident](self, life, mode)
            time.sleep(rng.uniform(0, PAUSE))
        finally:
            code = life.kill()
        if code is not None and (code, accident) != (1, "file replaced"):
            raise RuntimeError(f"the writer ended by itself with {code}, after: {accident}")
        self._acknowledged = max(self._acknowledged, life.acknowledged)
        self._mode = mode if life.acknowledged else self._mode
        if accident == "file replaced":
            self._path = Path(shutil.move(self._path.with_name("a.rescued-1.study"), self._fresh()))
        if not self._judge(f"Kill, {accident or 'nothing else'}", self._path):
            return False
        if self._path.exists() and rng.random() < 0.25:
            self._path = Path(shutil.move(self._path, self._fresh()))
            return self._judge(f"Only the file moved after a kill: {self._mode}", self._path)
        return True

    def _judge(self, row: str, path: Path) -> bool:
        verdict, kept = outcome(path, self._acknowledged)
        self._acknowledged = min(self._acknowledged, kept)
        self._tally[row][verdict] += 1
        return verdict in (WHOLE, WARNED)

    def _fresh_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self._folder))

    def _fresh(self) -> Path:
        return self._fresh_folder() / "a.study"

    def _copy(self, life: Life, mode: str) -> None:
        acknowledged = life.acknowledged
        copy = shutil.copyfile(self._path, self._fresh())
        self._tally[f"Plain copy during commits: {mode}"][outcome(copy, acknowledged)[0]] += 1

    def _load(self, life: Life, mode: str) -> None:
        self._tally["`load` during commits"][outcome(self._path, life.acknowledged)[0]] += 1

    def _select(self, life: Life, mode: str, held: float = 0.0) -> None:
        with closing(sqlite3.connect(self._path, timeout=0.01)) as reader, suppress(sqlite3.Error):
            reader.execute("BEGIN")
            reader.execute("SELECT count(*) FROM results").fetchall()
            time.sleep(held)

    def _hold(self, life: Life, mode: str) -> None:
        self._select(life, mode, held=self._rng.uniform(0, 4 * PAUSE))

    def _delete(self, life: Life, mode: str) -> None:
        """The writer's next commit puts it right; a kill before that is the file moved alone."""
        beside(self._path, self._rng.choice(["-wal", "-shm", ".lock"])).unlink(missing_ok=True)
        before = life.acknowledged
        life.wait_until(lambda: life.acknowledged > before + 3)

    def _replace(self, life: Life, mode: str) -> None:
        copy = shutil.copyfile(self._path, self._path.with_name("t"))
        time.sleep(self._rng.uniform(0, PAUSE))
        copy.replace(self._path)
        life.wait_until(lambda: False)  # until it stops with a StoreError

    ACCIDENTS = {  # noqa: RUF012
        "a plain copy": _copy,
        "a `load`": _load,
        "a SELECT": _select,
        "a read transaction held": _hold,
        "log, index or lock deleted": _delete,
        "file replaced": _replace,
    }


def run(kills: int, seed: int, folder: Path | None = None) -> Tally:
    rng = random.Random(seed)
    tally: Tally = defaultdict(Counter)
    while kills:
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            trial = Trial(Path(scratch), rng, tally)
            for _ in range(min(LIVES, kills)):
                kills -= 1
                if not trial.kill_one():
                    break
    return tally


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.kills", description=__doc__)
    parser.add_argument("kills", nargs="?", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    started = time.monotonic()
    tally = run(given.kills, given.seed)
    rows = [[row, *(f"{tally[row][each]:,}" for each in OUTCOMES)] for row in sorted(tally)]
    print(table(["Event", *OUTCOMES], rows))
    print(f"\n{given.kills:,} kills in {time.monotonic() - started:.0f} s")
    raise SystemExit(any(counts[LOST] for counts in tally.values()))


if __name__ == "__main__":
    main()
