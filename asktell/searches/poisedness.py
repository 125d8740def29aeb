"""How well a set of points fixes a model's gradient, and the points that would do so better."""

import math

import numpy as np

from asktell.core.arrays import Floats, Points

NEAR = 3.0
"""Points within this many radii count."""
TOO_NEAR = 0.1
"""Those within this many count for less."""
POISED = 0.05
"""How well they must cover each direction, where one point along it gives 1."""


def scatter(steps: Floats, lengths: Floats) -> Floats:
    """The sum of u u^T over the directions u of `steps` (k, D), whose `lengths` are in radii."""
    weights = np.maximum(lengths, TOO_NEAR) ** -2 / (1 + (lengths / NEAR) ** 6)
    return np.asarray((steps.T * weights) @ steps)


def is_poised(steps: Floats, lengths: Floats) -> bool:
    return bool(np.linalg.eigvalsh(scatter(steps, lengths))[0] >= POISED)


def directions(rng: np.random.Generator, coverage: Floats, vectors: Floats, count: int) -> Floats:
    """Up to `count` rows: the directions that are covered least, given `scatter`'s eigensystem."""
    least = vectors.T[:count]
    draws = rng.standard_normal(least.shape)
    # Each direction's sign comes from chance, whatever sign the eigensolver gave it.
    least = least * np.where(least @ draws[0] > 0, 1.0, -1.0)[:, None]
    covered = coverage[:count] > 1  # then only new places add anything
    least[covered] = draws[covered] / math.sqrt(len(coverage))
    return np.asarray(least)


def either_way(origin: Floats, moves: Floats) -> Points:
    """`origin` plus each of `moves` (k, D), or minus it where the cube leaves more room so."""
    forward, back = (np.clip(origin + way, 0.0, 1.0) - origin for way in (moves, -moves))
    kept = [np.einsum("ij,ij->i", way, moves) for way in (forward, back)]
    moves = np.where((kept[0] >= (1 - TOO_NEAR) * kept[1])[:, None], forward, back)
    return np.asarray(np.clip(origin + moves, 0.0, 1.0))
