"""A Gaussian process whose samples are Taylor polynomials around the origin.

The prior is f(z) = g.z + z'Hz/2 + sum over k = 2 to DEGREE of T_k(z), where g is free and the
terms of degree k have the covariance (z.z'/l^2)^k / (k-1)!, much as in the flat limit of a
squared-exponential kernel with length scale l. What lies beyond DEGREE counts as noise, so far
results matter little. Unlike a stationary kernel it stays exact when the results span many scales,
as those of a converging search do. Equations are from Rasmussen and Williams (2006), section 2.7.
"""

import math

import numpy as np

from asktell.core.arrays import Floats
from asktell.models.newton import Solver, descend

DEGREE = 4
REMAINDER = 0.1
"""The variance of the terms beyond DEGREE, against that of the last term at the distance l."""
MEMORY = 0.8
"""The share of the previous Hessian that is the prior mean of the next."""
GRADIENT_PRECISION = 1e-3
"""The prior on g is this nearly flat, so that fewer than D results still give a model."""
BOWL_PRECISION = 0.3
"""The same for one more term, a multiple of |z|^2: the metric makes most basins nearly round."""
SCALING_PRECISION = 0.05
"""And for the square of each parameter, since their scales are the commonest reason why not."""
JITTER = 1e-12
NEWTON_STEPS = 4
BACKTRACKING = 1.0, 0.5, 0.1

_WEIGHTS = np.array([0.0, 0.0, *(1 / math.factorial(k - 1) for k in range(2, DEGREE + 1))])
_KERNEL = np.array(
    [np.pad(np.polynomial.polynomial.polyder(_WEIGHTS, m), (0, m)) for m in range(3)]
)
"""The kernel's coefficients as a polynomial in z.z'/l^2, and those of its first two derivatives."""


class Polynomial:
    """The posterior mean, given `rises` (k,) over the origin's cost at `steps` (k, D).

    Args:
        axes: (D, D) maps a step to the parameters' own directions.

    Attributes:
        evidence: The log marginal likelihood, less a constant; -inf if the fit broke down.
    """

    def __init__(
        self, steps: Floats, rises: Floats, hessian: Floats, length: float, axes: Floats
    ) -> None:
        from scipy.linalg.lapack import dgeqrf, dpotrf, dtrtrs

        count, n = steps.shape
        self.length, self._prior = length, MEMORY * hessian
        self._steps = scaled = steps / length
        products = scaled @ scaled.T
        squares = products.diagonal().copy()
        kernel = np.full_like(products, _WEIGHTS[-1])
        for weight in _WEIGHTS[-2::-1]:
            kernel *= products
            kernel += weight
        diagonal = kernel.ravel()[:: count + 1]
        diagonal += REMAINDER * _WEIGHTS[-1] * squares ** (DEGREE + 1) + JITTER * diagonal
        self._scales = scales = diagonal**-0.5
        self._root, failed = dpotrf(kernel * scales * scales[:, None], lower=1, clean=0)
        if failed:
            self.evidence = -math.inf
            return
        residuals = rises - 0.5 * np.einsum("ij,ij->i", steps @ self._prior, steps)
        self._parameters = axes / np.linalg.norm(axes, axis=1, keepdims=True)
        self._size = float(np.abs(residuals * scales).max()) or 1.0
        trends = scaled, (scaled @ self._parameters.T) ** 2, squares
        columns = np.column_stack([*trends, residuals / self._size]) * scales[:, None]
        self._whitened = dtrtrs(self._root, columns, lower=1)[0]
        precisions = np.diag(
            [*[GRADIENT_PRECISION] * n, *[SCALING_PRECISION] * n, BOWL_PRECISION, 0.0]
        )
        self._triangle = dgeqrf(np.vstack([self._whitened, precisions]))[0][: 2 * n + 2]  # eq. 2.41
        pivots = np.maximum(np.abs(self._triangle.diagonal()), 1e-150)
        self.evidence = float(  # eq. 2.45, at the likeliest amplitude
            -max(count - n, 1) * math.log(pivots[-1] * self._size)
            - np.log(self._root.diagonal() / scales).sum()
            - np.log(pivots[:-1]).sum()
            - n * math.log(length)
        )

    def solve(self) -> "Polynomial":
        """Work out the coefficients, which a fit that loses on `evidence` never needs."""
        from scipy.linalg.lapack import dtrtrs

        trend = dtrtrs(self._triangle[:-1, :-1], self._triangle[:-1, -1])[0]
        rest = self._whitened[:, -1] - self._whitened[:, :-1] @ trend
        self._weights = dtrtrs(self._root, rest, lower=1, trans=1)[0] * self._scales * self._size
        n = len(self._prior)
        self._gradient = trend[:n] * self._size / self.length
        scalings = (self._parameters.T * trend[n:-1]) @ self._parameters
        self._prior = self._prior + scalings * 2 * self._size / self.length**2
        bowl = 2 * trend[-1] * self._size / self.length**2
        self._prior = self._prior + bowl * np.eye(len(self._prior))
        self._steps = self._steps / self.length
        return self

    def at(self, step: Floats) -> tuple[float, Floats, Floats]:
        """The rise, gradient and Hessian at `step` (D,)."""
        steps, slope = self._steps, self._prior @ step
        terms = _KERNEL @ np.vander(steps @ step, DEGREE + 1, increasing=True).T * self._weights
        rise = step @ (self._gradient + 0.5 * slope) + terms[0].sum()
        gradient = self._gradient + slope + terms[1] @ steps
        return float(rise), gradient, self._prior + (steps.T * terms[2]) @ steps

    def minimise(self, origin: Floats, solver: Solver) -> tuple[Floats, Floats, float]:
        """The lowest step that Newton's method finds, as a point too, and its reduction."""
        start = np.zeros(len(origin)), origin
        step, target, rise = descend(self.at, solver, *start, NEWTON_STEPS, BACKTRACKING)
        return step, target, -rise


def fit(
    steps: Floats, rises: Floats, hessian: Floats, length: float, axes: Floats
) -> Polynomial | None:
    """The likeliest model whose length scale is `length`, half or twice that, and at least 1."""
    count, n = steps.shape
    factors = (1.0, 2.0, 0.5) if count > n + 3 else (1.0,)
    lengths = dict.fromkeys(min(max(length * factor, 1.0), 1 / JITTER**0.5) for factor in factors)
    models = (Polynomial(steps, rises, hessian, each, axes) for each in lengths)
    best = max(models, key=lambda model: model.evidence)
    return best.solve() if best.evidence > -math.inf else None
