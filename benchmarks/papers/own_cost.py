"""What each algorithm itself costs for an evaluation, beside other libraries."""

import time
from itertools import product

import numpy as np

import asktell
from asktell.core.arrays import Floats
from benchmarks.harness import Runner
from benchmarks.pages import spread, table

DIMENSION = 10
BOUND = 5.12
SHORT, LONG = 10_000, 100_000
WARM_UP = 600
"""Evaluations made before the clock starts, so that no import is timed."""

SECTION = """\
## Own cost

Microseconds of CPU time for each evaluation, on Rastrigin's function in {dimension} dimensions with
default options, no study file and {seeds} seeds. The driver's time counts and the function's does
not. SciPy's differential evolution is vectorised; it and pymoo's NicheGA have 100 members. `cmaes`
has its default population, and restarts with twice as many as `ipop-cma-es` does. Atlas, which
spends more to save evaluations, is not in this table. Nor is `optima()`, which is called on demand.

{table}
"""


class Stopwatch:
    """Rastrigin's function, and the CPU time spent outside it."""

    def __init__(self) -> None:
        self.evaluations = 0
        self._start = time.process_time()

    def __call__(self, x: Floats) -> Floats:
        start = time.process_time()
        values: Floats = (x * x - 10 * np.cos(2 * np.pi * x)).sum(axis=1)
        self.evaluations += len(x)
        self._start += time.process_time() - start
        return values

    def microseconds_each(self) -> float:
        return 1e6 * (time.process_time() - self._start) / self.evaluations


def _scipy_de(f: Stopwatch, budget: int, seed: int) -> None:
    from scipy.optimize import differential_evolution

    differential_evolution(
        lambda x: f(x.T),
        [(-BOUND, BOUND)] * DIMENSION,
        popsize=100 // DIMENSION,
        maxiter=budget // 100 - 1,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=seed,
    )


def _cmaes(f: Stopwatch, budget: int, seed: int) -> None:
    from cmaes import CMA

    rng, bounds, size = np.random.default_rng(seed), np.tile([-BOUND, BOUND], (DIMENSION, 1)), None
    while f.evaluations < budget:
        mean = rng.uniform(*bounds.T)
        run = CMA(mean, 0.6 * BOUND, bounds, seed=seed, population_size=size)
        while f.evaluations < budget and not run.should_stop():
            x = np.array([run.ask() for _ in range(run.population_size)])
            run.tell(list(zip(x, f(x), strict=True)))
        size = 2 * run.population_size


def _niche_ga(f: Stopwatch, budget: int, seed: int) -> None:
    from pymoo.algorithms.soo.nonconvex.ga_niching import NicheGA
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Rastrigin(Problem):
        def _evaluate(self, x: Floats, out: dict[str, Floats], **_: object) -> None:
            out["F"] = f(x)

    problem = Rastrigin(n_var=DIMENSION, xl=-BOUND, xu=BOUND)
    minimize(problem, NicheGA(pop_size=100), ("n_eval", budget), seed=seed)


PEERS = {"SciPy DE": _scipy_de, "cmaes": _cmaes, "pymoo NicheGA": _niche_ga}


def _spend(method: str, budget: int, seed: int) -> float:
    f = Stopwatch()
    if method in PEERS:
        PEERS[method](f, budget, seed)
    else:
        optimizer = asktell.create(method, [(-BOUND, BOUND)] * DIMENSION, budget=budget, seed=seed)
        while not optimizer.done:
            batch = optimizer.ask()
            optimizer.tell(batch.ids, f(batch.x))
    return f.microseconds_each()


def own_cost(method: str, budget: int, seed: int) -> float:
    _spend(method, WARM_UP, seed)
    return _spend(method, budget, seed)


def report(runner: Runner) -> str:
    ours = sorted(set(asktell.ALGORITHMS) - {"atlas"})
    cases = [*product(PEERS, [SHORT]), *product(ours, (SHORT, LONG))]
    results = runner.run(own_cost, cases)
    mean = {case: np.mean(costs or np.nan) for case, costs in results.items()}
    growth = {name: mean[name, LONG] / mean[name, SHORT] for name in ours}
    rows = [[name, spread(results[name, SHORT], 1), "", ""] for name in PEERS]
    for name in ours:
        costs = [spread(results[name, budget], 1) for budget in (SHORT, LONG)]
        rows.append([f"`{name}`", *costs, f"{growth[name]:.2f}"])
    header = ["Method", f"{SHORT:,} evaluations", f"{LONG:,} evaluations", "Ratio"]
    return SECTION.format(dimension=DIMENSION, seeds=len(runner.seeds), table=table(header, rows))
