"""What a new Atlas makes of an earlier run's results, and what interrupts cost."""

import signal
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

import asktell
import problems
from benchmarks.atlas._runs import cec_problem, mean, reported, run, seed_count, seeds
from benchmarks.atlas._truth import judge
from benchmarks.harness import Runner, solve
from benchmarks.pages import table
from problems import Problem, generator

NUMBERS = (4, 6, 7, 10)
SHARES = (0.01, 0.1)
GOOD = 0.1
LARGE = {
    "Rastrigin 10-D": lambda: generator.classic("rastrigin", 10),
    "Vincent 3-D": lambda: problems.cec2013(9),
}
RESULT_COUNT = 100_000
INTERRUPTS = 200
STRETCH = 5
"""The evaluations that are timed before each interrupt, which then falls within as long again."""

SECTION = """\
A new Atlas is given a finished run's results through `add`, and evaluates nothing. Each cell has
the finished run, then the new one, as means of {seeds} seeds. An entry is extra if it repeats a
basin, or is marked converged and is not at a true optimum, judged as
[above](#whether-the-list-is-true).

{rebuilt}

CPU seconds for {count:,} results of Atlas's own ({fewer}):

{times}

A study of Vincent 2-D with a study file took {interrupts} interrupts at random moments, from a
timer that raises `KeyboardInterrupt` ({fewer}). Of the optima that were listed to within
{good} of the best value before an interrupt, **{missing}** were missing after it. At the end it
listed {listed} of the 36.
"""


def _anew(
    algorithm: str, problem: Problem, earlier: asktell.History, seed: int
) -> asktell.Optimizer:
    optimizer = asktell.create(algorithm, problem.bounds, seed=seed + 1, maximize=problem.maximize)
    optimizer.add(earlier.x, earlier.values)
    return optimizer


def _figures(problem: Problem, optimizer: asktell.Optimizer) -> list[float]:
    x = reported(optimizer)
    true, repeat = judge(problem, x)
    converged = np.array([optimum.converged for optimum in optimizer.optima()])
    extra, good = repeat | (converged & ~true), len(optimizer.optima(GOOD))
    return [problems.peak_ratio(problem, x), len(x), extra.sum(), good, extra[:good].sum()]


def rebuilt(algorithm: str, number: int, share: float, seed: int) -> list[list[float]]:
    problem = cec_problem(number, share)
    finished = solve(algorithm, problem, seed)
    new = _anew(algorithm, problem, finished.history, seed)
    return [_figures(problem, finished), _figures(problem, new)]


def seconds(algorithm: str, name: str, seed: int) -> list[float]:
    """To load a study, and to rebuild its optima from its results."""
    problem = replace(LARGE[name](), budget=RESULT_COUNT)
    with tempfile.TemporaryDirectory() as folder:
        solve(algorithm, problem, seed).save(file := Path(folder) / "large.study")
        start = time.process_time()
        history = asktell.load(file).history
        loaded = time.process_time()
        _anew(algorithm, problem, history, seed).optima()
        return [loaded - start, time.process_time() - loaded]


def _step(optimizer: asktell.Optimizer, problem: Problem) -> None:
    batch = optimizer.ask(1)
    optimizer.tell(batch.ids, problem(batch.x))


def _until_interrupted(optimizer: asktell.Optimizer, problem: Problem, delay: float) -> None:
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, delay)
            # The timer is watched as well, since Python drops an interrupt inside a finaliser.
            while signal.getitimer(signal.ITIMER_REAL)[0]:
                _step(optimizer, problem)
            time.sleep(1)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def _held(optimizer: asktell.Optimizer, problem: Problem) -> set[int]:
    """Which of the known optima are listed."""
    x = reported(optimizer)
    x = x[np.abs(problem(x) - problem.best_value) <= GOOD]
    # Vincent's basins are even in the logarithm.
    return set(np.abs(np.log(x[:, None] / problem.optima)).max(axis=2).argmin(axis=1).tolist())


def interrupted(algorithm: str, interrupts: int, seed: int) -> dict[str, int]:
    problem, rng, missing = problems.cec2013(7), np.random.default_rng(seed), 0
    with (
        tempfile.TemporaryDirectory() as folder,
        asktell.create(
            algorithm, problem.bounds, seed=seed, maximize=True, store=Path(folder) / "a.study"
        ) as optimizer,
    ):
        for _ in range(interrupts):
            optimizer.reissue(optimizer.pending)
            laps = [time.perf_counter()]
            for _ in range(STRETCH):
                _step(optimizer, problem)
                laps.append(time.perf_counter())
            before, usual = _held(optimizer, problem), STRETCH * np.median(np.diff(laps))
            _until_interrupted(optimizer, problem, usual * rng.uniform(0.01, 1))
            missing += len(before - _held(optimizer, problem))
        return {"missing": missing, "listed": len(_held(optimizer, problem))}


def report(runner: Runner) -> str:
    rows, one = [], seeds(runner, 1)
    for (_, number, share), runs in runner.run(
        rebuilt, product(["atlas"], NUMBERS, SHARES)
    ).items():
        figures = zip(np.reshape(runs, (-1, 2, 5)).T, (3, 1, 1, 1, 1), strict=True)
        cells = [f"{mean(old, digits)}, {mean(new, digits)}" for (old, new), digits in figures]
        rows.append([f"F{number}", f"{share:.0%}", *cells])
    times = [
        [name, *map(mean, np.reshape(runs, (-1, 2)).T)]
        for (_, name), runs in run(runner, seconds, product(["atlas"], LARGE), one).items()
    ]
    studies = run(runner, interrupted, [("atlas", INTERRUPTS)], one)["atlas", INTERRUPTS]
    header = ["Problem", "Budget", "Peak ratio", "Entries", "Extra", f"Within {GOOD} of the best"]
    return SECTION.format(
        seeds=len(runner.seeds),
        rebuilt=table([*header, "Extra, of those"], rows),
        count=RESULT_COUNT,
        fewer=seed_count(one),
        times=table(["Problem", "`load`", "`add` and `optima()`"], times),
        interrupts=INTERRUPTS,
        good=GOOD,
        missing=sum(each["missing"] for each in studies),
        listed=mean([each["listed"] for each in studies], 0),
    )
