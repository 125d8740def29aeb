"""The engineering and generated problems with hundreds of evaluations, and many workers."""

from dataclasses import replace
from itertools import product
from typing import Any

import problems
from benchmarks.atlas._clock import on_workers
from benchmarks.atlas._peers import evaluated
from benchmarks.atlas._runs import GENERAL, GROUPS, allowed, general_problem, group_means, listed
from benchmarks.harness import Runner
from benchmarks.pages import table
from problems import Problem

SETTINGS = ((30, 1), (30, 8), (100, 1), (100, 8), (300, 32))
"""Evaluations for each dimension, and workers."""
BUDGETS = sorted({budget for budget, _ in SETTINGS})
PEERS = ("SLSQP", "MLSL")

SECTION = """\
Mean peak ratio on the {count} engineering and generated problems, on {seeds} seeds.

{table}
"""


def problem_of(name: str, per_dimension: int, seed: int) -> Problem:
    problem = general_problem(name, seed)
    return replace(problem, budget=per_dimension * problem.dimension)


def search(
    algorithm: str, name: str, per_dimension: int, workers: int, seed: int
) -> dict[str, Any]:
    problem = problem_of(name, per_dimension, seed)
    optima = listed(on_workers(algorithm, problem, workers, seed))
    return {"ratio": problems.peak_ratio(problem, optima["x"]), **optima}


def peer_ratios(peer: str, name: str, seed: int) -> list[float]:
    """The peak ratio at each of `BUDGETS`. A peer makes no use of its budget, so one run serves."""
    problem = problem_of(name, max(BUDGETS), seed)
    x = evaluated(peer, problem, seed)
    return [problems.peak_ratio(problem, x[: budget * problem.dimension]) for budget in BUDGETS]


def report(runner: Runner) -> str:
    names, rows = allowed(runner, GENERAL), []
    ours = runner.run(search, [("atlas", name, *each) for each in SETTINGS for name in names])
    theirs = runner.run(peer_ratios, product(PEERS, names))
    for place, budget in enumerate(BUDGETS):
        for workers in (workers for each, workers in SETTINGS if each == budget):
            scores = {n: [r["ratio"] for r in ours["atlas", n, budget, workers]] for n in names}
            rows.append([f"{budget} D", "Atlas", workers, *group_means(scores, GENERAL)])
        for peer in PEERS:
            scores = {name: [ratios[place] for ratios in theirs[peer, name]] for name in names}
            rows.append([f"{budget} D", peer, 1, *group_means(scores, GENERAL)])
    return SECTION.format(
        count=len(GENERAL),
        seeds=len(runner.seeds),
        table=table(["Evaluations", "Method", "Workers", *GROUPS], rows),
    )
