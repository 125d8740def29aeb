"""What the driver itself costs: for each evaluation, and for each tell with a store.

Run as `python benchmarks/driver_cost.py [FOLDER]`; the study files go in a temporary folder
under FOLDER. docs/study-file.md has the method and the figures.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median

import numpy as np
from scipy.optimize import differential_evolution

import asktell
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Floats
from asktell.study.algorithm import Proposal
from asktell.study.view import Evaluations

DIMENSION = 10
BOUNDS = [(-5.0, 5.0)] * DIMENSION
BATCH = 100
EVALUATIONS = 30_000
ROUNDS = 7
SIZES = (10_000, 100_000)
TELLS = 2000


class Uniform(asktell.Optimizer):
    """Random points, so that nearly all the time is the driver's."""

    name = "uniform"
    block = BATCH

    def _start(self) -> None:
        return None

    def _propose(self) -> Proposal:
        return Proposal(self._rng.random((self.block, DIMENSION)))

    def _absorb(self, key: int, results: Evaluations) -> None:
        pass

    def _adopt(self, results: Evaluations) -> None:
        pass

    def _candidates(self) -> Candidates:
        none = self._study[:0]
        return Candidates.of(none.points, none.costs)


def sphere(x: Floats) -> Floats:
    return np.einsum("ij,ij->i", x, x)


def spend(optimizer: asktell.Optimizer, evaluations: int) -> int:
    while optimizer.evaluations < evaluations:
        batch = optimizer.ask()
        optimizer.tell(batch.ids, sphere(batch.x))
    return optimizer.evaluations


def single_points() -> int:
    optimizer = Uniform(BOUNDS, seed=1)
    optimizer.block = 1
    return spend(optimizer, EVALUATIONS // 10)


def scipy_de() -> int:
    result = differential_evolution(
        lambda x: sphere(x.T),
        BOUNDS,
        popsize=BATCH // DIMENSION,
        maxiter=EVALUATIONS // BATCH - 1,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=1,
    )
    return (result.nit + 1) * BATCH


def own_cost() -> None:
    runs: dict[str, Callable[[], int]] = {
        "SciPy differential_evolution": scipy_de,
        "driver, batches of 100": lambda: spend(Uniform(BOUNDS, seed=1), EVALUATIONS),
        "driver, single points": single_points,
    }
    costs: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(ROUNDS):  # in turn, so that a change in the machine's load hits all alike
        for name, run in runs.items():
            started = time.process_time()
            evaluations = run()
            costs[name].append((time.process_time() - started) / evaluations)
    reference = median(costs["SciPy differential_evolution"])
    print(f"CPU time for each evaluation, D = {DIMENSION}, median of {ROUNDS} runs")
    for name, seconds in costs.items():
        print(f"  {name:30}{median(seconds) * 1e6:8.2f} us{median(seconds) / reference:8.2f} x")


def stored_tell(folder: Path) -> None:
    studies = {size: Uniform(BOUNDS, seed=1, store=folder / f"{size}.study") for size in SIZES}
    for size, study in studies.items():
        spend(study, size)
    walls: dict[int, list[float]] = {size: [] for size in SIZES}
    cpus: dict[int, list[float]] = {size: [] for size in SIZES}
    for _ in range(TELLS):
        for size, study in studies.items():
            batch = study.ask(1)
            values = sphere(batch.x)
            wall, cpu = time.perf_counter(), time.process_time()
            study.tell(batch.ids, values)
            cpus[size].append(time.process_time() - cpu)
            walls[size].append(time.perf_counter() - wall)
    for study in studies.values():
        study.close()
    print(f"One tell with a store, at {SIZES[0]:,} and {SIZES[1]:,} results, over {TELLS} tells")
    for name, times, average in [
        ("median elapsed", walls, median),
        ("mean elapsed", walls, mean),
        ("mean CPU", cpus, mean),
    ]:
        small, large = (average(times[size]) * 1e6 for size in SIZES)
        print(f"  {name:19}{small:8.0f} us{large:8.0f} us{large / small:8.2f} x")


if __name__ == "__main__":
    own_cost()
    with tempfile.TemporaryDirectory(dir=sys.argv[1] if sys.argv[1:] else None) as scratch:
        stored_tell(Path(scratch))
