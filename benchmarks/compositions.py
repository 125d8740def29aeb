"""CEC 2013's F11 to F20 in whole-array NumPy, for long benchmarks.

`ioh` takes one point at a time, and its Weierstrass sums are then most of a benchmark's time.
This evaluates the same functions from the data files that `ioh` installs, several times faster.
"""

from dataclasses import replace
from importlib.resources import files

import numpy as np

import problems
from problems.cec2013 import COMPOSITIONS
from problems.problem import Floats, Problem

HEIGHT = 2000.0
"""Each component is scaled to this value at the corner (5, ..., 5)."""
WEIERSTRASS_TERMS = 21


def _sphere(z: Floats) -> Floats:
    return (z * z).sum(axis=1)


def _griewank(z: Floats) -> Floats:
    roots = np.sqrt(np.arange(1, z.shape[1] + 1))[:, None]
    return _sphere(z) / 4000 - np.cos(z / roots).prod(axis=1) + 1


def _rastrigin(z: Floats) -> Floats:
    return (z * z - 10 * np.cos(2 * np.pi * (z - np.round(z))) + 10).sum(axis=1)


def _weierstrass(z: Floats) -> Floats:
    # A term is 2 sin(a)^2, and sin(3a) = sin(a) (3 - 4 sin(a)^2) costs far less than a sine.
    sine = np.sin(np.pi * (z - np.round(z))).ravel()
    squares = np.empty((WEIERSTRASS_TERMS, z.size))
    for square in squares:
        sine *= 3 - 4 * np.multiply(sine, sine, out=square)
    return (2 * 0.5 ** np.arange(WEIERSTRASS_TERMS) @ squares).reshape(z.shape).sum(axis=1)


def _griewank_of_rosenbrock(z: Floats) -> Floats:
    x = z + 1
    inner = 100 * (x * x - np.roll(x, -1, axis=1)) ** 2 + z * z
    return (1 + inner * inner / 4000 - np.cos(inner)).sum(axis=1)


PARTS = {  # the functions, each used twice; then each component's sigma and lambda
    1: ((_griewank, _weierstrass, _sphere), (1,) * 6, (1, 1, 8, 8, 1 / 5, 1 / 5)),
    2: (
        (_rastrigin, _weierstrass, _griewank, _sphere),
        (1,) * 8,
        (1, 1, 10, 10, 1 / 10, 1 / 10, 1 / 7, 1 / 7),
    ),
    3: (
        (_griewank_of_rosenbrock, _weierstrass, _griewank),
        (1, 1, 2, 2, 2, 2),
        (1 / 4, 1 / 10, 2, 1, 2, 5),
    ),
    4: (
        (_rastrigin, _griewank_of_rosenbrock, _weierstrass, _griewank),
        (1, 1, 1, 1, 1, 2, 2, 2),
        (4, 1, 4, 1, 1 / 10, 1 / 5, 1 / 10, 1 / 40),
    ),
}


class Composition:
    """Composition function `kind`, 1 to 4, with its n components centred on `centres` (n, D)."""

    def __init__(self, kind: int, centres: Floats) -> None:
        count, dimension = centres.shape
        self._functions, sigmas, lambdas = PARTS[kind]
        rotations = np.tile(np.eye(dimension), (count, 1, 1))
        if kind > 2:
            file = files("ioh") / f"static/cec_transformations/2013/CF{kind}_M_D{dimension}.dat"
            rotations.flat = np.array(file.read_text().split(), float)[: rotations.size]
        self._centres = centres[:, :, None]
        self._maps = rotations.transpose(0, 2, 1) / np.reshape(lambdas, (-1, 1, 1))
        self._widths = 2 * dimension * np.square(sigmas)[:, None]
        self._scales = HEIGHT / self._components(np.full((count, dimension, 1), 5.0))

    def __call__(self, x: Floats) -> Floats:
        offsets = np.ascontiguousarray(x.T) - self._centres
        weights = np.exp(-_sphere(offsets) / self._widths)
        most = weights.max(axis=0)
        weights = np.where(weights == most, weights, weights * (1 - most**10))
        heights = self._scales * self._components(offsets)
        return -(weights * heights).sum(axis=0) / weights.sum(axis=0)

    def _components(self, offsets: Floats) -> Floats:
        """(n, k) values, given the (n, D, k) offsets of k points from each centre."""
        z = self._maps @ offsets
        return np.concatenate([f(z[2 * i : 2 * i + 2]) for i, f in enumerate(self._functions)])


def quick_cec2013(k: int) -> Problem:
    """`problems.cec2013(k)`, quicker on batches."""
    problem = problems.cec2013(k)
    if k not in COMPOSITIONS:
        return problem
    return replace(problem, function=Composition(COMPOSITIONS[k], problem.optima))
