"""A model with noisy data, and the parameter sets that fit them best."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from problems.engineering.system import System
from problems.problem import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Measured:
    """A curve that was measured with normal noise, and a model to fit to it.

    Attributes:
        model: Maps points (k, D) to curves (k, m).
        exact: (m,) the curve without noise, which a wrong model cannot reproduce.
        deviation: Of the noise, and the unit of the errors.
        starts: (n, D) a point next to each best fit.
        scale: As in `System`.
    """

    model: Callable[[Floats], Floats]
    exact: Floats
    deviation: float
    bounds: list[tuple[float, float]]
    starts: ArrayLike
    scale: float

    def system(self) -> System:
        from scipy.optimize import least_squares

        errors = noisy_errors(self.model, self.exact, self.deviation)

        def of_one(x: Floats) -> Floats:
            return np.asarray(errors(x[None])[0])

        def refined(start: Floats) -> Floats:
            return least_squares(of_one, start, "3-point", ftol=None, xtol=1e-13, gtol=None).x

        solutions = np.array([refined(start) for start in np.asarray(self.starts, float)])
        return System(errors, self.bounds, solutions, self.scale)


def noisy_errors(
    model: Callable[[Floats], Floats], exact: Floats, deviation: float
) -> Callable[[Floats], Floats]:
    """The model's errors (k, m) against `exact` (m,) plus fixed normal noise, in deviations."""
    data = exact + np.random.default_rng(0).normal(0, deviation, len(exact))
    return lambda x: (model(x) - data) / deviation


def at(model: Callable[[Floats], Floats], *x: float) -> Floats:
    """(m,) the model's curve at one point."""
    return np.asarray(model(np.array([x], float))[0])
