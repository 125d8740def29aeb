"""What the tables share: seeds, problems, and runs scored on `optima()`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import asktell
import problems
from asktell.core.arrays import Floats
from benchmarks.compositions import quick_cec2013
from benchmarks.harness import Case, Run, Runner
from problems import Problem

NUMBERS = range(1, 21)
GENERATED = ("SRhim", "SRshu", "SRvin", "ScL10", "q5,100", "qreh10")
GENERAL = (*problems.ENGINEERING, *GENERATED)
EVALUATIONS_PER_DIMENSION = 1000
USUAL_SEEDS = 5

Results = dict[Case, list[Any]]


def seeds(runner: Runner, count: int) -> range:
    """`count` seeds, or in proportion if the command asks for other than the usual number."""
    first = runner.seeds[0]
    return range(first, first + max(1, round(count * len(runner.seeds) / USUAL_SEEDS)))


def run(
    runner: Runner, function: Callable[..., Any], cases: Iterable[Case], on: Sequence[int]
) -> Results:
    """`runner.run` on these seeds."""
    other = replace(runner, seeds=on, missing=0)
    results = other.run(function, cases)
    runner.missing += other.missing
    return results


def borrow(
    runner: Runner, table: str, function: Callable[..., Any], cases: Sequence[Case]
) -> Results:
    """The results that another table has kept. Those that it has yet to make count as missing."""
    results: Results = {}
    for case in cases:
        runs = [Run(function, case, seed, runner.folder.parent / table) for seed in runner.seeds]
        results[case] = [each.result() for each in runs if each.file.exists()]
        runner.missing += len(runs) - len(results[case])
    return results


def seed_means(rows: Iterable[Sequence[float]]) -> list[float]:
    """For each seed that every problem has, the mean over the problems, which are the rows."""
    return [float(np.mean(seed)) for seed in zip(*rows, strict=False)]


def mean(values: Sequence[float], digits: int = 2) -> str:
    return f"{np.mean(values):.{digits}f}" if len(values) else "n/a"


def general_problem(name: str, seed: int) -> Problem:
    problem = problems.ronkkonen(name, seed) if name in GENERATED else problems.engineering(name)
    return replace(problem, budget=EVALUATIONS_PER_DIMENSION * problem.dimension)


def cec_problem(number: int, share: float) -> Problem:
    problem = quick_cec2013(number)
    return replace(problem, budget=round(share * problem.budget))


def reported(optimizer: asktell.Optimizer, within: float | None = None) -> Floats:
    """(k, D) the positions of `optima(within)`."""
    x = [optimum.x for optimum in optimizer.optima(within)]
    return np.reshape(x, (len(x), optimizer.history.x.shape[1]))


def stages(
    algorithm: str, problem: Problem, seed: int, counts: Iterable[int], **options: Any
) -> Iterator[asktell.Optimizer]:
    """One run with no budget, paused at exactly each of `counts` evaluations.

    A batch that straddles a count is told in two parts, so the pauses do not change what is asked.
    """
    optimizer = asktell.create(
        algorithm, problem.bounds, seed=seed, maximize=problem.maximize, **options
    )
    ids, values, told = np.empty(0, int), np.empty(0), 0
    for count in counts:
        while told < count and not optimizer.done:
            if not len(ids):
                batch = optimizer.ask()
                ids, values = batch.ids, problem(batch.x)
            size = min(len(ids), count - told)
            optimizer.tell(ids[:size], values[:size])
            ids, values, told = ids[size:], values[size:], told + size
        yield optimizer
