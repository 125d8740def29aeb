"""A full polynomial fitted by weighted least squares, with its own error, and descent on it."""

import math
from functools import cache
from itertools import combinations_with_replacement, product

import numpy as np

from asktell.core.arrays import Floats, Indices, Points
from asktell.models.quadratic import minimise_in_ball

WARP = np.array([2, 3, 4])
"""The powers of the value that may be added to it, to undo a root or a logarithm."""
RIDGE = 1e-13
"""Keeps a fit to points in a plane finite. Its standard error off that plane is then vast."""
MOST_STEPS = 200
SHORTEST_STEP = 1e-5
"""As a share of the longest."""


def terms(dimension: int, degree: int) -> int:
    return math.comb(dimension + degree, degree)


def points_needed(dimension: int, degree: int) -> int:
    """Enough more than the unknowns for the residuals to measure the error."""
    return 3 * (terms(dimension, degree) + len(WARP)) // 2 + 5


class LeastSquares:
    """The polynomial of `degree` that best fits a rising function of `values` (k,) at `points`.

    That function is fitted too. It has the value 0 and the slope 1 at the first of `values`, and
    it moves no minimum.

    Attributes:
        scatter: The standard deviation of a residual times its weight.
    """

    def __init__(self, points: Points, values: Floats, weights: Floats, degree: int) -> None:
        from scipy.linalg import qr, solve_triangular

        self._degree, self._dimension = degree, points.shape[1]
        self._centre, self._level = np.median(points, axis=0), float(values[0])
        self._size = float(np.abs(points - self._centre).max())
        self._height = float(np.abs(values - self._level).max()) or 1.0
        rises, count = (values - self._level) / self._height, terms(self._dimension, degree)
        columns = np.column_stack([self._monomials(points), -(rises[:, None] ** WARP), rises])
        unknowns = count + len(WARP)
        ridge = RIDGE * np.linalg.norm(weights) * np.eye(unknowns, unknowns + 1)
        triangle = qr(np.vstack([columns * weights[:, None], ridge]), mode="r")[0]
        solution = solve_triangular(triangle[:unknowns, :unknowns], triangle[:unknowns, -1])
        self._root, self._warp = triangle[:count, :count], solution[count:]
        if ((WARP * rises[:, None] ** (WARP - 1)) @ self._warp <= -1).any():  # it does not rise
            unknowns, self._warp = count, np.zeros(len(WARP))
            solution = solve_triangular(self._root, triangle[:count, -1])
        self._coefficients = solution[:count] * self._height
        residual = float(np.linalg.norm(triangle[unknowns:, -1])) * self._height
        self.scatter = residual / math.sqrt(len(points) - unknowns)

    def residuals(self, points: Points, values: Floats) -> Floats:
        """(m,) how far it misses `values` (m,) at `points` (m, D)."""
        rises = ((values - self._level) / self._height).clip(-1 / RIDGE, 1 / RIDGE)
        warped = (rises + rises[:, None] ** WARP @ self._warp) * self._height
        return np.asarray(warped - self._monomials(points) @ self._coefficients)

    def errors(self, points: Points) -> Floats:
        """(m,) the standard errors of its values at `points` (m, D)."""
        from scipy.linalg import solve_triangular

        spread = solve_triangular(self._root, self._monomials(points).T, trans="T")
        return np.asarray(self.scatter * np.linalg.norm(spread, axis=0))

    def descend(
        self, start: Floats, low: Floats, high: Floats, longest: float
    ) -> tuple[Points, Floats]:
        """The points and values of a trust-region descent within a box, to a local minimum.

        No step is longer than `longest`, so that none leaps a hill.
        """
        places = _places(self._dimension, self._degree)
        tensor = (self._coefficients / np.bincount(places))[places]
        point, reach = start, longest
        value, gradient, hessian = self._expand(tensor, point)
        path, values = [point], [value]
        for _ in range(MOST_STEPS):
            free = np.where(gradient > 0, point > low, point < high)
            if reach < SHORTEST_STEP * longest or not gradient[free].any():
                break
            step = np.zeros(len(point))
            curvatures = np.linalg.eigh(hessian[free][:, free] * reach)
            step[free] = reach * minimise_in_ball(gradient[free], *curvatures)
            trial = (point + step).clip(low, high)
            expansion, length = self._expand(tensor, trial), float(np.linalg.norm(step))
            if expansion[0] < value:
                point, (value, gradient, hessian) = trial, expansion
                path.append(point)
                values.append(value)
                reach = min(2 * length, longest)
            else:
                reach = length / 4
        return np.array(path), np.array(values)

    def _monomials(self, points: Points) -> Floats:
        """(k, terms), the constant first."""
        lifted = np.column_stack([np.ones(len(points)), (points - self._centre) / self._size])
        first, *others = _factors(self._dimension, self._degree).T
        monomials = lifted[:, first]
        for factor in others:
            monomials *= lifted[:, factor]
        return monomials

    def _expand(self, tensor: Floats, point: Floats) -> tuple[float, Floats, Floats]:
        """The value, gradient and Hessian, from the flat symmetric `tensor` of coefficients."""
        lifted, degree = np.append(1.0, (point - self._centre) / self._size), self._degree
        for _ in range(degree - 2):
            tensor = tensor.reshape(-1, len(lifted)) @ lifted
        matrix = tensor.reshape(len(lifted), -1)
        vector = matrix @ lifted
        hessian = degree * (degree - 1) * matrix[1:, 1:] / self._size**2
        return float(vector @ lifted), degree * vector[1:] / self._size, hessian


@cache
def _factors(dimension: int, degree: int) -> Indices:
    """(terms, degree) the ascending factors of each monomial, where 0 is the constant 1."""
    return np.array(list(combinations_with_replacement(range(dimension + 1), degree)))


@cache
def _places(dimension: int, degree: int) -> Indices:
    """The monomial to which each entry of a flat symmetric tensor belongs."""
    entries = np.sort(list(product(range(dimension + 1), repeat=degree)), axis=1)
    return np.unique(entries, axis=0, return_inverse=True)[1].ravel()
