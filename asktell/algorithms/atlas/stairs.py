"""Finishes a search along integer axes, where each cell looks like a plateau."""

import numpy as np

from asktell.algorithms.atlas.chart import PRECISION
from asktell.algorithms.atlas.filing import Filing
from asktell.algorithms.atlas.scene import Scene
from asktell.algorithms.atlas.task import Outcome, Task
from asktell.core.arrays import Costs, Points
from asktell.core.record import record


@record("atlas.Stairs")
class Stairs(Task):
    """Steps to the best neighbouring cell until none is better, and only then files the basin."""

    filing: Filing

    def begin(self, scene: Scene) -> Outcome | None:
        whole, point = scene.cell > 0, self.filing.found.point.copy()
        cell = scene.cell[whole]
        point[whole] = (np.minimum(point[whole] // cell, np.rint(1 / cell) - 1) + 0.5) * cell
        self.filing.found.point = point
        return None

    def ask(self, scene: Scene) -> Points:
        steps = np.diag(scene.cell)[scene.cell > 0]
        return np.clip(self.filing.found.point + np.vstack([steps, -steps]), 0.0, 1.0)

    def tell(self, points: Points, costs: Costs, scene: Scene) -> Outcome | None:
        found, best = self.filing.found, int(costs.argmin())
        if costs[best] >= found.cost - scene.chart.margin(PRECISION, found.cost):
            return Outcome(follow=[self.filing])
        found.point, found.cost = points[best].copy(), float(costs[best])
        if not scene.cell.all():  # the real axes were settled for another cell
            found.converged, found.width = False, float(scene.cell.max()) / 4
        return None
