"""The distance from each result to the nearest better one (Preuss 2010), for a long history."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from asktell.core.arrays import Floats, Indices, Points

if TYPE_CHECKING:
    from scipy.spatial import KDTree

EXACT_DIMENSIONS = 4
FIRST_NEIGHBOURS = 4
GROWTH = 4
MOST_NEIGHBOURS = 256
"""A point that beats this many neighbours is compared with every better point instead."""


def neighbours(
    tree: "KDTree", points: Points, ranks: Sequence[int], reach: float = np.inf
) -> tuple[Floats, Indices]:
    """The distances and rows (..., r) of the neighbours of these `ranks`, counted from 1.

    In many dimensions they are approximate: within twice the true distance, and far sooner found.
    """
    slack = 1.0 if points.shape[-1] > EXACT_DIMENSIONS else 0.0
    apart, rows = tree.query(points, k=ranks, eps=slack, distance_upper_bound=(1 + slack) * reach)
    return np.asarray(apart), np.asarray(rows, np.intp)


def nearest_better(points: Points) -> tuple[Floats, Indices]:
    """For `points` (n, D), best first: the distance to an earlier one, and how many lie nearer.

    The first point's distance is infinite. Counts stop at `MOST_NEIGHBOURS`.
    """
    from scipy.spatial import KDTree

    size = len(points)
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    distances, beaten = np.full(size, np.inf), np.full(size, min(MOST_NEIGHBOURS, size - 1))
    rows, count = np.arange(1, size), FIRST_NEIGHBOURS
    while len(rows) and count <= MOST_NEIGHBOURS:
        apart, near = neighbours(tree, points[rows], range(1, count + 1))
        better = near < rows[:, None]
        found, first = better.any(axis=1), better.argmax(axis=1)
        distances[rows[found]] = apart[found, first[found]]
        beaten[rows[found]] = np.maximum(first[found] - 1, 0)
        rows, count = rows[~found], count * GROWTH
    for row in rows.tolist():
        offsets = points[:row] - points[row]
        distances[row] = np.sqrt(np.einsum("ij,ij->i", offsets, offsets).min())
    return distances, beaten
