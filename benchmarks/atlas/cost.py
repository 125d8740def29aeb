"""Atlas's own CPU time and memory, beside pycma's."""

import multiprocessing
import re
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import count

import numpy as np

from benchmarks.atlas._runs import mean, run, seed_count, seeds, stages
from benchmarks.harness import Runner
from benchmarks.pages import DOCS, table
from benchmarks.papers.own_cost import BOUND, DIMENSION, Stopwatch
from problems import generator

COUNTS = (1000, 20_000, 200_000, 1_000_000)
GENERATIONS = 300
"""About as many as pycma takes to converge here. Far beyond that, its steps underflow."""
MEGABYTE = 1e6 if sys.platform == "darwin" else 1e3
"""In the unit of `ru_maxrss`."""

SECTION = """\
CPU time outside the function, on Rastrigin's function in 10-D with no study file ({seeds}).
Atlas has a process of its own. pycma runs straight after it: plain ask and tell with the default
population, no bounds and no call of `stop()`, started again every {generations} generations.

{table}
"""


def _pycma(evaluations: int, seed: int) -> float:
    """Microseconds for each evaluation."""
    import cma

    f, rng, restarts = Stopwatch(), np.random.default_rng(seed), count(seed + 1)
    while f.evaluations < evaluations:
        options = {"seed": next(restarts), "verbose": -9, "verb_log": 0}
        start = rng.uniform(-BOUND, BOUND, DIMENSION)
        search = cma.CMAEvolutionStrategy(start, 0.6 * BOUND, options)
        for _ in range(GENERATIONS):
            x = search.ask()
            search.tell(x, f(np.array(x)).tolist())
    return f.microseconds_each()


def _ours(algorithm: str, counts: tuple[int, ...], seed: int) -> tuple[list[float], float]:
    """The microseconds spent up to each count, and the peak megabytes."""
    rastrigin = generator.classic("rastrigin", DIMENSION)
    f = Stopwatch()
    problem = replace(rastrigin, function=f, bounds=[(-BOUND, BOUND)] * DIMENSION)
    spent = [
        f.microseconds_each() * f.evaluations for _ in stages(algorithm, problem, seed, counts)
    ]
    return spent, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MEGABYTE


def _readme_seconds() -> float:
    code = re.findall(r"(?s)```python\n(.*?)```", (DOCS.parent / "README.md").read_text("utf-8"))[0]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", code], cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start


def readings(algorithm: str, first: int, start: int, end: int, last: int, seed: int) -> list[float]:
    """The figures of the table, in its order."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        spent, megabytes = pool.submit(_ours, algorithm, (first, start, end, last), seed).result()
    ours, theirs = (spent[2] - spent[1]) / (end - start), _pycma(end - start, seed)
    return [spent[0] / first / 1000, ours, theirs, ours / theirs, megabytes, _readme_seconds()]


def report(runner: Runner) -> str:
    (runs,) = run(runner, readings, [("atlas", *COUNTS)], seeds(runner, 1)).values()
    first, start, end, last = COUNTS
    digits = {
        f"Milliseconds an evaluation, over the first {first:,}": 2,
        f"Microseconds an evaluation, from the {start:,}th to the {end:,}th": 0,
        "The same for pycma, over as many": 0,
        "Atlas's time over pycma's": 2,
        f"Peak MB of the whole process, at {last:,} evaluations": 0,
        "Seconds on the clock for the README's example, with Python's start": 1,
    }
    columns = zip(digits, np.reshape(runs, (-1, len(digits))).T, strict=True)
    rows = [[title, mean(values, digits[title])] for title, values in columns]
    return SECTION.format(
        seeds=seed_count(seeds(runner, 1)),
        generations=GENERATIONS,
        table=table(["Measure", "Figure"], rows),
    )
