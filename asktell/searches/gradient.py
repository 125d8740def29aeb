"""The direction of steepest descent by central differences, at many points at once."""

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import feasible
from asktell.core.record import record
from asktell.core.rows import Rows

WIDENING = 100.0
WIDEST = 0.05
"""If nothing falls, tied probes are widened up to this: a simulator may print few digits."""


@record("gradient.Gradients")
class Gradients(Rows):
    """k estimates, each around a feasible point and from 2 D probes at `widths` (k, D).

    Call `ask` and `tell` in turn. `lines` are the caller's labels.
    """

    lines: Indices
    points: Points
    costs: Costs
    widths: Floats

    def ask(self) -> Points:
        """(2 D k, D) probes. The point itself stands in for one that would leave the cube."""
        dimension = self.points.shape[1]
        axes = np.arange(dimension)
        probes = np.repeat(self.points, 2 * dimension, axis=0)
        probes.reshape(-1, 2, dimension, dimension)[:, :, axes, axes] = self._coordinates()
        return probes

    def tell(self, costs: Costs) -> tuple[Mask, Floats]:
        """Which estimates are complete, and their unit directions (k, D); 0 where none descends."""
        coordinates, centre = self._coordinates(), self.costs[:, None, None]
        costs = costs.reshape(coordinates.shape)
        usable = feasible(costs) & (coordinates != self.points[:, None])
        coordinates = np.where(usable, coordinates, self.points[:, None])
        rises = np.where(usable, costs, centre) - centre

        # An axis that falls neither way is left out, so a search can slide along a face.
        slopes = np.zeros(self.points.shape)
        spans = coordinates[:, 0] - coordinates[:, 1]
        np.divide(rises[:, 1] - rises[:, 0], spans, out=slopes, where=rises.min(axis=1) < 0)
        lengths = np.hypot.reduce(np.abs(slopes), axis=1, keepdims=True)  # squares could overflow

        ties = (usable & (rises == 0)).any(axis=1)
        again = ties & (lengths == 0) & (self.widths * WIDENING <= WIDEST)
        self.widths = np.where(again, self.widths * WIDENING, self.widths)
        return ~again.any(axis=1), slopes / np.where(lengths > 0, lengths, 1.0)

    def _coordinates(self) -> Floats:
        """(k, 2, D): where each axis is probed, above and below."""
        centres = self.points[:, None]
        moved = centres + np.array([[1.0], [-1.0]]) * self.widths[:, None]
        return np.where((moved >= 0) & (moved <= 1), moved, centres)
