"""The four problems on which AEGA was tested, all maximised.

Leung and Liang (2003), "Adaptive elitist-population based genetic algorithm for multimodal
function optimization", Table 1.
"""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from problems.problem import Floats, Function, Problem

DECREASING = (0.1, 0.2995386518, 0.4990773519, 0.6986161486, 0.8981550903)
"""The peaks of f2, which its envelope draws a little to the left."""
CRESTS = (0.1614434191, 0.6349220437, 1.1305918917, 1.6288845866)
"""The maxima of x sin(4 pi x) between 0 and 2."""
EVALUATIONS_A_PEAK = 5
"""The paper counts generations. In one, a member has at most two children and three probes."""


def leung_liang(k: int) -> Problem:
    """Problem fk, for k from 1 to 4, with 5, 5, 6 and 64 peaks.

    f4 also has 36 maxima on its bounds, which the paper does not count and `optima` leaves out.
    """
    if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 1 <= k <= 4:
        raise ValueError(f"Leung and Liang have problems 1 to 4, got {k!r}")
    function: Function
    peaks: ArrayLike
    bounds, radius = ([(0.0, 1.0)], 0.05) if k <= 2 else ([(-2.0, 2.0)] * 2, 0.1)
    match k:
        case 1:
            title, function, peaks = "Deb's", _deb, [0.1, 0.3, 0.5, 0.7, 0.9]
        case 2:
            title, function, peaks = "Deb's decreasing", _decreasing, DECREASING
        case 3:
            angles = np.arange(6) * np.pi / 3
            title, function, peaks = "roots", _roots, np.c_[np.cos(angles), np.sin(angles)]
        case _:
            crests = np.outer((-1, 1), CRESTS).ravel()
            title, function, peaks = "multi", _multi, list(product(crests, repeat=2))
    optima = np.array(peaks, float).reshape(-1, len(bounds))
    return Problem(
        name=f"Leung and Liang f{k} ({title})",
        function=function,
        bounds=bounds,
        maximize=True,
        optima=optima,
        radius=radius,
        budget=(5000 if k == 4 else 200) * len(optima) * EVALUATIONS_A_PEAK,
    )


def _deb(x: Floats) -> Floats:
    return np.sin(5 * np.pi * x[:, 0]) ** 6


def _decreasing(x: Floats) -> Floats:
    values: Floats = np.exp2(-2 * ((x[:, 0] - 0.1) / 0.9) ** 2) * _deb(x)
    return values


def _roots(x: Floats) -> Floats:
    values: Floats = 1 / (1 + np.abs((x[:, 0] + 1j * x[:, 1]) ** 6 - 1))
    return values


def _multi(x: Floats) -> Floats:
    values: Floats = (x * np.sin(4 * np.pi * x)).sum(axis=1) + 1  # -sin(t + pi) is sin(t)
    return values
