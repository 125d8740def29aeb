"""The true costs at some of a noisy study's points, from the results around each."""

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Points
from asktell.models import regression

EXACT_REPEATS = 3
"""The values are exact if points were repeated this often, and always with the same result."""
REACH = 10.0
"""A neighbourhood ends where the costs have changed by this many deviations..."""
BEYOND = 0.25
"""...for this share of its results."""
CAREFUL_FITS = 8
"""Fits after these, of worse entries, take a third of the results and of the iterations."""
ITERATIONS = 9
POOLED_REPEATS = 5
"""How many results the first fit's noise counts for in the others."""
SHARED = 0.5
"""A fit serves every entry within this share of its radius."""
MEDIAN_DIFFERENCE = 0.954
"""The median distance between two standard normal numbers."""


def estimate(points: Points, costs: Costs, rows: Indices) -> tuple[Costs, Floats]:
    """The estimates (k,) at `rows` (k,) of feasible results, and their standard errors (k,).

    A row is usually chosen for its low cost, so that cost is partly luck. The regression gives it
    no more weight than its neighbours. Put the most important rows first.
    """
    from scipy.spatial import KDTree

    means, errors = costs[rows], np.full(len(rows), np.inf)
    if not (differences := _repeat_differences(points, costs)).any():
        if len(differences) >= EXACT_REPEATS:
            return means, np.zeros(len(rows))
        if len(costs) <= regression.too_few(points.shape[1]):
            return means, errors
    tree, left = KDTree(points), np.ones(len(rows), bool)
    pooled, fits = 0.0, 0
    for index, row in enumerate(rows):
        if not left[index]:
            continue
        thrift = 1 if fits < CAREFUL_FITS else 3
        count = min(regression.capacity(points.shape[1]) // thrift, len(costs))
        found = tree.query(points[row], count)
        distances, near = np.asarray(found[0]), np.asarray(found[1])
        noise = pooled or _rough_noise(points[near], costs[near])
        radius, rise = _scales(distances, costs[near], noise, points.shape[1])
        if not (rise := max(rise, abs(costs[row] - float(np.median(costs[near[:3]]))))):
            errors[index] = pooled / np.sqrt(count)  # a plateau
            continue
        model = regression.fit(
            (points[near] - points[row]) / radius,
            costs[near],
            rise,
            min(noise, rise) or rise,
            repeats=POOLED_REPEATS if pooled else 1 / ITERATIONS,
            iterations=ITERATIONS // thrift,
        )
        offsets = (points[rows] - points[row]) / radius
        served = left & (np.linalg.norm(offsets, axis=1) <= SHARED)
        means[served], errors[served] = model.mean(offsets[served]), model.errors(offsets[served])
        left &= ~served
        pooled, fits = pooled or model.noise, fits + 1
    return means, errors


def _repeat_differences(points: Points, costs: Costs) -> Floats:
    order = np.lexsort(points.T)
    repeated = ~np.diff(points[order], axis=0).any(axis=1)
    return np.asarray(np.diff(costs[order])[repeated])


def _rough_noise(points: Points, costs: Costs) -> float:
    """From the differences between the closest pairs. Slopes make it too large, if anything."""
    from scipy.spatial.distance import pdist

    closest = np.argsort(pdist(points), kind="stable")[: len(costs) // 4 + 1]
    differences = pdist(costs[:, None], "cityblock")[closest]
    return float(np.median(differences) or differences.mean()) / MEDIAN_DIFFERENCE


def _scales(distances: Floats, costs: Costs, noise: float, dimension: int) -> tuple[float, float]:
    """The radius of a neighbourhood and the rise within it, given results nearest first."""
    least = min(2 * dimension + 2, len(costs))
    changes = np.abs(costs - np.median(costs[:least]))
    shares = np.cumsum(changes > REACH * noise) / np.arange(1, len(costs) + 1)
    count = least + int(np.argmax(np.append(shares[least:] > BEYOND, True)))
    radius = distances[count - 1] or distances[np.argmax(distances > 0)] / 2 or 1.0
    return float(radius), max(
        noise, float(np.quantile(changes[:count], 1 - BEYOND, method="lower"))
    )
