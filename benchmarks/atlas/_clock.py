"""Workers on a simulated clock, so that results come back late and out of order."""

import heapq
from collections.abc import Callable
from typing import Any

import numpy as np

import asktell
from asktell.core.losses import LOSSES
from benchmarks.atlas._residuals import Fit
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
    Of a `Fit` it is told the residuals, and first those of the start.
    """
    fit = problem if isinstance(problem, Fit) else None
    start = fit.start if fit else None
    optimizer = asktell.create(
        algorithm,
        problem.bounds,
        budget=problem.budget - (start is not None),
        seed=seed,
        maximize=problem.maximize,
        **({"loss": fit.loss} if fit else {}),
        **options,
    )
    if fit and start is not None:
        optimizer.add(start[None], residuals=fit.residuals(start[None]))
    return spend(optimizer, problem, workers, np.random.default_rng([seed, 2]), enough)


def spend(
    optimizer: asktell.Optimizer,
    problem: Problem,
    workers: int,
    rng: np.random.Generator,
    enough: Callable[[float], bool] | None = None,
) -> asktell.Optimizer:
    """Spend what is left of its budget."""
    fit = problem if isinstance(problem, Fit) else None
    evaluate = fit.residuals if fit else problem
    now, running = 0.0, []
    while True:
        while len(running) < workers and len(batch := optimizer.ask(1)):
            heapq.heappush(running, (now + duration(rng), batch.ids[0], evaluate(batch.x)[0]))
        if not running:
            return optimizer
        now, id_, result = heapq.heappop(running)
        if fit:
            optimizer.tell([id_], residuals=[result])
        else:
            optimizer.tell(id_, result)
        if enough and enough(LOSSES[fit.loss](result) if fit else result):
            return optimizer
