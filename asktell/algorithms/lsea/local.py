"""LSEA's local EAs: how a niche proposes a point near its peak (algorithms 3 and 5)."""

import numpy as np

from asktell.algorithms.lsea.niches import Niches
from asktell.core.arrays import Floats, Indices, Points
from asktell.operators.bounds import mirror

ATTEMPTS = 10
"""Rejected draws in a row, after which a niche steps as a new one does (footnote 3)."""
FIRST_STEP = 0.1
"""A new niche's standard deviation, as a share of the distance to its neighbour."""


def local_proposals(
    rng: np.random.Generator, niches: Niches, rows: Indices, gaps: Floats
) -> Points:
    """A point for each of `rows` (k,), within half of `gaps` (k,), the paper's d, of its peak."""
    points, each = niches.peaks[rows], np.arange(len(rows))
    offsets, sizes = niches.offsets(rows)
    axes, widths = _axes_and_widths(rng, offsets, sizes)
    steps = widths[:, None] * rng.standard_normal((len(rows), ATTEMPTS))
    tried = points[each, axes, None] + steps
    legal = (tried >= 0.0) & (tried <= 1.0) & (np.abs(steps) < gaps[:, None] / 2)
    first = legal.argmax(axis=1)
    points[each, axes] = tried[each, first]
    fresh = ((sizes == 1) | ~legal[each, first]).nonzero()[0]
    if len(fresh):
        points[fresh] = _isotropic(rng, niches.peaks[rows[fresh]], gaps[fresh])
    return points


def _axes_and_widths(
    rng: np.random.Generator, offsets: Floats, sizes: Indices
) -> tuple[Indices, Floats]:
    """By a coin: the widest axis and its deviation, or any axis and the history's reach."""
    count, slots, dimension = offsets.shape
    squares = offsets * offsets
    sums = np.ones(slots) @ offsets
    scatter = np.ones(slots) @ squares - sums * sums / sizes[:, None]
    coins, draws = rng.random((2, count))
    widest = coins < 0.5
    variances = np.where(
        widest,
        np.maximum(scatter.max(axis=1), 0.0) / np.maximum(sizes - 1, 1),
        (squares @ np.ones(dimension)).max(axis=1),
    )
    axes = np.where(widest, scatter.argmax(axis=1), (draws * dimension).astype(np.intp))
    return axes, np.sqrt(variances)


def _isotropic(rng: np.random.Generator, peaks: Points, gaps: Floats) -> Points:
    # Shortened and mirrored: in many dimensions, or in a corner, redrawing would never end.
    steps = FIRST_STEP * rng.standard_normal(peaks.shape)
    excess = np.maximum(2 * np.sqrt((steps * steps).sum(axis=1)), 1.0)
    return mirror(peaks + steps * (gaps / excess)[:, None])
