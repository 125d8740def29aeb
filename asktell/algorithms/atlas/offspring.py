"""Guesses at new optima, made from those already found."""

import numpy as np

from asktell.algorithms.atlas.chart import Chart, distances
from asktell.arrays import Floats, Indices, Points
from asktell.operators.bounds import mirror

FOCUS = 3.0
DRAWS = 4
NOVELTY = 0.02


def notability(chart: Chart) -> Floats:
    """A weight for each basin: high at the bottoms of funnels."""
    return (chart.isolation + 1e-12) ** FOCUS


def pick(rng: np.random.Generator, weights: Floats, count: int = 1) -> Indices:
    totals = np.cumsum(weights)
    return np.minimum(totals.searchsorted(rng.random(count) * totals[-1]), len(totals) - 1)


def crossings(rng: np.random.Generator, chart: Chart, row: int, count: int) -> Points:
    """The optimum at `row` with some coordinates from others, as in Fieldsend's LSEA."""
    dimension = chart.points.shape[1]
    weights = notability(chart)
    mates = chart.points[pick(rng, weights + 0.2 * weights.mean(), DRAWS * count)]
    draws = rng.random(mates.shape)
    share = np.where(rng.random((len(mates), 1)) < 0.5, 0.0, 0.5) if dimension > 2 else 0.0
    swapped = draws <= np.maximum(share, draws.min(axis=1, keepdims=True))
    return _novel(np.where(swapped, mates, chart.points[row]), chart, row, count)


def shifts(rng: np.random.Generator, chart: Chart, row: int, count: int) -> Points:
    """The optimum at `row` plus the difference of two others, as in Rönkkönen's DELG."""
    here = chart.points[row]
    near = np.argsort(distances(chart.points, here), kind="stable")
    size = int(np.exp(rng.uniform(np.log(2), np.log(len(near) + 1))))
    first, second = near[rng.integers(size, size=(2, DRAWS * count))]
    guesses = here + chart.points[first] - chart.points[second]
    inside = (mirror(guesses) == guesses).all(axis=1)
    return _novel(guesses[inside], chart, row, count)


def _novel(guesses: Points, chart: Chart, row: int, count: int) -> Points:
    """The first `count` guesses that are not on a known optimum or on one another."""
    from scipy.spatial.distance import cdist

    if not len(guesses):
        return guesses
    limit = NOVELTY * distances(guesses, chart.points[row]) + 1e-5
    fresh = cdist(guesses, chart.points).min(axis=1) > limit
    fresh &= ~np.tril(cdist(guesses, guesses) <= limit[:, None], -1).any(axis=1)
    return guesses[fresh][:count]
