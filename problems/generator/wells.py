"""The quadratic and hump families: any number of minima, placed at random in the unit cube."""

from functools import partial
from typing import Literal

import numpy as np

from problems.generator.arguments import random_stream, span, whole
from problems.generator.warp import generate, random_rotation
from problems.problem import Floats, Problem

GLOBAL_VALUE = -1.0
DRAWS, ROUNDS = 16, 200
"""Places tried at once for a minimum, and how often, before the cube counts as full."""
FRESH_STARTS = 50
"""Humps that would fit can still jam, so their placing starts again this often."""
TABLE_SIZE = 200_000
"""Points times wells compared at once, which keeps the table in the processor's cache."""
ROUNDING = 1e-13
"""This near a hump's centre is on it: the cusp would magnify a warp's rounding to 1e-3."""


def quadratic(
    dimension: int = 2,
    global_minima: int = 10,
    local_minima: int = 0,
    *,
    shape: Literal["sphere", "ellipsoid", "rotated"] = "rotated",
    widths: tuple[float, float] = (0.003, 0.03),
    local_widths: tuple[float, float] | None = None,
    local_values: tuple[float, float] = (-0.95, -0.15),
    separation: float = 0.01,
    seed: int = 0,
) -> Problem:
    """The lowest of several quadratic wells (section 4.4.3). The global ones reach -1.

    Args:
        widths: The range of a well's half-axes, over which it rises by 1; C holds their squares.
        local_widths: The same for the local wells, if it differs.
        local_values: The range of the local minima's values. None is hidden by a deeper well.
        separation: The least distance between two global minima.
    """
    if shape not in ("sphere", "ellipsoid", "rotated"):
        raise ValueError(f'shape must be "sphere", "ellipsoid" or "rotated", got {shape!r}')
    if not separation >= 0:
        raise ValueError(f"separation must be at least 0, got {separation!r}")
    local_widths = widths if local_widths is None else local_widths
    span("widths", widths, 0, np.inf)
    span("local_widths", local_widths, 0, np.inf)
    span("local_values", local_values, GLOBAL_VALUE, np.inf)
    dimension, rng = whole("dimension", dimension, 1), random_stream(seed)
    depths = _depths(global_minima, local_minima, local_values, rng)
    centres = np.empty((len(depths), dimension))
    forms = np.empty((len(depths), dimension, dimension))
    for i, depth in enumerate(depths):
        is_global = i < global_minima
        for _ in range(ROUNDS):
            places = rng.random((DRAWS, dimension))
            offsets = places - centres[:i, None]
            if is_global:
                free = (np.linalg.norm(offsets, axis=2) >= separation).all(axis=0)
            else:
                rise = np.einsum("nkd,nkd->nk", offsets @ forms[:i], offsets)
                free = (rise + depths[:i, None] > depth).all(axis=0)
            if free.any():
                break
        else:
            cure = "separation" if is_global else "widths"
            raise ValueError(f"no room for minimum {i + 1} of {len(depths)}; lower the {cure}")
        centres[i] = places[free.argmax()]
        low, high = widths if is_global else local_widths
        axes = rng.uniform(low, high, 1 if shape == "sphere" else dimension)
        turn = random_rotation(dimension, rng) if shape == "rotated" else np.eye(dimension)
        forms[i] = (turn / axes**2) @ turn.T  # the inverse of eq. 4.20
    wells = Wells(centres, forms, depths)
    return generate("quadratic", wells, [(0.0, 1.0)] * dimension, centres, rng)


class Wells:
    """Equation 4.21.

    One matrix product over the expanded polynomials picks each point's lowest well. That well
    is then evaluated about its own centre, where nothing cancels.
    """

    def __init__(self, centres: Floats, forms: Floats, depths: Floats) -> None:
        self.centres, self.forms, self.depths = centres, forms, depths
        self.pairs = i, j = np.triu_indices(centres.shape[1])
        pull = np.einsum("nde,ne->nd", forms, centres)
        constant = (pull * centres).sum(axis=1) + depths
        squares = forms[:, i, j] * np.where(i == j, 1, 2)
        self.coefficients = np.column_stack([squares, -2 * pull, constant]).T.copy()

    def __call__(self, x: Floats) -> Floats:
        rows = max(1, TABLE_SIZE // max(self.coefficients.shape))
        if len(x) > rows:
            return np.concatenate([self(x[at : at + rows]) for at in range(0, len(x), rows)])
        i, j = self.pairs
        terms = np.concatenate([x[:, i] * x[:, j], x, np.ones((len(x), 1))], axis=1)
        well = (terms @ self.coefficients).argmin(axis=1)
        offset = x - self.centres[well]
        rise = np.einsum("kd,kde,ke->k", offset, self.forms[well], offset)
        values: Floats = rise + self.depths[well]
        return values


def hump(
    dimension: int = 2,
    global_minima: int = 10,
    local_minima: int = 0,
    *,
    radii: tuple[float, float] = (0.05, 0.2),
    exponents: tuple[float, float] = (0.2, 0.5),
    local_values: tuple[float, float] = (-0.5, -0.15),
    rotate: bool = False,
    stretch: bool = False,
    seed: int = 0,
) -> Problem:
    """Round pits that do not overlap, in a plain at 0 (section 4.4.4). The global ones reach -1.

    Args:
        radii: The range of the pits' radii. One that does not fit is drawn again with its place,
            so a crowded cube has more small pits than large.
        exponents: The range of beta: 1 is a cone, and less is a sharper cusp.
        local_values: The range of the local minima's values.
    """
    span("radii", radii, 0, np.inf)
    span("exponents", exponents, 0, np.inf)
    span("local_values", local_values, GLOBAL_VALUE, 0)
    dimension, rng = whole("dimension", dimension, 1), random_stream(seed)
    depths = _depths(global_minima, local_minima, local_values, rng)
    centres, reach = _pack(len(depths), dimension, radii, rng)
    function = partial(_humps, centres, reach, rng.uniform(*exponents, len(depths)), depths)
    box = [(0.0, 1.0)] * dimension
    return generate("hump", function, box, centres, rng, rotate=rotate, stretch=stretch)


def _pack(
    count: int, dimension: int, radii: tuple[float, float], rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The centres (n, D) and radii (n,) of balls that do not overlap, in random order."""
    centres, reach = np.empty((count, dimension)), np.empty(count)
    for _ in range(FRESH_STARTS):
        placed = misses = 0
        while placed < count and misses < ROUNDS:
            places, sizes = rng.random((DRAWS, dimension)), rng.uniform(*radii, DRAWS)
            gaps = np.linalg.norm(places[:, None] - centres[:placed], axis=2) - reach[:placed]
            free = (gaps >= sizes[:, None]).all(axis=1)
            misses += 1
            if free.any():
                centres[placed], reach[placed] = places[free.argmax()], sizes[free.argmax()]
                placed, misses = placed + 1, 0
        if placed == count:
            order = rng.permutation(count)  # or the global pits, placed first, would be larger
            return centres[order], reach[order]
    raise ValueError(f"no room for {count} humps with radii {radii}; use fewer or smaller ones")


def _humps(centres: Floats, radii: Floats, exponents: Floats, depths: Floats, y: Floats) -> Floats:
    from scipy.spatial.distance import cdist

    distances = cdist(y, centres)
    pit = (distances - radii).argmin(axis=1)
    distance = distances[np.arange(len(y)), pit]
    share = np.minimum(distance * (distance > ROUNDING) / radii[pit], 1)
    values: Floats = depths[pit] - depths[pit] * share ** exponents[pit]  # eq. 4.22
    return values


def _depths(
    global_minima: int, local_minima: int, values: tuple[float, float], rng: np.random.Generator
) -> Floats:
    """Deepest first, so that a later well cannot hide an earlier one."""
    best = np.full(whole("global_minima", global_minima, 1), GLOBAL_VALUE)
    return np.append(best, np.sort(rng.uniform(*values, whole("local_minima", local_minima, 0))))
