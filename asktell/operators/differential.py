"""Differential evolution's variation. Equation numbers are those of Rönkkönen (2009)."""

import math
from typing import Literal, TypeAlias

import numpy as np

from asktell.core.arrays import Floats, Indices, Points

Randomization: TypeAlias = Literal["none", "dither", "jitter", "additive-jitter"]


def donors(rng: np.random.Generator, size: int | Indices, targets: Indices, count: int) -> Indices:
    """(count, k) rows below `size`; each column's are distinct, and none is its target's."""
    chosen = np.empty((count + 1, len(targets)), np.intp)
    chosen[0] = targets
    for taken in range(1, count + 1):
        draw = rng.integers(size - taken, size=len(targets))
        for excluded in np.sort(chosen[:taken], axis=0):
            draw += draw >= excluded
        chosen[taken] = draw
    return chosen[1:]


def local_scale(dimension: int) -> float:
    """The F at which local selection descends a bowl fastest (eq. 5.7)."""
    return 1.3 / math.sqrt(dimension)


def scaled(
    rng: np.random.Generator,
    differentials: Floats,
    scale: float,
    randomization: Randomization = "none",
    spread: float = 0.0,
) -> Floats:
    """Mutation steps (k, D) from `differentials` (k, D), with F = `scale` and sigma = `spread`.

    Dither changes a step's length alone. Jitter scales each axis apart, so it depends on how
    the problem is rotated. Additive jitter also turns the step, and does not.
    """
    count, dimension = differentials.shape
    match randomization:
        case "none":
            return scale * differentials
        case "dither":
            return rng.normal(scale, spread, (count, 1)) * differentials  # eq. 5.8
        case "jitter":
            return rng.normal(scale, spread, (count, dimension)) * differentials  # eq. 5.9
        case "additive-jitter":
            lengths = np.linalg.norm(differentials, axis=1, keepdims=True)
            noise = rng.normal(0.0, spread / np.sqrt(dimension), (count, dimension))
            steps: Floats = scale * (differentials + lengths * noise)  # eqs. 5.6 and 5.10
            return steps


def binomial_crossover(
    rng: np.random.Generator, targets: Points, mutants: Points, rate: float
) -> Points:
    """Trials (k, D) that take one variable from the mutant, and each other with chance `rate`."""
    count, dimension = targets.shape
    inherited = rng.random((count, dimension)) < rate  # eq. 5.2
    inherited[np.arange(count), rng.integers(dimension, size=count)] = True
    return np.where(inherited, mutants, targets)
