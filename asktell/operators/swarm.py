"""How the particles of a swarm move."""

import numpy as np

from asktell.core.arrays import Floats, Points
from asktell.operators.bounds import mirror

CONSTRICTION = 0.7298
"""chi, which goes with `ATTRACTION` (Clerc and Kennedy 2002)."""
ATTRACTION = 2.05
"""phi 1 and phi 2."""
FIRST_SPEED = 0.2
"""As a fraction of the range."""
REBOUND = 0.5
"""The share of its speed that a particle keeps when it turns back at a bound."""
GRID_REACH = 2
"""How many cells away on a grid a particle's neighbours may be."""


def first_velocities(rng: np.random.Generator, count: int, dimension: int) -> Floats:
    """(count, dimension) velocities in random directions."""
    return rng.normal(0.0, FIRST_SPEED / np.sqrt(dimension), (count, dimension))


def constricted(
    rng: np.random.Generator, positions: Points, velocities: Floats, own: Points, social: Points
) -> Floats:
    """The next velocities (k, D), drawn to each particle's `own` best and its `social` best."""
    first, second = rng.random((2, *positions.shape))
    pull = first * (own - positions) + second * (social - positions)
    drawn: Floats = CONSTRICTION * (velocities + ATTRACTION * pull)
    return drawn


def fly(positions: Points, velocities: Floats) -> tuple[Points, Floats]:
    """The next positions and velocities. A particle is mirrored at a bound, and loses that speed.

    If it were clipped to the bound, whole swarms would stick to the cube's faces.
    """
    free = positions + velocities
    inside = mirror(free)
    return inside, np.where(free == inside, velocities, 0.0)


def fly_and_land(positions: Points, velocities: Floats) -> tuple[Points, Floats]:
    """As `fly`, but by the rule of Kronfeld and Zell's framework, EvA2.

    A particle that would cross a bound lands on it, so an optimum there is found. One that would
    leave from the bound turns back, more slowly.
    """
    outward = np.where(velocities < 0, positions == 0, positions == 1)
    landed = (positions + np.where(outward, -REBOUND * velocities, velocities)).clip(0, 1)
    return landed, landed - positions
