"""Regression of noisy costs around the origin, at the scale of the unit ball.

The model is a Gaussian process (Rasmussen and Williams 2006, "Gaussian Processes for Machine
Learning") whose covariance is a sum of parts: the terms of a Taylor series up to the fourth, a
Matérn term for kinks and ripples, and noise that grows away from the origin, so that distant
results count for less. The data choose each part's variance.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from asktell.core.arrays import Costs, Floats

MATERN_LENGTH = 0.5
"""How far a kink or a ripple reaches."""
ORDINARY = 4.0
"""Results within this many `rise` of the central ones are weighted by their distance alone."""
OUTLYING = 1e3
"""Results this many `rise` away are penalties, or belong elsewhere, and are left out."""
JITTER = 1e-12
"""The least noise variance, as a share of the prior variance: it keeps the factor real."""

# One column for each variance, with deviations in units of `rise`:
#                  linear, quadratic, cubic, quartic, Matérn, noise, its growth, remainder
FIRST_DEVIATIONS = (1.0, 0.3, 0.4, 0.3, 0.05, 1.0, 0.1, 0.02)
"""Where the iteration starts: high, since a variance falls more readily than it rises."""
PRIOR_DEVIATIONS = (1.0, 0.3, 0.1, 0.05, 0.005, 0.0, 0.01, 0.002)
"""What each tends to where the data say nothing, with the weight of one result."""
NOISE = 5
"""The column of the noise. Those before it are the signal's."""


def capacity(dimension: int) -> int:
    """The most results worth fitting. A fit takes time as the cube of this."""
    return min(80 + 20 * dimension, 400)


def too_few(dimension: int) -> int:
    """Up to this many results, which are two axial designs, noise cannot be told from shape."""
    return 2 * (2 * dimension + 1)


@dataclass(frozen=True)
class Regression:
    """A fitted model. `noise` is the deviation of one result at the origin."""

    noise: float
    _offsets: Floats
    _variances: Floats
    _weights: Floats
    _whitener: Floats
    _level: float
    _rise: float

    @property
    def roughness(self) -> float:
        """The deviation of what no polynomial explains: the Matérn term."""
        return self._rise * math.sqrt(self._variances[NOISE - 1])

    def mean(self, offsets: Floats) -> Costs:
        """(k,) the expected true costs at `offsets` (k, D) (eq. 2.25)."""
        signal = self._prior(offsets, self._offsets) @ self._weights
        return self._level + self._rise * signal

    def covariance(self, offsets: Floats) -> Floats:
        """(k, k) of the errors of `mean`, in units of `noise` squared (eq. 2.24)."""
        explained = self._prior(offsets, self._offsets) @ self._whitener.T
        left = self._prior(offsets, offsets) - explained @ explained.T
        return np.asarray(left / self._variances[NOISE])

    def errors(self, offsets: Floats) -> Floats:
        """(k,) the standard errors of `mean`."""
        return np.asarray(self.noise * np.sqrt(np.abs(self.covariance(offsets).diagonal())))

    def hessian(self, at: Floats, step: float) -> Floats:
        """(D, D) the mean's central second differences over a distance `step` from `at` (D,)."""
        size = len(at)
        axes = np.eye(size)
        i, j = np.array(list(combinations(range(size), 2)), np.intp).reshape(-1, 2).T
        lines = step * np.vstack([axes, (axes[i] + axes[j]) / 2**0.5, (axes[i] - axes[j]) / 2**0.5])
        sums = self.mean(at + lines) + self.mean(at - lines) - 2 * self.mean(at[None])
        along, rising, falling = np.split(sums / step**2, [size, size + len(i)])
        hessian = np.diag(along)
        hessian[i, j] = hessian[j, i] = (rising - falling) / 2
        return hessian

    def _prior(self, a: Floats, b: Floats) -> Floats:
        total, parts = _kernels(a, b)
        for variance, part in zip(self._variances, parts, strict=False):
            total += variance * part
        return total


def fit(
    offsets: Floats, costs: Costs, rise: float, noise: float, repeats: float, iterations: int
) -> Regression:
    """Fit feasible `costs` (k,) at `offsets` (k, D), of which there is at least one.

    The variances maximise the marginal likelihood under inverse-gamma priors, by the fixed-point
    iteration of MacKay (1992, "Bayesian Interpolation").

    Args:
        rise: About how much the costs vary within the unit ball; positive.
        noise: A guess of the deviation, which counts as much as `repeats` results.
    """
    squares = np.einsum("kd,kd->k", offsets, offsets)
    central = np.sort(costs[squares <= max(1.0, squares.min())])
    level = float(central[(len(central) - 1) // 2])
    kept = np.abs(costs - level) <= OUTLYING * rise
    offsets, targets = offsets[kept], (costs[kept] - level) / rise
    heights = np.maximum(squares[kept], np.abs(targets) - ORDINARY)
    fixed, parts = _kernels(offsets, offsets)
    signal = np.reshape(parts, (NOISE, -1))
    scatter = np.array([np.ones(len(heights)), heights**2, heights**5])

    variances, priors = np.square(FIRST_DEVIATIONS), np.square(PRIOR_DEVIATIONS)
    variances[NOISE] = priors[NOISE] = (noise / rise) ** 2
    strengths = np.ones(len(priors))
    strengths[NOISE] = repeats
    for remaining in range(iterations, -1, -1):
        covariance = fixed + (variances[:NOISE] @ signal).reshape(fixed.shape)
        diagonal = np.einsum("ii->i", covariance)
        diagonal += JITTER * diagonal + variances[NOISE:] @ scatter
        whitener = _inverse_factor(covariance)
        weights = whitener.T @ (whitener @ targets)
        if remaining:
            inverse = whitener.T @ whitener
            used = np.append(signal @ np.outer(weights, weights).ravel(), scatter @ weights**2)
            traces = np.append(signal @ inverse.ravel(), scatter @ inverse.diagonal())
            freedoms = variances * np.abs(traces)
            variances = (variances**2 * np.abs(used) + strengths * priors) / (freedoms + strengths)
            variances[NOISE] = max(variances[NOISE], JITTER)
    deviation = rise * math.sqrt(variances[NOISE])
    return Regression(deviation, offsets, variances, weights, whitener, level, rise)


def _kernels(a: Floats, b: Floats) -> tuple[Floats, list[Floats]]:
    """The covariance of a round bowl of any level and depth, and the signal's parts."""
    products = a @ b.T
    own_a, own_b = (a * a).sum(axis=1)[:, None], (b * b).sum(axis=1)
    squares = products * products
    apart = np.sqrt(np.abs(own_a + own_b - 2 * products) * (3 / MATERN_LENGTH**2))
    matern = (1 + apart) * np.exp(-apart)  # eq. 4.17
    bowl = ORDINARY**2 + own_a * own_b
    return bowl, [products, squares, squares * products, squares * squares, matern]


def _inverse_factor(covariance: Floats) -> Floats:
    """The inverse of the lower Cholesky factor."""
    from scipy.linalg import lapack

    return np.asarray(lapack.dtrtri(np.linalg.cholesky(covariance), lower=True)[0])
