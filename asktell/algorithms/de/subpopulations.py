"""Subpopulations that start in separate parts of the space (Rönkkönen 2009, section 5.4.4)."""

from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from asktell.core.arrays import Floats, Indices, Points

Subpopulation: TypeAlias = Annotated[
    int, Field(ge=4, description="The least size of a subpopulation; there are as many as fit")
]


def split(population: int, least: int) -> Indices:
    """(population,) ascending labels of near-equal groups, as many as can have `least` members."""
    return np.arange(population) * max(1, population // least) // population


def sample_cells(rng: np.random.Generator, groups: Indices, cells: int, found: Points) -> Points:
    """A point for each of `groups` (n,), each group in its own of `cells` equal parts of the cube.

    The parts are random, but those that hold fewer of the points `found` (k, D) come first.
    """
    corners, widths, crowds = _partition(cells, rng.permutation(found.shape[1]), found)
    homes = np.lexsort((rng.random(cells), crowds))[groups]
    points: Points = corners[homes] + widths[homes] * rng.random((len(groups), found.shape[1]))
    return points


def _partition(cells: int, axes: Indices, found: Points) -> tuple[Points, Floats, Indices]:
    """The corners and widths (cells, D) of boxes that fill the cube, and how many `found` in each.

    Every box is cut in two across each of `axes` in turn, in proportion to the cells it is to hold.
    """
    corners, widths = np.zeros((1, len(axes))), np.ones((1, len(axes)))
    shares, homes = np.array([cells]), np.zeros(len(found), np.intp)
    for axis in np.resize(axes, (cells - 1).bit_length()):
        lower = shares // 2
        cuts = widths[:, axis] * lower / shares
        homes = 2 * homes + (found[:, axis] >= (corners[:, axis] + cuts)[homes])
        corners, widths = corners.repeat(2, axis=0), widths.repeat(2, axis=0)
        corners[1::2, axis] += cuts
        widths[1::2, axis] -= cuts
        widths[::2, axis] = cuts
        shares = np.column_stack([lower, shares - lower]).ravel()
    real = shares > 0
    return corners[real], widths[real], np.bincount(homes, minlength=len(shares))[real]
