"""Systems of nonlinear equations."""

from functools import partial

import numpy as np

from problems.engineering.system import System, joints, mean_absolute, roots
from problems.problem import Floats


def reactors() -> System:
    """The steady temperatures of two stirred reactors in series, with 96% recycled.

    Kubíček's model, as in Floudas et al. (1999), Handbook of Test Problems, section 14.1.
    """
    fresh, heat, cooling, activation = 0.04, 2.2, 2.0, 1000.0

    def rate(temperature: Floats) -> Floats:
        return fresh * np.exp(10 * temperature / (1 + 10 * temperature / activation))

    def first(t1: Floats) -> Floats:
        return (heat / (1 + cooling) - t1) * rate(t1) - t1

    def second(t1: Floats | float, t2: Floats) -> Floats:
        return t1 - (1 + cooling) * t2 + (heat - cooling * t1 - (1 + cooling) * t2) * rate(t2)

    def errors(x: Floats) -> Floats:
        return np.column_stack([first(x[:, 0]), second(x[:, 0], x[:, 1])])

    solutions = [(t1, t2) for t1 in roots(first, 0, 1) for t2 in roots(partial(second, t1), 0, 1)]
    return System(errors, [(0.0, 1.0)] * 2, np.array(solutions), scale=1e4)


def ranging() -> System:
    """Where four sensors lie in a plane, by the mean absolute error of their ranges.

    They form a chain from two beacons, and each knows its range to the two before it, so each
    may be mirrored in the line through those.
    """
    beacons = [-0.5 + 0j, 0.5 + 0j]
    ranges = np.array([(1.1, 0.9), (1.3, 1.0), (0.8, 1.2), (1.4, 0.9)])

    def errors(x: Floats) -> Floats:
        chain = np.hstack([np.tile(beacons, (len(x), 1)), x[:, ::2] + 1j * x[:, 1::2]])
        spans = np.hstack([chain[:, 2:] - chain[:, :-2], chain[:, 2:] - chain[:, 1:-1]])
        return np.asarray(np.abs(spans) - ranges.T.ravel())

    chains = [beacons]
    for far, near in ranges:
        chains = [[*c, place] for c in chains for place in joints(c[-2], c[-1], far, near)]
    solutions = np.array([chain[2:] for chain in chains]).view(float)
    return System(errors, [(-3.0, 3.0)] * 8, solutions, scale=1e2, norm=mean_absolute)


def column() -> System:
    """The equilibria of a column of 16 sprung links, clamped at its foot and loaded at its tip.

    The load lies between the second and third buckling loads: the column stands straight, or
    bends either way in either mode. The variables are the links' angles from the vertical.
    """
    links, load = 16, 0.12

    def errors(x: Floats) -> Floats:
        moments = np.diff(x, axis=1, prepend=0, append=x[:, -1:])
        return np.asarray(np.diff(moments, axis=1) + load * np.sin(x))

    def from_tip(tip: Floats) -> Floats:
        """(k, 17) the angles in balance with the tip's, from the clamp up."""
        angles = [tip, tip]
        for _ in range(links):
            angles.append(2 * angles[-1] - angles[-2] - load * np.sin(angles[-1]))
        return np.column_stack(angles[:0:-1])

    tips = roots(lambda tip: from_tip(tip)[:, 0], -np.pi, np.pi)
    return System(errors, [(-np.pi, np.pi)] * links, from_tip(np.array(tips))[:, 1:], scale=1e5)
