"""Atlas's own CPU time and memory, beside pycma's."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import count

import numpy as np

import problems
from benchmarks.atlas._runs import mean, run, seeds, stages
from benchmarks.harness import Runner
from benchmarks.pages import table
from benchmarks.papers.own_cost import BOUND, DIMENSION, WARM_UP, Stopwatch

COUNTS = {"Rastrigin 10-D": (200_000, 1_000_000, 2_000_000), "Vincent 3-D": (40_000, 400_000)}
CASES = (("pycma", "Rastrigin 10-D"), *(("atlas", name) for name in COUNTS))
MEGABYTE = 1e6 if sys.platform == "darwin" else 1e3
"""In the unit of `ru_maxrss`."""

SECTION = """\
CPU time outside the function, averaged from the start of a run, and the peak memory of the whole
process. Each run has a process of its own and no study file; seeds: {seeds}. pycma has bounds and
its default population, and starts again whenever it stops.

{table}
"""


def _reading(f: Stopwatch) -> tuple[float, float]:
    return f.microseconds_each(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MEGABYTE


def _pycma(budget: int, seed: int) -> list[tuple[float, float]]:
    import cma

    f, rng, restarts = Stopwatch(), np.random.default_rng(seed), count(seed)
    while f.evaluations < budget:
        options = {"bounds": [-BOUND, BOUND], "seed": next(restarts), "verbose": -9, "verb_log": 0}
        start = rng.uniform(-BOUND, BOUND, DIMENSION)
        search = cma.CMAEvolutionStrategy(start, 0.6 * BOUND, options)
        while f.evaluations < budget and not search.stop():
            x = search.ask()
            search.tell(x, f(np.array(x)).tolist())
    return [_reading(f)]


def _measure(method: str, name: str, seed: int) -> list[tuple[float, float]]:
    if method == "pycma":
        return _pycma(COUNTS[name][0], seed)
    vincent = problems.cec2013(9)
    list(stages(method, vincent, seed, [WARM_UP]))
    f = Stopwatch()
    if name == "Vincent 3-D":
        # The stopwatch only counts here, so the few microseconds of Vincent are charged to Atlas.
        problem = replace(vincent, function=lambda x: (f(x), vincent(x))[1])
    else:
        problem = replace(vincent, function=f, bounds=[(-BOUND, BOUND)] * DIMENSION, maximize=False)
    return [_reading(f) for _ in stages(method, problem, seed, COUNTS[name])]


def readings(method: str, name: str, seed: int) -> list[tuple[float, float]]:
    """Microseconds for each evaluation, and megabytes, at each of the problem's counts."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_measure, method, name, seed).result()


def report(runner: Runner) -> str:
    rows = []
    for (method, name), runs in run(runner, readings, CASES, seeds(runner, 1)).items():
        for evaluations, stage in zip(COUNTS[name], zip(*runs, strict=True), strict=False):
            times, sizes = np.transpose(stage)
            rows.append([f"`{method}`", name, f"{evaluations:,}", mean(times, 0), mean(sizes, 0)])
    header = ["Method", "Problem", "Evaluations", "Microseconds each", "Peak MB"]
    return SECTION.format(seeds=len(seeds(runner, 1)), table=table(header, rows))
