"""How good the best value is on the 24 noiseless BBOB functions."""

from itertools import product
from typing import Any

import numpy as np

from asktell.core.arrays import Floats
from benchmarks.atlas._clock import on_workers
from benchmarks.atlas._peers import evaluated
from benchmarks.atlas._runs import GROUPS, allowed, group_means, listed, run, seed_means, seeds
from benchmarks.harness import Runner
from benchmarks.pages import table
from problems import Problem

FUNCTIONS = range(1, 25)
DIMENSIONS = (3, 10)
TARGETS = np.logspace(2, -8, 51)
SETTINGS = ((20, 1), (100, 1), (100, 8))
"""Evaluations for each dimension, and workers."""
BUDGETS = sorted({budget for budget, _ in SETTINGS})
PEER_SEEDS = {"Unscaled SLSQP": 5, "lq-CMA-ES": 2}

SECTION = """\
The share of 51 targets, from 1e2 to 1e-8 above the optimum, that the best value reaches. It is the
mean over the 24 functions of `ioh` in 3-D and 10-D. Even seeds use instance 1 and odd seeds
instance 2, and a run ends once it reaches the last target. SLSQP works in the functions' own
units here, where it does better than in the unit cube.

{table}
"""


def problem_of(number: int, dimension: int, per_dimension: int, seed: int) -> Problem:
    import ioh

    function = ioh.get_problem(number, 1 + seed % 2, dimension, ioh.ProblemClass.BBOB)
    return Problem(
        name=f"BBOB f{number}",
        function=lambda x: np.array(function(x.tolist()) if len(x) else [], float),
        bounds=[(-5.0, 5.0)] * dimension,
        maximize=False,
        optima=np.array([function.optimum.x]),
        radius=0.01,
        budget=per_dimension * dimension,
    )


def reached(problem: Problem, values: Floats) -> float:
    return float((values.min() <= problem.best_value + TARGETS).mean())


def search(
    algorithm: str, number: int, dimension: int, per_dimension: int, workers: int, seed: int
) -> dict[str, Any]:
    problem = problem_of(number, dimension, per_dimension, seed)
    last = problem.best_value + TARGETS[-1]
    optimizer = on_workers(algorithm, problem, workers, seed, enough=lambda value: value <= last)
    return {"share": reached(problem, optimizer.history.values), **listed(optimizer)}


def peer_shares(peer: str, number: int, dimension: int, seed: int) -> list[float]:
    """The share at each of `BUDGETS`, from one run."""
    problem = problem_of(number, dimension, max(BUDGETS), seed)
    values = problem(evaluated(peer, problem, seed, TARGETS[-1], problem.best_value + TARGETS[-1]))
    return [reached(problem, values[: budget * dimension]) for budget in BUDGETS]


def _cells(runs: dict[tuple[int, int], list[Any]], key: str | int) -> list[object]:
    """The count of seeds and the means, from the results for each function and dimension."""
    scores = {
        number: seed_means([each[key] for each in runs[number, d]] for d in DIMENSIONS)
        for number, _ in runs
    }
    return [min(map(len, scores.values())), *group_means(scores, FUNCTIONS)]


def report(runner: Runner) -> str:
    pairs, rows, theirs = list(product(allowed(runner, FUNCTIONS), DIMENSIONS)), [], {}
    ours = runner.run(search, [("atlas", *pair, *each) for each in SETTINGS for pair in pairs])
    for peer, count in PEER_SEEDS.items():
        theirs |= run(runner, peer_shares, [(peer, *pair) for pair in pairs], seeds(runner, count))
    for place, budget in enumerate(BUDGETS):
        for workers in (workers for each, workers in SETTINGS if each == budget):
            runs = {pair: ours["atlas", *pair, budget, workers] for pair in pairs}
            rows.append([f"{budget} D", "Atlas", workers, *_cells(runs, "share")])
        for peer in PEER_SEEDS:
            runs = {pair: theirs[peer, *pair] for pair in pairs}
            rows.append([f"{budget} D", peer, 1, *_cells(runs, place)])
    return SECTION.format(table=table(["Evaluations", "Method", "Workers", "Seeds", *GROUPS], rows))
