"""Which basins the user is shown."""

import math

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Archive, Basin, distances
from asktell.algorithms.atlas.choices import embedded
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.hill_valley import explains
from asktell.basins.choices import basins_of_each_choice
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Floats, Mask
from asktell.core.costs import feasible
from asktell.operators import groups


def listing(unseen: Candidates, context: Context) -> Candidates:
    """The archive less its ruggedness, and what the archive has yet to hear of."""
    archive = context.archive
    # An unfinished end that is far worse than typical ground is on a wall, not in a basin.
    highest = math.inf
    if len(archive):
        highest = archive.limit + settings.CERTAIN * archive.depth(archive.best)
    listed = archive.candidates()
    sound = listed.converged | (listed.costs <= highest)
    sound &= listed.costs <= context.design.penalty
    listed = listed.take(sound & ~_ruggedness(archive, context.design.choices))
    early = context.evaluations <= settings.SURROGATE_RESULTS and not context.adaptation.extended
    if early and (running := [s for s in context.settling() if _may_be_new(s, highest, context)]):
        points, costs = np.array([s.point for s in running]), np.array([s.cost for s in running])
        listed = _with_arrivals(listed, Candidates.of(points, costs), context)
    if archive.noise:  # its costs are estimates, and an entry must be a result
        results = context.study.at(listed.points)
        listed = Candidates(results.points, results.costs, listed.converged[results.rows])
        listed = listed.take(feasible(listed.costs))
        if context.noisy and len(listed.costs):
            return listed
    return _with_best(listed, unseen.ranked().take(np.arange(1)), context)


def _may_be_new(search: Basin, highest: float, context: Context) -> bool:
    """Whether a running search is low, and not just on the side of a known basin."""
    archive = context.archive
    rows = np.flatnonzero(context.alike(archive.points, search.point)).tolist()
    known = (explains(archive.basins[row], search.point, search.cost, context) for row in rows)
    return search.cost <= highest and not any(known)


def _ruggedness(archive: Archive, choices: Floats) -> Mask:
    """Which basins are only local minima on the sides of a funnel."""
    hidden = np.zeros(len(archive), bool)
    order = np.argsort(archive.costs, kind="stable")
    wanted = archive.appeal(archive.costs[order]) > 0
    if wanted.all():
        return hidden
    first = max(int(wanted.sum()), 1)
    points = embedded(archive.points[order], choices)
    apart = groups.distances(points[first:], points)
    apart[np.arange(len(order)) >= np.arange(first, len(order))[:, None]] = np.inf
    links = apart.argmin(axis=1).tolist()
    for reach, many in settings.RUGGED:
        bottoms = np.arange(len(order))
        for row in np.flatnonzero(apart.min(axis=1) < reach * math.sqrt(archive.points.shape[1])):
            bottoms[first + row] = bottoms[links[row]]
        for bottom in np.flatnonzero(np.bincount(bottoms) > many):
            hidden[order[bottoms == bottom][settings.SHOWN :]] = True
    return hidden


def _with_arrivals(listed: Candidates, running: Candidates, context: Context) -> Candidates:
    """Add where running searches stand, if history shows that to be a basin of its own."""
    if context.archive.noise:  # history is full of false hills, but the models are not
        for row in np.argsort(running.costs, kind="stable"):
            point, cost = running.points[row], running.costs[row]
            rises = [basin.predicted_rise(point) for basin in context.archive.basins]
            level = cost - context.archive.best + settings.SIGNAL * context.archive.noise
            apart = distances(listed.points, point).min(initial=np.inf) > settings.FUNNEL
            if apart and not any(rise < level for rise in rises):
                listed = Candidates.join(listed, running.take(np.array([row])))
        return listed
    history, both = context.study[:], Candidates.join(listed, running)
    distinct = basins_of_each_choice(context.space, both, history.points, history.costs)
    own = groups.distances(distinct.points, running.points).min(axis=1) < settings.BESIDE
    apart = groups.distances(distinct.points, listed.points).min(axis=1, initial=np.inf)
    return Candidates.join(listed, distinct.take(own & (apart > settings.BESIDE)))


def _with_best(listed: Candidates, best: Candidates, context: Context) -> Candidates:
    """Make sure of the best result (one row), which an unfinished search or `add` may hold."""
    if not len(listed.costs):
        return best
    archive, apart = context.archive, distances(listed.points, best.points[0])
    apart[~context.alike(listed.points, best.points[0])] = np.inf
    row, cost = int(apart.argmin()), float(best.costs[0])
    if listed.costs.min() <= cost and (listed.costs[row] != cost or apart[row] > settings.BESIDE):
        return listed
    # A probe along a valley's floor, or a lucky result in noise, can be well off its entry.
    far_off = archive.noise > 0
    if apart[row] >= settings.BESIDE and (valley := _valley_of(best.points[0], context)):
        off = distances(listed.points, valley.point)
        row, far_off = (int(off.argmin()), True) if off.min() == 0 else (row, far_off)
    level = listed.costs[row] - cost <= archive.tie(cost) + settings.DEVIATIONS * archive.noise
    if apart[row] < settings.BESIDE or (level and far_off):
        best.converged[0] = listed.converged[row] and level
        listed = listed.take(np.arange(len(apart)) != row)
    return Candidates.join(best, listed)


def _valley_of(point: Floats, context: Context) -> Basin | None:
    """The basin on whose level floor the best result lies, if that is clear."""
    archive = context.archive
    if not (context.adaptation.extended and len(archive)):
        return None
    if len(level := np.flatnonzero(archive.costs <= archive.best + archive.tie(archive.best))) == 1:
        return archive.basins[int(level[0])]
    rises = np.array([basin.predicted_rise(point) for basin in archive.basins])
    if (rises < settings.SLIGHT * archive.depth(archive.best)).any():
        return archive.basins[int(np.nanargmin(rises))]
    apart = np.array([distances(basin.extent, point).min() for basin in archive.basins])
    return archive.basins[int(apart.argmin())] if apart.min() < settings.STRIDE else None
