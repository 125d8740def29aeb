"""Runs a function over cases and seeds, in parallel, and never the same run twice."""

import json
import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias
from urllib.parse import quote

import asktell
from problems import Problem

RESULTS = Path(__file__).parent / "results"
SEEDS = range(1000, 1005)
"""Figures are reported on seeds from 1000; those below 100 are for tuning and debugging."""

Case: TypeAlias = tuple[str | int | float | bool | None, ...]


@dataclass(frozen=True)
class Run:
    """One call `function(*case, seed)`, and the file that keeps its result as JSON."""

    function: Callable[..., Any]
    case: Case
    seed: int
    folder: Path

    @property
    def words(self) -> list[str]:
        return [self.function.__name__, *map(str, self.case), str(self.seed)]

    @property
    def file(self) -> Path:
        return self.folder / (",".join(quote(word, safe="") for word in self.words) + ".json")

    def perform(self) -> float:
        """Make the call, keep its result, and return the CPU seconds that it took."""
        start = time.process_time()
        result = self.function(*self.case, self.seed)
        seconds = time.process_time() - start
        text = json.dumps({"result": result, "seconds": seconds}, default=lambda x: x.tolist())
        self.folder.mkdir(parents=True, exist_ok=True)
        unfinished = self.file.with_suffix(f".{os.getpid()}")
        unfinished.write_text(text)
        unfinished.replace(self.file)
        return seconds

    def result(self) -> Any:
        return json.loads(self.file.read_text())["result"]


@dataclass
class Runner:
    """Makes the runs of one table.

    A result is known by its function's name, case and seed, not by the code behind them:
    after changing an algorithm, make its runs again with `fresh`.

    Attributes:
        only: Make just the runs that have all these words among their name, case and seed.
        fresh: Make those runs even if their results are kept.
        missing: How many runs were passed over and have no result.
    """

    folder: Path
    jobs: int = 1
    seeds: Sequence[int] = SEEDS
    only: Sequence[str] = ()
    fresh: bool = False
    missing: int = 0

    def run(
        self, function: Callable[..., Any], cases: Iterable[Case], repeats: int = 1
    ) -> dict[Case, list[Any]]:
        """For each case, the results of `function(*case, seed)` in order of seed.

        `function` is defined at the top of a module, and returns what JSON can hold, or arrays.
        Cheap runs can have `repeats` times as many seeds. With `only`, a list may be short.
        """
        seeds = range(self.seeds[0], self.seeds[0] + repeats * len(self.seeds))
        results: dict[Case, list[Any]] = {case: [] for case in cases}
        # Seed by seed, so that an interrupted table has a little of everything.
        runs = [Run(function, case, seed, self.folder) for seed in seeds for case in results]
        chosen = [run for run in runs if set(self.only) <= set(run.words)]
        if self.fresh:
            for run in chosen:
                run.file.unlink(missing_ok=True)
        due = [run for run in chosen if not run.file.exists()]
        for count, (run, seconds) in enumerate(self._perform(due), 1):
            print(f"[{count}/{len(due)}] {' '.join(run.words)}: {seconds:.1f} s", file=sys.stderr)
        for run in runs:
            if run.file.exists():
                results[run.case].append(run.result())
            else:
                self.missing += 1
        return results

    def _perform(self, runs: list[Run]) -> Iterator[tuple[Run, float]]:
        if self.jobs == 1:  # another command may have made a run in the meantime
            yield from ((run, run.perform()) for run in runs if not run.file.exists())
            return
        pool = ProcessPoolExecutor(self.jobs, multiprocessing.get_context("spawn"))
        try:
            futures = {pool.submit(run.perform): run for run in runs}
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            pool.shutdown(cancel_futures=True)


def solve(
    algorithm: str,
    problem: Problem,
    seed: int,
    *,
    budget: int | None = None,
    until: Callable[[asktell.Optimizer], bool] | None = None,
    every: int = 5000,
    **options: Any,
) -> asktell.Optimizer:
    """An optimiser that has spent `budget`, by default the problem's own.

    It stops early once `until` holds, which is asked after `every` so many evaluations.
    """
    optimizer = asktell.create(
        algorithm,
        problem.bounds,
        budget=budget or problem.budget,
        seed=seed,
        maximize=problem.maximize,
        **options,
    )
    check = every
    while not optimizer.done:
        batch = optimizer.ask()
        optimizer.tell(batch.ids, problem(batch.x))
        if until and optimizer.evaluations >= check:
            if until(optimizer):
                break
            check = optimizer.evaluations + every
    return optimizer
