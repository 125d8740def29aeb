"""A Gaussian process of the changes from one result, the origin, to those around it.

The kernel is a squared exponential, conditioned on the origin and written so that it stays exact
for steps far below its length scale. Terms for a round bowl and for each parameter's square let it
make do with few results. Equations are from Rasmussen and Williams (2006).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from asktell.core.arrays import Floats

JITTER = 1e-13
GAIN = 0.3
"""The least rise in the log marginal likelihood for which a hyperparameter is moved."""
MOST_KERNELS = 16
"""How many a fit keeps for its next settings. One of 360 results takes a megabyte."""


class Warp(NamedTuple):
    """The changes on one scale (Snelson et al. 2004)."""

    changes: Floats
    """(k, m)"""
    log_slope: float = 0.0
    """The logarithm of that scale's Jacobian, which makes its likelihood comparable."""


class Setting(NamedTuple):
    """Hyperparameters, as whole numbers for a search on a lattice."""

    warp: int = 0
    metric: int = 0
    length: int = 1
    """The length scale is 2 to this power, times the median step."""
    bowl: int = 0
    """The weight of the bowl and the squares is 100 to this power."""
    noise: int = -2
    """The variance of the noise is 100 to this power, against that of a median change."""
    misfit: int = -2
    """The same for an error that grows with the square of the step, as on rough ground."""


STARTS = (
    Setting(),
    Setting(metric=0, length=2, bowl=-1, noise=-10, misfit=-7),
    Setting(metric=1, length=2, bowl=1, noise=-10, misfit=-7),
    Setting(metric=2, length=1, bowl=-1, noise=-8, misfit=-5),
)
LOWEST, HIGHEST = Setting(0, 0, -3, -1, -14, -8), Setting(99, 99, 12, 5, 1, 0)


class Scaled(NamedTuple):
    """k steps under one metric and length scale. This is the dearest part of a fit."""

    metric: Floats
    """(D, D) in which the length scale is 1."""
    steps: Floats
    pulls: Floats
    """(k, D) the steps times the metric."""
    halves: Floats
    """(k,) half of their squared lengths."""
    kernel: Floats
    """(k, k) without the bowl, the squares and noise."""

    @staticmethod
    def of(steps: Floats, metric: Floats, length: int) -> "Scaled":
        typical = float(np.median(np.einsum("ij,ij->i", steps @ metric, steps)))
        metric = metric / (typical * 4.0**length)
        pulls = steps @ metric
        halves = 0.5 * np.einsum("ij,ij->i", pulls, steps)
        kernel = _conditioned(pulls @ steps.T, halves[:, None], halves)
        return Scaled(metric, steps, pulls, halves, kernel)


class AnchoredProcess:
    """The posterior, given the changes at the `scaled` steps. All m outputs share one kernel.

    Attributes:
        evidence: The log marginal likelihood, less a constant; -inf if the fit broke down.
        noise: The standard deviation of a result's noise, summed in squares over the outputs.
    """

    def __init__(self, scaled: Scaled, warp: Warp, setting: Setting) -> None:
        from scipy.linalg.lapack import dpotrf, dtrtrs

        self._metric, steps, self._pulls, self._halves, smooth = scaled
        self.setting, self.dimension = setting, steps.shape[1]
        changes, log_slope = warp
        self._bowl = 10.0**setting.bowl
        self._squares = self._bowl_terms(steps, self._halves)
        kernel = self._squares @ self._squares.T
        kernel += smooth
        own = kernel.diagonal().copy()
        usual = float(np.median(own))
        noise = usual * 100.0**setting.noise
        misfits = usual * 100.0**setting.misfit * (2 * 4.0**setting.length * self._halves) ** 2
        kernel += noise  # the origin's own noise is in every change
        kernel.flat[:: len(own) + 1] += noise + misfits + JITTER * own
        self._scales = kernel.diagonal() ** -0.5
        kernel *= self._scales
        kernel *= self._scales[:, None]
        self._root, failed = dpotrf(kernel, lower=1)
        if failed:
            self.evidence = -math.inf
            return
        self._white = dtrtrs(self._root, changes * self._scales[:, None], lower=1)[0]
        amplitude = max(float(np.square(self._white).sum()), np.finfo(float).tiny)
        self.noise = math.sqrt(noise * amplitude / len(own))
        self.evidence = float(  # eq. 2.30, at the likeliest amplitude
            log_slope
            - 0.5 * len(own) * math.log(amplitude)
            - np.log(self._root.diagonal() / self._scales).sum()
        )

    def solve(self) -> "AnchoredProcess":
        """Work out the weights, which a fit that loses on `evidence` never needs."""
        from scipy.linalg.lapack import dtrtrs

        weights = dtrtrs(self._root, self._white, lower=1, trans=1)[0]
        self._weights: Floats = weights * self._scales[:, None]
        self._bends: Floats = self._squares.T @ self._weights
        return self

    def at(self, step: Floats) -> tuple[Floats, Floats]:
        """The changes (m,) at `step` (D,), and their gradients (D, m)."""
        pull = self._metric @ step
        half, products = 0.5 * float(pull @ step), self._pulls @ step
        changes = _conditioned(products, half, self._halves) @ self._weights
        changes += self._bowl_terms(step[None], np.array([half]))[0] @ self._bends
        near = np.exp(products - half - self._halves)
        fall = (math.exp(-half) - near) @ self._weights + self._bowl * self._bends[0]
        slopes = (self._pulls.T * near) @ self._weights + np.outer(pull, fall)
        slopes += (self._bowl * self._metric.diagonal() * step)[:, None] * self._bends[1:]
        return changes, slopes

    def hessian(self) -> Floats:
        """(D, D) of the first output, at the origin."""
        weights, bends = self._weights[:, 0], self._bowl * self._bends[:, 0]
        hessian = (self._pulls.T * weights * np.exp(-self._halves)) @ self._pulls
        hessian += (bends[0] - np.expm1(-self._halves) @ weights) * self._metric
        return np.asarray(hessian + np.diag(self._metric.diagonal() * bends[1:]))

    def spread(self, step: Floats) -> Floats:
        """(k, m) a root of the outputs' covariance at `step` (D,), by eq. 2.26."""
        from scipy.linalg.lapack import dtrtrs

        half = 0.5 * float(step @ self._metric @ step)
        squares = self._bowl_terms(step[None], np.array([half]))[0]
        cross = _conditioned(self._pulls @ step, half, self._halves) + self._squares @ squares
        known = dtrtrs(self._root, cross * self._scales, lower=1)[0]
        prior = -2 * math.expm1(-half) + squares @ squares
        left = max(prior - known @ known, JITTER * prior, 0.0)
        return np.asarray(self._white * math.sqrt(left / len(known)))

    def _bowl_terms(self, steps: Floats, halves: Floats) -> Floats:
        squares = 0.5 * self._metric.diagonal() * steps**2
        return np.asarray(self._bowl * np.concatenate([halves[:, None], squares], axis=1))


def _conditioned(products: Floats, first: Floats | float, second: Floats) -> Floats:
    """k(a, b) - k(a, 0) - k(0, b) + 1, from a.b and half of each one's squared length."""
    small = np.minimum(products, 1.0)
    near = np.exp(products - small - first - second)
    near *= np.expm1(small) - np.expm1(small - products)
    return np.asarray(near + np.expm1(-first) * np.expm1(-second))


def fit(
    steps: Floats, warps: Sequence[Warp], metrics: Sequence[Floats], start: Setting | None = None
) -> AnchoredProcess | None:
    """The likeliest process that a coordinate search from `start` finds.

    Args:
        steps: (k, D) from the origin to each result.
        warps: The scales for a change, to choose among.
        metrics: (D, D) each, positive definite: the ways to measure a step, likewise.
    """

    @lru_cache(MOST_KERNELS)
    def scaled(metric: int, length: int) -> Scaled:
        return Scaled.of(steps, metrics[metric], length)

    def process(setting: Setting) -> AnchoredProcess:
        return AnchoredProcess(scaled(setting.metric, setting.length), warps[setting.warp], setting)

    tried = {each._replace(warp=warp) for each in STARTS for warp in range(len(warps))}
    tried |= {start} if start else set()
    best = max(map(process, sorted(tried)), key=lambda model: model.evidence)

    def improves(axis: int, value: int) -> bool:
        nonlocal best
        setting = best.setting._replace(**{Setting._fields[axis]: value})
        if setting in tried or not LOWEST[axis] <= value <= HIGHEST[axis]:
            return False
        tried.add(setting)
        model = process(setting)
        if better := model.evidence > best.evidence + GAIN:
            best = model
        return better

    before = None
    while before != best.setting:
        before = best.setting
        for axis, options in enumerate((warps, metrics)):
            for option in range(len(options)):
                improves(axis, option)
        for axis in range(2, len(before)):
            for stride in (-2, -1, 1, 2):
                while improves(axis, best.setting[axis] + stride):
                    pass
    return best.solve() if best.evidence > -math.inf else None
