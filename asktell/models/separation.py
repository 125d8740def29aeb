"""A plane between the points that gave a value and those that did not."""

import numpy as np

from asktell.core.arrays import Floats, Mask

LEAST_MARGIN = 1e-4
"""Two sets that come closer than this, on the scale of the unit ball, are not separate."""


def separating_plane(offsets: Floats, good: Mask) -> tuple[Floats, float] | None:
    """A unit normal and a limit with `offsets @ normal <= limit` just where `good`, if any.

    The plane has nearly the widest margin. That is a least-distance problem, which reduces to
    non-negative least squares (Lawson and Hanson 1974, "Solving Least Squares Problems", ch. 23).
    """
    from scipy.optimize import nnls

    if good.all() or not good.any():
        return None
    ones = np.ones(len(good))
    system = np.vstack([np.vstack([offsets.T, ones]) * np.where(good, -1.0, 1.0), ones])
    target = np.eye(len(system))[-1]
    try:
        multipliers, margin = nnls(system, target)
    except RuntimeError:  # out of iterations, on degenerate points
        return None
    if margin < LEAST_MARGIN:
        return None
    plane = system[:-1] @ multipliers
    plane /= np.linalg.norm(plane[:-1])
    return plane[:-1], -float(plane[-1])
