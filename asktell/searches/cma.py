"""CMA-ES with the active covariance update (Hansen 2016, "The CMA Evolution Strategy")."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from asktell.core.arrays import Costs, Floats, Points
from asktell.core.record import record
from asktell.operators.bounds import mirror

MAX_CONDITION = 1e14
"""Beyond this the covariance's small eigenvalues are round-off."""
MAX_STEP = 1.0
"""A deviation wider than the cube says nothing more, and could grow without end on a plateau."""


def default_population(dimension: int) -> int:
    return 4 + int(3 * math.log(dimension))  # eq. 48


class Rates(NamedTuple):
    """The strategy's constants (table 1)."""

    weights: Floats
    parents: int
    mass: float
    step_path: float
    damping: float
    shape_path: float
    rank_one: float
    rank_mu: float
    decay: float
    expected_norm: float


@lru_cache(maxsize=256)
def rates(n: int, population: int) -> Rates:
    raw = math.log((population + 1) / 2) - np.log(np.arange(1, population + 1))  # eq. 49
    parents = population // 2
    good, bad = raw[:parents], raw[parents:]
    mass, bad_mass = (float(w.sum() ** 2 / (w**2).sum()) for w in (good, bad))
    rank_one = 2 / ((n + 1.3) ** 2 + mass)  # eq. 57
    rank_mu = min(1 - rank_one, 2 * (0.25 + mass + 1 / mass - 2) / ((n + 2) ** 2 + mass))
    negative = min(  # eqs. 50 to 52
        1 + rank_one / rank_mu,
        1 + 2 * bad_mass / (mass + 2),
        (1 - rank_one - rank_mu) / (n * rank_mu),
    )
    weights = np.concatenate([good / good.sum(), negative * bad / -bad.sum()])
    step_path = (mass + 2) / (n + mass + 5)  # eq. 55
    return Rates(
        weights=weights,
        parents=parents,
        mass=mass,
        step_path=step_path,
        damping=1 + 2 * max(0.0, math.sqrt((mass - 1) / (n + 1)) - 1) + step_path,
        shape_path=(4 + mass / n) / (n + 4 + 2 * mass / n),  # eq. 56
        rank_one=rank_one,
        rank_mu=rank_mu,
        decay=1 - rank_one - rank_mu * float(weights.sum()),
        expected_norm=math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n**2)),
    )


@record("cma.CMA")
class CMA:
    """One run. It lives in unbounded space, which is mirrored into the cube for evaluation.

    It never stops by itself: its user reads `step`, `condition` and the costs, and decides.
    """

    mean: Floats
    step: float
    """The standard deviation along the longest axis."""
    population: int
    covariance: Floats
    root: Floats
    """The symmetric square root of `covariance`."""
    step_path: Floats
    shape_path: Floats
    normals: Floats
    condition: float = 1.0
    generation: int = 0
    paired: bool = False
    """Sample in opposite pairs along orthogonal lines (Wang, Emmerich and Bäck 2014)."""

    @staticmethod
    def start(mean: Floats, step: float, population: int, axes: Floats | None = None) -> "CMA":
        """A run around `mean` (D,) with covariance `step`**2 `axes` `axes`.T."""
        n = len(mean)
        covariance = np.eye(n) if axes is None else axes @ axes.T
        paths = np.zeros(n), np.zeros(n)
        run = CMA(mean.copy(), step, population, covariance, np.eye(n), *paths, np.zeros((0, n)))
        run._decompose()
        return run

    def ask(self, rng: np.random.Generator) -> Points:
        """(population, D) points."""
        shape = self.population, len(self.mean)
        self.normals = _paired_normals(rng, *shape) if self.paired else rng.standard_normal(shape)
        return mirror(self.mean + self.step * (self.normals @ self.root))

    def tell(self, costs: Costs) -> None:
        n = len(self.mean)
        r = rates(n, len(costs))
        normals = self.normals[costs.argsort(kind="stable")]
        moves = normals @ self.root
        shift = r.weights[: r.parents] @ normals[: r.parents]
        move = shift @ self.root
        self.mean = self.mean + self.step * move  # eq. 42
        self.generation += 1

        gain = math.sqrt(r.step_path * (2 - r.step_path) * r.mass)
        self.step_path = (1 - r.step_path) * self.step_path + gain * shift  # eq. 43
        length = math.sqrt(self.step_path @ self.step_path) / r.expected_norm
        self.step *= math.exp(min(1.0, r.step_path / r.damping * (length - 1)))  # eq. 44

        warm = math.sqrt(1 - (1 - r.step_path) ** (2 * self.generation))
        steady = length / warm < 1.4 + 2 / (n + 1)
        kept = r.shape_path * (2 - r.shape_path)
        self.shape_path = (1 - r.shape_path) * self.shape_path  # eq. 45
        if steady:
            self.shape_path += math.sqrt(kept * r.mass) * move
        weights = r.rank_mu * r.weights
        worst = normals[r.parents :]
        weights[r.parents :] *= n / np.einsum("ij,ij->i", worst, worst)  # eq. 46
        self.covariance = (  # eq. 47
            (r.decay + (0 if steady else r.rank_one * kept)) * self.covariance
            + (r.rank_one * self.shape_path)[:, None] * self.shape_path
            + (moves.T * weights) @ moves
        )
        if self.generation % math.ceil(0.5 / (n * (r.rank_one + r.rank_mu))) == 0:
            self._decompose()
        self.step = min(self.step, MAX_STEP)

    def _decompose(self) -> None:
        variances, vectors = np.linalg.eigh(self.covariance)
        largest = float(variances[-1])
        deviations = np.sqrt(np.maximum(variances / largest, 1 / MAX_CONDITION))
        self.root = (vectors * deviations) @ vectors.T
        self.condition = float(deviations[0] ** -2)
        # All scale is moved into the step, so that the covariance can never underflow.
        self.covariance = self.root @ self.root
        self.shape_path = self.shape_path / math.sqrt(largest)
        self.step *= math.sqrt(largest)


def _paired_normals(rng: np.random.Generator, count: int, n: int) -> Floats:
    lines = (count + 1) // 2
    draws = rng.standard_normal((-(-lines // n), min(lines, n), n))
    products = draws @ draws.transpose(0, 2, 1)
    # Gram-Schmidt by way of Cholesky, which leaves no sign to the linear algebra library.
    units = np.linalg.solve(np.linalg.cholesky(products + 1e-12 * np.eye(len(draws[0]))), draws)
    half = (units * np.sqrt(products.diagonal(0, 1, 2))[:, :, None]).reshape(-1, n)[:lines]
    return np.concatenate([half, -half])[:count]
