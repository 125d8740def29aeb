"""Finds points that were never evaluated, for an algorithm that only repeats itself."""

import numpy as np

from asktell.core.arrays import Points
from asktell.core.region import Region
from asktell.study.ledger import Ledger, point_keys

DRAWS = 200
"""Random draws beyond those wanted. With a quarter of the space free, all miss once in 1e25."""
CROWDED = 0.75
"""Once this share of a finite space is known, all its points are gone through."""
LAST_DRAWS = 5000
"""Draws that must all be known before a space that cannot be counted is taken to be used up."""


def unvisited(ledger: Ledger, count: int, rng: np.random.Generator) -> Points:
    """Up to `count` random points that are not in the ledger; none if the space is used up."""
    space = ledger.space
    if space.region:
        return _unvisited_in(space.region, ledger, count, rng)
    if len(ledger.known) >= CROWDED * space.size:
        points = rng.permutation(space.every_point())
    else:
        draws = LAST_DRAWS if space.rounding else DRAWS  # rounded points are not counted
        points = space.evenly(rng.random((count + draws, space.dimension)))
    return _unknown(ledger, points, count)


def _unvisited_in(region: Region, ledger: Ledger, count: int, rng: np.random.Generator) -> Points:
    """A region that cannot be counted is used up once draws and neighbours find nothing new."""
    space = ledger.space
    for draws in (0, DRAWS):
        if len(found := _unknown(ledger, region.sample(rng, count + draws), count)):
            return found
    if region.every_point is not None:
        return _unknown(ledger, rng.permutation(region.every_point), count)
    for point in ledger.points[: ledger.size][::-1]:
        neighbours = space.adjacent(point)
        if len(found := _unknown(ledger, neighbours[region.allows(neighbours)], count)):
            return found
    return _unknown(ledger, region.sample(rng, LAST_DRAWS), count)


def _unknown(ledger: Ledger, points: Points, count: int) -> Points:
    keys = point_keys(ledger.space.decode(points))
    rows = {key: row for row, key in enumerate(keys) if key not in ledger.known}
    return points[list(rows.values())[:count]]
