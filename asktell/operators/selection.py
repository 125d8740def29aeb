"""Ways to choose parents and survivors. Each returns rows."""

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices


def tournament(rng: np.random.Generator, costs: Costs, count: int, size: int = 2) -> Indices:
    """(count,) rows, each the lowest in cost of `size` that are drawn with replacement."""
    entrants = rng.integers(len(costs), size=(count, size))
    winners: Indices = entrants[np.arange(count), costs[entrants].argmin(axis=1)]
    return winners


def round_robin(rng: np.random.Generator, costs: Costs, count: int, duels: int = 2) -> Indices:
    """The `count` distinct rows that lose fewest of their `duels` with random others.

    Equal scores are settled by lot, except that the best row always comes first.
    """
    size = len(costs)
    rivals = (np.arange(size) + rng.integers(1, size, size=(duels, size))) % size
    losses = (costs > costs[rivals]).sum(axis=0) + rng.random(size)
    losses[costs.argmin()] = -1.0
    return np.argsort(losses, kind="stable")[:count]


def stochastic_universal(rng: np.random.Generator, weights: Floats, count: int) -> Indices:
    """(count,) rows in random order, each as often as its weight deserves to within one.

    This is Baker's (1987) sampling. No weight is negative, and at least one is positive.
    """
    edges = np.cumsum(weights)
    pointers = (np.arange(1, count + 1) - rng.random()) / count * edges[-1]
    return rng.permutation(np.searchsorted(edges, pointers))
