"""Guesses at new optima by crossover and difference mutation, at one evaluation each."""

import math
from typing import NamedTuple

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Archive, distances
from asktell.algorithms.atlas.context import Context
from asktell.core.arrays import Floats, Indices, Mask, Points
from asktell.operators import groups


class Draft(NamedTuple):
    points: Points
    bar: float = -math.inf
    """A guess below this cost may be one more local minimum of a rugged funnel."""
    exact: bool = False


def weights(archive: Archive, wanted: float) -> Floats:
    """The share `wanted` evenly over the basins of interest, and the rest by notability."""
    scores = archive.notability()
    good = np.isinf(scores)
    ranks = np.empty(len(archive))
    ranks[np.argsort(np.where(good, 1.0, -scores), kind="stable")] = np.arange(len(archive))
    poor = np.where(good, 0.0, (ranks + 2) ** -settings.FOCUS)
    appeal = archive.appeal(archive.costs)
    return np.asarray(
        wanted * appeal / (appeal.sum() or 1.0) + (1 - wanted) * poor / (poor.sum() or 1.0)
    )


def pick(rng: np.random.Generator, weights: Floats, count: int = 1) -> Indices:
    totals = np.cumsum(weights)
    return np.asarray(totals[:-1].searchsorted(rng.random(count) * totals[-1]), np.intp)


def crossovers(context: Context, row: int, count: int) -> Draft:
    """The optimum at `row` with one or half of its coordinates from another (Fieldsend 2014)."""
    rng, archive = context.rng, context.archive
    mates = archive.points[pick(rng, weights(archive, settings.MATES[0]), count)]
    draws = rng.random(mates.shape)
    share = rng.integers(2, size=(count, 1)) / 2 if context.dimension > 2 else 0.0
    swapped = draws <= np.maximum(share, draws.min(axis=1, keepdims=True))
    return Draft(np.where(swapped, mates, archive.points[row]))


def mutants(context: Context, row: int, count: int) -> Draft:
    """The optimum at `row` plus the difference of two others (Rönkkönen 2009, eq. 5.7)."""
    archive = context.archive
    if not archive.wanted(cost := float(archive.costs[row])):
        return _down_the_lattice(context, row, count)
    apart = distances(archive.points, archive.points[row])
    if context.rng.random() < settings.LATTICE:
        apart[archive.costs > cost + archive.tie(cost)] += math.sqrt(context.dimension)
    pool = np.argsort(apart, kind="stable")[: int(context.log_uniform(2, len(archive) + 1))]
    return Draft(_sums(context, np.full(count, row), pool), cost)


def _down_the_lattice(context: Context, row: int, count: int) -> Draft:
    """Sums of a funnel's deepest minima, those that land around its lowest and a little beyond.

    Errors add up along such a walk, so half the time only exactly located minima are used.
    """
    rng, archive = context.rng, context.archive
    here, cost = archive.points[row], float(archive.costs[row])
    reach = archive.nearest_better[row] * context.log_uniform(*settings.LATTICE_REACH)
    rows = np.flatnonzero((distances(archive.points, here) <= reach) & (archive.costs >= cost))
    sharp = rows[[archive.basins[each].exact for each in rows]]
    if exact := bool(len(sharp) > 2 and rng.integers(2)):
        rows = sharp
    rows = rows[np.argsort(archive.costs[rows], kind="stable")]
    pool = rows[: int(context.log_uniform(3, settings.POOL))]
    draws = settings.DRAFTS * count
    points = _sums(
        context, np.where(rng.integers(2, size=draws), pool[0], rng.choice(pool, draws)), pool
    )
    points = points[_clear_of(points, archive.points[rows[: 2 * settings.POOL]], here, exact)]
    first, second = archive.points[rng.choice(pool, 2)]
    aim = here + rng.uniform(0, settings.LATTICE_REACH[1]) * (
        here - archive.points[pool].mean(axis=0)
    )
    aim += rng.random() * (first - second)
    nearest = np.argsort(distances(points, aim), kind="stable")[: 2 * count]
    return Draft(points[nearest], float(archive.costs[pool[len(pool) // 2]]), exact)


def _sums(context: Context, bases: Indices, pool: Indices) -> Points:
    points = context.archive.points
    first, second = context.rng.choice(pool, (2, len(bases)))
    factors = np.where(context.rng.random((len(bases), 1)) < settings.HALVES, 0.5, 1.0)
    sums = points[bases] + factors * (points[first] - points[second])
    inside = np.clip(sums, 0.0, 1.0)
    return np.asarray(
        inside[(np.abs(inside - sums).max(axis=1) < settings.MATCH) & (first != second)]
    )


def novel(draft: Draft, context: Context, origin: Floats, count: int) -> Indices:
    """The rows of the first `count` guesses that are on no known optimum and no earlier guess."""
    adaptation, points = context.adaptation, draft.points
    near = groups.distances(points, points) <= _clearance(points, origin, draft.exact)[:, None]
    rows = np.flatnonzero(~np.tril(near, -1).any(axis=1))
    for known in (context.archive.points, adaptation.guessed):
        rows = rows[_clear_of(points[rows], known, origin, draft.exact)]
    guessed = np.vstack([adaptation.guessed, points[rows[:count]]])
    adaptation.guessed = guessed[-settings.REMEMBERED :]
    return rows[:count]


def _clearance(points: Points, origin: Floats, exact: bool) -> Floats:
    if exact:  # which may then improve on a minimum that is known only roughly
        return np.full(len(points), settings.ZOOM * settings.SAME)
    moves = np.minimum(distances(points, origin), settings.GUESS_RADIUS)
    return settings.NOVELTY * moves + settings.SAME


def _clear_of(points: Points, known: Points, origin: Floats, exact: bool) -> Mask:
    nearest = groups.distances(points, known).min(axis=1, initial=np.inf)
    return np.asarray(nearest > _clearance(points, origin, exact))
