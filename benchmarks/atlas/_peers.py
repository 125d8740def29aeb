"""Other libraries' ways to find several optima. Each is given the unit cube, as ours are."""

from contextlib import suppress

import numpy as np

from asktell.core.arrays import Floats
from problems import ACCURACIES, Problem


class Spent(Exception):
    """The budget is used up, or the target is reached."""


class Objective:
    """A problem as costs over the unit cube, which keeps every point and ends at the budget.

    Attributes:
        accuracy: The finest difference in value that the benchmark scores.
    """

    def __init__(self, problem: Problem, accuracy: float, target: float) -> None:
        self.accuracy, self._target = accuracy, target
        self.dimension, self.left = problem.dimension, problem.budget
        self.points: list[Floats] = []
        self._problem = problem
        self._low, self._high = np.transpose(problem.bounds)
        self.spans = self._high - self._low

    def __call__(self, unit: Floats) -> Floats:
        x = (self._low + unit[: self.left] * self.spans).clip(self._low, self._high)
        self.points.append(x)
        self.left -= len(x)
        costs = -self._problem(x) if self._problem.maximize else self._problem(x)
        if not self.left or costs.min() <= self._target:
            raise Spent
        return costs

    def one(self, unit: Floats, _gradient: Floats | None = None) -> float:
        return float(self(unit[None])[0])


def _mlsl(f: Objective, rng: np.random.Generator) -> None:
    import nlopt

    nlopt.srand(int(rng.integers(2**31)))
    local = nlopt.opt(nlopt.LN_BOBYQA, f.dimension)
    local.set_ftol_abs(f.accuracy / 1000)
    local.set_xtol_abs(1e-10)
    # The Sobol variant would take the same sample on every seed, and after every restart.
    search = nlopt.opt(nlopt.G_MLSL, f.dimension)
    search.set_local_optimizer(local)
    search.set_lower_bounds(0.0)
    search.set_upper_bounds(1.0)
    search.set_min_objective(f.one)
    with suppress(nlopt.RoundoffLimited):
        search.optimize(rng.random(f.dimension))


def _slsqp(f: Objective, rng: np.random.Generator) -> None:
    from scipy.optimize import minimize

    start, bounds = rng.random(f.dimension), [(0, 1)] * f.dimension
    # SLSQP's first step is the gradient itself, and it gives up where that is huge.
    size = max(1.0, abs(f.one(start)))
    options = {"ftol": f.accuracy / 1000 / size, "maxiter": 1000}
    minimize(lambda x: f.one(x) / size, start, method="SLSQP", bounds=bounds, options=options)


def _unscaled_slsqp(f: Objective, rng: np.random.Generator) -> None:
    """In the problem's own units, which suits it better where those are well chosen."""
    from scipy.optimize import minimize

    start, bounds = rng.uniform(0, f.spans), [(0, span) for span in f.spans]
    options = {"ftol": f.accuracy / 1000, "maxiter": 1000}
    minimize(lambda x: f.one(x / f.spans), start, method="SLSQP", bounds=bounds, options=options)


def _cma(f: Objective, rng: np.random.Generator) -> None:
    from cmaes import CMA

    bounds = np.tile([0.0, 1.0], (f.dimension, 1))
    search = CMA(rng.random(f.dimension), 0.2, bounds, seed=int(rng.integers(2**31)))
    while not search.should_stop():
        x = np.array([search.ask() for _ in range(search.population_size)])
        costs = f(x)
        search.tell(list(zip(x, costs, strict=True)))
        if np.ptp(costs) < f.accuracy / 100:
            break


def _lq_cma(f: Objective, rng: np.random.Generator) -> None:
    import cma

    options = {"bounds": [0, 1], "seed": int(rng.integers(1, 2**31)), "verbose": -9, "verb_log": 0}
    cma.fmin_lq_surr2(
        lambda x: f.one(np.asarray(x)), lambda: rng.random(f.dimension), 0.2, options, restarts=9
    )


PEERS = {
    "MLSL": _mlsl,
    "SLSQP": _slsqp,
    "Unscaled SLSQP": _unscaled_slsqp,
    "CMA-ES": _cma,
    "lq-CMA-ES": _lq_cma,
}
"""Each makes one search from a random start."""


def evaluated(
    peer: str,
    problem: Problem,
    seed: int,
    accuracy: float = min(ACCURACIES),
    target: float = -np.inf,
) -> Floats:
    """(k, D) every point, in order, of a peer that starts again whenever it ends.

    It stops at the budget, or at a cost as low as `target`.
    """
    f, rng = Objective(problem, accuracy, target), np.random.default_rng(seed)
    with suppress(Spent):
        while f.left:
            PEERS[peer](f, rng)
    return np.concatenate(f.points)
