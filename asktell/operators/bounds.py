"""Ways back into the unit cube."""

import numpy as np

from asktell.core.arrays import Points


def mirror(points: Points) -> Points:
    """Reflect points at the faces of the cube until they are inside. Those inside stay exact."""
    return np.abs(points - 2.0 * np.rint(0.5 * points))
