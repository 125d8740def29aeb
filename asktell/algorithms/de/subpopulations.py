"""Subpopulations that start in separate cells of a grid (Rönkkönen 2009, section 5.4.4)."""

from collections import Counter
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from asktell.core.arrays import Indices, Points

Subpopulation: TypeAlias = Annotated[
    int, Field(ge=4, description="The least size of a subpopulation; there are as many as fit")
]

DRAWS = 20
"""Cells drawn for each one needed. In many dimensions there are too many to list."""


def split(population: int, least: int) -> Indices:
    """(population,) ascending labels of near-equal groups, as many as can have `least` members."""
    return np.arange(population) * max(1, population // least) // population


def sample_cells(rng: np.random.Generator, groups: Indices, cells: int, found: Points) -> Points:
    """A point for each of `groups` (n,), each group in its own cell of a grid of `cells` or more.

    The cells are random, but those that hold fewer of the points `found` (k, D) come first.
    """
    count, dimension = int(groups[-1]) + 1, found.shape[1]
    side = round(cells ** (1 / dimension))
    side += side**dimension < cells
    crowds = Counter(map(tuple, np.minimum(found * side, side - 1).astype(int).tolist()))
    drawn = dict.fromkeys(map(tuple, rng.integers(side, size=(DRAWS * count, dimension)).tolist()))
    corners = np.array(sorted(drawn, key=crowds.__getitem__))
    offsets = rng.random((len(groups), dimension))
    points: Points = (corners[groups % len(corners)] + offsets) / side
    return points
