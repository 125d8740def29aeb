"""Ways to choose parents and survivors. Each returns rows."""

import numpy as np

from asktell.arrays import Costs, Floats, Indices


def tournament(rng: np.random.Generator, costs: Costs, count: int, size: int = 2) -> Indices:
    """(count,) rows, each the lowest in cost of `size` that are drawn with replacement."""
    entrants = rng.integers(len(costs), size=(count, size))
    winners: Indices = entrants[np.arange(count), costs[entrants].argmin(axis=1)]
    return winners


def round_robin(rng: np.random.Generator, costs: Costs, count: int, duels: int = 2) -> Indices:
    """The `count` distinct rows that win most of their `duels` with random others.

    A draw counts as a win and equal scores go to the lower cost, so the best always survives.
    """
    size = len(costs)
    rivals = (np.arange(size) + rng.integers(1, size, size=(duels, size))) % size
    return np.lexsort((costs, (costs > costs[rivals]).sum(axis=0)))[:count]


def stochastic_universal(rng: np.random.Generator, weights: Floats, count: int) -> Indices:
    """(count,) rows in random order, each as often as its weight deserves to within one.

    This is Baker's (1987) sampling. No weight is negative, and at least one is positive.
    """
    edges = np.cumsum(weights)
    pointers = (np.arange(1, count + 1) - rng.random()) / count * edges[-1]
    return rng.permutation(np.searchsorted(edges, pointers))
