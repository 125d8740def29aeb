"""Nearest-neighbour queries."""

import numpy as np

from asktell.core.arrays import Indices, Points

TREE_DIMENSIONS = 6
"""Above this a k-d tree visits most of its points, and a matrix product is faster."""
TREE_POINTS = 400
"""Below this many points, or queries, a tree does not repay its building."""
CHUNK = 2**17
"""How many distances are held at once: few enough to stay in the processor's cache."""


def nearest_other(points: Points, rows: Indices) -> Indices:
    """For each of `rows` (k,), the row of the closest other of `points` (n, D), with n >= 2.

    Distances that differ by less than about 1e-7 may be taken as equal.
    """
    if points.shape[1] <= TREE_DIMENSIONS and len(rows) >= TREE_POINTS:
        return _by_tree(points, rows)
    return _by_product(points, rows)


def _by_tree(points: Points, rows: Indices) -> Indices:
    from scipy.spatial import KDTree

    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    two = np.asarray(tree.query(points[rows], k=2)[1])
    return np.where(two[:, 0] == rows, two[:, 1], two[:, 0])  # a twin may come before the point


def _by_product(points: Points, rows: Indices) -> Indices:
    # The q nearest to p has the least |q|^2 / 2 - p.q, which is (-p, 1) . (q, |q|^2 / 2).
    targets = np.empty((points.shape[1] + 1, len(points)))
    targets[:-1], targets[-1] = points.T, np.einsum("nd,nd->n", points, points) / 2
    queries = np.ones((len(rows), len(targets)))
    queries[:, :-1] = -points[rows]
    nearest = np.empty(len(rows), np.intp)
    size = max(16, CHUNK // len(points))
    for start in range(0, len(rows), size):
        part = slice(start, start + size)
        scores = queries[part] @ targets
        scores[np.arange(len(scores)), rows[part]] = np.inf
        nearest[part] = scores.argmin(axis=1)
    return nearest
