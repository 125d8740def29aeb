"""The list of optima for a method that spends no evaluations on telling its basins apart."""

import numpy as np

from asktell.basins.choices import basins_of_each_choice, by_choice
from asktell.basins.evidence import points_for_model
from asktell.basins.minima import Sample, minima
from asktell.basins.terrain import SAME_POINT, Terrain
from asktell.basins.thinning import Candidates
from asktell.basins.valleys import lowest_of_each_valley
from asktell.core.arrays import Floats, Mask
from asktell.core.costs import feasible
from asktell.core.space import Space
from asktell.operators.bounds import centred

FIRST_SAMPLE = 100
"""The median of this many first results is the typical cost of the landscape."""
COLLAPSED = 1e-7
"""Results this close may differ only by round-off and fit no model, but a search can do no more."""
MOST_EXAMINED = 100
"""Only this many entries, best first, are examined for convergence, at about 1 ms each."""


def list_entries(
    space: Space, candidates: Candidates, history: Sample, examine: bool
) -> Candidates:
    """One entry a basin, best first. With `examine`, `history` can show that one has converged."""
    found = basins_of_each_choice(space, candidates, history.points, history.costs).ranked()
    free, count = ~space.unordered, len(found.costs)
    if not free.any():
        return found
    kept, converged = np.ones(count, bool), found.converged.copy()
    for rows in by_choice(space, np.vstack([found.points, history.points])):
        own, results = rows[rows < count], rows[rows >= count] - count
        if not len(own) or len(results) < 2:
            continue
        points, *others = (column[results] for column in history)
        sample = Sample(points[:, free], *others)
        terrain = Terrain(sample.points, sample.costs)
        within = found._replace(points=found.points[:, free])
        kept[own] = lowest_of_each_valley(terrain, within.take(own))
        unsure = own[kept[own] & ~converged[own]][:MOST_EXAMINED]
        if len(unsure) and examine:
            converged[unsure] = _at_minima(within.take(unsure), sample, terrain, space.cell[free])
    return found._replace(converged=converged).take(kept)


def _at_minima(entries: Candidates, sample: Sample, terrain: Terrain, cell: Floats) -> Mask:
    """(k,) which of `entries` the results about them have closed in on."""
    from scipy.spatial import KDTree

    ground = float(np.median(sample.costs[feasible(sample.costs)][:FIRST_SAMPLE]))
    count = points_for_model(len(cell))
    around = terrain.around(entries.points, 3 * count)
    offsets = terrain.points[around[:, :count]] - entries.points[:, None]
    collapsed = np.abs(offsets).max(axis=(1, 2)) < COLLAPSED
    near = Sample(*(column[np.unique(around)] for column in sample))
    found = [each for each in minima(near, cell, ground) if each.converged]
    if not cell.all():  # where the nearest results all tie, the ground may be a plateau
        found = [each for each in found if each.evidence and each.evidence.variation > 0]
    bottoms = near.points[[each.row for each in found]]
    gaps = KDTree(centred(bottoms, cell)).query(centred(entries.points, cell))[0]
    return np.asarray(collapsed | (gaps < SAME_POINT))
