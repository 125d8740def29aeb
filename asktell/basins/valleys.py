"""Joins entries that lie along one narrow valley.

A straight way between two points of a valley's floor runs up its side, which the hill-valley test
takes for a hill. A polynomial fitted to the results about them can follow the floor.
"""

import math
from typing import NamedTuple

import numpy as np

from asktell.basins.terrain import Terrain
from asktell.basins.thinning import Candidates, nearest_earlier
from asktell.core.arrays import Costs, Floats, Mask, Points
from asktell.core.costs import feasible
from asktell.models.least_squares import LeastSquares, points_needed, terms

MOST_TERMS = {2: 1001, 4: 1001, 6: 100, 8: 100}
"""The degrees to try, each while it has this few terms: up to 43, 10, 3 and 2 dimensions."""
TRUSTED = 0.1
"""A descent counts if the model's error is under this share of its fall along the floor."""
SIDE = 1 / 3
"""This first share of a descent may be on the valley's side, so its fall is left out."""
# Lengths are in gaps, the distance between the two entries.
REACHES = 0.75, 3.0, 12.0, 50.0
"""The half-widths of the boxes in which to descend, until the two meet or the model is unsure."""
STRIDE = 0.1
"""The longest step, as a share of that half-width."""
MET = 0.01
"""Descents that end this close have met."""
GRAIN = 0.03
"""A sample has one result from each cell of this width, as a search leaves hundreds in one."""
PATIENCE = 20
"""A degree is given up after so many fits in a row that join nothing."""
FUTILE_WORK = 2e9
"""Or sooner, once the cubes of their numbers of terms add up to this."""


class Sample(NamedTuple):
    """The two entries, and then the results about them. Those near the first weigh most."""

    points: Points
    costs: Costs
    weights: Floats


def lowest_of_each_valley(terrain: Terrain, entries: Candidates) -> Mask:
    """Which of `entries`, best first, do not descend to the same minimum as a better one."""
    rivals, kept = nearest_earlier(entries.points), np.ones(len(entries.costs), bool)
    pairs = [(row, rival) for row in range(1, len(kept)) for rival in dict.fromkeys(rivals[row])]
    for degree, most in MOST_TERMS.items():
        if (size := terms(entries.points.shape[1], degree)) > most:
            break
        patience = min(PATIENCE, FUTILE_WORK / size**3)
        futile, proven = 0, None
        for row, rival in pairs:
            if futile >= patience:
                break
            if not kept[row]:
                continue
            sample = _sample(terrain, entries.take(np.array([row, rival])), degree)
            if sample is None:
                futile += 1
            elif proven and _descend_together(proven, sample):  # a large fit is slow to repeat
                kept[row] = False
            elif _descend_together(model := LeastSquares(*sample, degree), sample):
                kept[row], futile, proven = False, 0, model
            else:
                futile += 1
    return kept


def _sample(terrain: Terrain, pair: Candidates, degree: int) -> Sample | None:
    """None if history is too thin for a fit, or if a failure or a constraint lies between them."""
    middle, gap = _middle_and_gap(pair.points)
    count = points_needed(len(middle), degree)
    around = terrain.around(np.vstack([pair.points, middle]), count)
    rows = np.unique(around)
    apart = np.linalg.norm(terrain.points[rows] - middle, axis=1) / gap
    usable = feasible(terrain.costs[rows])
    if (apart[~usable] < REACHES[0]).any():
        return None
    rows = rows[usable][np.argsort(apart[usable], kind="stable")]
    cells = np.floor(terrain.points[rows] / (GRAIN * gap))
    rows = rows[np.sort(np.unique(cells, axis=0, return_index=True)[1])]
    if len(rows) < count:
        return None
    # Those near the pair may be many more than a fit needs: take them at even steps.
    inside = np.sum(np.linalg.norm(terrain.points[rows] - middle, axis=1) < REACHES[0] * gap)
    rows = rows[np.linspace(0, max(int(inside), count) - 1, count).astype(int)]
    closest = around[:2, 1 : 2 * len(middle) + 2]  # these show a pit finer than the grain
    rows = np.union1d(rows, closest[feasible(terrain.costs[closest])])
    points = np.vstack([pair.points, terrain.points[rows]])
    apart = np.linalg.norm(points - points[0], axis=1) / gap
    weights = 1 / (np.maximum(apart, MET) * np.maximum(apart / 2, 1) ** 2)
    return Sample(points, np.append(pair.costs, terrain.costs[rows]), weights)


def _descend_together(model: LeastSquares, sample: Sample) -> bool:
    """Whether descents from both entries meet, on a model too exact to hide a hill."""
    middle, gap = _middle_and_gap(sample.points[:2])
    misses = model.residuals(sample.points, sample.costs) * sample.weights
    misfit = math.hypot(*misses) / math.sqrt(len(misses))  # their squares may overflow
    if misfit > TRUSTED * np.abs((sample.costs - sample.costs[0]) * sample.weights).mean():
        return False
    for reach in REACHES:
        low, high = (middle - reach * gap).clip(0, 1), (middle + reach * gap).clip(0, 1)
        longest = STRIDE * min(reach * gap, 1.0)
        path, values = model.descend(sample.points[0], low, high, longest)
        way = np.append(0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum())
        allowed = TRUSTED * (np.interp(SIDE * way[-1], way, values) - values[-1])
        if max(misfit, model.errors(path).max()) >= allowed:
            return False
        other = model.descend(sample.points[1], low, high, longest)[0]
        if model.errors(other).max() >= allowed:
            return False
        if np.linalg.norm(path[-1] - other[-1]) < MET * gap:
            return True
        if all(((end > low) & (end < high)).all() for end in (path[-1], other[-1])):
            return False
    return False


def _middle_and_gap(pair: Points) -> tuple[Floats, float]:
    return pair.mean(axis=0), float(np.linalg.norm(pair[1] - pair[0]))
