"""Joins the minima that history shows to share a basin. Rises are shares of the depth."""

import numpy as np

from asktell.basins.evidence import APART, ENCLOSED, ROUND_OFF, Minimum
from asktell.basins.nearest_better import neighbours
from asktell.basins.segments import Segments
from asktell.core.arrays import Indices, Mask, Points

LEVEL = 1e-8
"""Minima whose costs are this close may lie on one floor."""
HILL = 1e-3
"""A rise between two points that shows them to be in different basins."""
VALLEY_SIDE = 0.03
"""A lower rise beside a segment may be only the side of a valley."""
STRIDE = 0.1
"""The longest gap between level results that trace a valley's floor."""
ELONGATED, ALONG = 0.01, 0.05
"""The most curvature along a valley, and along a chord of it, as shares of that across it."""
ONE_POINT = 1e-5
"""Minima this close in the unit cube are one, as where several searches ended at a kink."""
RIVALS = 6
"""How many of the nearest minima each one is compared with."""
VALLEY = 4
"""So many level results in a chain, none of them in a pit, trace a valley."""


def distinct(found: list[Minimum], segments: Segments, depth: float) -> list[Minimum]:
    """The best of each set that history shows to share a basin, less any unproven tie."""
    from scipy.spatial import KDTree

    rows = np.array([each.row for each in found])
    if len(rows) < 2:
        return found
    points, costs = segments.points[rows], segments.costs[rows]
    apart, rivals = neighbours(KDTree(points), points, range(2, min(RIVALS + 1, len(rows)) + 1))
    own = np.arange(len(rows))[:, None].repeat(rivals.shape[1], axis=1)
    # In noise, or at a kink, a minimum is known no better than its neighbours vary.
    tops = costs + np.array([_imprecision(each) for each in found]) + ROUND_OFF * np.abs(costs)
    tops += LEVEL / 100 * depth  # the precision of a converged search
    level = np.maximum(tops[own], tops[rivals])
    between = segments.costs_between(points[own], points[rivals])
    rise = np.fmax.reduce(between, axis=2, initial=-np.inf) - level
    hill = rise > HILL * depth
    tied = np.abs(costs[own] - costs[rivals]) <= LEVEL * depth + ROUND_OFF * np.abs(level)
    low = np.count_nonzero(between <= level[..., None], axis=2)
    # Where most of a long chord is on a floor, the rest is the valley's side, and no hill.
    hill &= ~(tied & (2 * low > between.shape[2]))
    converged = np.array([each.converged for each in found])
    beside = (tied & (apart < APART) & (rise <= 0)) | (~converged[own] & (apart < APART / 10))
    same = ((low >= 2) & ~hill) | beside | (apart < ONE_POINT)
    # A point on a ridge leads down into two basins, and must not join them.
    down = same & (rivals < own)
    joined = (down & (down.cumsum(axis=1) == 1)) | (same & tied)

    searched = np.array([each.evidence is not None for each in found])
    proven = searched | hill.any(axis=1) | converged
    proven[0] = True  # the best of all
    high = rise > VALLEY_SIDE * depth
    loose = searched | ~high.any(axis=1) | (same & tied).any(axis=1)
    floor = tied & loose[own] & loose[rivals] & (apart <= STRIDE) & ~high
    for i in np.flatnonzero(floor.any(axis=1)).tolist():
        floor[i] &= _along_floor(found[i], points[rivals[i]] - points[i])
    chains = _components(own, rivals, floor)
    joined |= (valleys := floor & (np.bincount(chains)[chains] >= VALLEY)[own])
    firsts = np.unique(_components(own, rivals, joined)[proven], return_index=True)[1]
    kept = [found[i] for i in np.sort(np.flatnonzero(proven)[firsts])]
    # Stretches of one valley may have been too far apart to meet, and now are neighbours.
    return distinct(kept, segments, depth) if valleys.any() and len(kept) < len(found) else kept


def _along_floor(found: Minimum, ways: Points) -> Mask:
    """(r,) which of these `ways` (r, D) from a minimum may run along a level valley."""
    if found.evidence is None or (hessian := found.evidence.curvature) is None:
        return np.ones(len(ways), bool)
    sizes = np.abs(np.linalg.eigvalsh(hessian))
    bends = np.einsum("rd,rd->r", ways @ hessian, ways)
    along = bends <= ALONG * sizes.max() * np.einsum("rd,rd->r", ways, ways)
    return np.asarray(along & (sizes.min() <= ELONGATED * sizes.max()))


def _components(starts: Indices, ends: Indices, links: Mask) -> Indices:
    """(k,) a label for each of k nodes, given which of its edges (k, r) are links."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(links.sum()), (starts[links], ends[links])), shape=(len(links),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1], np.intp)


def _imprecision(found: Minimum) -> float:
    seen = found.evidence
    if seen and found.converged and seen.radius > APART:  # a tie, with no results of its own
        return 0.0
    return 3 * seen.variation if seen and seen.gain > ENCLOSED * seen.variation else 0.0
