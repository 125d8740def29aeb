"""Ways to make children from pairs of parents."""

import numpy as np

from asktell.core.arrays import Points
from asktell.operators.bounds import mirror


def simulated_binary(
    rng: np.random.Generator, mothers: Points, fathers: Points, index: float, rate: float = 0.5
) -> Points:
    """(2k, D) children of k pairs by SBX (Deb and Agrawal 1994); rows i and k + i are siblings.

    Each variable is crossed with probability `rate`. Its two new values lie evenly about the
    parents' mean, closer to the parents the larger `index` is, and either child may get either.
    """
    chosen, swapped, u = rng.random((3, *mothers.shape))
    spread = np.where(u <= 0.5, 2 * u, 0.5 / (1 - u)) ** (1 / (index + 1))
    spread = np.where(chosen < rate, np.where(swapped < 0.5, -spread, spread), 1.0)
    shift = (1 - spread) * (fathers - mothers) / 2
    return mirror(np.concatenate([mothers + shift, fathers - shift]))
