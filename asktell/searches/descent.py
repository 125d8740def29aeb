"""Steps of gradient descent (Rönkkönen 2009, Algorithm 1), many in lockstep."""

from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, Field

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import feasible
from asktell.core.record import record
from asktell.operators.bounds import mirror
from asktell.searches.bracketing import Bracketing
from asktell.searches.brent import Brent
from asktell.searches.gradient import Gradients


class DescentOptions(BaseModel):
    """The options of every method that holds a `Descent`."""

    first_step: float = Field(
        1e-3,
        ge=1e-10,
        le=1,
        description="delta, a line search's first step, as a part of the range",
    )
    gradient_step: float = Field(
        1e-8,
        ge=1e-14,
        le=0.5,
        description="eta, the finite difference, as a part of the range; raise it under noise",
    )


class Steps(NamedTuple):
    """The best evaluated point (m, D) on each of `lines` (m,), and whether it beat the start."""

    lines: Indices
    points: Points
    costs: Costs
    gained: Mask


@record("descent.Descent")
class Descent:
    """Numbered lines, each idle or taking one step: gradient, bracketing, then Brent's method.

    Between a `tell` and the next `ask`, any idle line can `begin`, so none waits for the slowest.
    A full descent begins again from each step's end while it gains. Lines that leave the cube
    are mirrored.
    """

    first_step: float
    gradient_step: float
    cell: Floats
    busy: Mask
    on_plateau: Mask
    """Whether no probe of a line's last gradient had another value: it stalled on no optimum."""
    origins: Points
    """Where each line last began; infinite if it has not."""
    origin_costs: Costs
    directions: Floats
    gradients: Gradients
    bracketing: Bracketing
    brent: Brent

    @staticmethod
    def idle(count: int, cell: Floats, options: DescentOptions) -> "Descent":
        """`count` idle lines. `cell` (D,) is the width of an integer step, 0 on a real axis."""
        lines, none, nowhere = np.empty(0, np.intp), np.empty(0), np.empty((0, len(cell)))
        return Descent(
            options.first_step,
            options.gradient_step,
            cell,
            busy=np.zeros(count, bool),
            on_plateau=np.zeros(count, bool),
            origins=np.full((count, len(cell)), np.inf),
            origin_costs=np.zeros(count),
            directions=np.zeros((count, len(cell))),
            gradients=Gradients(lines, nowhere, none, nowhere),
            bracketing=Bracketing.start(lines, none, none),
            brent=Brent.start(lines, none, none, none, none),
        )

    def begin(self, lines: Indices, points: Points, costs: Costs) -> None:
        """Start a step on each of the idle `lines` (m,), from feasible `points` (m, D)."""
        self.busy[lines], self.origins[lines], self.origin_costs[lines] = True, points, costs
        widths = np.full(points.shape, np.maximum(self.cell, self.gradient_step))
        self.gradients = self.gradients.join(Gradients(lines, points, costs, widths))

    def ask(self) -> Points:
        """2 D points for each line that needs a gradient, and one for every other busy line."""
        lines = np.concatenate([self.bracketing.lines, self.brent.lines])
        positions = np.concatenate([self.bracketing.ask(), self.brent.ask()])
        return np.concatenate([self._along(lines, positions), self.gradients.ask()])

    def tell(self, costs: Costs) -> Steps:
        """Take the costs of all that was asked. Returns the steps that ended, now idle lines."""
        walks = len(self.bracketing)
        searches = walks + len(self.brent)
        enclosed = self.bracketing.tell(costs[:walks])
        narrow = self.brent.tell(costs[walks:searches])
        known, directions = self.gradients.tell(costs[searches:])
        probes = costs[searches:].reshape(len(known), 2 * len(self.cell))
        ties = (probes == self.gradients.costs[:, None]) | ~feasible(probes)
        self.on_plateau[self.gradients.lines] = ties.all(axis=1)
        sloping = directions.any(axis=1)

        level = self.gradients.lines[known & ~sloping]
        steps = self._steps(level, self.brent.take(np.flatnonzero(narrow)))
        self.busy[steps.lines] = False

        self.brent = self.brent.take(~narrow).join(self.bracketing.take(enclosed).refinement())
        walking = self._aim(self.gradients.lines[sloping], directions[sloping])
        self.bracketing = self.bracketing.take(~enclosed).join(walking)
        self.gradients = self.gradients.take(~known)
        return steps

    def so_far(self) -> Steps:
        """How far the busy lines have come."""
        return self._steps(self.gradients.lines, self.bracketing, self.brent)

    def _aim(self, lines: Indices, directions: Floats) -> Bracketing:
        self.directions[lines] = directions
        # A step shorter than an integer's cell would see no change.
        first_steps = np.maximum((np.abs(directions) * self.cell).sum(axis=1), self.first_step)
        return Bracketing.start(lines, self.origin_costs[lines], first_steps)

    def _along(self, lines: Indices, positions: Floats) -> Points:
        return mirror(self.origins[lines] + positions[:, None] * self.directions[lines])

    def _steps(self, unmoved: Indices, *searches: Bracketing | Brent) -> Steps:
        lines = np.concatenate([unmoved, *(search.lines for search in searches)])
        positions = np.concatenate([np.zeros(len(unmoved)), *(search.best for search in searches)])
        costs = np.concatenate(
            [self.origin_costs[unmoved], *(search.best_cost for search in searches)]
        )
        gained = costs < self.origin_costs[lines]
        return Steps(lines, self._along(lines, np.where(gained, positions, 0.0)), costs, gained)
