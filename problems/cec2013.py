"""The twenty problems of the CEC 2013 niching competition, all maximised.

Li, Engelbrecht and Epitropakis (2013), "Benchmark functions for CEC'2013 special session and
competition on niching methods for multimodal function optimization".
"""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from problems.from_ioh import IohFunction
from problems.generator import formulas
from problems.problem import Floats, Function, Problem

DIMENSIONS = (1, 1, 1, 2, 2, 2, 2, 3, 3, 2, 2, 2, 2, 3, 3, 5, 5, 10, 10, 20)
BUDGETS = (50_000,) * 5 + (200_000,) * 2 + (400_000,) * 2 + (200_000,) * 4 + (400_000,) * 7
RADII = (0.01,) * 4 + (0.5, 0.5, 0.2, 0.5, 0.2) + (0.01,) * 11
COMPOSITIONS = {11: 1, 12: 2, 13: 3, 14: 3, 15: 4, 16: 3, 17: 4, 18: 3, 19: 4, 20: 4}
"""Which of the four composition functions each problem is."""
IOH_OFFSET = 1100


def cec2013(k: int) -> Problem:
    """Problem Fk, for k from 1 to 20. F11 to F20 need the `ioh` package.

    `optima` holds the local optima too, except for F6, F8 and F11 to F20.
    """
    if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 1 <= k <= 20:
        raise ValueError(f"CEC 2013 has problems 1 to 20, got {k!r}")
    title, function, bounds, optima = _definition(int(k), DIMENSIONS[k - 1])
    return Problem(
        name=f"CEC 2013 F{k} ({title})",
        function=function,
        bounds=bounds,
        maximize=True,
        optima=np.array(optima, float).reshape(-1, len(bounds)),
        radius=RADII[k - 1],
        budget=BUDGETS[k - 1],
    )


def _definition(
    k: int, dimension: int
) -> tuple[str, Function, list[tuple[float, float]], ArrayLike]:
    optima: ArrayLike
    match k:
        case 1:
            return "five-uneven-peak trap", _trap, [(0.0, 30.0)], [0, 30, 5, 22.5, 12.5]
        case 2:
            return "equal maxima", _equal_maxima, [(0.0, 1.0)], [0.1, 0.3, 0.5, 0.7, 0.9]
        case 3:
            optima = [0.07969978, 0.24627868, 0.44949553, 0.67916574, 0.93015274, 0.0]
            return "uneven decreasing maxima", _uneven_maxima, [(0.0, 1.0)], optima
        case 4:
            optima = [
                (3.0, 2.0),
                (-2.805118086953, 3.131312518251),
                (-3.779310253378, -3.283185991286),
                (3.584428340330, -1.848126526964),
            ]
            return "Himmelblau", _himmelblau, [(-6.0, 6.0)] * 2, optima
        case 5:
            half = [(0.08984201, -0.7126564), (1.70360671, -0.79608357), (1.60710475, 0.56865145)]
            optima = [(sign * x, sign * y) for x, y in half for sign in (1, -1)]
            return "six-hump camel back", _camel, [(-1.9, 1.9), (-1.1, 1.1)], optima
        case 6 | 8:
            return "Shubert", _shubert, [(-10.0, 10.0)] * dimension, _shubert_optima(dimension)
        case 7 | 9:
            crests = np.exp((np.pi / 2 + 2 * np.pi * np.arange(-2, 4)) / 10)
            optima = list(product(crests, repeat=dimension))
            return "Vincent", _vincent, [(0.25, 10.0)] * dimension, optima
        case 10:
            optima = list(product((np.arange(3) + 0.5) / 3, (np.arange(4) + 0.5) / 4))
            return "modified Rastrigin", _modified_rastrigin, [(0.0, 1.0)] * 2, optima
    function = IohFunction(f"CEC 2013 F{k}", "CEC2013", IOH_OFFSET + k, dimension)
    optima = [optimum.x for optimum in function.source.optima]
    return f"composition {COMPOSITIONS[k]}", function, [(-5.0, 5.0)] * dimension, optima


def _trap(x: Floats) -> Floats:
    corners = (0.0, 2.5, 5.0, 7.5, 12.5, 17.5, 22.5, 27.5, 30.0)
    return np.interp(x[:, 0], corners, (200, 0, 160, 0, 140, 0, 160, 0, 200))


def _equal_maxima(x: Floats) -> Floats:
    return np.sin(5 * np.pi * x[:, 0]) ** 6


def _uneven_maxima(x: Floats) -> Floats:
    envelope: Floats = np.exp(-2 * np.log(2) * ((x[:, 0] - 0.08) / 0.854) ** 2)
    return envelope * _equal_maxima(x**0.75 - 0.05)


def _himmelblau(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    return 200 - (x**2 + y - 11) ** 2 - (x + y**2 - 7) ** 2


def _camel(x: Floats) -> Floats:
    return -formulas.camel(x)


def _shubert(x: Floats) -> Floats:
    return -formulas.shubert(x)


def _shubert_optima(dimension: int) -> list[tuple[float, ...]]:
    """One factor at its lowest, which is negative, and all the others at their highest."""
    periods = 2 * np.pi * np.arange(3)
    lowest, highest = -7.708313735 + periods, -7.083506408 + periods
    return [
        point
        for negative in range(dimension)
        for point in product(*(lowest if i == negative else highest for i in range(dimension)))
    ]


def _vincent(x: Floats) -> Floats:
    return -formulas.vincent(x)


def _modified_rastrigin(x: Floats) -> Floats:
    values: Floats = -(10 + 9 * np.cos(2 * np.pi * x * (3, 4))).sum(axis=1)
    return values
