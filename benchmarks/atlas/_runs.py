"""What the tables share: seeds, problems, and runs scored on `optima()`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

import asktell
import problems
from asktell.core.arrays import Floats
from benchmarks.compositions import quick_cec2013
from benchmarks.harness import Case, Runner
from benchmarks.pages import spread
from problems import Problem

NUMBERS = range(1, 21)
GENERATED = ("SRhim", "SRshu", "SRvin", "ScL10", "q5,100", "qreh10")
GENERAL = (*problems.ENGINEERING, *GENERATED)
EVALUATIONS_PER_DIMENSION = 1000
USUAL_SEEDS = 5
TUNING_SEEDS = range(100)
GROUPS = ("All", "Tuning", "Held out")
MARGIN = 1.05
"""An `interest` is this many times the gap between the best and the worst known optimum."""

Results = dict[Case, list[Any]]
Name = TypeVar("Name", str, int)


def seeds(runner: Runner, count: int) -> range:
    """`count` seeds, or in proportion if the command asks for other than the usual number."""
    first = runner.seeds[0]
    return range(first, first + max(1, round(count * len(runner.seeds) / USUAL_SEEDS)))


def seed_count(chosen: Sequence[int]) -> str:
    return "one seed" if len(chosen) == 1 else f"{len(chosen)} seeds"


def run(
    runner: Runner, function: Callable[..., Any], cases: Iterable[Case], on: Sequence[int]
) -> Results:
    """`runner.run` on these seeds."""
    other = replace(runner, seeds=on, missing=0)
    results = other.run(function, cases)
    runner.missing += other.missing
    return results


def held_out(names: Sequence[Name]) -> Sequence[Name]:
    """The problems that Atlas must not be tuned on: every third."""
    return names[2::3]


def groups(names: Sequence[Name]) -> dict[str, Sequence[Name]]:
    tuning = [name for name in names if name not in held_out(names)]
    return dict(zip(GROUPS, (names, tuning, held_out(names)), strict=True))


def allowed(runner: Runner, names: Sequence[Name]) -> Sequence[Name]:
    """The problems to run: on seeds that are for tuning, the held-out ones are left out."""
    return groups(names)["Tuning" if runner.seeds[0] in TUNING_SEEDS else "All"]


def group_means(scores: dict[Name, Sequence[float]], names: Sequence[Name]) -> list[str]:
    """For each of `GROUPS`, the mean over its problems, and how that spreads between seeds."""
    return [
        spread(seed_means(scores.get(name, []) for name in group))
        for group in groups(names).values()
    ]


def label(name: Name, names: Sequence[Name], text: str) -> str:
    """A problem's `text` in a table, marked if it is held out."""
    return f"{text} †" if name in held_out(names) else text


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


def listed(optimizer: asktell.Optimizer) -> dict[str, list[Any]]:
    """`optima()` as a result can keep it."""
    optima = optimizer.optima()
    return {"x": [o.x.tolist() for o in optima], "converged": [o.converged for o in optima]}


def interest_in_all(problem: Problem) -> float:
    return MARGIN * float(np.ptp(problem.optimum_values))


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
