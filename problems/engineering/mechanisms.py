"""The ways in which a mechanism can take up one position. Angles are in radians."""

from itertools import product

import numpy as np

from problems.engineering.system import System, joints
from problems.problem import Floats

TURN = (-np.pi, np.pi)


def linkage() -> System:
    """The angles of four links of a six-bar linkage, by the gaps in its two loops.

    The second loop is all but stretched straight in one assembly of the first, so two of the
    four solutions lie 1% of the range apart.
    """
    crank, pivot, anchor = 0.2 + 0.35j, 1 + 0j, 1.1 + 1.2j
    coupler, rocker, link = 0.9, 0.7, 0.9
    knees = joints(crank, pivot, coupler, rocker)
    lever = max(abs(anchor - knee) for knee in knees) - link + 4e-4

    def errors(x: Floats) -> Floats:
        arms = np.exp(1j * x) * [coupler, rocker, link, lever]
        knee = crank + arms[:, 0]
        gaps = np.column_stack([pivot + arms[:, 1] - knee, anchor + arms[:, 3] - arms[:, 2] - knee])
        return np.hstack([gaps.real, gaps.imag])

    solutions = [
        np.angle([knee - crank, knee - pivot, elbow - knee, elbow - anchor])
        for knee in knees
        for elbow in joints(knee, anchor, link, lever)
    ]
    return System(errors, [TURN] * 4, np.array(solutions), scale=1e8)


def arm() -> System:
    """The joint angles that bring a six-axis arm with a spherical wrist to one pose.

    The shoulder may face either way, the elbow be up or down, and the wrist be flipped.
    """
    upper, fore, tool = 1.0, 0.8, 0.25

    def wrist(x: Floats) -> Floats:
        side = upper * np.exp(1j * x[:, 1]) + fore * np.exp(1j * (x[:, 1] + x[:, 2]))
        return np.column_stack(
            [side.imag * np.cos(x[:, 0]), side.imag * np.sin(x[:, 0]), side.real]
        )

    def pose(x: Floats) -> Floats:
        hand = _zyz(x[:, 0], x[:, 1] + x[:, 2], x[:, 3]) @ _zyz(0 * x[:, 0], x[:, 4], x[:, 5])
        return np.hstack([wrist(x) + tool * hand[:, :, 2], hand.reshape(-1, 9)])

    taught = np.array([[0.7, 0.5, 1.2, -0.9, 1.0, 0.6]])
    wanted, (east, north, up) = pose(taught), wrist(taught)[0]
    solutions = []
    for facing, flip in product((1, -1), repeat=2):
        base = np.arctan2(facing * north, facing * east)
        reach = complex(up, facing * np.hypot(east, north))
        for elbow in joints(0, reach, upper, fore):
            shoulder, pitch = np.angle([elbow, reach - elbow])
            left = _zyz(*np.array([[base], [pitch], [0]]))[0].T @ wanted[0, 3:].reshape(3, 3)
            first = np.arctan2(flip * left[1, 2], flip * left[0, 2])
            last = np.arctan2(flip * left[2, 1], -flip * left[2, 0])
            bend = flip * np.arccos(left[2, 2])
            solutions.append([base, shoulder, pitch - shoulder, first, bend, last])
    return System(lambda x: pose(x) - wanted, [TURN] * 6, np.array(solutions), scale=1e3)


def _zyz(first: Floats, second: Floats, third: Floats) -> Floats:
    """(k, 3, 3) rotations about z, the new y and the new z."""
    angles = np.array([first, second, third])
    (c1, c2, c3), (s1, s2, s3) = np.cos(angles), np.sin(angles)
    rows = [
        [c1 * c2 * c3 - s1 * s3, -c1 * c2 * s3 - s1 * c3, c1 * s2],
        [s1 * c2 * c3 + c1 * s3, c1 * c3 - s1 * c2 * s3, s1 * s2],
        [-s2 * c3, s2 * s3, c2],
    ]
    return np.array(rows).transpose(2, 0, 1)
