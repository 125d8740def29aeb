"""The cosine family: a regular lattice of global minima with local ones between them."""

from collections.abc import Sequence
from functools import cache, partial
from math import prod

import numpy as np

from problems.generator.arguments import random_stream, whole
from problems.generator.minima import MOST_OPTIMA, grid_minima, lattice
from problems.generator.warp import generate
from problems.problem import Floats, Problem

MOST_RIPPLES = 1000
SAMPLES_PER_RIPPLE = 100


def cosine(
    global_minima: Sequence[int] = (5, 5),
    ripples: Sequence[int] | None = None,
    *,
    amplitude: float = 0.8,
    rotate: bool = False,
    stretch: bool = False,
    seed: int = 0,
) -> Problem:
    """A function of the cosine family (section 4.4.2) on the unit cube.

    Local minima are listed while there are at most a million minima in all.

    Args:
        global_minima: G, how many lie along each axis. The outermost are on the bounds.
        ripples: L for each axis, which puts L - 1 local minima between neighbouring global
            ones, or fewer if `amplitude` is too small to make them. By default there are none.
        amplitude: alpha, the ripples' depth, above 0 and at most 1.
    """
    if np.ndim(global_minima) != 1 or not len(global_minima):
        raise ValueError(f"global_minima must hold a count for each axis, got {global_minima!r}")
    ripples = [1] * len(global_minima) if ripples is None else ripples
    if np.shape(ripples) != np.shape(global_minima):
        raise ValueError(f"ripples must hold {len(global_minima)} counts, got {ripples!r}")
    if not 0 < amplitude <= 1:
        raise ValueError(f"amplitude must be above 0 and at most 1, got {amplitude!r}")
    periods = [whole("each of global_minima", count, 2) - 1 for count in global_minima]
    ripples = [whole("each of ripples", count, 1) for count in ripples]
    if max(ripples) > MOST_RIPPLES or max(periods) >= MOST_OPTIMA:
        raise ValueError(f"an axis takes {MOST_RIPPLES} ripples and {MOST_OPTIMA:,} minima at most")
    if prod(n * count + 1 for n, count in zip(periods, ripples, strict=True)) > MOST_OPTIMA:
        phases = [np.zeros(1)] * len(periods)
    else:
        phases = [_phases(count, amplitude) for count in ripples]
    axes = [
        np.append((np.arange(n)[:, None] + phase) / n, 1.0)
        for n, phase in zip(periods, phases, strict=True)
    ]
    function = partial(_cosine, np.array(periods, float), np.array(ripples, float), amplitude)
    box, rng = [(0.0, 1.0)] * len(axes), random_stream(seed)
    return generate("cosine", function, box, lattice(axes), rng, rotate=rotate, stretch=stretch)


def _cosine(periods: Floats, ripples: Floats, amplitude: float, y: Floats) -> Floats:
    angle = 2 * np.pi * periods * y
    terms = np.cos(angle) + amplitude * np.cos(ripples * angle)
    values: Floats = terms.sum(axis=1) / (-2 * len(periods))  # eq. 4.17
    return values


@cache
def _phases(ripples: int, amplitude: float) -> Floats:
    """Where the minima lie in one period, from 0 up to but without 1."""
    period = partial(_cosine, np.ones(1), np.full(1, ripples), amplitude)
    return np.sort(grid_minima(period, [(0.0, 1.0)], SAMPLES_PER_RIPPLE * ripples + 1)[:, 0])[:-1]
