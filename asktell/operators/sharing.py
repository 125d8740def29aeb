"""Fitness sharing (Goldberg and Richardson 1987), for costs of any sign and scale."""

import numpy as np

from asktell.arrays import Costs, Floats, Points
from asktell.costs import feasible
from asktell.operators.neighbours import CHUNK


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
        return (costs == best).astype(float)
    fitness: Floats = (baseline - np.minimum(costs, baseline)) / (baseline - best)
    return fitness


def sharing(distances: Floats, radius: float, alpha: float = 1.0) -> Floats:
    """sh(d), from 1 at no distance to 0 at `radius` > 0 and beyond; `alpha` is its shape."""
    near = np.minimum(distances, radius)
    near /= radius
    if alpha != 1.0:
        near **= alpha
    return np.subtract(1.0, near, out=near)


def niche_counts(points: Points, radius: float, alpha: float = 1.0) -> Floats:
    """(k,) sums of sh(d) over all of `points` (k, D), each at least 1 for the point itself."""
    from scipy.spatial.distance import cdist

    if radius <= 0:
        return np.ones(len(points))
    size = max(16, CHUNK // len(points))
    parts = (points[start : start + size] for start in range(0, len(points), size))
    return np.concatenate([sharing(cdist(p, points), radius, alpha).sum(axis=1) for p in parts])


def shared_costs(
    costs: Costs, counts: Floats, baseline: float | None = None, beta: float = 1.0
) -> Costs:
    """(k,) keys, lower being better, that order as fitness ** `beta` / niche `counts` does.

    Those with no fitness to share come last, in the order of their costs.
    """
    fitness = positive_fitness(costs, baseline) ** beta / counts
    return np.where(fitness > 0, -fitness, np.searchsorted(np.sort(costs), costs))
