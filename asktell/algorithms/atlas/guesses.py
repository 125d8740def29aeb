"""Guesses at new optima, made from those already found, at one evaluation each."""

import math
from typing import NamedTuple

import numpy as np

from asktell.algorithms.atlas.chart import TIE, Chart, distances
from asktell.algorithms.atlas.scene import Scene
from asktell.core.arrays import Floats, Indices, Mask, Points
from asktell.operators import groups

FOCUS = 1.5
"""Outside the range of interest, a basin's weight falls as this power of its rank."""
MATES = 0.9
"""The share of mates that come from the range of interest."""
POOL = 40
"""The most dents of a funnel whose differences are used."""
AHEAD = 1.5
"""How far past a funnel's lowest dent guesses may aim, in its distance from the others' mean."""
HALVES = 0.2
"""The share of differences that are halved: the optima known may be every other one."""
MATCH = 2e-3
"""Coordinates this close are taken to be one another's image."""
NOVELTY = 0.02
"""A guess must miss each known point by this share of its move, counted up to 0.1."""
EXACT_NOVELTY = 1e-6
REMEMBERED = 512


class Draft(NamedTuple):
    points: Points
    bar: float = -math.inf
    """A guess below this cost may be one more dent of a rugged funnel."""
    exact: bool = False


def weights(chart: Chart, wanted: float) -> Floats:
    """The share `wanted` evenly over the basins of interest, and the rest by notability."""
    scores = chart.notability()
    good = np.isinf(scores)
    ranks = np.empty(len(chart))
    ranks[np.argsort(np.where(good, 1.0, -scores), kind="stable")] = np.arange(len(chart))
    poor = np.where(good, 0.0, (ranks + 2) ** -FOCUS)
    appeal = chart.appeal(chart.costs)
    return np.asarray(wanted * appeal / appeal.sum() + (1 - wanted) * poor / (poor.sum() or 1.0))


def pick(rng: np.random.Generator, weights: Floats, count: int = 1) -> Indices:
    totals = np.cumsum(weights)
    return np.asarray(totals[:-1].searchsorted(rng.random(count) * totals[-1]), np.intp)


def crossings(scene: Scene, row: int, count: int) -> Draft:
    """The optimum at `row` with one or half of its coordinates from another, as in LSEA."""
    rng, chart = scene.rng, scene.chart
    mates = chart.points[pick(rng, weights(chart, MATES), count)]
    draws = rng.random(mates.shape)
    share = np.where(rng.random((count, 1)) < 0.5, 0.0, 0.5) if scene.dimension > 2 else 0.0
    swapped = draws <= np.maximum(share, draws.min(axis=1, keepdims=True))
    return Draft(np.where(swapped, mates, chart.points[row]))


def images(scene: Scene, row: int, count: int) -> Draft:
    """The optimum at `row` under each swap and flip of axes that maps one optimum onto another.

    Interchangeable terms and free signs are the commonest reason for a model to have several fits.
    """
    chart = scene.chart
    first, second = pick(scene.rng, weights(chart, MATES), 8 * count).reshape(2, -1)
    a, b = chart.points[first] - 0.5, chart.points[second] - 0.5
    # The jitter varies the match between coordinates that are too close to tell apart.
    sizes = np.abs(a) + 0.1 * MATCH * scene.rng.random(a.shape)
    from_a, to_b = (np.argsort(size, axis=1, kind="stable") for size in (sizes, np.abs(b)))
    a, b = np.take_along_axis(a, from_a, axis=1), np.take_along_axis(b, to_b, axis=1)
    alike = (np.abs(np.abs(a) - np.abs(b)).max(axis=1) < MATCH) & (first != second)
    offsets, flips = np.empty_like(a), np.where(a * b < 0, -1, 1)
    np.put_along_axis(offsets, to_b, flips * (chart.points[row] - 0.5)[from_a], axis=1)
    return Draft(np.clip(0.5 + offsets[alike][:count], 0.0, 1.0))


def shifts(scene: Scene, row: int, count: int) -> Draft:
    """The optimum at `row` plus the difference of two others, as in DELG's global mutation."""
    chart = scene.chart
    if not chart.wanted(cost := float(chart.costs[row])):
        return _down_the_lattice(scene, row, count)
    apart = distances(chart.points, chart.points[row])
    if scene.rng.random() < 0.7:  # mostly from its equals
        apart[chart.costs > cost + chart.margin(TIE, cost)] += math.sqrt(scene.dimension)
    pool = np.argsort(apart, kind="stable")[: int(scene.log_uniform(2, len(chart) + 1))]
    return Draft(_sums(scene, np.full(count, row), pool), cost)


def _down_the_lattice(scene: Scene, row: int, count: int) -> Draft:
    """Sums of a funnel's deepest dents, those that land around its lowest and a little beyond.

    Errors add up along such a walk, so half the time only exactly located dents are used.
    """
    rng, chart = scene.rng, scene.chart
    here, cost = chart.points[row], float(chart.costs[row])
    reach = chart.isolation[row] * scene.log_uniform(0.3, 1.5)
    dents = np.flatnonzero((distances(chart.points, here) <= reach) & (chart.costs >= cost))
    sharp = dents[[chart.basins[dent].exact for dent in dents]]
    if exact := bool(len(sharp) > 2 and rng.random() < 0.5):
        dents = sharp
    dents = dents[np.argsort(chart.costs[dents], kind="stable")]
    pool = dents[: int(scene.log_uniform(3, POOL))]
    draws = 6 * count
    points = _sums(scene, np.where(rng.random(draws) < 0.5, pool[0], rng.choice(pool, draws)), pool)
    points = points[_clear_of(points, chart.points[dents[: 2 * POOL]], here, exact)]
    first, second = chart.points[rng.choice(pool, 2)]
    aim = here + rng.uniform(0, AHEAD) * (here - chart.points[pool].mean(axis=0))
    aim += rng.random() * (first - second)
    nearest = np.argsort(distances(points, aim), kind="stable")[: 2 * count]
    return Draft(points[nearest], float(chart.costs[pool[len(pool) // 2]]), exact)


def _sums(scene: Scene, bases: Indices, pool: Indices) -> Points:
    points = scene.chart.points
    first, second = scene.rng.choice(pool, (2, len(bases)))
    factors = np.where(scene.rng.random((len(bases), 1)) < HALVES, 0.5, 1.0)
    sums = points[bases] + factors * (points[first] - points[second])
    inside = np.clip(sums, 0.0, 1.0)
    return np.asarray(inside[(np.abs(inside - sums).max(axis=1) < 1e-3) & (first != second)])


def novel(draft: Draft, scene: Scene, row: int, count: int) -> Points:
    """The first `count` guesses that are on no known optimum and no earlier guess."""
    chart, lessons, points = scene.chart, scene.lessons, draft.points
    here = chart.points[row]
    near = groups.distances(points, points) <= _clearance(points, here, draft.exact)[:, None]
    points = points[~np.tril(near, -1).any(axis=1)]
    for known in (chart.points, lessons.guessed):
        points = points[_clear_of(points, known, here, draft.exact)]
    lessons.guessed = np.vstack([lessons.guessed, points[:count]])[-REMEMBERED:]
    return points[:count]


def _clearance(points: Points, origin: Floats, exact: bool) -> Floats:
    if exact:  # which may then improve on a dent that is known only roughly
        return np.full(len(points), EXACT_NOVELTY)
    return NOVELTY * np.minimum(distances(points, origin), 0.1) + 1e-5


def _clear_of(points: Points, known: Points, origin: Floats, exact: bool) -> Mask:
    from scipy.spatial.distance import cdist

    nearest = cdist(points, known, "sqeuclidean").min(axis=1, initial=np.inf)
    return np.asarray(nearest > _clearance(points, origin, exact) ** 2)
