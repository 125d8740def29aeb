"""Quadratic models around the origin: fitting one, and minimising it in a ball."""

import math
from typing import Any

import numpy as np

from asktell.core.arrays import Floats

CUBIC = 0.2
"""The size of third-order terms at a typical distance, against the doubt in the Hessian."""
REMAINDER = 0.005
"""Likewise for all higher terms, which are taken as noise that grows with distance."""
RIDGE = 1e-9
FLOOR = 1e-14
"""The least curvature that is not round-off, against the greatest."""


def fit(steps: Floats, lengths: Floats, rises: Floats, hessian: Floats) -> tuple[Floats, Floats]:
    """The gradient, and the Hessian nearest to `hessian`, that explain `rises` at `steps`.

    This is Powell's least-change update with room for higher-order terms, so that far points
    count for less, and no set of points, however small or flat, makes the system singular.

    Args:
        steps: (k, D) offsets from the centre, with their non-zero `lengths` (k,).
        rises: (k,) costs less the centre's.
    """
    count = len(steps)
    system, units, typical = _system(steps, lengths)
    residuals = np.zeros(len(system))
    residuals[:count] = rises / lengths**2 - 0.5 * np.einsum("ij,ij->i", units @ hessian, units)
    solution = np.linalg.solve(system, residuals)
    return solution[count:] * typical, hessian + 2 * (units.T * solution[:count]) @ units


def fit_many(steps: Floats, lengths: Floats, rises: Floats) -> tuple[Floats, Floats]:
    """As `fit` from a Hessian of 0, for each column of `rises` (k, r).

    It gives the gradients (D, r), and the weights (k, r) of the terms (u.z)^2, where u is each
    step's direction.
    """
    count = len(steps)
    system, _, typical = _system(steps, lengths)
    padded = np.vstack([rises / lengths[:, None] ** 2, np.zeros((steps.shape[1], rises.shape[1]))])
    solution = np.asarray(np.linalg.solve(system, padded), float)
    return solution[count:] * typical, solution[:count]


def _system(steps: Floats, lengths: Floats) -> tuple[Floats, Floats, float]:
    """A fit's matrix, the steps' directions, and their typical length."""
    count, dimension = steps.shape
    units = steps / lengths[:, None]
    typical = math.exp(np.log(lengths).sum() / count)
    reach = lengths / typical
    cosines = units @ units.T
    system = np.zeros((count + dimension, count + dimension))
    system[:count, :count] = cosines * cosines * (1 + (CUBIC**2 * reach)[:, None] * reach * cosines)
    system[:count, count:] = units / reach[:, None]
    system[count:, :count] = system[:count, count:].T
    diagonal = system.ravel()[:: count + dimension + 1]
    diagonal[:count] += (REMAINDER * reach**2) ** 2 + RIDGE / reach**4
    diagonal[count:] = -RIDGE
    return system, units, typical


def minimise_in_ball(gradient: Floats, curvatures: Floats, vectors: Floats) -> Floats:
    """The lowest point of the model within distance 1, given its Hessian's eigensystem.

    This is Moré and Sorensen (1983), algorithm 3.2, with their remedy for the hard case.
    """
    slopes = gradient @ vectors
    sizes = np.abs(slopes)
    scale = max(float(sizes[sizes.argmax()]), -float(curvatures[0]), float(curvatures[-1]))
    if not scale > 0:
        return np.zeros(len(slopes))
    slopes, curvatures = slopes / scale, curvatures / scale
    # No coordinate can pass 1 at this shift, which is at or below the root of |step| = 1.
    shift = max(0.0, float((sizes / scale - curvatures).max()))
    for _ in range(12):
        shifted = np.maximum(curvatures + shift, FLOOR)
        step = slopes / shifted
        length = math.sqrt(step @ step)
        if length < 1.02:
            break
        shift += (length - 1) * length**2 / float(step @ (step / shifted))
    if length < 1 and curvatures[0] < -RIDGE:  # the hard case: go on along the negative curvature
        way = vectors[:, 0]
        sign = np.sign(step[0]) or np.sign(way[np.abs(way).argmax()])
        step[0] = sign * math.sqrt(1 - step[1:] @ step[1:])
    return np.asarray(vectors @ step / -max(length, 1.0))


def minimise_in_box(
    gradient: Floats,
    hessian: Floats,
    curvatures: Floats,
    vectors: Floats,
    centre: Floats,
    frame: Floats,
    inverse: Floats,
) -> tuple[Floats, Floats]:
    """As `minimise_in_ball`, with `centre + frame @ step` in the unit cube; also that point."""
    step = minimise_in_ball(gradient, curvatures, vectors)
    target = centre + frame @ step
    if target[target.argmin()] >= 0 and target[target.argmax()] <= 1:
        return step, target
    low, high = centre <= 0, centre >= 1
    slope = gradient @ inverse
    held = (low & (slope > 0)) | (high & (slope < 0))
    while True:
        if held.any():
            step = minimise_on_plane(gradient, hessian, frame[held])
        move = np.where(held, 0.0, frame @ step)
        leaving = (low & (move < 0)) | (high & (move > 0))
        if not leaving.any():
            break
        held |= leaving
    # Follow the step's projection onto the cube, and take the best corner of that path.
    moving = move != 0
    hits = (np.where(move > 0, 1.0, 0.0) - centre)[moving] / move[moving]
    stops = np.append(hits[hits < 1] * (1 + RIDGE), 1.0)
    targets = np.clip(centre + stops[:, None] * move, 0.0, 1.0)
    steps = (targets - centre) @ inverse.T
    best = np.einsum("ij,ij->i", steps, gradient + 0.5 * steps @ hessian).argmin()
    return steps[best], targets[best]


def minimise_on_plane(gradient: Floats, hessian: Floats, normals: Floats) -> Floats:
    """As `minimise_in_ball`, among steps at right angles to each row of `normals` (k, D)."""
    if len(normals) >= len(gradient):
        return np.zeros(len(gradient))
    basis = np.linalg.qr(normals.T, mode="complete").Q[:, len(normals) :]
    curvatures, vectors = np.linalg.eigh(basis.T @ hessian @ basis)
    return np.asarray(basis @ minimise_in_ball(gradient @ basis, curvatures, vectors))


def minimise_within(
    gradient: Floats, hessian: Floats, levels: Floats, slopes: Floats, bends: Floats
) -> Floats:
    """As `minimise_in_ball`, where m quadratics stay at or below 0, as they are at the origin.

    Args:
        levels: (m,) their values at the origin, with gradients `slopes` and Hessians `bends`.
    """
    from scipy.optimize import minimize

    n = len(gradient)
    scale = float(np.abs(gradient).max() + np.abs(hessian).max()) or 1.0
    sizes = np.abs(slopes).sum(axis=1) + np.abs(bends).sum(axis=(1, 2))
    near = levels + sizes > 0  # the others cannot be reached
    levels = np.append(levels[near] / sizes[near], -1.0)
    slopes = np.vstack([slopes[near] / sizes[near, None], np.zeros(n)])
    bends = np.concatenate([bends[near] / sizes[near, None, None], 2 * np.eye(n)[None]])
    inside: Any = {
        "type": "ineq",
        "fun": lambda z: -(levels + (slopes + 0.5 * bends @ z) @ z),
        "jac": lambda z: -(slopes + bends @ z),
    }
    model: Any = {
        "fun": lambda z: (gradient + 0.5 * hessian @ z) @ z / scale,
        "jac": lambda z: (gradient + hessian @ z) / scale,
        "options": {"maxiter": 40, "ftol": 1e-14},
    }
    step = minimize(x0=np.zeros(n), method="SLSQP", constraints=inside, **model).x
    return np.asarray(
        step / max(1.0, math.hypot(*step)) if np.isfinite(step).all() else np.zeros(n)
    )
