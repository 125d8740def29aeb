"""Ways back into the unit cube, and onto its integer cells."""

import numpy as np

from asktell.core.arrays import Floats, Points


def mirror(points: Points) -> Points:
    """Reflect points at the faces of the cube until they are inside. Those inside stay exact."""
    return np.abs(points - 2.0 * np.rint(0.5 * points))


def centred(points: Points, cell: Floats) -> Points:
    """`points` with each integer coordinate moved to the middle of its cell."""
    whole, moved = cell > 0, points.copy()
    steps = np.minimum(points[..., whole] // cell[whole], np.rint(1 / cell[whole]) - 1)
    moved[..., whole] = (steps + 0.5) * cell[whole]
    return moved
