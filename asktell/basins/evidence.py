"""What the results around one point show: whether it is a minimum, and how well it is located."""

from typing import NamedTuple

import numpy as np

from asktell.core.arrays import Floats, Points
from asktell.core.costs import shows_slack
from asktell.models import quadratic

SPREAD = 1e-7
"""Neighbours span a direction if they reach this share as far along it as along the widest."""
APART = 0.01
"""A point that ties with a minimum and is nearer than this to a better point is no other one."""
ENCLOSED = 0.1
"""A model has its minimum among its points if it expects to gain this share of their rise."""
ROUND_OFF = 1e-14


class Evidence(NamedTuple):
    radius: float
    """How far off its nearest neighbours lie."""
    variation: float
    """How much worse they typically are."""
    gain: float
    """What a quadratic model expects to gain among them; infinite if they fix no model."""
    curvature: Floats | None
    """That model's Hessian."""


class Minimum(NamedTuple):
    row: int
    converged: bool
    evidence: Evidence | None
    """None for a point that no search has been to, but that ties with a minimum."""


def points_for_model(dimension: int) -> int:
    """A full quadratic's coefficients and some to spare, or in many dimensions what is quick."""
    return min((dimension + 1) * (dimension + 4) // 2, 4 * dimension + 200)


def weigh(point: Floats, neighbours: Points, rises: Floats, limits: Floats) -> Evidence:
    """The evidence at a feasible `point` (D,).

    Args:
        neighbours: (k, D) other points with a value, nearest first.
        rises: (k,) their values less the point's.
        limits: (1 + k, m) the constraints at the point, and then at each neighbour.
    """
    offsets, dimension = neighbours - point, len(point)
    near = slice(dimension + 1)
    radius = float(np.linalg.norm(offsets[near][-1]))
    variation = float(np.median(np.abs(rises[near])))
    if len(rises) <= dimension or (frame := _frame(offsets[: 2 * dimension + 2])) is None:
        return Evidence(radius, variation, np.inf, None)
    inverse = np.linalg.inv(frame)
    steps = offsets @ inverse
    lengths = np.linalg.norm(steps, axis=1)

    def fit(changes: Floats) -> tuple[Floats, Floats]:
        size = float(np.abs(changes).max()) or 1.0
        gradient, hessian = quadratic.fit(steps, lengths, changes / size, np.zeros_like(frame))
        return gradient * size, hessian * size

    gradient, hessian = fit(rises)
    step = quadratic.minimise_in_ball(gradient, *np.linalg.eigh(hessian))
    target = point + frame @ step
    limits = limits[:, shows_slack(limits) | (limits[1:] > 0).all(axis=0)]
    if limits.shape[1] or target.min() < 0 or target.max() > 1:
        fits = [fit(changes) for changes in (limits[1:] - limits[0]).T]
        step = quadratic.minimise_within(
            gradient,
            hessian,
            np.concatenate([limits[0], point - 1, -point]),
            np.vstack([*(slope for slope, _ in fits), frame, -frame]),
            np.array([*(bend for _, bend in fits), *np.zeros((2 * dimension, *frame.shape))]),
        )
    gain = max(-float(step @ (gradient + 0.5 * hessian @ step)), 0.0)
    return Evidence(radius, variation, gain, inverse @ hessian @ inverse)


def _frame(offsets: Floats) -> Floats | None:
    """Symmetric axes along which `offsets` (k, D) spread evenly, or None if they lie in a plane."""
    lengths = np.linalg.norm(offsets, axis=1)
    _, sizes, vectors = np.linalg.svd(offsets / lengths[:, None], full_matrices=False)
    if sizes[-1] < SPREAD * sizes[0]:
        return None
    return np.asarray((vectors.T * (sizes / sizes[0])) @ vectors * np.median(lengths))
