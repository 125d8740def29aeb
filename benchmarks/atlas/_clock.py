"""Workers on a simulated clock, so that results come back late and out of order."""

import heapq
from collections.abc import Callable
from typing import Any

import numpy as np

import asktell
from problems import Problem

SIGMA = 0.3
"""Of the logarithm of an evaluation's duration."""
STRAGGLERS = 1 / 50
SLOWDOWN = 30


def duration(rng: np.random.Generator) -> float:
    return rng.lognormal(0, SIGMA) * (SLOWDOWN if rng.random() < STRAGGLERS else 1)


def on_workers(
    algorithm: str,
    problem: Problem,
    workers: int,
    seed: int,
    *,
    enough: Callable[[float], bool] | None = None,
    **options: Any,
) -> asktell.Optimizer:
    """An optimiser that was given the problem's budget, and has spent it on `workers`.

    A free worker asks for one point at once. The run ends early at a value that is `enough`.
    """
    optimizer = asktell.create(
        algorithm,
        problem.bounds,
        budget=problem.budget,
        seed=seed,
        maximize=problem.maximize,
        **options,
    )
    rng, now, running = np.random.default_rng([seed, 2]), 0.0, []
    while True:
        while len(running) < workers and len(batch := optimizer.ask(1)):
            heapq.heappush(running, (now + duration(rng), batch.ids[0], problem(batch.x)[0]))
        if not running:
            return optimizer
        now, id_, value = heapq.heappop(running)
        optimizer.tell(id_, value)
        if enough and enough(value):
            return optimizer
