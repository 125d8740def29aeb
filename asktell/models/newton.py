"""Newton's method on a model, within whatever region its solver keeps to."""

from collections.abc import Callable

import numpy as np

from asktell.core.arrays import Floats

ENOUGH = 1e-3
"""It ends at a step that adds less than this share to the reduction."""

Solver = Callable[[Floats, Floats, Floats, Floats], tuple[Floats, Floats]]
"""A quadratic's best allowed step, also as a point, from its gradient, Hessian and eigensystem."""
Expansion = Callable[[Floats], tuple[float, Floats, Floats]]
"""A model's value, gradient and Hessian at a step."""


def descend(
    at: Expansion,
    solver: Solver,
    step: Floats,
    target: Floats,
    most: int,
    shares: tuple[float, ...],
) -> tuple[Floats, Floats, float]:
    """The lowest step found from `step`, which is the point `target`; that point; and the value.

    It takes at `most` so many Newton steps, each by the first of `shares` that goes down.
    """
    value, gradient, hessian = at(step)
    first = value
    for _ in range(most):
        aim, goal = solver(gradient - hessian @ step, hessian, *np.linalg.eigh(hessian))
        for share in shares:
            if (there := at(step + share * (aim - step)))[0] < value:
                break
        else:
            break
        gain, step = value - there[0], step + share * (aim - step)
        target = goal if share == 1 else target + share * (goal - target)
        value, gradient, hessian = there
        if gain < ENOUGH * (first - value):
            break
    return step, target, value
