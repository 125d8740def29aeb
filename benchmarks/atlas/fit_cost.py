"""Atlas's own CPU time when it is told residuals."""

import time

import numpy as np

from asktell.core.arrays import Floats
from asktell.core.losses import LOSSES, Loss
from benchmarks.atlas._clock import on_workers
from benchmarks.atlas._residuals import from_residuals
from benchmarks.atlas._runs import mean, run, seed_count, seeds
from benchmarks.harness import Runner
from benchmarks.pages import table

DIMENSION = 10
SIZES = (1000, 10_000)
EVALUATIONS = 1000
WARM_UP = 50
"""Evaluations of a run that comes first, so that no import is timed."""

SECTION = """\
Milliseconds of CPU time outside the function for each of the first {evaluations:,} evaluations,
with {dimension} parameters, one worker and no study file ({seeds}). Each residual is the
sine of a random linear function of the parameters, less a datum with noise.

{table}
"""


def milliseconds(algorithm: str, loss: Loss, size: int, evaluations: int, seed: int) -> float:
    """For each evaluation of `size` residuals."""
    rng, inside = np.random.default_rng(seed), 0.0
    weights = rng.normal(0, 1 / 3, (DIMENSION, size))
    data = np.sin(rng.uniform(-1, 1, DIMENSION) @ weights) + rng.normal(0, 0.01, size)

    def residuals(x: Floats) -> Floats:
        nonlocal inside
        start = time.process_time()
        result = np.sin(x @ weights) - data
        inside += time.process_time() - start
        return result

    problem = from_residuals(residuals, [(-2.0, 2.0)] * DIMENSION, evaluations, loss)
    start = time.process_time()
    optimizer = on_workers(algorithm, problem, 1, seed)
    return 1000 * (time.process_time() - start - inside) / optimizer.evaluations


def readings(algorithm: str, loss: Loss, evaluations: int, seed: int) -> list[float]:
    """The milliseconds at each of `SIZES`, and the last over the first."""
    milliseconds(algorithm, loss, SIZES[0], WARM_UP, seed)
    each = [milliseconds(algorithm, loss, size, evaluations, seed) for size in SIZES]
    return [*each, each[-1] / each[0]]


def report(runner: Runner) -> str:
    on, headings = seeds(runner, 1), [*(f"{size:,} residuals" for size in SIZES), "Ratio"]
    runs = run(runner, readings, [("atlas", loss, EVALUATIONS) for loss in LOSSES], on)
    rows = [
        [f"`{loss}`", *(mean(column, 1) for column in np.reshape(each, (-1, len(headings))).T)]
        for (_, loss, _), each in runs.items()
    ]
    return SECTION.format(
        evaluations=EVALUATIONS,
        dimension=DIMENSION,
        seeds=seed_count(on),
        table=table(["Loss", *headings], rows),
    )
