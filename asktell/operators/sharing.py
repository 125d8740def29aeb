"""Fitness sharing (Goldberg and Richardson 1987), for costs of any sign and scale."""

from collections.abc import Callable

import numpy as np

from asktell.core.arrays import Costs, Floats, Points
from asktell.core.costs import feasible

STRIP = 96
"""How many rows of distances are held at once: few enough to stay in the cache."""
RADII = (1e-30, 1e30)
"""What single precision can divide by."""
LEAST_ALPHA = 1e-30
"""Single precision rounds a much smaller power to 0, and a point would not count itself."""
BASELINE_QUANTILE = 0.75
"""Short of the worst, so that a few huge penalty values do not flatten every other fitness."""


def baseline_of(costs: Costs) -> float | None:
    """The cost that counts as no fitness, from a first sample; None if nothing is feasible."""
    real = costs[feasible(costs)]
    return float(np.quantile(real, BASELINE_QUANTILE)) if len(real) else None


def positive_fitness(costs: Costs, baseline: float | None = None) -> Floats:
    """(k,) fitness from 1 at the best cost down to 0 at `baseline`, by default the worst.

    It is the same for a * costs + b with any a > 0. Whatever is failed, infeasible or worse
    than the baseline has 0. If nothing beats the baseline, the best costs have 1.
    """
    real = feasible(costs)
    best = costs.min()
    if baseline is None:
        baseline = costs[real].max(initial=-np.inf)
    if not (real.any() and best < baseline):
        return np.where(costs == best, 1.0, 0.0)
    fitness: Floats = (baseline - np.minimum(costs, baseline)) / (baseline - best)
    return fitness


def sharing(distances: Floats, radius: float, alpha: float = 1.0) -> Floats:
    """sh(d), from 1 at no distance to 0 at `radius` > 0 and beyond; `alpha` is its shape."""
    near: Floats = np.minimum(distances, radius)
    near /= radius
    if alpha != 1.0:
        near **= max(alpha, LEAST_ALPHA)
    np.subtract(1.0, near, out=near)
    return near


def niche_counts(points: Points, radius: float, alpha: float = 1.0) -> Floats:
    """(k,) sums of sh(d) over all of `points` (k, D), each at least 1 for the point itself."""
    if radius <= 0:
        return np.ones(len(points))
    radius = min(max(radius, RADII[0]), RADII[1])
    return _sums(points, lambda distances: sharing(distances, radius, alpha))


def mean_distances(points: Points) -> Floats:
    """(k,) mean distances from each of `points` (k, D) to them all."""
    return _sums(points, lambda distances: distances) / len(points)


def shared_costs(
    costs: Costs, counts: Floats, baseline: float | None = None, beta: float = 1.0
) -> Costs:
    """(k,) keys, lower being better, that order as fitness ** `beta` / niche `counts` does.

    Those with no fitness to share come last, in the order of their costs.
    """
    fitness = positive_fitness(costs, baseline) ** beta / counts
    return np.where(fitness > 0, -fitness, np.searchsorted(np.sort(costs), costs))


def _sums(points: Points, term: Callable[[Floats], Floats]) -> Floats:
    """Each point's sum of `term` over its distances, a strip of one triangle at a time.

    A matrix product and single-precision roots take a third of the time of exact distances,
    and are right to about 1e-7 of the points' spread.
    """
    size = len(points)
    centred = points - points.mean(axis=0)
    squares, ones = np.einsum("nd,nd->n", centred, centred), np.ones(size, np.float32)
    left = np.column_stack([-2 * centred, squares, ones])
    right = np.vstack([centred.T, ones, squares])
    sums = np.zeros(size)
    for start in range(0, size, STRIP):
        stop = start + STRIP
        strip = (left[start:stop] @ right[:, start:]).astype(np.float32)
        np.fill_diagonal(strip, 0.0)
        terms = term(np.sqrt(np.abs(strip, out=strip), out=strip))
        sums[start:stop] += terms @ ones[start:]
        sums[stop:] += ones[: len(terms)] @ terms[:, STRIP:]
    return sums
