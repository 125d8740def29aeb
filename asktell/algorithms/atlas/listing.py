"""Which basins the user is shown."""

import math

import numpy as np

from asktell.algorithms.atlas.chart import TIE, Chart, distances
from asktell.algorithms.atlas.scene import Scene
from asktell.basins.thinning import Candidates, one_for_each_basin
from asktell.core.arrays import Mask
from asktell.operators import groups
from asktell.study.view import StudyView

FUNNELS = ((0.02, 6), (0.1, 30))
"""More than so many basins, each within such a share of the diagonal of a better one, are the
dents of one rugged funnel."""
SHOWN = 3
"""How many of a funnel's best are listed, besides those in the range of interest."""
BESIDE = 0.01
"""A search that is this near a listed basin is taken to be in it, until it has finished."""
EARLY = 5000
"""Up to this many results, searches that are still running are worth listing."""


def listing(charted: Candidates, unseen: Candidates, scene: Scene) -> Candidates:
    """The chart less its dents, and what the chart has yet to hear of."""
    listed = charted.take(~_dents(scene.chart))
    if scene.evaluations <= EARLY and not scene.lessons.valleys and (running := scene.running()):
        points, costs = np.array([s.point for s in running]), np.array([s.cost for s in running])
        listed = _with_arrivals(listed, Candidates.of(points, costs), scene.results)
    return _with_best(listed, unseen.ranked().take(np.arange(1)), scene)


def _dents(chart: Chart) -> Mask:
    """Which basins are only the ruggedness of a funnel."""
    hidden = np.zeros(len(chart), bool)
    order = np.argsort(chart.costs, kind="stable")
    wanted = chart.appeal(chart.costs[order]) > 0
    if wanted.all():
        return hidden
    first = int(wanted.sum())
    apart = groups.distances(chart.points[order[first:]], chart.points[order])
    apart[np.arange(len(order)) >= np.arange(first, len(order))[:, None]] = np.inf
    links = apart.argmin(axis=1).tolist()
    for reach, many in FUNNELS:
        bottoms = np.arange(len(order))
        for row in np.flatnonzero(apart.min(axis=1) < reach * math.sqrt(chart.points.shape[1])):
            bottoms[first + row] = bottoms[links[row]]
        for bottom in np.flatnonzero(np.bincount(bottoms) > many):
            hidden[order[bottoms == bottom][SHOWN:]] = True
    return hidden


def _with_arrivals(listed: Candidates, running: Candidates, results: StudyView) -> Candidates:
    """Add where running searches stand, if history shows that to be a basin of its own."""
    history = results[:]
    distinct = one_for_each_basin(Candidates.join(listed, running), history.points, history.costs)
    own = groups.distances(distinct.points, running.points).min(axis=1) < BESIDE
    own &= groups.distances(distinct.points, listed.points).min(axis=1, initial=np.inf) > BESIDE
    return Candidates.join(listed, distinct.take(own))


def _with_best(listed: Candidates, best: Candidates, scene: Scene) -> Candidates:
    """Make sure of the best result (one row), which an unfinished search or `add` may hold."""
    if not len(listed.costs):
        return best
    if listed.costs.min() <= (cost := float(best.costs[0])):
        return listed
    apart = distances(listed.points, best.points[0])
    row = int(apart.argmin())
    level = listed.costs[row] - cost <= scene.chart.margin(TIE, cost)
    # A probe along a valley's floor, or a lucky result in noise, can be well off its entry.
    if apart[row] < BESIDE or (level and (scene.lessons.valleys or scene.chart.noise)):
        best.converged[0] = listed.converged[row] and level
        listed = listed.take(np.arange(len(apart)) != row)
    return Candidates.join(best, listed)
