"""Locates the minima of cheap functions, so that no table of positions has to be trusted."""

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import TypeAlias

import numpy as np

from problems.problem import Floats, Function

Box: TypeAlias = Sequence[tuple[float, float]]

MOST_OPTIMA = 1_000_000
"""No problem lists more than this."""
FINEST_STEP = 1e-11
"""As a share of the range; below it, rounding hides any slope."""


def grid_minima(function: Function, box: Box, samples: int = 201) -> Floats:
    """(n, D) the minima that a grid resolves, best first, those on the bounds included."""
    axes = [np.linspace(low, high, samples) for low, high in box]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    values = function(points.reshape(-1, len(box))).reshape(points.shape[:-1])
    padded = np.pad(values, 1, constant_values=np.inf)
    lowest = np.ones(values.shape, bool)
    for shift in product(range(3), repeat=len(box)):
        lowest &= values <= padded[tuple(slice(i, i + samples) for i in shift)]
    minima = descend(function, points[lowest], box, 1 / (samples - 1))
    minima = minima[np.argsort(function(minima), kind="stable")]
    # Several grid points in one slanting valley end at the same minimum.
    cells = minima / np.ptp(box, axis=1) * samples
    same = np.abs(cells[:, None] - cells).max(axis=2) < 0.5
    distinct: Floats = minima[~np.tril(same, -1).any(axis=1)]
    return distinct


def descend(function: Function, starts: Floats, box: Box, step: float) -> Floats:
    """Compass search from all `starts` (n, D) at once; `step` is a share of the range."""
    low, high = np.transpose(box)
    axes = np.diag(high - low)
    moves = np.vstack([np.zeros(len(box)), axes, -axes])
    points, steps = starts.copy(), np.full(len(starts), step)
    while len(rows := np.flatnonzero(steps > FINEST_STEP)):
        trials = np.clip(points[rows, None] + steps[rows, None, None] * moves, low, high)
        best = function(trials.reshape(-1, len(box))).reshape(len(rows), -1).argmin(axis=1)
        points[rows] = trials[np.arange(len(rows)), best]
        steps[rows[best == 0]] /= 4
    return points


def lattice(axes: Sequence[Floats]) -> Floats:
    """(n, D) every combination of one entry from each axis: a separable function's minima."""
    if prod(map(len, axes)) > MOST_OPTIMA:
        raise ValueError(
            f"this problem has more than {MOST_OPTIMA:,} global optima; use fewer dimensions"
        )
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
