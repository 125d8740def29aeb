"""A model's rise along a line through an optimum, as far as the model can be trusted."""

import numpy as np

from asktell.basins.profiles import DEVIATIONS
from asktell.basins.surface import Surface
from asktell.core.arrays import Floats, Mask, Points
from asktell.core.space import Space

HEIGHT = 4.0
"""A slice ends at this many tolerances above the optimum."""
SAMPLES = 16
"""On each side."""
GROWTH = 1.5
RIDGE = 0.1
TRUSTED = 0.5
"""A rise is trusted to within this share of itself, or of the tolerance if that is more."""


def through(
    space: Space, origin: Floats, surface: Surface, way: Floats
) -> tuple[Points, Floats, Mask]:
    """Points (k, D) from `origin` along `way` and against it, their rises, and which are feasible.

    Rises are in tolerances.
    """
    down, up = (_side(space, origin, surface, sign * way) for sign in (-1, 1))
    points = np.vstack([down[::-1], origin, up])
    rises = np.array([surface.plain_rise(point - origin) for point in points])
    feasible = np.array([(surface.limits(point - origin)[0] <= 0).all() for point in points])
    if space.region:
        feasible &= space.region.allows(points)
    feasible[len(down)] = True
    return points, rises, feasible


def _side(space: Space, origin: Floats, surface: Surface, way: Floats) -> Points:
    def trusted(step: Floats) -> bool:
        return DEVIATIONS * surface.doubt(step) <= TRUSTED * max(surface.rise(step)[0], 1.0)

    moved = way != 0
    room = float((((way > 0) - origin)[moved] / way[moved]).min())
    end = max(float(way @ surface.metric @ way) ** -0.5, np.abs(way) @ space.cell_at(origin))
    while end < room and surface.plain_rise(end * way) < HEIGHT and trusted(end * way):
        end *= GROWTH
    distances = np.linspace(0, min(end, room), SAMPLES + 1)[:, None]
    points = space.snap(np.clip(origin + distances * way, 0.0, 1.0))
    points = points[1:][np.diff(points, axis=0).any(axis=1)]
    rises = np.array([surface.plain_rise(point - origin) for point in points])
    crests = np.maximum.accumulate(rises)
    kept = (crests < RIDGE) | (rises > crests - RIDGE)  # beyond a ridge is another basin
    kept &= np.array([trusted(point - origin) for point in points], bool)
    return points[np.logical_and.accumulate(kept)]
