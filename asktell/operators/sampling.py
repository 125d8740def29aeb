"""Ways to spread points over the unit cube."""

import numpy as np

from asktell.core.arrays import Points


def latin_hypercube(rng: np.random.Generator, count: int, dimension: int) -> Points:
    """(count, dimension) points, one in each of `count` equal slices of every axis."""
    slices = rng.permuted(np.tile(np.arange(count)[:, None], dimension), axis=0)
    return np.asarray((slices + rng.random((count, dimension))) / count)
