"""A quadratic model of each residual around the origin, and the step that lowers their loss.

With D + 1 results the models are linear, and the step is that of derivative-free Gauss-Newton
(Cartis et al. 2019). More results give them curvature, as in POUNDERS (Wild 2017).
"""

import math
from functools import partial

import numpy as np

from asktell.core.arrays import Floats
from asktell.core.losses import LOSSES, Loss
from asktell.models import newton, quadratic

NEWTON_STEPS = 8
BACKTRACKING = 1.0, 0.5, 0.1, 0.01
SMOOTHING = 0.1
"""A kinked loss is rounded off over this share of itself, and then over this share of that."""
ROUND_OFF = 1e-13


class ResidualModel:
    """Fitted to `changes` (k, r) from the residuals `centre` (r,), at `steps` (k, D).

    Args:
        scale: A typical loss. It gives `hessian` the loss's own unit where that is no square.
    """

    def __init__(
        self,
        steps: Floats,
        lengths: Floats,
        centre: Floats,
        changes: Floats,
        loss: Loss,
        scale: float,
    ) -> None:
        self._loss, self._scale = loss, 1.0 if loss == "squares" else scale
        table = np.vstack([centre, changes]) / self._scale
        if loss == "squares" and table.shape[1] > len(table):  # a rotation keeps their sum
            table = np.asarray(np.linalg.qr(table.T, mode="r")).T
        self._centre, self._units = table[0], steps / lengths[:, None]
        self._slopes, self._bends = quadratic.fit_many(steps, lengths, table[1:])

    @property
    def hessian(self) -> Floats:
        """At the origin, of the sum of squares: a kinked loss has none."""
        return self._squares(np.zeros(len(self._slopes)))[2] * self._scale

    def minimise(self, origin: Floats, solver: newton.Solver) -> tuple[Floats, Floats, float]:
        """The lowest step that is found, as a point too, and its reduction."""
        descend = partial(newton.descend, most=NEWTON_STEPS, shares=BACKTRACKING)
        step, target, rise = descend(self._squares, solver, np.zeros(len(origin)), origin)
        if self._loss == "squares":
            return step, target, -rise
        loss = LOSSES[self._loss]
        start = float(loss(self._centre))
        # Smoothing with continuation (Nesterov 2005), from the least-squares step.
        width, best = start, (step, target, start - float(loss(self._centre + self._at(step)[0])))
        while width > max(newton.ENOUGH * best[2], ROUND_OFF * start):
            width *= SMOOTHING
            step, target, _ = descend(partial(self._smoothed, width=width), solver, step, target)
            if (gain := start - float(loss(self._centre + self._at(step)[0]))) > best[2]:
                best = step, target, gain
        return best[0], best[1], best[2] * self._scale

    def _at(self, step: Floats) -> tuple[Floats, Floats]:
        """The residuals' changes (r,), and their gradients (D, r)."""
        along = self._units @ step
        changes = step @ self._slopes + along**2 @ self._bends
        return changes, self._slopes + 2 * (self._units.T * along) @ self._bends

    def _curvature(self, weights: Floats) -> Floats:
        """The Hessian of this combination of the residuals."""
        return np.asarray(2 * (self._units.T * (self._bends @ weights)) @ self._units)

    def _squares(self, step: Floats) -> tuple[float, Floats, Floats]:
        changes, slopes = self._at(step)
        residuals = self._centre + changes
        hessian = 2 * (slopes @ slopes.T + self._curvature(residuals))
        return float(changes @ (residuals + self._centre)), 2 * slopes @ residuals, hessian

    def _smoothed(self, step: Floats, width: float) -> tuple[float, Floats, Floats]:
        """A smooth loss that is above the true one by about `width` at most."""
        changes, slopes = self._at(step)
        residuals = self._centre + changes
        if self._loss == "absolute":
            sizes = np.hypot(residuals, each := width / len(residuals))
            value, pulls = float(sizes.sum()), residuals / sizes
            hessian = (slopes * ((each / sizes) ** 2 / sizes)) @ slopes.T
        else:
            top = float(np.abs(residuals).max())
            up, down = np.exp((np.array([residuals, -residuals]) - top) / width)
            total = float((up + down).sum())
            value, pulls = top + width * math.log(total), (up - down) / total
            mean = slopes @ pulls
            hessian = ((slopes * ((up + down) / total)) @ slopes.T - np.outer(mean, mean)) / width
        return value, slopes @ pulls, hessian + self._curvature(pulls)
